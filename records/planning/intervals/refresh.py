"""Keeps the stored due points current. What is pending follows from the database alone."""

import json
from collections.abc import Callable, Collection, Mapping
from datetime import date, timedelta
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import F, Q, QuerySet

from records.catalogue.models import Aircraft, Device, Item, ItemModel
from records.common.bulk import insert_rows, upsert_rows
from records.journal import times
from records.planning.intervals.compute import due_point
from records.planning.intervals.models import Interval
from records.planning.intervals.points import AircraftDueMark, DueMark, DuePoint, DuePointQuerySet
from records.planning.intervals.programme import Programme
from records.timelines.build import Timeline
from records.timelines.load import timelines
from records.timelines.refreshing import RefreshStep, run

Items = QuerySet[Device] | QuerySet[Aircraft]
# Picks items by their stored points, given the ids of the items whose points are out of date.
Chooser = Callable[[DuePointQuerySet, Collection[int]], Collection[int]]
MARKS: dict[ItemModel, Any] = {Device: DueMark, Aircraft: AircraftDueMark}
COLUMN: dict[ItemModel, str] = {Device: "device", Aircraft: "aircraft"}
POINT_COLUMNS = [field.attname for field in DuePoint._meta.fields if not field.primary_key]
NAMES: dict[ItemModel, list[str]] = {Device: ["type", "unit", "aircraft"], Aircraft: ["type", "unit"]}


class _Mark(NamedTuple):
    """A row of `DueMark` or `AircraftDueMark`."""

    item: int
    revision: int
    basis: str
    counted_until: int
    valid_until: int


def stale(programme: Programme, items: Items) -> Items:
    """Those of the devices or aircraft whose stored points are out of date."""
    basis = programme.basis[items.model]
    current = Q(due_mark__revision=F("revision"), due_mark__basis__in=basis.values())
    current &= times.holds_now("due_mark__counted_until", "due_mark__valid_until")
    planned = items.filter(type__in=basis, retired=False, unit__isnull=False)
    return planned.filter(Q(due_mark=None) | ~current)


def pending(*groups: Items) -> int:
    """How many of these devices and aircraft await recomputing."""
    programme = Programme()
    return sum(stale(programme, items).count() for items in groups)


def points_now(
    items: Items, programme: Programme | None = None, due_by: date | None = None, choose: Chooser | None = None
) -> list[DuePoint]:
    """For devices or aircraft, soonest first: right at once, and without a write that could queue behind an import.

    With `due_by`, stored points that have not fallen due by that day are left unread. So are those of the items
    that `choose` does not pick.
    """
    programme = programme or Programme()
    if not programme.basis[items.model]:
        return []
    column = COLUMN[items.model]
    # Read first: an item that is refreshed in between is then computed here, and never shown with old points.
    outdated: dict[int, Item] = dict(stale(programme, items).select_related(*NAMES[items.model]).in_bulk())
    in_record = items.filter(retired=False, unit__isnull=False)
    in_force = DuePoint.objects.filter(Q((f"{column}__type", F(f"interval__{column}_type"))), interval__active=True)
    stored = in_force.filter(Q((f"{column}__in", in_record)))
    if due_by:
        stored = stored.filter(due_from__lte=due_by)
    if choose:
        stored = in_force.filter(Q((f"{column}__in", choose(stored, outdated))))
    points = [point for point in stored.with_names() if point.item.pk not in outdated]
    return _soonest_first(points + _computed(programme, items.model, outdated))


def points_at(items: Items, until: int, programme: Programme | None = None) -> list[DuePoint]:
    """As the points stood just before a past moment, by today's programme. Ask for their `state_on` that day."""
    programme = programme or Programme()
    planned = items.filter(type__in=programme.basis[items.model]).select_related(*NAMES[items.model])
    return _soonest_first(_computed(programme, items.model, dict(planned.in_bulk()), until))


