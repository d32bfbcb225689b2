"""Finds the aircraft, devices and events that have every word asked for."""

from typing import NamedTuple

from django.db.models import Case, When

from records.accounts.models import User
from records.catalogue.models import Aircraft, Device
from records.journal.models import Event
from records.logcards.matching import aircraft_matching, devices_matching, events_matching, pattern

SHOWN = 20


class Found(NamedTuple):
    """The first `SHOWN` of each. `more` names the lists that go on."""

    aircraft: list[Aircraft]
    devices: list[Device]
    events: list[Event]
    more: list[str]


def search(user: User, text: str) -> Found:
    """A tail or serial that equals a word comes first, and events come newest first."""
    whole = "^(" + "|".join(pattern(word) for word in [text, *text.split()]) + ")$"

    def exact_first(field: str) -> Case:
        return Case(When(**{f"{field}__regex": whole}, then=0), default=1)

    aircraft = aircraft_matching(Aircraft.objects.for_user(user), text).select_related("type", "unit")
    devices = devices_matching(Device.objects.for_user(user), text).with_names()
    events = events_matching(Event.objects.for_user(user).in_force(), text).with_names()
    # One more than is wanted tells whether the list goes on.
    first_aircraft = list(aircraft.order_by(exact_first("tail"), "retired", "tail")[: SHOWN + 1])
    first_devices = list(devices.order_by(exact_first("serial"), "retired", "serial", "type__name")[: SHOWN + 1])
    first_events = list(events.order_by("-start", "-id")[: SHOWN + 1])
    counts = {"aircraft": len(first_aircraft), "devices": len(first_devices), "events": len(first_events)}
    more = [name for name, count in counts.items() if count > SHOWN]
    return Found(first_aircraft[:SHOWN], first_devices[:SHOWN], first_events[:SHOWN], more)
