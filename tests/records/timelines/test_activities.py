import pytest

from records.timelines.activities import Activity
from tests.support.story import event, helicopter, line_of, readiness, tell


@pytest.fixture(autouse=True)
def fleet(db):
    helicopter()


def hours(name, activity):
    line = line_of(name)
    return (line.pieces.end - line.pieces.start)[line.pieces.activity == activity].sum() / 3600


def test_overlapping_failures_count_once_and_are_cut_at_the_reports_edges():
    tell(
        event("failure", "SK-1 007", "2020-12-31 16:00", "2021-01-01 02:00"),
        event("failure", "SK-1 007", "2020-12-31 21:00", "2021-01-01 07:00"),
    )
    assert readiness(device_type="SK-1")["total"]["down_hours"] == 15
    later = readiness(device_type="SK-1", years=(2021, 2021))["total"]
    assert (later["down_hours"], later["failures"]) == (7, 0)


def test_a_removal_dated_before_a_flight_takes_its_hours_away():
    tell(event("flight", "0601", "2021-05-01 10:00", "2021-05-01 13:00"))
    assert readiness(device_type="CP")["total"]["hours"][0] == 3
    tell(event("remove", "SK-1 007", "2021-04-30"))
    for name in "SK-1 007", "CP 1":
        assert line_of(name).meter.hours() == readiness(device_type=name.split()[0])["total"]["hours"][0] == 0


@pytest.mark.parametrize(
    ("cure", "unfit"),
    [
        (event("release", "SK-1 007", "2021-01-01 05:00"), 5),
        (event("repair", "SK-1 007", "2021-01-01 04:00", "2021-01-01 09:00"), 4),
        (event("release", "SK-1 007", "2021-01-01 00:00"), 0),
    ],
)
def test_a_failure_lasts_until_the_earliest_cure(cure, unfit):
    tell(event("failure", "SK-1 007", "2021-01-01"), cure, event("release", "SK-1 007", "2021-02-01"))
    assert hours("SK-1 007", Activity.FAILED) == unfit


def test_a_repair_that_ends_as_a_failure_starts_does_not_cure_it():
    tell(event("repair", "SK-1 007", "2021-01-01", "2021-01-02 00:00"), event("failure", "SK-1 007", "2021-01-02"))
    assert line_of("SK-1 007").present == Activity.FAILED


def test_a_zero_length_failure_changes_no_state_and_still_counts():
    tell(event("failure", "SK-1 007", "2021-01-01 10:00", "2021-01-01 10:00"))
    total = readiness(device_type="SK-1")["total"]
    assert (total["failures"], total["down_hours"], sum(map(sum, total["counts"]))) == (1, 0, 0)


def test_a_module_shares_the_aircrafts_activities_and_not_its_parents():
    tell(
        event("maintenance", "0601", "2021-01-01 08:00", "2021-01-01 09:00"),
        event("flight", "0601", "2021-01-01 10:00", "2021-01-01 12:00"),
        event("failure", "SK-1 007", "2021-01-01 10:30"),
    )
    assert [hours("CP 1", a) for a in (Activity.MAINTENANCE, Activity.FLIGHT, Activity.FAILED)] == [1, 2, 0]
    assert (hours("SK-1 007", Activity.FLIGHT), line_of("SK-1 007").meter.hours()) == (0.5, 2)


def test_a_failure_at_the_instant_of_removal_happened_aboard():
    tell(event("failure", "SK-1 007", "2021-01-01"), event("remove", "SK-1 007", "2021-01-01", code="failed"))
    assert readiness(device_type="SK-1", aircraft_type="Mi-17")["total"]["failures"] == 1


def test_years_are_cut_in_the_sites_zone(settings):
    tell(event("flight", "0601", "2020-12-31 22:00Z", "2021-01-01 00:00Z"))
    assert [year["hours"][0] for year in readiness(device_type="SK-1", years=(2020, 2021))["years"]] == [2, 0]
    settings.TIME_ZONE = "Europe/Warsaw"
    assert [year["hours"][0] for year in readiness(device_type="SK-1", years=(2020, 2021))["years"]] == [1, 1]