def step(ids: Collection[int] | None = None, model: ItemModel = Device) -> RefreshStep:
    """The intervals are read now, like the revisions, so one that changes meanwhile leaves its items stale."""
    programme = Programme()
    items = model.objects.all() if ids is None else model.objects.filter(id__in=ids)
    found = list(stale(programme, items).values_list("id", "type", "revision"))
    types = {pk: type_id for pk, type_id, _revision in found}
    revisions = {pk: revision for pk, _type, revision in found}

    def store(lines: list[Timeline]) -> None:
        marks = []
        for line in lines:
            basis = programme.basis[model][types[line.item]]
            marks.append(_Mark(line.item, revisions[line.item], basis, line.until, valid_until(line)))
        tasks = programme.tasks([line for line in lines if line.in_record], types)
        _store(model, marks, [due_point(line, interval, cleared, line.until) for line, interval, cleared in tasks])

    return RefreshStep(revisions, store, model)


def valid_until(line: Timeline) -> int:
    """Until when a point computed from this timeline holds, if nothing more is recorded."""
    tomorrow = times.local(line.until - 1).date() + timedelta(days=1)
    return min(times.day_start(tomorrow), line.steady_until)


def refresh(device_ids: Collection[int] | None = None, aircraft_ids: Collection[int] | None = None) -> int:
    """Recompute the stale items, among the ids if any are given, and return how many there were."""
    if device_ids is None and aircraft_ids is None:
        return run(step(), step(model=Aircraft))
    return run(step(device_ids or ()), step(aircraft_ids or (), Aircraft))


def waiting(model: ItemModel = Device) -> Items:
    """All the devices, or all the aircraft, whose stored points are out of date."""
    return stale(Programme(), model.objects.all())


@transaction.atomic
def discard(model: ItemModel = Device) -> None:
    """Throw away the stored points of all devices, or of all aircraft."""
    MARKS[model].objects.all().delete()
    DuePoint.objects.filter(Q((f"{COLUMN[model]}__isnull", False))).delete()


def _computed(
    programme: Programme, model: ItemModel, items: Mapping[int, Item], until: int | None = None
) -> list[DuePoint]:
    if not items:
        return []
    # Whole timelines even for a past moment, so that a total which spans it is shared out and not counted whole.
    lines = list(timelines(items, model=model))
    points = []
    for line, interval, cleared in programme.tasks(lines, {pk: item.type_id for pk, item in items.items()}):
        at = min(until or line.until, line.until)
        if any(placement.start < at <= placement.end for placement in line.placements):
            point = due_point(line, interval, cleared, at)
            setattr(point, COLUMN[model], items[line.item])
            points.append(point)
    return points


def _soonest_first(points: list[DuePoint]) -> list[DuePoint]:
    return sorted(points, key=lambda point: (point.soon_from, point.item.pk, point.interval_id))


@transaction.atomic
def _store(model: ItemModel, marks: list[_Mark], points: list[DuePoint]) -> None:
    """Under each mark's lock, so that a slow worker never puts back what a later one has cleared."""
    table, column = MARKS[model], COLUMN[model]
    ids = sorted(mark.item for mark in marks)
    columns = [f"{column}_id", *_Mark._fields[1:]]
    upsert_rows(table, columns, [_Mark(pk, -1, "", times.OPEN, 0) for pk in ids], replace=False)
    stored = dict(table.objects.select_for_update().filter(pk__in=ids).order_by("pk").values_list("pk", "revision"))
    newer = {mark.item: mark for mark in marks if mark.revision >= stored.get(mark.item, -1)}
    upsert_rows(table, columns, newer.values())
    DuePoint.objects.filter(Q((f"{column}__in", list(newer)))).delete()
    remaining = set(Interval.objects.values_list("pk", flat=True))
    wanted = [one for one in points if (one.device_id or one.aircraft_id) in newer and one.interval_id in remaining]
    insert_rows(DuePoint, POINT_COLUMNS, map(_as_row, wanted))


def _as_row(point: DuePoint) -> list[object]:
    values = [getattr(point, name) for name in POINT_COLUMNS]
    return [json.dumps(value) if isinstance(value, dict | list) else value for value in values]
