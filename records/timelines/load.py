"""Reads what timelines need in a few queries: each flight once, however many devices were aboard."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

import numpy as np
from django.db.models import Value
from django.db.models.functions import Coalesce

from records.catalogue.models import Aircraft, Device, ItemModel
from records.common.bulk import Epoch, batches, fetched
from records.journal import placements, times
from records.journal.flights import flights_of
from records.journal.kinds import SHAPES, Kind
from records.journal.models import Event, Stay, about
from records.journal.placements import Placement
from records.journal.times import OPEN
from records.timelines import spans
from records.timelines.build import Timeline, build
from records.timelines.flying import flying_of
from records.timelines.logs import AircraftLog, ItemLog, TimelineEvent
from records.timelines.meter import Meter
from records.timelines.usage import NO_TOTALS, Totals

END = Coalesce(Epoch("end"), Value(OPEN))
UNREAD = AircraftLog(spans.NONE, spans.NONE, NO_TOTALS)
EVENT_COLUMNS = [Epoch(name) if name in ("start", "end") else name for name in TimelineEvent._fields]
PLACEMENT_COLUMNS = [{"start": Epoch("start"), "end": END}.get(name, name) for name in Placement._fields]
AIRCRAFT_KINDS = [kind for kind, shape in SHAPES.items() if shape.aircraft and kind not in (Kind.FLIGHT, Kind.USAGE)]


def timelines(
    ids: Collection[int],
    until: int | None = None,
    as_of: int | None = None,
    aboard: Collection[int] | None = None,
    model: ItemModel = Device,
) -> Iterator[Timeline]:
    """A timeline for each device or aircraft, up to `until` (now), as of a submission (the latest).

    With `aboard`, only the time aboard those aircraft is right, and the others' flights are left unread.
    It checks no rights: take the ids from `for_user`.
    """
    until = times.now() if until is None else until
    logs = item_logs(model, ids, as_of)
    hosts = _hosts(logs)
    needed = hosts
    if aboard is not None:
        # A device's own total is spread over all its placements, so each of them bears on the others.
        with_totals = (log for log in logs if any(event.kind == Kind.USAGE for event in log.events))
        needed = hosts.intersection(aboard) | _hosts(with_totals)
    aircraft = dict.fromkeys(hosts, UNREAD) | aircraft_logs(needed, until, as_of)
    return (build(log, aircraft, until) for log in logs)


def timeline(pk: int, until: int | None = None, model: ItemModel = Device) -> Timeline:
    """The timeline of one device or aircraft."""
    return next(timelines([pk], until, model=model))


def aircraft_meter(aircraft_id: int) -> Meter:
    """An aircraft's own hours and flights, without the cost of its timeline."""
    until = times.now()
    (log,) = item_logs(Aircraft, [aircraft_id])
    return Meter.of(log, flying_of(log, aircraft_logs([aircraft_id], until), until), until)


def item_logs(model: ItemModel, ids: Collection[int], as_of: int | None = None) -> list[ItemLog]:
    """The placements and own events of these devices or aircraft."""
    logs = {pk: ItemLog(pk, model=model) for pk in ids}
    column = "device" if model is Device else "aircraft"
    events = Event.objects.in_force(as_of)
    if model is Aircraft:
        events = events.filter(kind__in=AIRCRAFT_KINDS)
    for some in batches(logs):
        for pk, *row in fetched(events.filter(about(model, some)).values_list(column, *EVENT_COLUMNS)):
            logs[pk].events.append(TimelineEvent._make(row))
        if as_of is None:
            stored = Stay.objects.filter(about(model, some)).order_by("start", "life")
            for pk, *row in fetched(stored.values_list(column, *PLACEMENT_COLUMNS)):
                logs[pk].placements.append(Placement._make(row))
    if as_of is not None:
        for of, pk, placement in placements.replay(as_of):
            if of is model and pk in logs:
                logs[pk].placements.append(placement)
    return list(logs.values())


def aircraft_logs(aircraft_ids: Collection[int], until: int, as_of: int | None = None) -> dict[int, AircraftLog]:
    """The flights, totals and maintenance of each aircraft."""
    totals, maintenance = defaultdict(list), defaultdict(list)
    shared = Event.objects.in_force(as_of).filter(kind__in=[Kind.USAGE, Kind.MAINTENANCE])
    columns = "aircraft", "kind", Epoch("start"), END, "hours", "flights", "id"
    for ids in batches(aircraft_ids):
        for pk, kind, start, end, *rest in fetched(shared.filter(about(Aircraft, ids)).values_list(*columns)):
            if kind == Kind.USAGE:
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
        for pk, flights in flights_of(aircraft_ids, as_of).items()
    }


def _hosts(logs: Iterable[ItemLog]) -> set[int]:
    hosts: set[int] = set()
    for log in logs:
        hosts.update(placement.aircraft for placement in log.placements if placement.aircraft)
        if log.model is Aircraft:
            hosts.add(log.id)
    return hosts
