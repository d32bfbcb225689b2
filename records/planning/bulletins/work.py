"""The `bulletin` events of devices and aircraft."""

from collections import defaultdict
from collections.abc import Iterator

from records.catalogue.models import Device
from records.catalogue.names import folded
from records.common.bulk import Epoch
from records.journal import times
from records.journal.kinds import Kind
from records.journal.models import Event, EventQuerySet, Stay
from records.planning.intervals.refresh import Items
from records.timelines.load import EVENT_COLUMNS
from records.timelines.logs import TimelineEvent

# By an item's id and a bulletin's folded number, oldest first.
Recorded = dict[tuple[int, str], list[TimelineEvent]]


def work_recorded(items: Items) -> Recorded:
    """The work on these items, finished or not, including that from before the record."""
    events = Event.objects.in_force().filter(kind=Kind.BULLETIN)
    work = defaultdict(list)
    if items.model is Device:
        own = events.filter(device__in=items).values_list("device", "reference", *EVENT_COLUMNS)
        for pk, reference, event in _done_aboard(events, items):
            work[pk, folded(reference)].append(event)
    else:
        own = events.filter(device=None, aircraft__in=items).values_list("aircraft", "reference", *EVENT_COLUMNS)
    for pk, reference, *row in own:
        work[pk, folded(reference)].append(TimelineEvent._make(row))
    return {key: sorted(found, key=lambda event: (event.start, event.id)) for key, found in work.items()}


def _done_aboard(events: EventQuerySet, devices: Items) -> Iterator[tuple[int, str, TimelineEvent]]:
    """Work on an aircraft counts for what was aboard at its start and its end."""
    stays = Stay.objects.filter(device__in=devices, aircraft__isnull=False)
    shared = events.filter(device=None, aircraft__in=stays.values("aircraft"))
    on_aircraft = list(shared.values_list("aircraft", "reference", *EVENT_COLUMNS))
    if not on_aircraft:
        return
    aboard: dict[int, dict[int, list[tuple[int, int]]]] = defaultdict(lambda: defaultdict(list))
    for aircraft, pk, start, end in stays.values_list("aircraft", "device", Epoch("start"), Epoch("end")):
        aboard[aircraft][pk].append((start, times.OPEN if end is None else end))
    for aircraft, reference, *row in on_aircraft:
        # Its readings are the aircraft's, and say nothing of a device's.
        event = TimelineEvent._make(row)._replace(hours=None, flights=None, counts_text=None)
        edges = event.start, max(event.start, (event.end or 0) - 1)
        for pk, spans in aboard[aircraft].items():
            if all(any(start <= at < end for start, end in spans) for at in edges):
                yield pk, reference, event
