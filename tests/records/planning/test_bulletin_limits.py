"""Bulletins on aircraft, by use, repeating, terminated and renumbered, and what they do to a status."""

from datetime import date

import pytest
from django.core.exceptions import ValidationError
from django.db import connection
from django.test.utils import CaptureQueriesContext

from records.accounts.models import User
from records.catalogue.models import Aircraft
from records.common.derived.rebuilding import rebuild
from records.common.derived.tasks import refresh_derived
from records.journal import times
from records.journal.write import void
from records.planning.bulletins import refresh
from records.planning.bulletins.compliance import item_bulletins
from records.planning.models import BulletinPoint
from records.status.aircraft import status_of, statuses
from records.status.bulletins import overdue_spans
from records.status.fitness import fitness_of
from records.timelines.load import timelines
from tests.support.plans import ago, bulletin
from tests.support.story import device, event, helicopter, tell

pytestmark = pytest.mark.django_db
AIRFRAME = [("Mi-17", "", "")]


def item(name):
    return device(name) if " " in name else Aircraft.objects.get(tail=name)


def row(name="0601", number="B/1"):
    return next(one for one in item_bulletins(item(name)) if one.bulletin.number == number)


def used(day, hours, name="0601", **fields):
    return event("usage", name, day, hours=hours, **fields)


def done(day, name="0601", number="B/1", **fields):
    return event("bulletin", name, day, day, reference=number, **fields)


def start_of(*day):
    return times.day_start(date(*day))


def test_a_range_of_tail_numbers_covers_the_aircraft_and_not_its_devices(small_fleet):
    bulletin(ranges=[("Mi-17", "601", "601")], deadline=ago(1))
    assert (row().standing, item_bulletins(item("0602")), item_bulletins(item("SK-1 007"))) == ("overdue", [], [])
    tell(done("2022-04-01", "SK-1 007"))
    assert row().standing == "overdue"
    tell(done("2022-04-01"))
    assert row().standing == "done"


@pytest.mark.parametrize(
    ("limits", "left", "overdue_from"),
    [
        ({"hours": 50}, {"hours": 20}, date.max),
        ({"hours": 30}, {"hours": 0}, date.max),
        ({"flights": 10, "counts": {"landings": 40}}, {"flights": -2, "landings": 15}, date(2022, 3, 1)),
        ({"hours": 90, "since_new": True}, {"hours": -40}, date(2022, 1, 1)),
    ],
)
def test_use_counts_from_the_issue_or_since_new_and_is_never_overdue_before_it(limits, left, overdue_from):
    helicopter()
    tell(used("2021-03-01", 100, flights=70), used("2022-03-01", 30, flights=12, counts={"landings": 25}))
    bulletin(ranges=AIRFRAME, **limits)
    assert (row().point.amounts_left, row().point.overdue_from) == (left, overdue_from)


def test_it_repeats_from_the_last_compliance_until_the_terminating_action():
    helicopter()
    ending = bulletin("B/2", AIRFRAME)
    bulletin(ranges=AIRFRAME, hours=25, repeat_hours=50, terminated_by=ending)
    tell(used("2022-02-01", 20), done("2022-02-10"), used("2022-03-01", 45))
    assert (row().standing, row().point.due_hours, row().point.hours_left) == ("done", 70, 5)
    tell(used("2022-04-01", 5))
    assert row().standing == "open"
    tell(used("2022-05-01", 1))
    assert row().standing == "overdue"
    receipt = tell(done("2022-06-01", number="B/2"))
    assert (row().standing, row().point, row().ending.event.id) == ("terminated", None, receipt.event_ids[0])
    void(User.operator(), receipt.event_ids, "Wrong aircraft")
    assert row().standing == "overdue"


def test_a_terminating_action_ends_nothing_outside_its_ranges_or_once_withdrawn():
    helicopter()
    ending = bulletin("B/2")
    bulletin(ranges=[("SK-1", "", ""), ("CP", "", "")], repeat_months=6, terminated_by=ending)
    tell(done("2022-03-01", number="B/2"))
    assert [row(name).standing for name in ("SK-1 007", "CP 1")] == ["terminated", "overdue"]
    ending.withdrawn = True
    ending.save()
    assert (row("SK-1 007").standing, row("SK-1 007").point.due_date) == ("overdue", date(2022, 7, 1))


def test_an_aircrafts_reading_is_not_its_devices():
    helicopter()
    bulletin(repeat_hours=50)
    tell(used("2022-02-01", 20), done("2022-02-10", hours=3))
    assert (row("SK-1 007").point.due_hours, row("SK-1 007").point.caveats) == (70, [])


