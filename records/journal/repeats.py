"""Drops the new events that are already recorded, so that a file can be sent twice."""

from collections import Counter
from collections.abc import Collection

from records.common.bulk import batches
from records.journal.directory import Directory
from records.journal.events import ByItem, NamedEvent, by_subject
from records.journal.keys import Key
from records.journal.kinds import Kind
from records.journal.models import Event
from records.journal.times import moment


def without_repeats(
    directory: Directory,
    added: ByItem,
    withdrawn: Collection[int],
    replacing: Collection[int],
    *,
    has_key: bool = False,
) -> dict[Key, list[NamedEvent]]:
    """Those of the `added` events that are new, for the items that have any.

    `withdrawn` are the ids of the events that the same submission takes out of force, and `replacing` the lines
    that correct them. A submission that `has_key` is known not to be a repeat, so an equal untimed flight in it
    is another sortie.
    """
    fresh = {}
    for keys in batches(sorted(key for key, events in added.items() if events), 50):
        recorded = [key for key in keys if key in directory.in_record]
        stored = by_subject(event for event in _nearby(directory, added, recorded) if event.id not in withdrawn)
        for key in keys:
            if events := _unrepeated(added[key], stored[key], replacing, has_key):
                fresh[key] = events
    # New items get their ids in this order, which must be the order of the submission.
    return {key: fresh[key] for key in added if key in fresh}


def may_recur(event: NamedEvent) -> bool:
    """Whether two equal events can both be true: with no clock times, two like sorties look the same."""
    return event.untimed or event.kind == Kind.USAGE


def as_first_stored(flight: NamedEvent) -> NamedEvent:
    """An untimed flight as release 1.0.0 stored it: as a total. Its file must still add nothing."""
    return flight.changed(kind=Kind.USAGE.value, untimed=False)


def _nearby(directory: Directory, added: ByItem, keys: list[Key]) -> list[NamedEvent]:
    """The stored events of these items that could equal a new one."""
    if not keys:
        return []
    starts = [event.start for key in keys for event in added[key]]
    kinds = {event.kind for key in keys for event in added[key]}
    if Kind.FLIGHT in kinds:
        kinds.add(Kind.USAGE)
    near = Event.objects.in_force().filter(kind__in=kinds, start__range=(moment(min(starts)), moment(max(starts))))
    return list(directory.about(near, keys))


def _unrepeated(
    events: list[NamedEvent], stored: list[NamedEvent], replacing: Collection[int], has_key: bool
) -> list[NamedEvent]:
    seen = Counter(event.content for event in stored)
    fresh = []
    for event in events:
        content = event.content
        if not may_recur(event):
            if content not in seen:
                fresh.append(event)
                seen[content] = 1
            continue
        if event.untimed and has_key:
            fresh.append(event)
            continue
        if event.untimed and not seen.get(content):
            content = as_first_stored(event).content
        if seen.get(content) and event.line not in replacing:
            # Each stored one stands for just one of the new ones.
            seen[content] -= 1
        else:
            fresh.append(event)
    return fresh
