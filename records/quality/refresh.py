"""Keeps the stored findings in step with the journal. What is pending follows from the database alone."""

from collections.abc import Collection

from django.db import transaction
from django.db.models import F, Q, QuerySet

from records.catalogue.models import Device
from records.common.bulk import batches
from records.journal import times
from records.quality.doubts import doubts
from records.quality.models import Finding, Inspection
from records.timelines.build import Timeline
from records.timelines.refreshing import RefreshStep, run


def stale(devices: QuerySet[Device] | None = None) -> QuerySet[Device]:
    current = Q(inspection__revision=F("revision"), inspection__steady_until__gte=times.now())
    return (Device.objects.all() if devices is None else devices).filter(Q(inspection=None) | ~current)


def step(device_ids: Collection[int] | None = None) -> RefreshStep:
    devices = stale(None if device_ids is None else Device.objects.filter(id__in=device_ids))
    revisions = dict(devices.values_list("id", "revision"))

    def store(lines: list[Timeline]) -> None:
        batch = [_inspected(line, revisions[line.item]) for line in lines]
        _store([inspection for inspection, _ in batch], {f.key: f for _, findings in batch for f in findings})

    return RefreshStep(revisions, store)


def refresh(device_ids: Collection[int] | None = None) -> int:
    """Inspect the stale devices, among `device_ids` if given, and return how many there were."""
    return run(step(device_ids))


@transaction.atomic
def discard() -> None:
    Inspection.objects.all().delete()
    Finding.objects.all().delete()


def _inspected(line: Timeline, revision: int) -> tuple[Inspection, list[Finding]]:
    steady_until = line.steady_until if line.in_record else times.OPEN
    return Inspection(device_id=line.item, revision=revision, steady_until=steady_until), [
        Finding(
            key=" ".join(map(str, (line.item, *found))),
            device_id=line.item,
            doubt=found.doubt,
            start=times.moment(found.start),
            event_id=found.event,
            other_id=found.other,
            amount=found.amount,
        )
        for found in doubts(line)
    ]


@transaction.atomic
def _store(inspections: list[Inspection], findings: dict[str, Finding]) -> None:
    # Written first, because these rows are the lock that makes two workers take turns at a device.
    Inspection.objects.bulk_create(
        inspections, update_conflicts=True, unique_fields=["device"], update_fields=["revision", "steady_until"]
    )
    stored = dict(Finding.objects.filter(device__in=[i.device_id for i in inspections]).values_list("key", "pk"))
    for ids in batches(pk for key, pk in stored.items() if key not in findings):
        Finding.objects.filter(pk__in=ids).delete()
    Finding.objects.bulk_create(finding for key, finding in findings.items() if key not in stored)
