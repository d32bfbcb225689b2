from analytics.tallies.refresh import refresh as refresh_tallies
from records.catalogue.models import Aircraft, Device
from records.common.derived.registry import DERIVED
from records.common.derived.tasks import refresh_derived
from records.timelines import load
from records.timelines.activities import Activity
from records.timelines.refreshing import RefreshStep, run
from tests.support.plans import interval
from tests.support.story import device, event, helicopter, tell


def test_each_step_gets_just_its_own_devices(small_fleet):
    first, second, third = Device.objects.order_by("id").values_list("id", flat=True)
    some, others = [], []
    assert run(RefreshStep({first, second}, some.extend), RefreshStep({second, third}, others.extend)) == 3
    assert [[line.item for line in lines] for lines in (some, others)] == [[first, second], [second, third]]


def test_readiness_quality_and_due_points_share_each_timeline(small_fleet, monkeypatch):
    interval(months=12)
    refresh_tallies([device("SK-1 007").pk])
    built, build = [], load.Timeline
    monkeypatch.setattr(load, "Timeline", lambda log, *rest: built.append(log) or build(log, *rest))
    refresh_derived()
    assert [log.id for log in built if log.model is Device] == sorted(Device.objects.values_list("id", flat=True))
    assert [DERIVED[name].stale().count() for name in ("tallies", "quality", "due")] == [0, 0, 0]


def test_what_is_recorded_during_a_pass_stays_pending(small_fleet):
    steps = [DERIVED[name].step(None) for name in ("tallies", "quality")]
    run(RefreshStep([device("SK-1 012").pk], lambda lines: tell(event("failure", "SK-1 012", "2024-06-01"))), *steps)
    assert [list(DERIVED[name].stale()) for name in ("tallies", "quality")] == [[device("SK-1 012")]] * 2


def test_a_step_can_take_aircraft(db):
    helicopter()
    tell(
        event("flight", "0601", "2021-03-01 10:00", "2021-03-01 12:00"),
        event("usage", "0601", "2021-04-01", "2021-04-30", hours=10),
        event("maintenance", "0601", "2021-05-01 08:00"),
    )
    lines = []
    run(RefreshStep([Aircraft.objects.get().pk], lines.extend, Aircraft))
    assert [(line.model, line.meter.hours(), line.present) for line in lines] == [(Aircraft, 12, Activity.MAINTENANCE)]
