import pytest

from records.catalogue.models import Aircraft
from records.timelines.load import aircraft_meter
from tests.support.story import event, helicopter, line_of, readiness, tell

APRIL = event("usage", "0601", "2021-04-01", "2021-04-30", hours=20, flights=15)


@pytest.fixture(autouse=True)
def fleet(db):
    helicopter()


def flown(serial="007", **asked):
    """Hours in S1, and sorties as changes from S2 to S1."""
    total = readiness(device_type="SK-1", serial=serial, **asked)["total"]
    return pytest.approx(total["hours"][0]), total["counts"][1][0]


def test_a_total_moves_hours_from_standby_and_adds_its_sorties():
    tell(APRIL)
    year = readiness(device_type="SK-1", years=(2021, 2021))["total"]
    assert year["hours"] == pytest.approx([20, 8740, 0, 0, 0])
    assert (year["counts"][1][0], year["counts"][0][3], year["counts"][3][1], year["implied_passages"]) == (
        15,
        15,
        15,
        15,
    )


def test_flights_logged_singly_are_not_counted_twice():
    tell(APRIL)
    assert flown() == (20, 15)
    tell(event("flight", "0601", "2021-04-10 10:00", "2021-04-10 13:00"))
    assert flown() == (20, 15)
    meter = aircraft_meter(Aircraft.objects.get().pk)
    assert (meter.hours(), meter.flights(), line_of("CP 1").meter.hours()) == (20, 15, 20)


def test_overlapping_totals_add_up_and_share_a_logged_flight_once():
    tell(
        APRIL,
        event("usage", "0601", "2021-04-10", hours=4, flights=2),
        event("flight", "0601", "2021-04-10 10:00", "2021-04-10 13:00"),
    )
    assert flown() == (24, 17)


def test_devices_swapped_within_the_period_share_it():
    tell(APRIL, event("receive", "SK-1 012", "2021-04-16", unit="Unit 1"))
    tell(event("remove", "SK-1 007", "2021-04-16"), event("install", "SK-1 012", "2021-04-16", into="0601"))
    assert (flown("007"), flown("012")) == ((10, 8), (10, 7))
    tell(event("flight", "0601", "2021-04-20 10:00", "2021-04-20 14:00"))
    assert (flown("007"), flown("012")) == ((8, 7), (12, 8))


def test_a_total_across_new_year_is_split_in_whole_sorties():
    tell(event("usage", "0601", "2020-12-22", "2021-01-20", hours=30, flights=10))
    assert (flown(years=(2020, 2020)), flown(years=(2021, 2021)), flown(years=(2022, 2022))) == (
        (10, 3),
        (20, 7),
        (0, 0),
    )


def test_a_total_avoids_down_time():
    tell(APRIL, event("repair", "SK-1 007", "2021-04-01", "2021-04-20"))
    assert flown() == (20, 15)
    assert readiness(device_type="SK-1")["total"]["down_hours"] == 480


def test_a_devices_own_total_may_come_from_time_in_store():
    tell(
        event("receive", "SK-1 012", "2021-01-01", unit="Depot", hours=100),
        event("usage", "SK-1 012", "2021-04-01", "2021-04-30", hours=20),
    )
    assert (flown("012"), line_of("SK-1 012").meter.hours_since_new()) == ((20, 0), 120)


def test_hours_that_do_not_fit_stay_on_the_log_card():
    tell(event("usage", "0601", "2021-04-01", hours=30, flights=3))
    line = line_of("SK-1 007")
    assert (flown(), line.meter.hours(), line.unplaced_hours) == ((24, 3), 30, pytest.approx(6))
