"""Limits on used items, by counter, with extensions, and on the airframe."""

from datetime import date

import pytest
from django.core.exceptions import ValidationError

from records.accounts.models import User
from records.catalogue.models import Counter, Device, WeightedCounter
from records.journal import times
from records.journal.write import correct, record
from records.planning.intervals.refresh import pending, points_at
from tests.support.plans import aircraft_interval, interval, point
from tests.support.story import device, event, helicopter, tell

pytestmark = pytest.mark.django_db


def received(start="2024-01-01", name="T 1", **fields):
    return event("receive", name, start, unit="Unit 1", **fields)


def work(day, code, kind="service", name="T 1", **fields):
    return event(kind, name, day, day, code=code, **fields)


def extension(day, code, name="T 1", **fields):
    return event("extension", name, day, code=code, reference="Protocol 7", **fields)


def used(day, hours, name="T 1", **fields):
    return event("usage", name, day, hours=hours, **fields)


def test_a_limit_by_counter_counts_the_opening_value_and_ground_starts():
    tell(received(counts={"starts": 2990}), used("2024-03-05", None, counts={"starts": 11}))
    interval("T", "LIFE", kind="life", counts={"STARTS": 3000})
    found = point("T 1", "LIFE")
    assert (found.state, found.counts_left, found.expected_on) == ("overdue", {"starts": -1}, date(2024, 3, 5))


def test_a_change_of_weights_makes_due_points_stale():
    tell(received(flights=40))
    cycles = Counter.objects.create(name="cycles")
    interval("T", "LIFE", kind="life", counts={"cycles": 100})
    assert point("T 1", "LIFE").caveats == ["opening_unknown"]
    WeightedCounter.objects.create(device_type=device("T 1").type, counter=cycles, weights={"flights": 2})
    assert pending(Device.objects.all()) == 1
    assert (point("T 1", "LIFE").counts_left, point("T 1", "LIFE").caveats) == ({"cycles": 20}, [])


@pytest.mark.parametrize(("kind", "code"), [("service", "OH"), ("overhaul", "")])
def test_a_used_part_brings_its_last_overhaul(kind, code):
    tell(received("2026-11-02", hours=1000), work("2018-04-10", code, "overhaul", hours=400))
    interval("T", "OH", kind=kind, months=60, hours=2000)
    found = point("T 1", "OH")
    assert (found.state, found.due_date, found.due_hours, found.caveats) == ("overdue", date(2023, 4, 10), 2400, [])


def test_earlier_work_with_no_reading_in_a_measure_earns_nothing_in_it():
    tell(received(hours=1000, flights=700), work("2018-04-10", "OH", hours=400))
    interval("T", "OH", flights=500)
    assert (point("T 1", "OH").flights_left, point("T 1", "OH").caveats) == (-200, ["reading_unknown"])


@pytest.mark.parametrize(("paper", "left"), [(950, -10), (1200, 100)])
def test_the_lower_reading_sets_the_due_point(paper, left):
    tell(received(hours=1060), work("2024-01-01", "H100", hours=paper))
    interval("T", "H100", hours=100)
    assert (point("T 1", "H100").hours_left, point("T 1", "H100").caveats) == (left, ["reading_differs"])


def test_calendar_life_runs_from_manufacture():
    tell(received())
    interval("T", "LIFE", kind="life", months=180)
    assert (point("T 1", "LIFE").due_date, point("T 1", "LIFE").caveats) == (date(2039, 1, 1), ["no_manufacture_date"])
    tell(event("manufacture", "T 1", "2009-05-20"))
    assert (point("T 1", "LIFE").due_date, point("T 1", "LIFE").caveats) == (date(2024, 5, 20), [])


def test_receiving_again_gives_no_new_life():
    tell(received(hours=1510), event("retire", "T 1", "2024-02-01"), received("2024-03-01", hours=0))
    interval("T", "LIFE", kind="life", hours=1500)
    assert point("T 1", "LIFE").state == "overdue"


def test_an_extension_moves_one_items_life_limit_for_good():
    tell(received(hours=1510), received(name="T 2", hours=1510), extension("2024-02-01", "life", hours=200))
    tell(work("2024-03-01", "LIFE"), extension("2024-04-01", "LIFE", hours=50))
    interval("T", "LIFE", kind="life", hours=1500)
    assert [point(name, "LIFE").hours_left for name in ("T 1", "T 2")] == [240, -10]


def test_an_extension_moves_a_recurring_task_once():
    tell(received(hours=95), extension("2024-02-01", "Y", hours=20, end="2025-03-31"))
    interval("T", "Y", hours=100, months=12, tolerance_days=10)
    found = point("T 1")
    assert (found.due_hours, found.due_date, found.state_on(date(2025, 4, 1))) == (120, date(2025, 3, 31), "overdue")
    tell(used("2024-03-01", 20), work("2025-03-20", "Y"))
    assert (point("T 1").due_hours, point("T 1").due_date, point("T 1").extensions) == (215, date(2026, 3, 20), [])


