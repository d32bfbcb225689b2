"""Every flight counts, with clock times or without."""

from datetime import datetime

import pytest

from records.accounts.models import User
from records.catalogue.models import Aircraft, AircraftType
from records.journal import flights
from records.journal.models import FlightPack
from records.journal.parsing import Batch
from records.journal.times import OPEN, seconds
from records.journal.write import correct, submit, void
from records.status.fitness import fitness_of
from records.timelines.load import aircraft_meter
from tests.support.story import device, event, helicopter, line_of, readiness, refused, tell

pytestmark = pytest.mark.django_db
TIMED = event("flight", "0601", "2024-03-04 09:00", "2024-03-04 10:00")
UNTIMED = event("flight", "0601", "2024-03-04", hours=1.5)


@pytest.fixture(autouse=True)
def aircraft(db):
    helicopter()
    return Aircraft.objects.get()


def flown(name="0601"):
    meter = line_of(name).meter if " " in name else aircraft_meter(Aircraft.objects.get(tail=name).pk)
    return round(meter.hours_since_new(), 6), meter.flights_since_new()


def test_a_sortie_without_times_adds_to_the_days_other_flights():
    tell(TIMED, UNTIMED)
    assert tell(TIMED, UNTIMED).stored == 0
    assert flown() == flown("SK-1 007") == flown("CP 1") == (2.5, 2)
    assert readiness(device_type="SK-1")["total"]["hours"][0] == pytest.approx(2.5)


def test_equal_sorties_in_one_file_are_separate():
    tell(UNTIMED, UNTIMED)
    assert tell(UNTIMED, UNTIMED, UNTIMED).stored == 1
    assert flown() == (4.5, 3)


@pytest.mark.parametrize("about", ["0601", "SK-1 007"])
@pytest.mark.parametrize("flight", [UNTIMED, TIMED | {"hours": 1.3, "flights": 2}])
def test_a_flight_is_part_of_a_total_that_covers_it(about, flight):
    tell(event("usage", about, "2024-03-01", "2024-03-31", hours=10, flights=5), flight)
    assert flown("SK-1 007") == (10, 5)


def test_a_sortie_that_an_earlier_release_stored_as_a_total_is_not_added_again():
    tell(event("usage", "0601", "2024-03-04", hours=1.5, flights=1))
    assert tell(UNTIMED, UNTIMED).stored == 1


def test_hours_and_flights_stated_beside_clock_times_count():
    tell(TIMED | {"hours": 1.3, "flights": 6})
    assert flown() == flown("CP 1") == (1.3, 6)
    assert readiness(device_type="SK-1")["total"]["hours"][0] == 1


def test_a_flight_of_no_length_counts_what_it_states():
    tell(event("flight", "0601", "2024-03-04 09:00", "2024-03-04 09:00", hours=2))
    assert flown() == flown("CP 1") == (2, 1)


def test_an_untimed_flight_counts_whole_for_whatever_was_aboard_that_day():
    tell(
        event("receive", "SK-1 8", "2024-01-01", unit="Unit 1"),
        event("transfer", "0601", "2024-03-04 06:00", unit="Unit 2"),
        event("remove", "SK-1 007", "2024-03-04 12:00"),
        event("install", "SK-1 8", "2024-03-04 12:00", into="0601", position="server"),
    )
    (pk,) = tell(UNTIMED).event_ids
    assert flown() == flown("SK-1 007") == flown("SK-1 8") == (1.5, 1)
    assert line_of("SK-1 007").meter.logged.partly_aboard == [pk]


def test_an_untimed_flight_counts_after_the_days_timed_work():
    (pk,) = tell(event("maintenance", "SK-1 007", "2024-03-04 20:00", "2024-03-04 21:00")).event_ids
    tell(UNTIMED)
    line = line_of("SK-1 007")
    assert [line.meter.hours(work.end) for work in line.events if work.id == pk] == [1.5]


@pytest.mark.parametrize(
    "slip",
    [
        TIMED | {"end": "2025-03-04 10:30"},
        TIMED | {"end": None, "hours": 130},
        TIMED | {"hours": 130},
        UNTIMED | {"hours": 130},
    ],
)
def test_a_flight_longer_than_a_day_is_refused(slip):
    tell(event("flight", "0601", "2024-03-05 09:00", "2024-03-05 10:00"))
    assert [problem.code for problem in refused(slip)] == ["flight_too_long"]


def test_an_aircraft_type_sets_its_own_longest_flight():
    AircraftType.objects.update(max_flight_hours=4)
    assert "4" in refused(UNTIMED | {"hours": 5})[0].message
    assert tell(UNTIMED | {"hours": 5, "flights": 2}).stored == 1


def test_a_long_flight_that_is_already_stored_stays_and_is_not_refused_again():
    long = TIMED | {"end": "2024-03-06 09:00"}
    batch = Batch.of([long])
    batch.already_stored = True
    submit(User.operator(), batch, source="exchange")
    assert (tell(long).skipped, flown()) == (1, (48, 1))


def test_packs_follow_corrections_as_a_rebuild_makes_them(aircraft):
    first, second, _third = tell(
        UNTIMED | {"counts": {"lifts": 2}}, UNTIMED, TIMED | {"counts": {"landings": 3}}
    ).event_ids
    void(User.operator(), [first], "not ours")
    correct(User.operator(), second, UNTIMED | {"hours": 2}, "misread")
    stored = list(FlightPack.objects.values_list("spans", "stated", "counters"))
    flights.doubt_all()
    flights.repack()
    assert list(FlightPack.objects.values_list("spans", "stated", "counters")) == stored
    assert (flown(), aircraft_meter(aircraft.pk).counts_since_new()) == ((3, 2), {"landings": 3})


@pytest.mark.parametrize(
    ("earlier", "ends"),
    [([], ["2024-03-05 00:00"]), (["2024-03-01 08:00"], ["2024-03-04 00:00", None])],
)
def test_a_release_with_only_a_date_ends_that_days_failure_unless_one_was_open(earlier, ends):
    failures = [event("failure", "SK-1 007", start) for start in [*earlier, "2024-03-04 10:00"]]
    tell(*failures, event("release", "SK-1 007", "2024-03-04"))
    found = [failure.end for failure in line_of("SK-1 007").failures]
    assert found == [seconds(datetime.fromisoformat(f"{end}Z")) if end else OPEN for end in ends]
    assert fitness_of(device("SK-1 007")).fit == (not earlier)
