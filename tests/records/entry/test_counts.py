"""Every flight and count that is typed into a form reaches the log card, and survives a correction."""

import pytest
from django.urls import reverse

from records.audit.journal import amended_values
from records.catalogue.models import AircraftType, Counter
from records.drafts.models import Draft
from records.journal.models import Amendment, Event
from tests.support.story import event, line_of, tell

FLOWN = {"aircraft": "0601"}


@pytest.fixture
def counters(db):
    for name in "landings", "engine starts":
        Counter.objects.create(name=name)


def in_force(kind):
    return Event.objects.in_force().get(kind=kind)


def correct(fill, user, stored, asked=None, **typed):
    review = fill(user, reverse("correct-event", args=[stored.pk]), asked, reason="A slip", **typed)
    assert not review.errors
    assert review.again(step="confirm").status_code == 302
    return review


def test_timed_and_untimed_flights_of_one_day_add_up(technician, fill):
    fill(technician, "flights", FLOWN, date__1="1.3.2024", takeoff__1="1000", landing__1="1100", hours__2="1.5")
    meter = line_of("CP 1").meter
    assert (meter.hours_since_new(), meter.flights_since_new()) == (2.5, 2)


def test_what_is_stated_beside_clock_times_counts(technician, counters, fill):
    row = {"takeoff__1": "1000", "landing__1": "1200", "hours__1": "1:30", "flights__1": "6"}
    fill(technician, "flights", FLOWN, date__1="1.3.2024", **row, **{"count:engine starts-1": "2,5"})
    meter = line_of("CP 1").meter
    assert (meter.hours_since_new(), meter.flights_since_new()) == (1.5, 6)
    assert meter.counts_since_new() == {"engine starts": 2.5}


def test_the_longest_flight_is_that_of_the_aircraft_type(technician, fill):
    AircraftType.objects.update(max_flight_hours=4)
    page = fill(technician, "flights", FLOWN, date__1="1.3.2024", hours__1="5", takeoff__2="8", landing__2="13")
    assert list(page.errors) == ["hours-1", "landing-2"]


def test_a_site_with_no_counters_sees_no_field_for_one(technician, pages):
    for slug in "flights", "totals", "receive-device", "service":
        assert "count:" not in pages(technician).get(f"/record/{slug}/").text


def test_a_devices_total_can_be_counts_alone(technician, counters, api):
    rows = [{"item": "SK-1 007", "month": "03.2024", "counts": {"engine starts": 4}}]
    assert api(technician).post("/api/v1/record/totals/", {"rows": rows}).status_code == 201
    assert line_of("CP 1").meter.counts_since_new() == {"engine starts": 4}
    rows[0]["counts"] = {"lifts": 1}
    assert api(technician).post("/api/v1/record/totals/", {"rows": rows}).status_code == 400


@pytest.mark.parametrize("start", ["2024-03-01", "2024-03-01 00:00+05:00"])
def test_a_correction_keeps_counts_and_leaves_a_flight_untimed(technician, counters, fill, start):
    tell(event("flight", "0601", start, hours=1.5, untimed=True, counts={"landings": 3, "engine starts": 1}))
    before = in_force("flight")
    correct(fill, technician, before, **{"count:landings": "4"})
    after = in_force("flight")
    assert (after.untimed, after.start, after.end) == (True, before.start, before.end)
    assert after.counts == {"landings": 4, "engine starts": 1}
    assert [row[1:] for row in amended_values(Amendment.objects.get())] == [("Landings", "3", "4")]


def test_a_correction_moves_an_untimed_flight_or_gives_it_times(technician, fill):
    tell(event("flight", "0601", "2024-03-01", hours=1.5))
    correct(fill, technician, in_force("flight"), start="2.3.2024")
    moved = in_force("flight")
    assert (moved.untimed, moved.start.day, moved.end.day) == (True, 2, 3)
    half_timed = fill(technician, reverse("correct-event", args=[moved.pk]), reason="Times", end="1130")
    assert list(half_timed.errors) == ["start"]
    correct(fill, technician, moved, start="1000", end="1130")
    timed = in_force("flight")
    assert (timed.untimed, f"{timed.start:%d %H:%M}", f"{timed.end:%d %H:%M}") == (None, "02 10:00", "02 11:30")


def test_a_total_of_one_day_becomes_a_flight(technician, fill):
    tell(
        event("flight", "0601", "2024-03-01 10:00", "2024-03-01 11:00"),
        event("usage", "0601", "2024-03-01", hours=1.5, flights=1),
    )
    correct(fill, technician, in_force("usage"), reference="Still a total")
    assert line_of("CP 1").meter.hours_since_new() == 1.5
    review = correct(fill, technician, in_force("usage"), {"kind": "flight"})
    assert "<ins>Flight</ins>" in review.text
    assert line_of("CP 1").meter.hours_since_new() == 2.5


def test_a_draft_keeps_its_counts(technician, depot, counters, fill):
    tell(event("receive", "0602", "2020-01-01", aircraft_type="Mi-17", unit="Unit 2"))
    page = fill(
        technician, "flights", aircraft__1="0602", date__1="1.3.2024", hours__1="2", **{"count:landings-1": "3"}
    )
    page.again(step="draft")
    fill(depot, Draft.objects.get().get_absolute_url(), step="record")
    assert (in_force("flight").untimed, in_force("flight").counts) == (True, {"landings": 3})


@pytest.mark.parametrize(
    "stored",
    [
        event("manufacture", "SK-1 007", "2015-05-01"),
        event("overhaul", "SK-1 007", "2018-05-01", "2018-05-09", hours=0, counts={"landings": 0}),
        event("extension", "0601", "2024-01-01", "2150-01-31", code="L", reference="D/1", counts={"landings": 9}),
        event("renumber", "SK-1 007", "2024-01-01", code="008"),
        event("modification", "SK-1 007", "2024-01-01", code="PN-2"),
    ],
    ids=lambda stored: stored["kind"],
)
def test_correcting_the_remarks_changes_nothing_else(hangar, counters, administrator, fill, stored):
    tell(stored)
    correct(fill, administrator, in_force(stored["kind"]), description="As on the paper")
    assert [row.name for row in amended_values(Amendment.objects.get())] == ["description"]


def test_a_reading_belongs_to_the_device_and_not_to_its_modules(depot, counters, fill):
    tell(event("failure", "CP 1", "2024-01-01"))
    fill(depot, "repair", {"device": "SK-1 007"}, hours="950", **{"count:landings": "7"})
    repairs = Event.objects.in_force().filter(kind="repair").order_by("pk")
    fill(depot, "finish", {"work": repairs[0].pk}, flights="12")
    assert [(one.hours, one.flights, one.counts) for one in repairs] == [(950, 12, {"landings": 7}), (None, None, {})]