@pytest.mark.parametrize(
    ("earlier", "due", "caveats"),
    [
        ([], 50, ["issue_reading_unknown"]),
        ([event("service", "T 1", "2021-06-01", "2021-06-01", hours=800)], 850, ["issue_reading_unknown"]),
        ([done("2023-06-01", "T 1", hours=960)], 1060, []),
    ],
)
def test_a_used_part_counts_from_what_its_papers_show(earlier, due, caveats):
    tell(event("receive", "T 1", "2024-01-01", unit="Unit 1", hours=1000), *earlier)
    bulletin(ranges=[("T", "", "")], hours=50, repeat_hours=100)
    assert (row("T 1").point.due_hours, row("T 1").point.caveats) == (due, caveats)


def test_a_revision_that_orders_the_work_anew_brings_its_own_limits():
    helicopter()
    made = bulletin(ranges=AIRFRAME, hours=10)
    tell(done("2022-01-05"), used("2022-03-01", 100), used("2023-03-01", 5))
    assert (row().standing, row().point) == ("done", None)
    made.revisions.create(code="B", issued_on=date(2023, 1, 1), repeats_work=True, hours=25)
    assert (row().standing, row().point.hours_left) == ("open", 20)


@pytest.mark.parametrize(("first", "last"), [("1", "9"), ("500", "600")])
def test_a_renumbered_item_is_covered_under_either_number(first, last):
    helicopter()
    made = bulletin(ranges=[("SK-1", first, last)])
    tell(event("renumber", "SK-1 007", "2021-05-01", code="555"))
    assert row("SK-1 555").standing == "open" and made.applies_to(device("SK-1 555"))


def test_an_overdue_bulletin_grounds_now_and_in_the_past_and_limits_what_is_left():
    helicopter()
    bulletin(ranges=AIRFRAME, hours=25, repeat_hours=50, repeat_months=1200)
    bulletin("B/2", hours=60)
    tell(used("2022-02-01", 30), done("2022-03-10"))
    aircraft = item("0601")
    assert (status_of(aircraft).status, status_of(aircraft).hours_left) == ("serviceable", 30)
    assert status_of(aircraft).last_day == date(2122, 3, 10)
    past = [status_of(aircraft, start_of(2022, month, 1)) for month in (2, 3)]
    assert [(one.status, one.hours_left) for one in past] == [("serviceable", 25), ("grounded", -5)]
    # The total is spread over its day, so the 25th of its 30 hours ends at 20:00.
    ((_pk, start, end, number),) = overdue_spans(list(timelines([aircraft.pk], model=Aircraft)))
    assert (start - start_of(2022, 2, 1), end, number) == (pytest.approx(72_000, abs=2), start_of(2022, 3, 11), "B/1")

    tell(used("2022-04-01", 31))
    assert status_of(aircraft).status == "grounded" and not fitness_of(device("SK-1 007")).fit


def test_stored_points_follow_every_change_and_equal_a_rebuild():
    helicopter()
    made = bulletin(repeat_hours=50)

    def left():
        fresh = row("SK-1 007").point.hours_left
        assert list(refresh.waiting()) == [device("SK-1 007")]
        refresh_derived()
        assert not refresh.waiting() and row("SK-1 007").point == BulletinPoint.objects.get()
        assert row("SK-1 007").point.hours_left == fresh
        return fresh

    assert left() == 50
    tell(used("2022-02-01", 20))
    assert left() == 30
    tell(done("2022-03-01"))
    assert left() == 50
    made.repeat_hours = 40
    made.save()
    assert left() == 40
    rebuild()
    assert BulletinPoint.objects.get().hours_left == 40


def test_fifty_aircraft_take_as_many_queries_as_one():
    helicopter()
    bulletin(ranges=[*AIRFRAME, ("SK-1", "", "")], repeat_hours=50, terminated_by=bulletin("B/2", AIRFRAME))

    def queries(tails):
        for tail in tails:
            tell(event("receive", tail, "2021-01-01", aircraft_type="Mi-17", unit="Unit 1"), done("2022-02-01", tail))
        counts = []
        for settle in (lambda: None), refresh_derived:
            settle()
            with CaptureQueriesContext(connection) as captured:
                assert {one.hours_left for one in statuses(Aircraft.objects.all())} == {50}
            counts.append(len(captured))
        BulletinPoint.objects.all().delete()
        return counts

    tell(done("2022-02-01"))
    computed, stored = queries([])
    assert queries([f"A{number}" for number in range(49)]) == [computed, stored]
    assert stored < computed


@pytest.mark.parametrize(
    ("fields", "at_fault"),
    [
        ({"repeat_months": 1, "repeat_days": 1}, "repeat_days"),
        ({"repeat_counts": {"nothing": 5}}, "repeat_counts"),
        ({"counts": {"nothing": 5}}, "counts"),
        ({"since_new": True}, "since_new"),
        ({"hours": float("nan")}, "hours"),
    ],
)
def test_a_limit_that_could_not_count_is_refused(fields, at_fault):
    with pytest.raises(ValidationError) as refusal:
        bulletin(ranges=[], **fields)
    assert list(refusal.value.message_dict) == [at_fault]
