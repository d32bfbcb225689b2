"""Reads what timelines need in a few queries: each flight once, however many devices were aboard."""

from collections.abc import Collection, Iterable, Iterator

from records.catalogue.models import Aircraft, Device, ItemModel, WeightedCounter
from records.common.bulk import Epoch, batches, fetched
from records.journal import placements, times
from records.journal.kinds import SHAPES, Kind
from records.journal.models import Event, Stay, about
from records.journal.placements import Placement
from records.timelines import spans
from records.timelines.aircraft_logs import END, aircraft_logs
from records.timelines.build import Timeline
from records.timelines.flying import flying_of
from records.timelines.inheriting import inherit_counts
from records.timelines.logs import AircraftLog, ItemLog, TimelineEvent
from records.timelines.meter import Meter
from records.timelines.usage import NO_TOTALS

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
    parents = _counting_parents(logs, as_of)
    hosts = _hosts([*logs, *parents.values()])
    needed = hosts
    if aboard is not None:
        # A device's own total is spread over all its placements, so each of them bears on the others.
        with_totals = (log for log in logs if any(event.kind == Kind.USAGE for event in log.events))
        needed = hosts.intersection(aboard) | _hosts(with_totals)
    aircraft = dict.fromkeys(hosts, UNREAD) | aircraft_logs(needed, until, as_of)
    if parents:
        inherit_counts(logs, parents, aircraft, until)
    return (Timeline(log, aircraft, until) for log in logs)


def timeline(pk: int, until: int | None = None, model: ItemModel = Device) -> Timeline:
    """The timeline of one device or aircraft."""
    return next(timelines([pk], until, model=model))


def aircraft_meter(aircraft_id: int) -> Meter:
    """An aircraft's own hours and flights, without the cost of its timeline."""
    until = times.now()
    (log,) = item_logs(Aircraft, [aircraft_id])
    log = log.before(until)
    return Meter.of(log, flying_of(log, aircraft_logs([aircraft_id], until), until))


def item_logs(model: ItemModel, ids: Collection[int], as_of: int | None = None) -> list[ItemLog]:
    """The placements and own events of these devices or aircraft."""
    logs = {pk: ItemLog(pk, model=model) for pk in ids}
    column = "device" if model is Device else "aircraft"
    events = Event.objects.in_force(as_of)
    if model is Aircraft:
        events = events.filter(kind__in=AIRCRAFT_KINDS)
    for some in batches(logs):
        chosen = about(model, some)
        for row in fetched(events.filter(chosen).values_list(column, *EVENT_COLUMNS)):
            logs[row[0]].events.append(TimelineEvent._make(row[1:]))
        if as_of is None:
            stored = Stay.objects.filter(chosen).order_by("start", "life")
            for row in fetched(stored.values_list(column, *PLACEMENT_COLUMNS)):
                logs[row[0]].placements.append(Placement._make(row[1:]))
    if as_of is not None:
        for of, pk, placement in placements.replay(as_of):
            if of is model and pk in logs:
                logs[pk].placements.append(placement)
    if model is Device and (weights := WeightedCounter.by_type()):
        for some in batches(logs):
            for pk, type_id in Device.objects.filter(pk__in=some, type__in=weights).values_list("pk", "type"):
                logs[pk].weights = weights[type_id]
    return list(logs.values())


def _counting_parents(logs: list[ItemLog], as_of: int | None) -> dict[int, ItemLog]:
    """The logs of every device that these were ever inside, at any depth, if any device counts for its modules."""
    wanted = _parents(logs)
    counting = Event.objects.filter(device__isnull=False, counts_text__isnull=False, kind=Kind.USAGE)
    if not wanted or not counting.exists():
        return {}
    found: dict[int, ItemLog] = {}
    while wanted:
        newest = item_logs(Device, wanted, as_of)
        found.update((log.id, log) for log in newest)
        wanted = _parents(newest) - found.keys()
    return found


def _parents(logs: Iterable[ItemLog]) -> set[int]:
    return {placement.parent for log in logs for placement in log.placements if placement.parent}


def _hosts(logs: Iterable[ItemLog]) -> set[int]:
    hosts: set[int] = set()
    for log in logs:
        hosts.update(placement.aircraft for placement in log.placements if placement.aircraft)
        if log.model is Aircraft:
            hosts.add(log.id)
    return hosts
