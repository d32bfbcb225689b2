"""Spells the units, types and counters in new events as the catalogue does, and finds those that it lacks."""

from collections.abc import Iterator

from records.common.messages import Sentence
from records.journal.counts import decoded, encoded
from records.journal.directory import Directory, Names
from records.journal.events import CATALOGUED, COLUMN, NamedEvent
from records.journal.kinds import Kind
from records.journal.problems import Problem

# The fields whose new names are added to the catalogue. A parent's type comes in with that parent's own receipt.
ADDING = ("unit", "aircraft_type", "device_type")
NOT_IN_CATALOGUE = Sentence("not_in_catalogue", "“%(name)s” is not in the catalogue. An administrator can add it.")


def respelt(directory: Directory, events: list[NamedEvent]) -> list[NamedEvent]:
    """The events, with each name of a unit, type or counter in the catalogue's letter case."""
    for field in CATALOGUED:
        names, index = directory.catalogue(field), COLUMN[field]
        corrections = {}
        for name in _used(events, field):
            if names.spelling(name) != name:
                corrections[name] = names.spelling(name)
        if corrections:
            events = [_with(event, field, corrections.get(str(event[index]))) for event in events]
    if texts := _used_counts(events):
        corrections = {text: _respelt_counts(directory.counters, text) for text in texts}
        if any(text != right for text, right in corrections.items()):
            events = [_with(event, "counts", corrections.get(event.counts)) for event in events]
    return events


def new_names(directory: Directory, events: list[NamedEvent]) -> dict[str, list[str]]:
    """For each catalogue table, the names in respelt events that it does not have."""
    new = {}
    for field in ADDING:
        known = directory.catalogue(field).ids
        new[CATALOGUED[field]] = [name for name in _used(events, field) if name not in known]
    counted = dict.fromkeys(name for text in _used_counts(events) for name in decoded(text))
    if counters := [name for name in counted if name not in directory.counters.ids]:
        new["counters"] = counters
    return new


def unknown_names(directory: Directory, events: list[NamedEvent]) -> Iterator[Problem]:
    """A problem for each use of a new name, for an author who may not add to the catalogue."""
    for field in ADDING:
        yield from _unknown(directory.catalogue(field), field, events)
    for event in events:
        for name in decoded(event.counts):
            if name not in directory.counters.ids:
                yield Problem(event.line, "unknown_counter", NOT_IN_CATALOGUE % {"name": name}, "counts")


def _unknown(names: Names, field: str, events: list[NamedEvent]) -> Iterator[Problem]:
    for event in events:
        name = getattr(event, field)
        # Any other event of a device of an unknown type is refused as being of an unknown device.
        if name not in names.ids and (field != "device_type" or event.kind == Kind.RECEIVE):
            yield Problem(event.line, f"unknown_{field}", NOT_IN_CATALOGUE % {"name": name}, field)


def _used(events: list[NamedEvent], field: str) -> list[str]:
    index = COLUMN[field]
    return list(dict.fromkeys(str(event[index]) for event in events))


def _used_counts(events: list[NamedEvent]) -> list[str]:
    return [text for text in _used(events, "counts") if text]


def _respelt_counts(counters: Names, text: str) -> str:
    return encoded({counters.spelling(name): amount for name, amount in decoded(text).items()})


def _with(event: NamedEvent, field: str, name: str | None) -> NamedEvent:
    return event if name is None else event.changed(**{field: name})
