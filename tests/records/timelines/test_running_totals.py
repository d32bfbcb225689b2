"""Differences of an aircraft's running totals give what a reading flight by flight gives."""

import numpy as np
import pytest
from django.db import transaction

from analytics.tallies.counting import count
from benchmarks.fleets import report
from records.catalogue.models import Aircraft, Device
from records.common.derived.rebuilding import rebuild
from records.journal import times
from records.journal.models import FlightPack
from records.timelines import build
from records.timelines.aircraft_logs import aircraft_logs
from records.timelines.load import timelines
from tests.support import histories
from tests.support.plans import interval
from tests.support.story import event, helicopter, line_of, tell

pytestmark = pytest.mark.django_db
FLIGHT = event("flight", "0601", "2020-02-01 10:00", "2020-02-01 12:00")


def second(hour):
    return times.seconds(histories.at(hour))


@pytest.mark.parametrize("seed", range(3))
def test_stretches_agree_with_pieces_at_any_moment(seed):
    tell(*histories.as_events(histories.history(seed)))
    ids = list(Device.objects.values_list("pk", flat=True))
    for until in second(30) + 1800, second(61), second(histories.HOURS + 3):
        lines, by_piece = list(timelines(ids, until)), list(timelines(ids, until))
        for line in by_piece:
            line.has_totals = True
        assert count(lines).tolist() == count(by_piece).tolist()
        for line in lines:
            moments = np.array([second(7) + 900, second(55) + 60])
            for measure in "hours", "flights":
                logged = line.meter.logged
                assert logged.between(measure, *moments.tolist()) == np.diff(logged.before(measure, moments))[0]
            if line.in_record:
                assert line.present == line.pieces.activity[-1]


def test_no_stored_result_or_reliability_report_goes_through_a_devices_flights(monkeypatch):
    helicopter()
    interval(hours=1)
    tell(FLIGHT, event("failure", "SK-1 007", "2020-02-01 11:00"), event("remove", "SK-1 007", "2020-02-02"))
    monkeypatch.setattr(build, "pieces_of", lambda *_: pytest.fail("A timeline was cut at every flight."))
    assert rebuild()["tallies"] == 2
    assert report("reliability")["types"][1]["total"]["operating_hours"] == 1


def test_an_aircrafts_log_is_kept_until_its_records_change():
    helicopter()
    tell(FLIGHT)
    pk = Aircraft.objects.get().pk
    kept = aircraft_logs([pk], times.now())[pk]
    assert aircraft_logs([pk], times.now())[pk] is kept
    before_the_flight = times.year_start(2020) + 1
    assert not aircraft_logs([pk], before_the_flight)[pk].reporting.years
    tell(event("usage", "0601", "2020-03-01", "2020-03-31", hours=5))
    assert line_of("SK-1 007").meter.hours() == 7


def test_a_submission_that_is_rolled_back_leaves_nothing_in_the_kept_log():
    helicopter()
    with transaction.atomic():
        tell(event("usage", "0601", "2020-03-01", "2020-03-31", hours=5))
        assert line_of("SK-1 007").meter.hours() == 5
        transaction.set_rollback(True)
    tell(event("usage", "0601", "2020-03-01", "2020-03-31", hours=8))
    assert line_of("SK-1 007").meter.hours() == 8


def test_a_mended_pack_replaces_the_kept_log():
    helicopter()
    tell(FLIGHT)
    FlightPack.objects.update(spans=b"")
    assert line_of("SK-1 007").meter.hours() == 0
    rebuild()
    assert line_of("SK-1 007").meter.hours() == 2
