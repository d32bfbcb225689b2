"""Finds the aircraft, devices and events that have every word asked for."""

from typing import Any, NamedTuple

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
    lists: dict[str, list[Any]] = {
        "aircraft": list(aircraft.order_by(exact_first("tail"), "retired", "tail")[: SHOWN + 1]),
        "devices": list(devices.order_by(exact_first("serial"), "retired", "serial", "type__name")[: SHOWN + 1]),
        "events": list(events.order_by("-start", "-id")[: SHOWN + 1]),
    }
    more = [name for name, found in lists.items() if len(found) > SHOWN]
    return Found(lists["aircraft"][:SHOWN], lists["devices"][:SHOWN], lists["events"][:SHOWN], more)
