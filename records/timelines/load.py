"""Reads what timelines need in a few queries: each flight once, however many devices were aboard."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

import numpy as np
from django.db.models import Value
from django.db.models.functions import Coalesce

from records.common.bulk import Epoch, batches, fetched
from records.journal import placements, times
from records.journal.directory import Directory
from records.journal.flights import flights_of
from records.journal.models import Event, Stay
from records.journal.times import OPEN
from records.timelines import spans
from records.timelines.build import Timeline, build
from records.timelines.logs import AircraftLog, DeviceLog, Placement, TimelineEvent
from records.timelines.meter import Meter
from records.timelines.usage import NO_TOTALS, Totals

END = Coalesce(Epoch("end"), Value(OPEN))
UNREAD = AircraftLog(spans.NONE, spans.NONE, NO_TOTALS)
EVENT_COLUMNS = "kind", Epoch("start"), Epoch("end"), "hours", "flights", "code", "id"


def timelines(
    device_ids: Collection[int],
    until: int | None = None,
    position: int | None = None,
    aboard: Collection[int] | None = None,
) -> Iterator[Timeline]:
    """A timeline for each device, up to `until` (now), from the journal as of submission `position` (the latest).

    With `aboard`, only the time aboard those aircraft is right, and the others' flights are left unread.
    It checks no rights: take the ids from `Device.objects.for_user`.
    """
    until = times.now() if until is None else until
    events = Event.objects.in_force(position)
    logs = {pk: DeviceLog(pk) for pk in device_ids}
    for pk, placement in _stored_placements(logs) if position is None else _replayed_placements(logs, position):
        logs[pk].placements.append(placement)
    for ids in batches(logs):
        for pk, *row in fetched(events.filter(device__in=ids).values_list("device", *EVENT_COLUMNS)):
            logs[pk].events.append(TimelineEvent._make(row))
    hosts = _hosts(logs.values())
    needed = hosts
    if aboard is not None:
        # A device's own total is spread over all its stays, so each of them bears on the others.
        with_totals = (log for log in logs.values() if any(event.kind == "usage" for event in log.events))
        needed = hosts.intersection(aboard) | _hosts(with_totals)
    aircraft = dict.fromkeys(hosts, UNREAD) | aircraft_logs(needed, until, position)
    return (build(log, aircraft, until) for log in logs.values())


def timeline(device_id: int, until: int | None = None) -> Timeline:
    return next(timelines([device_id], until))


def aircraft_meter(aircraft_id: int) -> Meter:
    """An aircraft's own hours and flights, counted as a device's are."""
    until, events = times.now(), Event.objects.in_force()
    log = aircraft_logs([aircraft_id], until)[aircraft_id]
    receipts = events.filter(aircraft=aircraft_id, device=None, kind="receive")
    rows = receipts.values_list(*EVENT_COLUMNS)
    return Meter(log.flights.clip(max=until), log.flights[:, 0], log.totals, [TimelineEvent._make(row) for row in rows])


def aircraft_logs(aircraft_ids: Collection[int], until: int, position: int | None = None) -> dict[int, AircraftLog]:
    totals, maintenance = defaultdict(list), defaultdict(list)
    for ids in batches(aircraft_ids):
        shared = Event.objects.in_force(position).filter(
            aircraft__in=ids, kind__in=["usage", "maintenance"], device=None
        )
        columns = "aircraft", "kind", Epoch("start"), END, "hours", "flights", "id"
        for pk, kind, start, end, *rest in fetched(shared.values_list(*columns)):
            if kind == "usage":
                totals[pk].append((start, end, *rest))
            else:
                maintenance[pk].append((start, end))
    return {
        pk: AircraftLog(
            flights=np.asfortranarray(flights),
            maintenance=spans.spans(maintenance[pk]),
            totals=Totals.of(totals[pk], until).less(flights) if totals[pk] else NO_TOTALS,
            running_total=any(total[1] > until for total in totals[pk]),
        )
        for pk, flights in flights_of(aircraft_ids, position).items()
    }


def _hosts(logs: Iterable[DeviceLog]) -> set[int]:
    return {placement.aircraft for log in logs for placement in log.placements if placement.aircraft}


def _stored_placements(device_ids: Iterable[int]) -> Iterator[tuple[int, Placement]]:
    columns = Epoch("start"), END, "unit", "aircraft", "aircraft_type", "parent", "position", "life"
    for ids in batches(device_ids):
        stored = Stay.objects.filter(device__in=ids).order_by("start", "life")
        for pk, *row in fetched(stored.values_list("device", *columns)):
            yield pk, Placement._make(row)


def _replayed_placements(device_ids: Collection[int], position: int) -> Iterator[tuple[int, Placement]]:
    directory = Directory()
    for key, places in placements.replay(directory, position).items():
        if key[0] and (pk := directory.ids[key]) in device_ids:
            for place in places:
                *where, unit = placements.resolved(directory, place)
                yield pk, Placement._make((place.start, place.end, unit, *where, place.life))
