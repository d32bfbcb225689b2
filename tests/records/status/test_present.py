import random
from datetime import timedelta

import pytest
from django.utils import timezone

from records.catalogue.models import Device
from records.journal import times
from records.journal.models import Event
from records.journal.write import void
from records.status.devices import down, present
from records.timelines.activities import FIT, Activity
from records.timelines.load import timelines
from tests.support.histories import HOURS, as_events, at, history
from tests.support.story import device, event, helicopter, tell

pytestmark = pytest.mark.django_db


def by_timeline(until=None):
    lines = timelines(list(Device.objects.values_list("pk", flat=True)), until)
    return {line.item: line.present for line in lines if line.present is not None}


def activities(states):
    return {pk: state.activity for pk, state in states.items()}


def down_in_themselves():
    """A device is also down for a module that is."""
    found = down(Device.objects.all())
    unfit_modules = Device.objects.filter(pk__in=[pk for pk, state in found.items() if state.own_causes])
    assert set(unfit_modules.exclude(parent=None).values_list("parent", flat=True)) <= found.keys()
    return {pk: state for pk, state in found.items() if state.causes}


def everything(until=None):
    return present(list(Device.objects.values_list("pk", flat=True)), until)


@pytest.mark.parametrize("seed", range(5))
def test_the_state_at_any_moment_is_the_timelines(seed):
    tell(*as_events(history(seed, usage=True)))
    rng, seen = random.Random(seed), set()
    for hour in rng.sample(range(1, HOURS + 8), 12):
        until = times.seconds(at(hour)) + rng.choice([0, 1])
        assert activities(everything(until)) == (expected := by_timeline(until))
        seen.update(expected.values())
    assert len(seen) >= 4


@pytest.mark.parametrize("seed", range(8))
def test_what_is_down_now_is_what_the_timelines_say(seed, monkeypatch):
    hour = random.Random(seed).randrange(30, HOURS)
    tell(*as_events([one for one in history(seed) if one[2] <= hour]))
    monkeypatch.setattr(times, "now", lambda: times.seconds(at(hour)) + 1)
    assert activities(down_in_themselves()) == {pk: now for pk, now in by_timeline().items() if now not in FIT}


def test_a_release_at_the_instant_of_a_failure_ends_it_unless_it_is_for_an_earlier_one(administrator):
    helicopter()
    tell(event("failure", "CP 1", "2020-03-01"), event("release", "CP 1", "2020-03-01"))
    assert down(Device.objects.all()) == {}
    earlier = tell(event("failure", "CP 1", "2020-02-01"))
    assert activities(down_in_themselves()) == {device("CP 1").pk: Activity.FAILED}
    assert activities(everything()) == by_timeline()
    void(administrator, earlier.event_ids, "wrong device")
    assert down(Device.objects.all()) == {}


def test_a_flight_in_the_air_and_work_on_the_aircraft_reach_its_modules():
    helicopter()
    now = timezone.now().replace(microsecond=0)
    tell(event("flight", "0601", now - timedelta(hours=1), now + timedelta(hours=1)))
    assert set(activities(everything()).values()) == {Activity.FLIGHT}
    tell(event("maintenance", "0601", now - timedelta(minutes=1)))
    assert list(activities(down_in_themselves()).values()) == [Activity.MAINTENANCE] * 2


def test_a_device_is_down_since_its_failure_and_says_when_it_awaits_parts():
    helicopter()
    tell(event("awaiting_parts", "CP 1", "2020-01-05"), event("failure", "CP 1", "2020-02-01"))
    assert everything()[device("CP 1").pk].label == "failed"
    tell(event("diagnosis", "CP 1", "2020-02-03"), event("awaiting_parts", "CP 1", "2020-02-04"))
    state = everything()[device("CP 1").pk]
    assert (state.activity, state.label) == (Activity.DIAGNOSIS, "awaiting parts")
    assert state.cause.id == Event.objects.get(kind="failure").pk
