"""Spells the units and types in new events as the catalogue does, and finds those that it lacks."""

from collections.abc import Iterator

from records.common.messages import Message
from records.journal.directory import Directory, Names
from records.journal.events import CATALOGUED, COLUMN, NamedEvent
from records.journal.kinds import Kind
from records.journal.problems import Problem

# The fields whose new names are added to the catalogue. A parent's type comes in with that parent's own receipt.
ADDING = ("unit", "aircraft_type", "device_type")


def respelt(directory: Directory, events: list[NamedEvent]) -> list[NamedEvent]:
    """The events, with each name of a unit or type in the catalogue's letter case."""
    for field in CATALOGUED:
        names, index = directory.catalogue(field), COLUMN[field]
        corrections = {}
        for name in _used(events, field):
            if names.spelling(name) != name:
                corrections[name] = names.spelling(name)
        if corrections:
            events = [_with(event, field, corrections.get(str(event[index]))) for event in events]
    return events


def new_names(directory: Directory, events: list[NamedEvent]) -> dict[str, list[str]]:
    """For each catalogue table, the names in respelt events that it does not have."""
    new = {}
    for field in ADDING:
        known = directory.catalogue(field).ids
        new[CATALOGUED[field]] = [name for name in _used(events, field) if name not in known]
    return new


def unknown_names(directory: Directory, events: list[NamedEvent]) -> Iterator[Problem]:
    """A problem for each use of a new name, for an author who may not add to the catalogue."""
    for field in ADDING:
        yield from _unknown(directory.catalogue(field), field, events)


def _unknown(names: Names, field: str, events: list[NamedEvent]) -> Iterator[Problem]:
    for event in events:
        name = getattr(event, field)
        # Any other event of a device of an unknown type is refused as being of an unknown device.
        if name not in names.ids and (field != "device_type" or event.kind == Kind.RECEIVE):
            message = Message(
                "not_in_catalogue", "“%(name)s” is not in the catalogue. An administrator can add it.", name=name
            )
            yield Problem(event.line, f"unknown_{field}", message, field)


def _used(events: list[NamedEvent], field: str) -> list[str]:
    index = COLUMN[field]
    return list(dict.fromkeys(str(event[index]) for event in events))


def _with(event: NamedEvent, field: str, name: str | None) -> NamedEvent:
    return event if name is None else event.changed(**{field: name})
