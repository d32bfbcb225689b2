"""Which finished work clears which task."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

from django.db.models import F

from records.catalogue.models import Device, Unit
from records.catalogue.names import folded
from records.common.bulk import batches
from records.journal import times
from records.journal.kinds import AIRCRAFT_WORK, SERVICING, Kind
from records.journal.models import Amendment, Event
from records.journal.placements import Placement
from records.planning.intervals.models import Interval, IntervalKind
from records.timelines.build import Timeline
from records.timelines.logs import TimelineEvent

# The source of the submissions that signing a work card makes.
SIGNED = "work card"
CLEARING = SERVICING | AIRCRAFT_WORK


class Work(NamedTuple):
    """A finished service, maintenance or overhaul. The event of work on a device's aircraft states no reading."""

    end: int
    event: TimelineEvent
    on_aircraft: bool = False

    @property
    def day(self) -> date:
        """The day on which it was done."""
        return last_day(self.event.start, self.end)


class Vouching(NamedTuple):
    """Who stands behind a piece of work."""

    signed: bool
    by_depot: bool


class Cleared(NamedTuple):
    """The work with a task's code, in order: that which clears it, and that which lacks a signed card or the depot."""

    done: list[Work]
    not_accepted: list[Work]


def last_day(start: int, end: int) -> date:
    """Spans are half-open, so work that ends at midnight was done on the day before."""
    return times.local(max(start, end - 1)).date()


class WorkReader:
    """Finds the work done on one item after another."""

    def __init__(self) -> None:
        self._work: dict[tuple[type, int], list[Work]] = {}
        self._vouching: dict[int, Vouching] = {}

    def read(self, lines: Sequence[Timeline], *, with_vouching: bool) -> None:
        """Get ready for these items, in a fixed number of queries."""
        self._work = {(line.model, line.item): self._work_on(line) for line in lines}
        if with_vouching:
            self._read_vouching(lines)

    def cleared(self, line: Timeline, interval: Interval, programme: Sequence[Interval]) -> Cleared:
        """The work that counts for one task of an item that has been read. `programme` has its type's tasks."""
        found = Cleared([], [])
        if interval.kind == IntervalKind.LIFE:
            return found
        tasks = including(interval, programme)
        for work in self._work[line.model, line.item]:
            if matching := [task for task in tasks if _is_for(work, task)]:
                accepted = any(self._accepts(task, work, line) for task in matching)
                if accepted and self._accepts(interval, work, line):
                    found.done.append(work)
                else:
                    found.not_accepted.append(work)
        return found

    def _accepts(self, interval: Interval, work: Work, line: Timeline) -> bool:
        # The papers that came with an item are all that there can be for its earlier work.
        if not (interval.needs_signed_card or interval.needs_depot) or work.event in line.earlier:
            return True
        vouching = self._vouching[work.event.id]
        return (vouching.signed or not interval.needs_signed_card) and (vouching.by_depot or not interval.needs_depot)

    def _work_on(self, line: Timeline) -> list[Work]:
        found = []
        for event in (*line.earlier, *line.events):
            if event.kind in CLEARING and event.end is not None:
                found.append(Work(event.end, event))
        aboard = defaultdict(list)
        for placement in line.placements if line.model is Device else ():
            if placement.aircraft:
                aboard[placement.aircraft].append(placement)
        for aircraft, placements in aboard.items():
            shared = (Work(one.end or one.start, one, on_aircraft=True) for one in line.aircraft[aircraft].coded_work)
            found += [work for work in shared if _was_aboard(placements, work)]
        finished = [work for work in found if work.end <= line.until]
        return sorted(finished, key=lambda work: (work.end, work.event.start, work.event.kind, work.event.code))

    def _read_vouching(self, lines: Sequence[Timeline]) -> None:
        depots = set(Unit.objects.filter(is_depot=True).values_list("pk", flat=True))
        holders = {}
        for line in lines:
            for work in self._work[line.model, line.item]:
                holders[work.event.id] = _holder(line.placements, work.event.start)
        for ids in batches(holders.keys() - self._vouching.keys()):
            signed = _signed(ids)
            for pk, unit in Event.objects.filter(pk__in=ids).values_list("pk", "unit"):
                self._vouching[pk] = Vouching(pk in signed, (unit or holders[pk]) in depots)


def including(interval: Interval, programme: Sequence[Interval]) -> list[Interval]:
    """The task, and every larger one that includes it, directly or through another."""
    tasks = [interval]
    for task in tasks:
        tasks += [one for one in programme if one not in tasks and folded(task.code) in map(folded, one.includes)]
    return tasks


def _is_for(work: Work, interval: Interval) -> bool:
    event = work.event
    if interval.kind == IntervalKind.OVERHAUL:
        # The airframe's overhaul is not its engine's.
        if work.on_aircraft:
            return False
        if event.kind == Kind.OVERHAUL:
            return True
    if event.code:
        return folded(event.code) == folded(interval.code)
    return interval.is_main and event.kind in SERVICING and interval.item_model is Device


def _was_aboard(placements: list[Placement], work: Work) -> bool:
    """Whether a device was aboard both when the work began and when it ended."""
    edges = work.event.start, max(work.event.start, work.end - 1)
    return all(any(one.start <= at < one.end for one in placements) for at in edges)


def _holder(placements: list[Placement], at: int) -> int | None:
    return next((one.unit for one in placements if one.start <= at < one.end), None)


def _signed(event_ids: Iterable[int]) -> set[int]:
    """The events that signing a card wrote, and the corrections of those that left the task and its end alone."""
    signed: set[int] = set()
    origins = {pk: pk for pk in event_ids}
    while origins:
        direct = Event.objects.filter(pk__in=origins, submission__source=SIGNED).values_list("pk", flat=True)
        signed.update(origins[pk] for pk in direct)
        same_work = Amendment.objects.filter(
            replacement__in=origins, event__code=F("replacement__code"), event__end=F("replacement__end")
        )
        origins = {earlier: origins[later] for earlier, later in same_work.values_list("event", "replacement")}
    return signed