@pytest.mark.parametrize(
    ("rule", "reading", "due"), [("overrun", 91, 191), ("overrun", 102.5, 200), ("window", 91, 200)]
)
def test_an_overrun_comes_off_the_next_interval_and_early_work_earns_nothing(rule, reading, due):
    tell(received(hours=reading), work("2024-01-05", "H100"))
    interval("T", "H100", hours=100, tolerance_hours=9.5, tolerance_rule=rule)
    assert point("T 1", "H100").due_hours == due


def test_a_larger_check_includes_smaller_ones_and_may_run_to_the_months_end():
    tell(received("2025-01-01", hours=95), work("2025-12-08", "YEAR"))
    interval("T", "H25", hours=25)
    interval("T", "H100", hours=100, includes=["h25"])
    interval("T", "YEAR", months=12, end_of_month=True, includes=["H100"])
    assert [point("T 1", code).due_hours for code in ("H25", "H100")] == [120, 195]
    assert point("T 1", "YEAR").due_date == date(2026, 12, 31)


def test_the_airframe_has_inspections_of_its_own(api, administrator):
    helicopter()
    tell(event("usage", "0601", "2024-03-01", "2024-03-31", hours=120))
    client, new = api(administrator), {"name": "Check", "code": "H100", "aircraft_type": "mi-17", "hours": 100}
    assert client.post("/api/v1/intervals/", new, format="json").content.count(b'"hours":100,') == 1
    interval(months=12)
    assert point("0601", "H100").hours_left == -20
    rows = {
        subject: [(row["aircraft"], row["serial"]) for row in client.get(f"/api/v1/due/?{subject}").json()["results"]]
        for subject in ("", "subject=aircraft", "subject=all&unit=unit 1")
    }
    assert list(rows.values()) == [[("0601", "007")], [("0601", None)], [("0601", None), ("0601", "007")]]
    tell(event("maintenance", "0601", "2024-04-02 08:00", "2024-04-02 16:00", code="H100"))
    assert point("0601", "H100").hours_left == 100


def test_the_airframes_overhaul_is_not_its_engines():
    helicopter()
    tell(used("2024-01-10", 50, "0601"), work("2024-02-01", "OH", "overhaul", "0601"))
    aircraft_interval("OH", kind="overhaul", hours=1000)
    interval("SK-1", "OH", kind="overhaul", hours=1000)
    assert [point(name, "OH").hours_left for name in ("0601", "SK-1 007")] == [1000, 950]


@pytest.mark.parametrize(
    ("needs", "source", "unit", "left"),
    [
        ("needs_depot", "form", "Unit 1", 20),
        ("needs_depot", "form", "", 20),
        ("needs_depot", "form", "Depot", 100),
        ("needs_signed_card", "form", "Depot", 20),
        ("needs_signed_card", "work card", "", 100),
    ],
)
def test_a_task_can_need_the_depot_or_a_signed_card(needs, source, unit, left):
    tell(received(hours=80))
    interval("T", "Y", hours=100, **{needs: True})
    done = work("2024-02-01", "Y", unit=unit)
    (pk,) = record(User.operator(), [done], source=source).event_ids
    correct(User.operator(), pk, done | {"description": "Filter changed"}, "left out")
    assert (point("T 1").hours_left, point("T 1").caveats) == (left, [] if left == 100 else ["work_not_accepted"])


def test_a_past_moment_shares_out_a_total_and_knows_nothing_later():
    tell(received(), event("usage", "T 1", "2024-04-01", "2024-04-30", hours=120), work("2024-05-05", "Y"))
    interval("T", "Y", hours=100)
    days = date(2024, 4, 16), date(2024, 5, 2), date(2024, 5, 9), date(2023, 1, 1)
    found = [points_at(Device.objects.all(), times.day_start(day)) for day in days]
    assert [[one.hours_left for one in points] for points in found] == [[40], [-20], [100], []]


@pytest.mark.parametrize(
    ("fields", "at_fault"),
    [
        ({"counts": {"nothing": 5}}, "counts"),
        ({"hours": 5, "includes": ["nothing"]}, "includes"),
        ({"days": 5, "end_of_month": True}, "end_of_month"),
        ({"hours": 5, "kind": "life", "advisory": True}, "advisory"),
    ],
)
def test_a_rule_that_could_not_count_is_refused(fields, at_fault):
    tell(received())
    with pytest.raises(ValidationError) as refusal:
        interval("T", **fields)
    assert list(refusal.value.message_dict) == [at_fault]
