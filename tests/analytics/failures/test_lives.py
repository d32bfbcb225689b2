import pytest

from analytics.failures.lives import read_lives
from records.accounts.models import User
from records.catalogue.models import AircraftType, DeviceType, Unit
from records.journal import times
from records.journal.models import Event
from records.journal.write import void
from tests.support import histories
from tests.support.story import event, helicopter, make_user, readiness, tell

pytestmark = pytest.mark.django_db
SK = "SK-1 007"


def lives(user=None, kind="SK-1", **asked):
    as_of = asked.pop("as_of", None)
    return read_lives(user or User.operator(), {"device_type": DeviceType.named(kind), **asked}, as_of=as_of)


def rows(found):
    return [(row.entry, row.time, row.failure is not None) for life in found.devices for row in life.intervals]


def fly(day, hours):
    return event("flight", "0601", f"{day} 00:00", f"{day} {hours:02}:00")


def glitch(at, code="CP", about=SK):
    return event("failure", about, at, at, code=code)


def test_survivors_are_censored_and_earlier_hours_are_late_entry():
    tell(
        event("receive", "0601", "2020-01-01", aircraft_type="Mi-17", unit="Unit 1"),
        event("receive", SK, "2020-01-01", unit="Unit 1", hours=100),
        event("install", SK, "2020-01-01", into="0601"),
        fly("2020-02-01", 10),
        glitch("2020-02-01 04:00"),
        fly("2021-02-01", 10),
        glitch("2021-02-01 03:00", "CPP"),
    )
    assert rows(lives()) == [(100, 104, True), (0, 9, True), (0, 7, False)]
    assert rows(lives(**{"from": 2021})) == [(6, 9, True), (0, 7, False)]
    assert rows(lives(to=2020)) == [(100, 104, True), (0, 6, False)]
    assert rows(lives(code="cpp")) == [(100, 113, True), (0, 7, False)]
    (history,) = lives().histories
    assert (history.start, history.events, history.end) == (100, [104, 113], 120)
    assert (lives().devices[0].age, lives().devices[0].since_failure) == (120, 7)


def test_failures_with_no_hours_between_them_count_but_end_one_life():
    helicopter()
    tell(glitch("2020-01-05 10:00"), fly("2020-02-01", 5), glitch("2020-02-02 10:00"), glitch("2020-02-03 10:00"))
    found = lives()
    assert (len(found.failures), rows(found), found.histories[0].events) == (3, [(0, 5, True)], [5, 5])


def test_down_time_is_split_and_depot_work_counts_for_the_unit_that_sent_it():
    helicopter()
    tell(
        fly("2020-02-01", 5),
        event("failure", SK, "2020-02-01 04:00", code="hang"),
        event("failure", "CP 1", "2020-02-01 04:00"),
        event("remove", SK, "2020-02-01 10:00", code="failed"),
        event("transfer", SK, "2020-02-01 12:00", unit="Depot"),
        event("diagnosis", SK, "2020-02-02 00:00", "2020-02-02 02:00"),
        event("repair", SK, "2020-02-02 05:00", "2020-02-02 10:00", code="no-fault"),
    )
    found = lives(make_user("analyst", "Unit 1"))
    (failure,), (removal,), (repair,) = found.failures, found.removals, found.repairs
    assert (failure.waiting_hours, failure.repair_hours, failure.mended, failure.module) == (23, 7, True, "CP")
    assert (removal.unscheduled, removal.turnaround_hours, repair.hours, found.operating_hours) == (True, 24, 5, 4)
    at_depot = lives(unit=Unit.named("Depot"))
    assert (at_depot.failures, at_depot.removals, at_depot.repairs, at_depot.sample) == ([], [], [], None)


def test_ground_equipment_counts_up_time():
    tell(
        event("receive", "GPU 1", "2020-01-01", unit="Unit 1"),
        event("failure", "GPU 1", "2020-01-02 00:00", "2020-01-02 10:00"),
        event("failure", "GPU 1", "2020-01-02 05:00", "2020-01-02 15:00"),
        event("retire", "GPU 1", "2020-01-04"),
    )
    DeviceType.objects.update(clock="calendar")
    found = lives(kind="GPU")
    assert rows(found) == [(0, 24, True), (0, 33, False)]
    assert found.operating_hours == readiness(device_type="GPU")["total"]["operating_hours"] == 57
    assert found.devices[0].hours_before([times.year_start(2020) + 6 * times.HOUR]).tolist() == [6]


def test_an_earlier_position_still_has_a_failure_voided_since():
    helicopter()
    tell(fly("2020-02-01", 5), glitch("2020-02-01 02:00"))
    before = lives()
    void(User.operator(), [Event.objects.get(kind="failure").pk], "wrong device")
    assert lives().failures == []
    assert lives(as_of=before.as_of).failures == before.failures != []


@pytest.mark.parametrize("seed", range(6))
def test_failures_and_hours_agree_with_the_readiness_report(seed, monkeypatch):
    monkeypatch.setattr(times, "now", lambda: times.seconds(histories.at(histories.HOURS + 3)))
    tell(*histories.as_events(histories.history(seed, usage=seed % 2)))
    DeviceType.objects.filter(name="Card").update(clock="calendar")
    units = list(Unit.objects.order_by("name"))
    scoped = make_user("analyst", units[0].name)
    for kind in "Box", "Card":
        for user, asked in [
            (None, {}),
            (scoped, {}),
            (None, {"unit": units[-1], "from": 2021}),
            (None, {"aircraft_type": AircraftType.named("Mi-8"), "to": 2020}),
        ]:
            found = lives(user, kind, **asked)
            report = readiness(user, device_type=kind, **{name: str(value) for name, value in asked.items()})
            assert len(found.failures) == report["total"]["failures"]
            hours = pytest.approx(report["total"]["operating_hours"], rel=1e-12, abs=1e-9)
            assert found.operating_hours == hours
            assert sum(time - entry for entry, time, _ in rows(found)) == hours
            assert sum(history.end - history.start for history in found.histories) == hours
            for year in report["years"]:
                assert found.hours_by_year.get(year["year"], 0) == pytest.approx(year["operating_hours"], abs=1e-9)
                assert sum(failure.year == year["year"] for failure in found.failures) == year["failures"]
