"""Reads what timelines need in a few queries: each flight once, however many devices were aboard."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import reduce
from operator import or_

import numpy as np
from django.db import connection
from django.db.models import Q, Value
from django.db.models.functions import Coalesce

from records.bulk import Epoch, batches
from records.journal import stays, times
from records.journal.directory import Directory
from records.journal.models import Event, EventQuerySet, Stay
from records.journal.stays import Window
from records.journal.times import OPEN, moment
from records.timelines import spans
from records.timelines.build import Timeline, build
from records.timelines.logs import AircraftLog, DeviceLog, Happening, Posting
from records.timelines.meter import Meter
from records.timelines.usage import Totals

END = Coalesce(Epoch("end"), Value(OPEN))


def timelines(device_ids: Collection[int], until: int | None = None, position: int | None = None) -> Iterator[Timeline]:
    """A timeline for each device, up to `until` (now), from the journal as of submission `position` (the latest).

    It checks no rights: take the ids from `Device.objects.for_user`.
    """
    until = times.now() if until is None else until
    events = Event.objects.in_force(position)
    logs = {pk: DeviceLog(pk) for pk in device_ids}
    for pk, posting in _stored_postings(logs) if position is None else _replayed_postings(logs, position):
        logs[pk].postings.append(posting)
    for ids in batches(logs):
        own = events.filter(device__in=ids)
        for pk, *row in own.values_list(
            "device", "kind", Epoch("start"), Epoch("end"), "hours", "flights", "code", "id"
        ):
            logs[pk].events.append(Happening._make(row))
    windows: dict[int, Window] = {}
    for log in logs.values():
        for posting in log.postings:
            if posting.aircraft:
                start, end = windows.get(posting.aircraft, posting[:2])
                windows[posting.aircraft] = (min(start, posting.start), max(end, posting.end))
    aircraft = aircraft_logs(windows, until, events)
    return (build(log, aircraft, until) for log in logs.values())


def timeline(device_id: int, until: int | None = None) -> Timeline:
    return next(timelines([device_id], until))


def aircraft_meter(aircraft_id: int) -> Meter:
    """An aircraft's own hours and flights, counted as a device's are."""
    until, events = times.now(), Event.objects.in_force()
    log = aircraft_logs({aircraft_id: (-OPEN, OPEN)}, until, events)[aircraft_id]
    receipts = events.filter(aircraft=aircraft_id, device=None, kind="receive")
    rows = receipts.values_list("kind", Epoch("start"), Epoch("end"), "hours", "flights", "code", "id")
    return Meter(log.flights.clip(max=until), log.flights[:, 0], log.totals, [Happening._make(row) for row in rows])


def aircraft_logs(windows: Mapping[int, Window], until: int, events: EventQuerySet) -> dict[int, AircraftLog]:
    """Each aircraft's log, complete within its window of time."""
    totals, maintenance = defaultdict(list), defaultdict(list)
    for ids in batches(windows):
        shared = events.filter(aircraft__in=ids, kind__in=["usage", "maintenance"], device=None)
        for pk, kind, start, end, *rest in shared.values_list(
            "aircraft", "kind", Epoch("start"), END, "hours", "flights", "id"
        ):
            if kind == "usage":
                totals[pk].append((start, end, *rest))
            else:
                maintenance[pk].append((start, end))
    reach = {pk: stays.widened(window, [total[:2] for total in totals[pk]]) for pk, window in windows.items()}
    logs = {}
    for pk, flights in _flights(reach, events):
        logs[pk] = AircraftLog(
            flights=flights,
            maintenance=spans.spans(maintenance[pk]),
            totals=Totals.of(totals[pk], until).less(flights),
            running_total=any(total[1] > until for total in totals[pk]),
        )
    return logs


def _flights(windows: Mapping[int, Window], events: EventQuerySet) -> Iterator[tuple[int, np.ndarray]]:
    for ids in batches(windows, 150):
        wanted = reduce(or_, (_flights_in(pk, *windows[pk]) for pk in ids))
        query = events.filter(wanted).values_list("aircraft", Epoch("start"), Epoch("end")).query
        # Straight from the cursor into an array: these are nearly all of the journal's rows.
        with connection.cursor() as cursor:
            cursor.execute(*query.sql_with_params())
            chunks = [np.array(rows, np.int64) for rows in iter(lambda: cursor.fetchmany(20_000), [])]
        table = np.concatenate([np.empty((0, 3), np.int64), *chunks])
        # A flight of no length changes no state and is no sortie.
        table = table[table[:, 1] < table[:, 2]]
        table = table[np.lexsort([table[:, 1], table[:, 0]])]
        for pk in ids:
            yield pk, table[slice(*table[:, 0].searchsorted([pk, pk + 1])), 1:].copy()


def _flights_in(aircraft: int, start: int, end: int) -> Q:
    condition = Q(aircraft=aircraft, kind="flight")
    if start > -OPEN:
        condition &= Q(end__gt=moment(start))
    return condition & Q(start__lt=moment(end)) if end < OPEN else condition


def _stored_postings(device_ids: Iterable[int]) -> Iterator[tuple[int, Posting]]:
    columns = Epoch("start"), END, "unit", "aircraft", "aircraft_type", "parent", "position", "life"
    for ids in batches(device_ids):
        for pk, *row in Stay.objects.filter(device__in=ids).order_by("start", "life").values_list("device", *columns):
            yield pk, Posting._make(row)


def _replayed_postings(device_ids: Collection[int], position: int) -> Iterator[tuple[int, Posting]]:
    directory = Directory()
    for key, places in stays.replay(directory, position).items():
        if key[0] and (pk := directory.ids[key]) in device_ids:
            for place in places:
                *where, unit = stays.resolved(directory, place)
                yield pk, Posting._make((place.start, place.end, unit, *where, place.life))
