from datetime import date, timedelta

import pytest
from django.core.exceptions import ValidationError
from hypothesis import given
from hypothesis import strategies as st

from records.accounts.models import User
from records.catalogue.models import Device
from records.common.derived.rebuilding import rebuild
from records.common.jobs.dispatch import EmbeddedWorker
from records.journal import times
from records.journal.write import void
from records.planning.intervals import rule
from records.planning.intervals.refresh import pending, points_now, refresh
from records.planning.models import DuePoint, Interval
from tests.support.plans import ago, interval, point
from tests.support.story import event, helicopter, tell


@pytest.fixture
def fitted(db):
    helicopter("2020-10-01")


def service(day, kind="service", **fields):
    return event(kind, "SK-1 007", day, day, **fields)


def next_date(received, done, *length_and_tolerance):
    calendar = rule.Calendar(received, *length_and_tolerance)
    for day in done:
        calendar.take(day)
    return calendar.due


def next_reading(done, length, tolerance):
    due = length
    for reading in done:
        due = rule.next_reading(due, reading, length, tolerance, "window")
    return due


def flown(days_ago, hours, flights=1):
    return event("usage", "0601", ago(days_ago), ago(days_ago), hours=hours, flights=flights)


@pytest.mark.parametrize(
    ("tolerance", "done", "next_due"),
    [
        (7, "2021-09-29", "2022-10-01"),
        (0, "2021-09-29", "2022-09-29"),
        (7, "2021-10-08", "2022-10-01"),
        (7, "2021-10-09", "2022-10-09"),
        (7, "2021-09-23", "2022-09-23"),
    ],
)
def test_a_yearly_task_due_on_1_october_is_next_due_in_the_following_year(fitted, tolerance, done, next_due):
    interval(months=12, tolerance_days=tolerance)
    assert point().due_date == date(2021, 10, 1)
    tell(service(done, code="y"))
    assert (str(point().last_done), str(point().due_date)) == (done, next_due)


def test_the_end_of_the_month_does_not_slide():
    assert next_date(date(2023, 1, 31), [], 1, 0, 3) == date(2023, 2, 28)
    assert next_date(date(2023, 1, 31), [date(2023, 2, 28)], 1, 0, 3) == date(2023, 3, 31)


@given(st.lists(st.integers(0, 5000), min_size=1).map(sorted), st.integers(21, 400), st.integers(0, 10))
def test_the_next_point_is_one_interval_after_the_last_work_give_or_take_the_tolerance(done, length, tolerance):
    reading = next_reading(done, length, tolerance)
    assert abs(reading - done[-1] - length) <= tolerance
    zero = date(2000, 1, 1)
    days = [zero + timedelta(day) for day in done]
    assert next_date(zero, days, 0, length, tolerance) == zero + timedelta(reading)


def test_only_finished_work_with_the_code_or_an_uncoded_main_service_counts(fitted):
    interval(months=24, is_main=True)
    interval(code="M", kind="maintenance", months=6)
    interval(code="L", kind="life", months=120)
    tell(
        service("2021-02-01"),
        service("2021-03-01", "maintenance"),
        service("2021-04-01", code="other"),
        service("2021-05-01", code="L"),
        event("service", "SK-1 007", "2021-06-01", code="M"),
    )
    assert [point(code=code).last_done for code in "YML"] == [date(2021, 2, 1), None, None]
    assert point(code="L").due_date == date(2030, 10, 1)


def test_maintenance_of_an_aircraft_clears_only_what_was_aboard(fitted):
    interval(months=12, tolerance_days=7, kind="maintenance")
    tell(
        event("receive", "SK-1 008", "2020-10-01", unit="Unit 1"),
        event("maintenance", "0601", "2021-09-29", "2021-09-29", code="Y"),
        service("2021-09-29", "maintenance", code="Y"),
    )
    assert (point().due_date, point("SK-1 008").last_done) == (date(2022, 10, 1), None)


def test_back_dating_and_voids_follow_through(fitted):
    interval(hours=100)
    tell(flown(10, 20))
    assert point().hours_left == 80
    done = tell(service(ago(20), code="Y"), flown(30, 15))
    assert (point().due_hours, point().hours_left) == (115, 80)
    void(User.operator(), done.event_ids[:1], "Wrong device")
    assert (point().due_hours, point().hours_left, point().last_event) == (100, 65, None)


def test_the_first_measure_to_run_out_decides_and_is_projected_from_recent_use(fitted):
    interval(months=1200, hours=100, flights=40)
    tell(flown(200, 10, 1), flown(50, 9, 30))
    due = point()
    assert (due.hours_left, due.flights_left, due.decided_by) == (81, 9, "flights")
    assert (due.expected_on, due.is_projected, due.state) == (ago(-27), True, "soon")


