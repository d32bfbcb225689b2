"""Keeps the stored findings in step with the journal. What is pending follows from the database alone."""

from collections.abc import Collection
from typing import Any

from django.db import transaction
from django.db.models import F, Q, QuerySet

from records.accounts.models import User
from records.catalogue.models import Aircraft, Device, ItemModel
from records.common.bulk import batches, upsert_rows
from records.journal import times
from records.quality.inspecting import Inspector
from records.quality.models import AircraftInspection, Finding, Inspection
from records.timelines.build import Timeline
from records.timelines.refreshing import RefreshStep, run

Items = QuerySet[Device] | QuerySet[Aircraft]
MARKS: dict[ItemModel, Any] = {Device: Inspection, Aircraft: AircraftInspection}
COLUMN: dict[ItemModel, str] = {Device: "device", Aircraft: "aircraft"}


def stale(items: Items | None = None, basis: str = "") -> Items:
    """Those of the devices (all of them) or aircraft whose findings are out of date."""
    current = Q(
        times.holds_now("inspection__counted_until", "inspection__steady_until"),
        inspection__revision=F("revision"),
        inspection__basis=basis or Inspector().basis,
    )
    return (Device.objects.all() if items is None else items).filter(Q(inspection=None) | ~current)


def pending(user: User) -> int:
    """How many of the user's devices and aircraft await checking."""
    basis = Inspector().basis
    return sum(stale(model.objects.for_user(user), basis).count() for model in MARKS)


def step(ids: Collection[int] | None = None, model: ItemModel = Device) -> RefreshStep:
    """The programme is read now, like the revisions, so a change meanwhile leaves the items stale."""
    inspector = Inspector()
    items = model.objects.all() if ids is None else model.objects.filter(id__in=ids)
    revisions = dict(stale(items, inspector.basis).values_list("id", "revision"))

    def store(lines: list[Timeline]) -> None:
        marks = []
        for line in lines:
            steady_until = line.steady_until if line.in_record else times.OPEN
            marks.append((line.item, revisions[line.item], line.until, steady_until, inspector.basis))
        _store(model, marks, {finding.key: finding for finding in inspector.findings(model, lines)})

    return RefreshStep(revisions, store, model)


def refresh(device_ids: Collection[int] | None = None) -> int:
    """Inspect everything that is stale, or those among `device_ids`, and return how many there were."""
    return run(step(), step(model=Aircraft)) if device_ids is None else run(step(device_ids))


@transaction.atomic
def discard(model: ItemModel = Device) -> None:
    """Throw away the findings on all devices, or on all aircraft."""
    MARKS[model].objects.all().delete()
    Finding.objects.filter(Q((f"{COLUMN[model]}__isnull", False))).delete()


@transaction.atomic
def _store(model: ItemModel, marks: list[tuple[int, int, int, int, str]], findings: dict[str, Finding]) -> None:
    column = COLUMN[model]
    # Written first, because these rows are the lock that makes two workers take turns at an item.
    upsert_rows(MARKS[model], [f"{column}_id", "revision", "counted_until", "steady_until", "basis"], marks)
    own = Finding.objects.filter(Q((f"{column}__in", [pk for pk, *_mark in marks])))
    stored = dict(own.values_list("key", "pk"))
    for ids in batches(pk for key, pk in stored.items() if key not in findings):
        Finding.objects.filter(pk__in=ids).delete()
    Finding.objects.bulk_create(finding for key, finding in findings.items() if key not in stored)
