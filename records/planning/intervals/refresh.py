"""Keeps the stored due points current. What is pending follows from the database alone."""

import hashlib
from collections import defaultdict
from collections.abc import Collection

from django.conf import settings
from django.db import transaction
from django.db.models import F, Q, QuerySet

from records.catalogue.models import Device
from records.journal import times
from records.planning.intervals.compute import DueCalculator
from records.planning.intervals.models import DueMark, DuePoint, Interval
from records.timelines.build import Timeline
from records.timelines.load import timelines
from records.timelines.refreshing import RefreshStep, run

# Raise it when the way of computing changes, so that every site computes its points anew.
LAYOUT = 2
DECISIVE = (
    "pk", "code", "kind", "is_main", "months", "days", "hours", "flights",
    "tolerance_days", "tolerance_hours", "tolerance_flights",
)  # fmt: skip


class Plan:
    """The intervals in use, by device type, as read at one moment."""

    def __init__(self) -> None:
        self.intervals: dict[int, list[Interval]] = defaultdict(list)
        for interval in Interval.objects.filter(active=True).order_by("pk"):
            self.intervals[interval.device_type_id].append(interval)
        self.basis = {pk: _digest(intervals) for pk, intervals in self.intervals.items()}

    def stale(self, devices: QuerySet[Device]) -> QuerySet[Device]:
        current = Q(
            due_mark__revision=F("revision"),
            due_mark__basis__in=self.basis.values(),
            due_mark__valid_until__gte=times.now(),
        )
        planned = devices.filter(type__in=self.basis, retired=False, unit__isnull=False)
        return planned.filter(Q(due_mark=None) | ~current)


def pending(devices: QuerySet[Device]) -> int:
    return Plan().stale(devices).count()


def points_now(devices: QuerySet[Device]) -> list[DuePoint]:
    """For a few devices, soonest first: right at once, and without a write that could queue behind an import."""
    plan = Plan()
    stale = plan.stale(devices).select_related("type", "unit", "aircraft").in_bulk()
    stored = DuePoint.objects.filter(device__in=devices, device__retired=False, interval__active=True)
    points = list(stored.exclude(device__in=stale).with_names())
    if stale:
        calculator = DueCalculator({pk: plan.intervals[one.type_id] for pk, one in stale.items()})
        for pk, fresh, _until in calculator.points(list(timelines(stale))):
            for point in fresh:
                point.device = stale[pk]
            points += fresh
    return sorted(points, key=lambda point: (point.soon_from, point.device_id, point.interval_id))


def step(device_ids: Collection[int] | None = None) -> RefreshStep:
    """The intervals are read now, like the revisions, so one that changes meanwhile leaves its devices stale."""
    plan = Plan()
    devices = Device.objects.all() if device_ids is None else Device.objects.filter(id__in=device_ids)
    stale = plan.stale(devices).only("type", "revision").in_bulk()
    calculator = DueCalculator({pk: plan.intervals[one.type_id] for pk, one in stale.items()})

    def store(lines: list[Timeline]) -> None:
        batch = calculator.points(lines)
        marks = [
            DueMark(device_id=pk, revision=stale[pk].revision, basis=plan.basis[stale[pk].type_id], valid_until=until)
            for pk, _points, until in batch
        ]
        _store(marks, [point for _pk, points, _until in batch for point in points])

    return RefreshStep(stale, store)


def refresh(device_ids: Collection[int] | None = None) -> int:
    """Recompute the stale devices, among `device_ids` if given, and return how many there were."""
    return run(step(device_ids))


def waiting() -> QuerySet[Device]:
    return Plan().stale(Device.objects.all())


@transaction.atomic
def discard() -> None:
    DueMark.objects.all().delete()
    DuePoint.objects.all().delete()


@transaction.atomic
def _store(marks: list[DueMark], points: list[DuePoint]) -> None:
    """Under each mark's lock, so that a slow worker never puts back what a later one has cleared."""
    ids = sorted(mark.pk for mark in marks)
    DueMark.objects.bulk_create([DueMark(device_id=pk) for pk in ids], ignore_conflicts=True)
    stored = dict(DueMark.objects.select_for_update().filter(pk__in=ids).order_by("pk").values_list("pk", "revision"))
    newer = {mark.pk: mark for mark in marks if mark.revision >= stored.get(mark.pk, -1)}
    DueMark.objects.bulk_create(
        newer.values(),
        update_conflicts=True,
        unique_fields=["device"],
        update_fields=["revision", "basis", "valid_until"],
    )
    DuePoint.objects.filter(device__in=newer).delete()
    remaining = set(Interval.objects.values_list("pk", flat=True))
    DuePoint.objects.bulk_create(p for p in points if p.device_id in newer and p.interval_id in remaining)


def _digest(intervals: list[Interval]) -> str:
    rules = [[str(getattr(interval, name)) for name in DECISIVE] for interval in intervals]
    return hashlib.sha256(repr((LAYOUT, settings.TIME_ZONE, rules)).encode()).hexdigest()[:32]
