from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from records.journal.events import FIELDS, NamedEvent
from records.journal.kinds import SHAPES, Kind
from records.journal.parsing import Batch
from records.journal.times import moment
from tests.support.story import event

WARSAW = ZoneInfo("Europe/Warsaw")


def parsed(one, zone=None):
    batch = Batch.of([one], zone)
    return (batch.entries + batch.problems)[0]


def test_every_kind_has_a_shape():
    assert set(SHAPES) == set(Kind.values)


def test_the_table_of_fields_follows_the_event():
    assert (*FIELDS, "line", "id") == NamedEvent._fields


def test_a_bare_date_starts_at_midnight_and_ends_with_its_day():
    entry = parsed(event("repair", "SK-1 007", "2021-03-01", "2021-03-01"))
    assert (moment(entry.start).isoformat(), entry.end - entry.start) == ("2021-03-01T00:00:00+00:00", 86400)


@pytest.mark.parametrize(("day", "hours"), [("2024-03-31", 23), ("2024-10-27", 25)])
def test_a_day_on_which_the_clocks_change(day, hours):
    entry = parsed(event("maintenance", "0601", day, day), WARSAW)
    assert entry.end - entry.start == hours * 3600


@pytest.mark.parametrize("time", ["2024-03-31 02:30", "2024-10-27 02:30"])
def test_a_local_time_that_occurs_twice_or_never_is_asked_about(time):
    problem = parsed(event("failure", "SK-1 007", time), WARSAW)
    assert f"{time}:00+01:00" in problem.message and f"{time}:00+02:00" in problem.message and "?" in problem.message
    assert moment(parsed(event("failure", "SK-1 007", f"{time}+01:00"), WARSAW).start).hour == 1


def test_a_flight_with_only_a_date_and_hours_is_an_untimed_flight():
    entry = parsed(event("flight", "0601", "2021-03-01", hours="1.5"))
    assert (entry.kind, entry.untimed, entry.end - entry.start, entry.flights) == ("flight", True, 86400, 1)


def test_a_flight_with_a_take_off_time_and_hours_ends_after_them():
    entry = parsed(event("flight", "0601", "2021-03-01 10:00", hours=1.5))
    assert (entry.kind, entry.end - entry.start) == ("flight", 5400)


@pytest.mark.parametrize(
    ("field", "bad"),
    [
        ("kind", event("flew", "0601", "2021-03-01")),
        ("start", event("failure", "SK-1 007", "")),
        ("start", event("failure", "SK-1 007", "2021-02-30")),
        ("start", event("failure", "SK-1 007", "01/02/2021")),
        ("start", event("failure", "SK-1 007", "2021-02-01 09.15")),
        ("start", event("failure", "SK-1 007", "0021-02-01")),
        ("end", event("flight", "0601", "2021-03-01 10:00")),
        ("end", event("flight", "0601", "2021-03-01", "2021-03-01")),
        ("end", event("install", "SK-1 007", "2021-03-01", "2021-04-01", into="0601")),
        ("hours", event("usage", "0601", "2021-03-01")),
        ("hours", event("usage", "0601", "2021-03-01", hours="-1")),
        ("hours", event("usage", "0601", "2021-03-01", hours=float("nan"))),
        ("flights", event("usage", "0601", "2021-03-01", flights=1.5)),
        ("serial", event("flight", "SK-1 007", "2021-03-01 10:00", "2021-03-01 11:00")),
        ("serial", event("failure", "SK-1 007", "2021-03-01", serial=7)),
        ("device_type", event("failure", "0601", "2021-03-01")),
        ("aircraft", event("install", "SK-1 007", "2021-03-01")),
        ("aircraft_type", event("receive", "0601", "2021-03-01", unit="Unit 1")),
        ("unit", event("receive", "SK-1 007", "2021-03-01")),
        ("code", event("failure", "SK-1 007", "2021-03-01", code="a\0b")),
        ("description", event("failure", "SK-1 007", "2021-03-01", description="x" * 4001)),
        ("colour", event("failure", "SK-1 007", "2021-03-01", colour="red")),
    ],
)
def test_a_bad_value_is_named(field, bad):
    assert parsed(bad).field == field


@given(
    st.dictionaries(
        st.sampled_from(FIELDS),
        st.text(max_size=12) | st.floats() | st.datetimes() | st.none() | st.sampled_from(list(SHAPES)),
    )
)
def test_any_event_is_either_read_or_refused(fields):
    batch = Batch.of([event("usage", "0601", "2021-03-01", hours=1) | fields], WARSAW)
    assert len(batch.entries) + len(batch.problems) == 1
