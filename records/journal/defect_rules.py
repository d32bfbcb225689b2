"""The rules for defects: only an open one is deferred or rectified, and every deferral has a limit."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

from records.catalogue.models import DeferralCategory
from records.catalogue.names import folded
from records.journal.directory import Directory
from records.journal.events import ByItem, NamedEvent
from records.journal.keys import AircraftKey, Key
from records.journal.kinds import DEFECT_KINDS, Kind
from records.journal.models import Event
from records.journal.problems import Conflict


def out_of_order(directory: Directory, added: ByItem, withdrawn: Collection[NamedEvent]) -> Iterator[Conflict]:
    """Replay each defect number that the change touches."""
    new = _new_events(added)
    gone = {event.id for event in withdrawn}
    touched = {_number(event) for event in (*new, *withdrawn) if event.kind in DEFECT_KINDS}
    if not touched:
        return
    aircraft = {key for key, _reference in touched}
    stored = directory.about(Event.objects.in_force().filter(kind__in=DEFECT_KINDS), aircraft)
    histories = defaultdict(list)
    for event in (*stored, *new):
        if _number(event) in touched and event.id not in gone:
            histories[_number(event)].append(event)
    for events in histories.values():
        yield from _replayed(events)


def unlimited(added: ByItem) -> Iterator[Conflict]:
    """The new deferrals whose category is unknown, or that would never run out."""
    deferrals = [event for event in _new_events(added) if event.kind == Kind.DEFERRAL]
    days = DeferralCategory.days_by_name() if deferrals else {}
    for event in deferrals:
        category = folded(event.code)
        if category and category not in days:
            yield Conflict("unknown_category", event.subject, event)
        elif not (days.get(category) or event.end or event.hours or event.flights or event.counts):
            yield Conflict("deferral_without_limit", event.subject, event)


def _new_events(added: ByItem) -> list[NamedEvent]:
    of_aircraft = (events for key, events in added.items() if isinstance(key, AircraftKey))
    return [event for events in of_aircraft for event in events if event.reference and event.kind in DEFECT_KINDS]


def _number(event: NamedEvent) -> tuple[Key, str]:
    return event.subject, folded(event.reference)


def _replayed(events: Iterable[NamedEvent]) -> Iterator[Conflict]:
    """A number may be used again once its defect has been rectified."""
    last: NamedEvent | None = None
    for event in sorted(events, key=lambda event: (event.start, DEFECT_KINDS.index(event.kind), event.line)):
        is_open = last is not None and last.kind != Kind.RECTIFICATION
        if event.kind == Kind.DEFECT:
            broken = "defect_number_taken" if is_open else ""
        elif not is_open:
            broken = "no_such_defect"
        else:
            broken = "deferred_twice" if last and (last.kind, last.start) == (event.kind, event.start) else ""
        if broken:
            yield Conflict(broken, event.subject, event, last)
        else:
            last = event