def test_with_no_recent_use_there_is_no_date(fitted):
    interval(hours=20)
    interval(code="Z", hours=100)
    tell(flown(200, 19.5))
    assert [(p.expected_on, p.state) for p in (point(), point(code="Z"))] == [(None, "soon"), (None, "later")]


def test_hours_are_due_at_the_limit_and_overdue_past_the_tolerance(fitted):
    interval(hours=20, tolerance_hours=2)
    tell(flown(9, 20), flown(6, 2))
    assert (point().state, point().expected_on, point().is_projected) == ("due", ago(9), False)
    tell(flown(3, 0.1))
    assert (point().state, point().overdue_from) == ("overdue", ago(3))


def test_a_life_limit_counts_hours_run_before_receipt(fitted):
    interval(kind="life", hours=1000)
    tell(event("receive", "SK-1 old", "2021-01-01", unit="Unit 1", hours=1001))
    assert (point("SK-1 old").state, point("SK-1 old").expected_on) == ("overdue", date(2021, 1, 1))


@pytest.mark.parametrize(("days", "state"), [(69, "later"), (70, "soon"), (100, "due"), (105, "due"), (106, "overdue")])
def test_calendar_states_agree_in_the_list_and_on_the_point(fitted, days, state):
    interval(days=100, tolerance_days=5)
    tell(service(ago(days), code="Y"))
    assert point().state == state
    assert [s for s in ("later", "soon", "due", "overdue") if DuePoint.objects.in_state(s).exists()] == [state]


def test_points_go_stale_with_the_journal_the_intervals_and_the_day(fitted, monkeypatch):
    devices = Device.objects.all()
    interval(months=12)
    assert (pending(devices), refresh(), pending(devices)) == (1, 1, 0)
    tell(service("2022-01-01", code="Y"))
    assert [p.due_date for p in points_now(devices)] == [date(2023, 1, 1)]
    assert (pending(devices), refresh()) == (1, 1)
    Interval.objects.update(months=6)
    assert (pending(devices), point().due_date) == (1, date(2022, 7, 1))
    assert (rebuild()["due"], DuePoint.objects.get().due_date) == (1, date(2022, 7, 1))
    tomorrow = times.now() + 90_000
    monkeypatch.setattr(times, "now", lambda: tomorrow)
    assert pending(devices) == 1


def test_a_file_of_stale_points_says_so_in_its_name(fitted, analyst, pages):
    interval(months=12)
    client = pages(analyst)
    assert "not-up-to-date-due-list.csv" in client.get("/due/?format=csv")["Content-Disposition"]
    refresh()
    assert '"due-list.csv"' in client.get("/due/?format=csv")["Content-Disposition"]


def test_the_worker_is_told_of_new_events_and_changed_intervals(
    fitted, monkeypatch, django_capture_on_commit_callbacks
):
    for change in lambda: interval(months=12), lambda: tell(service("2022-01-01")):
        monkeypatch.setattr(EmbeddedWorker, "running", worker := EmbeddedWorker())
        with django_capture_on_commit_callbacks(execute=True):
            change()
        assert ("zsl.refresh_derived", ()) in worker._queues["others"].queue


def test_retired_devices_and_intervals_out_of_use_leave_the_list(fitted):
    interval(months=12)
    interval("CP", months=12)
    refresh()
    tell(event("remove", "CP 1", "2021-01-01"), event("retire", "CP 1", "2021-01-02"))
    assert DuePoint.objects.for_user(User.operator()).count() == 1
    Interval.objects.update(active=False)
    assert not DuePoint.objects.for_user(User.operator())


@pytest.mark.parametrize(
    ("fields", "at_fault"),
    [
        ({}, "__all__"),
        ({"months": 1, "days": 3}, "days"),
        ({"hours": 0, "days": 3}, "hours"),
        ({"hours": 20, "tolerance_hours": 10}, "tolerance_hours"),
        ({"hours": 20, "tolerance_days": 1}, "tolerance_days"),
        ({"hours": 20, "tolerance_hours": 1, "kind": "life"}, "tolerance_hours"),
        ({"hours": 20, "is_main": True}, "is_main"),
        ({"hours": 20, "code": " y"}, "code"),
    ],
)
def test_an_interval_that_makes_no_sense_is_refused(fitted, fields, at_fault):
    interval(months=24, is_main=True)
    with pytest.raises(ValidationError) as refusal:
        interval(**{"code": "Z", **fields})
    assert list(refusal.value.message_dict) == [at_fault]
