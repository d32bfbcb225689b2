"""What an import would change. It is stored in a scratch copy of the journal, and looked at there."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple, TypedDict

from django.db import transaction

from records.accounts.models import User
from records.catalogue.models import Aircraft, Device
from records.common.bulk import batches
from records.defects.history import open_defects
from records.importing.lines import LISTED
from records.journal import write
from records.journal.keys import key_of
from records.journal.kinds import AIRCRAFT_WORK
from records.journal.models import Event, Submission
from records.journal.parsing import Batch
from records.journal.trying import scratch_copy
from records.planning.intervals.points import DueState
from records.planning.intervals.programme import Programme
from records.planning.intervals.refresh import Items, points_now
from records.status.devices import down
from records.timelines.load import aircraft_meter

# A larger import is only checked: its effect would take as long as storing it.
MAX_EVENTS = 50_000
MAX_ITEMS = 5000
SHOWN_AIRCRAFT = 200


class Flown(TypedDict):
    """What an aircraft's log card would gain by flying."""

    aircraft: str
    hours: float
    flights: int


class LeftOpen(TypedDict):
    """A failure, a defect or work in the file that would still keep its item down."""

    item: str
    kind: str
    # An ISO time.
    since: str


class Overdue(TypedDict):
    """A task that would be overdue, and is not now."""

    item: str
    task: str


class Effect(TypedDict):
    """The first of each list, and how many there are in all."""

    flown: list[Flown]
    flown_count: int
    left_open: list[LeftOpen]
    left_open_count: int
    overdue: list[Overdue]
    overdue_count: int


class Standing(NamedTuple):
    """Some items at one moment: each aircraft's hours and flights by its id, and their overdue tasks."""

    flown: dict[int, Flown]
    overdue: dict[tuple[int, int], Overdue]


def tried(actor: User, batch: Batch, note: str) -> tuple[write.Receipt, Effect | None]:
    """A dry run of a batch, with its effect on what the actor may see. None if it is too large to work out."""
    if len(batch.entries) > MAX_EVENTS:
        return write.submit(actor, batch, source="import", note=note, dry_run=True), None
    with scratch_copy():
        with transaction.atomic():
            stored = write.submit(actor, batch, source="import", note=note)
            receipt = replace(stored, submission=None)
            touched = {"revision": stored.submission.number} if stored.submission else {"pk": None}
            devices = list(Device.objects.for_user(actor).filter(**touched).values_list("pk", flat=True))
            aircraft = list(Aircraft.objects.for_user(actor).filter(**touched).values_list("pk", flat=True))
            if len(devices) + len(aircraft) > MAX_ITEMS:
                transaction.set_rollback(True)
                return receipt, None
            after = _standing(devices, aircraft)
            left_open = _left_open(stored.submission, devices, aircraft) if stored.submission else []
            transaction.set_rollback(True)
        before = _standing(devices, aircraft)
    flown = _added(before.flown, after.flown)
    overdue = [task for key, task in after.overdue.items() if key not in before.overdue]
    return receipt, _effect(flown, left_open, overdue)


def overdue_tasks() -> dict[tuple[int, int], Overdue] | None:
    """What is overdue on the whole site, or None if it has too many items to work that out."""
    devices = list(Device.objects.exclude(unit=None).values_list("pk", flat=True)[: MAX_ITEMS + 1])
    aircraft = list(Aircraft.objects.exclude(unit=None).values_list("pk", flat=True)[: MAX_ITEMS + 1])
    if len(devices) + len(aircraft) > MAX_ITEMS:
        return None
    return _standing(devices, aircraft).overdue


def of_lists(before: dict[tuple[int, int], Overdue] | None, submission: Submission | None) -> Effect | None:
    """The effect of lists that have just been stored. `before` is what `overdue_tasks` gave before that."""
    if before is None or (after := overdue_tasks()) is None:
        return None
    overdue = [task for key, task in after.items() if key not in before]
    left_open = []
    if submission:
        devices = list(Device.objects.filter(revision=submission.number).values_list("pk", flat=True))
        left_open = _left_open(submission, devices, [])
    return _effect([], left_open, overdue)


def _effect(flown: list[Flown], left_open: list[LeftOpen], overdue: list[Overdue]) -> Effect:
    return Effect(
        flown=flown[:SHOWN_AIRCRAFT],
        flown_count=len(flown),
        left_open=left_open[:LISTED],
        left_open_count=len(left_open),
        overdue=overdue[:LISTED],
        overdue_count=len(overdue),
    )


def _standing(devices: Collection[int], aircraft: Collection[int]) -> Standing:
    standing, programme = Standing({}, {}), Programme()
    groups: list[Items] = [Device.objects.filter(pk__in=ids) for ids in batches(devices)]
    fleets = [Aircraft.objects.filter(pk__in=ids) for ids in batches(aircraft)]
    for fleet in fleets:
        for pk, tail in fleet.values_list("pk", "tail"):
            meter = aircraft_meter(pk)
            standing.flown[pk] = Flown(aircraft=tail, hours=meter.hours(), flights=meter.flights())
    groups += fleets
    for items in groups:
        for point in points_now(items, programme):
            if point.state == DueState.OVERDUE:
                task = Overdue(item=str(key_of(point.item)), task=point.interval.name)
                standing.overdue[point.item.pk, point.interval_id] = task
    return standing


def _added(before: dict[int, Flown], after: dict[int, Flown]) -> list[Flown]:
    added = []
    for pk, then in after.items():
        now = before.get(pk, Flown(aircraft="", hours=0, flights=0))
        hours, flights = round(then["hours"] - now["hours"], 6), then["flights"] - now["flights"]
        if hours or flights:
            added.append(Flown(aircraft=then["aircraft"], hours=hours, flights=flights))
    return sorted(added, key=lambda flown: flown["aircraft"])


def _left_open(submission: Submission, devices: Collection[int], aircraft: Collection[int]) -> list[LeftOpen]:
    ids = []
    for some in batches(devices):
        for status in down(Device.objects.filter(pk__in=some)).values():
            ids += [cause.id for cause in status.own_causes if cause.id in submission.event_ids and not cause.end]
    for some in batches(aircraft):
        work = Event.objects.filter(submission=submission, kind__in=AIRCRAFT_WORK, device=None, end=None)
        ids += work.filter(aircraft__in=some).values_list("pk", flat=True)
        ids += [defect.event.pk for defect in open_defects(some) if defect.event.pk in submission.event_ids]
    found = []
    for some in batches(sorted(ids)):
        for event in Event.objects.filter(pk__in=some).select_related("device__type", "aircraft").order_by("pk"):
            assert event.subject
            found.append(LeftOpen(item=str(key_of(event.subject)), kind=event.kind, since=event.start.isoformat()))
    return found
