import subprocess
import sys
from dataclasses import asdict

import pytest

from analytics.forecasts.past import read_past
from analytics.forecasts.stamps import Source
from benchmarks.fleets import MAKE_FLEET
from benchmarks.forecast_coverage import histories
from records.accounts.models import User
from records.catalogue.models import DeviceType, Unit
from records.importing.reading import read_events
from records.journal import times
from records.journal.write import submit
from records.planning.models import Interval
from tests.support.story import event, helicopter, tell

pytestmark = pytest.mark.django_db


def past(name="SK-1", **asked):
    return read_past(Source.fixed(User.operator(), {"device_type": DeviceType.named(name), **asked}))


def test_the_journal_gives_the_years_on_which_coverage_was_measured(tmp_path):
    file = tmp_path / "fleet.csv"
    command = [sys.executable, MAKE_FLEET, "--aircraft", "5", "--years", "6", "--seed", "3"]
    file.write_bytes(subprocess.check_output(command))
    submit(User.operator(), read_events(file), source="import")

    for name, tallied in histories(3, 5, range(2004, 2010)).items():
        built = past(name, to=2009).years
        assert sum(len(year.repair_hours) for year in built) and sum(len(year.service_gaps) for year in built)
        for ours, theirs in zip(built, tallied, strict=True):
            assert ours.failures == theirs.failures
            assert ours.place_hours == pytest.approx(theirs.place_hours, rel=0.01)
            for key in asdict(theirs).keys() - {"failures", "place_hours"}:
                found, wanted = (sorted(v) if isinstance(v, list) else v for v in (vars(ours)[key], vars(theirs)[key]))
                assert found == pytest.approx(wanted), (name, ours.year, key)


def test_overlapping_failures_share_their_down_time_and_an_open_one_goes_on():
    helicopter()
    tell(
        event("failure", "SK-1 007", "2020-03-01 00:00", "2020-03-01 10:00"),
        event("failure", "SK-1 007", "2020-03-01 05:00", "2020-03-01 15:00"),
        event("failure", "SK-1 007", "2020-12-31 00:00"),
    )
    (year,) = past(to=2020).years
    assert (year.waiting_hours, year.maintenance_hours, year.down_hours) == ([10, 5], 24, 39)


def test_a_unit_is_charged_only_until_it_hands_the_device_over():
    tell(
        event("receive", "SK-1 007", "2020-01-01", unit="Unit 1"),
        event("failure", "SK-1 007", "2020-03-01 00:00"),
        event("transfer", "SK-1 007", "2020-03-01 06:00", unit="Depot"),
        event("repair", "SK-1 007", "2020-03-01 10:00", "2020-03-02 00:00", unit="Depot"),
    )
    (own,), (whole,) = past(to=2020, unit=Unit.named("Unit 1")).years, past(to=2020).years
    assert (own.waiting_hours, own.repair_hours, own.down_hours, own.devices) == ([6], [0], 6, 0)
    assert (whole.waiting_hours, whole.repair_hours, whole.devices) == ([10], [14], 1)


def test_one_quick_return_does_not_set_the_service_interval():
    helicopter()
    tell(*(event("service", "SK-1 007", f"2020-0{n}-01", f"2020-0{n}-01", unit="Unit 1") for n in (3, 4)))
    found = past(to=2020)
    assert (found.service_interval, found.service_source, found.years[0].service_gaps) == (8784 / 2, "records", ())


def test_the_plan_counts_as_it_stood_at_the_time():
    helicopter()
    Interval.objects.create(device_type=DeviceType.named("SK-1"), name="Service", code="S", is_main=True, days=100)
    assert past()[1:3] == (2400, "planned")
    assert past(until=times.moment(times.now() - 60))[1:3] == (None, None)
