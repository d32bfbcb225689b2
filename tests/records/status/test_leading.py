"""A status reads in full only the limits that can decide it."""

import random
from operator import attrgetter

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from records.catalogue.models import Aircraft, Counter
from records.planning.intervals.refresh import refresh
from records.status.aircraft import statuses
from tests.support.plans import ago, interval
from tests.support.story import event, tell

pytestmark = pytest.mark.django_db
TAILS = "0601", "0602"


def fit_parts(rng, serials):
    events = []
    for serial in serials:
        name, day = f"{rng.choice(['Pump', 'Valve'])} {serial}", ago(rng.choice([100, 200, 300]))
        readings = {"hours": rng.choice([0, 0, 0, 40, 99]), "flights": 0, "counts": {"landings": rng.choice([0, 7])}}
        events.append(event("receive", name, day.isoformat(), unit="Unit 1", **readings))
        events.append(event("install", name, day.isoformat(), into=rng.choice(TAILS), position=f"p{serial}"))
    tell(*events)


def fleet(rng):
    Counter.objects.get_or_create(name="landings")
    tell(*(event("receive", tail, ago(400).isoformat(), aircraft_type="Mi-17", unit="Unit 1") for tail in TAILS))
    fit_parts(rng, range(1, 41))
    interval("Pump", "A", hours=100, counts={"landings": 50})
    interval("Pump", "B", flights=3, advisory=True)
    interval("Valve", "A", days=500, flights=80)
    tell(*(event("usage", tail, ago(250).isoformat(), ago(20).isoformat(), hours=2, flights=2) for tail in TAILS))
    refresh()


@pytest.mark.parametrize("seed", range(2))
def test_the_leading_limits_decide_as_all_of_them_would(seed):
    rng = random.Random(seed)
    fleet(rng)
    # These have no stored points yet.
    fit_parts(rng, range(41, 44))
    for status in statuses(Aircraft.objects.all()):
        binding = [limit for limit in status.limits if limit.binding]
        assert len(status.leading_limits) < len(status.limits)
        for measure in "hours", "flights", "landings":
            measured = [limit for limit in binding if measure in limit.left]
            assert status.first_by(measure) == min(measured, key=lambda one: (one.left[measure], one.name))
        dated = [limit for limit in binding if limit.last_day]
        assert status.first_by_calendar == min(dated, key=attrgetter("last_day", "name"))
        assert status.in_doubt == [limit for limit in status.limits if limit.caveats]
        assert set(status.reasons) == {limit.reason for limit in status.limits if limit.code}
        assert status.counters == ["landings"]


def test_more_parts_take_no_more_queries():
    rng, counts = random.Random(0), []
    fleet(rng)
    for serials in range(41, 42), range(42, 100):
        fit_parts(rng, serials)
        refresh()
        with CaptureQueriesContext(connection) as captured:
            assert all(status.hours_left is not None for status in statuses(Aircraft.objects.all()))
        counts.append(len(captured))
    assert counts[0] == counts[1]
