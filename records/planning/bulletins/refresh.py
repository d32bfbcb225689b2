"""Gives the due points of bulletins: as stored while those are current, and else from the timelines."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Sequence

from django.conf import settings
from django.db.models import Q

from records.catalogue.models import Device, ItemModel, WeightedCounter
from records.journal import times
from records.planning.bulletins.cases import Case, cases
from records.planning.bulletins.models import Bulletin, with_limits
from records.planning.bulletins.points import BulletinPoint
from records.planning.bulletins.schedule import due_point
from records.planning.intervals.refresh import COLUMN, Items, valid_until
from records.timelines.build import Timeline
from records.timelines.load import timelines
from records.timelines.refreshing import RefreshStep

# Raise it when the way of computing changes, so that every site computes its points anew.
LAYOUT = 1
# The ids of a bulletin and of an item.
Key = tuple[int, int]


def key_of(case: Case) -> Key:
    """Where a case's point is found."""
    return case.terms.bulletin.pk, case.item.id


def points_now(wanted: Sequence[Case], items: Items) -> dict[Key, BulletinPoint]:
    """The points of these cases among `items`: right at once, and without a write."""
    current = _current(wanted, items, _bases(wanted))
    outdated = [case for case in wanted if key_of(case) not in current]
    return current | points_at(outdated, times.OPEN)


def points_at(wanted: Sequence[Case], until: int) -> dict[Key, BulletinPoint]:
    """As they stood just before a moment. The cases are all of devices, or all of aircraft."""
    if not wanted:
        return {}
    by_item = _by_item(wanted)
    points = {}
    for line in timelines(by_item, model=wanted[0].item.model):
        at = min(until, line.until)
        if not any(placement.start < at <= placement.end for placement in line.placements):
            continue
        for case in by_item[line.item]:
            if point := due_point(line, case, at):
                points[key_of(case)] = point
    return points


def step(ids: Collection[int] | None = None, model: ItemModel = Device) -> RefreshStep:
    """Stores the points that are out of date, for the devices or aircraft with these ids or for all."""
    items = model.objects.all() if ids is None else model.objects.filter(id__in=ids)
    outdated, bases = _outdated(items)
    by_item = _by_item(outdated)

    def store(lines: list[Timeline]) -> None:
        points = []
        for line in lines:
            for case in by_item[line.item] if line.in_record else ():
                if point := due_point(line, case, line.until):
                    point.revision, point.basis = case.item.revision, bases[key_of(case)]
                    point.counted_until, point.valid_until = line.until, valid_until(line)
                    points.append(point)
        _store(model, points)

    return RefreshStep(by_item.keys(), store, model)


def waiting(model: ItemModel = Device) -> Items:
    """All the devices, or all the aircraft, with a stored point that is missing or out of date."""
    outdated, _bases = _outdated(model.objects.all())
    return model.objects.filter(pk__in={case.item.id for case in outdated})


def discard(model: ItemModel = Device) -> None:
    """Throw away the stored points of all devices, or of all aircraft."""
    BulletinPoint.objects.filter(Q((f"{COLUMN[model]}__isnull", False))).delete()


def _outdated(items: Items) -> tuple[list[Case], dict[Key, str]]:
    bulletins = [bulletin for bulletin in with_limits() if bulletin.limiting or bulletin.repeat]
    in_record = items.filter(retired=False, unit__isnull=False)
    wanted = [case for case in cases(bulletins, in_record, times.now()) if case.is_owed]
    bases = _bases(wanted)
    current = _current(wanted, in_record, bases)
    return [case for case in wanted if key_of(case) not in current], bases


def _current(wanted: Sequence[Case], items: Items, bases: dict[Key, str]) -> dict[Key, BulletinPoint]:
    if not wanted:
        return {}
    marks = {key_of(case): (case.item.revision, bases[key_of(case)]) for case in wanted}
    stored = BulletinPoint.objects.filter(Q((f"{COLUMN[items.model]}__in", items)))
    stored = stored.filter(times.holds_now("counted_until", "valid_until"))
    current = {}
    for point in stored:
        key = point.bulletin_id, point.device_id or point.aircraft_id or 0
        if marks.get(key) == (point.revision, point.basis):
            current[key] = point
    return current


def _bases(wanted: Sequence[Case]) -> dict[Key, str]:
    """A digest of what each point rests on, beside the item's revision, which its aircraft's work does not raise."""
    weights = WeightedCounter.by_type() if wanted else {}
    rules, bases = {}, {}
    for case in wanted:
        terms, item = case.terms, case.item
        if terms not in rules:
            revision, repeat = terms.limiting, terms.repeat
            first = revision and (revision.issued_on, revision.since_new, revision.lengths)
            again = repeat and (repeat.months, repeat.days, repeat.lengths)
            rules[terms] = repr((LAYOUT, settings.TIME_ZONE, terms.ordered_on, terms.deadline, first, again))
        own_weights = weights.get(item.type_id) if item.model is Device else None
        parts = rules[terms], own_weights, [work.event.id for work in case.done]
        bases[key_of(case)] = hashlib.sha256(repr(parts).encode()).hexdigest()[:32]
    return bases


def _by_item(wanted: Sequence[Case]) -> dict[int, list[Case]]:
    by_item = defaultdict(list)
    for case in wanted:
        by_item[case.item.id].append(case)
    return dict(by_item)


def _store(model: ItemModel, points: list[BulletinPoint]) -> None:
    """Each row carries its own mark, so one that a slow worker puts back is seen to be out of date."""
    remaining = set(Bulletin.objects.values_list("pk", flat=True))
    figures = [field.name for field in BulletinPoint._meta.fields if not (field.primary_key or field.is_relation)]
    BulletinPoint.objects.bulk_create(
        [point for point in points if point.bulletin_id in remaining],
        update_conflicts=True,
        unique_fields=[COLUMN[model], "bulletin"],
        update_fields=figures,
    )
