"""What was done with one device: its removals, how long each kept it away, and its repairs and services."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from operator import attrgetter
from typing import NamedTuple

from analytics.failures.scope import Scope
from records.catalogue.names import folded
from records.journal.kinds import SERVICING, Kind
from records.journal.placements import Placement
from records.journal.times import HOUR, OPEN
from records.timelines.activities import Activity
from records.timelines.build import Timeline
from records.timelines.logs import TimelineEvent
from records.timelines.years import year_of

UNSCHEDULED = frozenset({"failed", "unscheduled"})
SCHEDULED = "scheduled"
NO_FAULT = "no-fault"
DAY = 24 * HOUR
# A fit device that lies still for longer than this is stock: it is not waiting for work, or for its way home.
LONGEST_WAIT = 90 * DAY
# Work that begins this soon after a repair or a service belongs to the same visit.
SAME_VISIT = 14 * DAY
# A spell with none of these, such as a bench check, puts nothing right.
SETTLING = [Activity.FAILED, Activity.SERVICE, Activity.REPAIR]


class Absence(NamedTuple):
    """What followed a removal, as moments. `fit_at` is the removal itself if the device needed no work."""

    fit_at: int | None
    scrapped: bool = False
    # Whether another unit held it once it was fit, the transfer from there, and the aircraft that it went into next.
    fit_elsewhere: bool = False
    sent_at: int | None = None
    next_aircraft: int | None = None


class Removal(NamedTuple):
    """A removal. Without `has_hours`, it fell in time for which no hours are on record."""

    event: int
    device: int
    at: int
    year: int
    reason: str
    unscheduled: bool
    no_fault: bool
    has_hours: bool
    absence: Absence

    @property
    def turnaround_hours(self) -> float | None:
        """Until the device was fit again, or None if it is not."""
        return None if self.absence.fit_at is None else (self.absence.fit_at - self.at) / HOUR

    @property
    def takes_a_spare(self) -> bool:
        """False for a device that was only moved."""
        return self.absence.fit_at != self.at


class Work(NamedTuple):
    """A repair or a service. `hours` is None while it goes on."""

    event: int
    device: int
    at: int
    year: int
    code: str
    hours: float | None


class Handling(NamedTuple):
    """One device's removals, repairs and services. An overhaul is a service."""

    removals: list[Removal]
    repairs: list[Work]
    services: list[Work]


def read_handling(line: Timeline, scope: Scope, calendar: bool) -> Handling:
    """Work is done at the depot, so it counts where and when the failure or removal that led to it does."""
    starts = [placement.start for placement in line.placements]
    found = Handling([], [], [])
    taken_out: tuple[int, Placement] | None = None
    for event in sorted(line.events, key=lambda event: (event.start, event.kind != Kind.REMOVE)):
        if event.kind == Kind.INSTALL:
            taken_out = None
        if event.kind not in (Kind.REMOVE, Kind.REPAIR, *SERVICING):
            continue
        during = [f for f in line.failures if f.start <= event.start < max(f.end, f.start + 1)]
        failure = next((f for f in during if scope.matches(f.code)), None)
        # A removal belongs to the place that it ends.
        moment = event.start - 1 if event.kind == Kind.REMOVE else event.start
        index = max(bisect_right(starts, moment) - 1, 0)
        if event.kind == Kind.REMOVE:
            at, placement = taken_out = event.start, line.placements[index]
        elif failure and event.kind == Kind.REPAIR:
            at, placement = failure.start, line.placements[failure.placement]
        else:
            at, placement = taken_out or (event.start, line.placements[index])
        if not scope.includes(at, placement) or (scope.code and not failure and event.kind not in SERVICING):
            continue
        common = event.id, line.item, event.start, year_of(at), event.code
        if event.kind == Kind.REMOVE:
            unscheduled = bool(during) or folded(event.code) in UNSCHEDULED
            absence = _absence(line, event, placement, for_work=unscheduled or folded(event.code) == SCHEDULED)
            no_fault = unscheduled and ended_as_no_fault(line, event.start, absence.fit_at or OPEN)
            # A removal counts against the hours in which its failure arose.
            cause = (failure.start, failure.placement) if failure else (event.start, index)
            found.removals.append(Removal(*common, unscheduled, no_fault, calendar or line.has_hours(*cause), absence))
        else:
            hours = None if event.end is None or event.end > line.until else (event.end - event.start) / HOUR
            listed = found.repairs if event.kind == Kind.REPAIR else found.services
            listed.append(Work(*common, hours))
    return found


def ended_as_no_fault(line: Timeline, start: int, end: int) -> bool:
    """Whether the work finished in a span found no fault, with nothing really repaired."""
    if end > line.until:
        return False
    cleared = False
    for event in line.events:
        finished = event.start if event.kind == Kind.RELEASE else event.end
        if event.kind in (Kind.DIAGNOSIS, Kind.REPAIR, Kind.RELEASE) and finished is not None:
            is_within = start < finished <= end or start == event.start == finished
            if is_within and folded(event.code) == NO_FAULT:
                cleared = True
            elif is_within and (event.kind == Kind.REPAIR or (event.kind == Kind.RELEASE and event.code)):
                return False
    return cleared


def _absence(line: Timeline, removal: TimelineEvent, left: Placement, for_work: bool) -> Absence:
    installed = _next(line, Kind.INSTALL, removal.start)
    retired = _next(line, Kind.RETIRE, removal.start)
    longest_wait = OPEN if for_work else LONGEST_WAIT
    fit_at, settled = removal.start, False
    for start, end, settles in _unfit_spells(line, removal.start, min(installed, retired)):
        if start - fit_at > (SAME_VISIT if settled else longest_wait):
            break
        fit_at, settled = end, settled or settles

    if retired < installed and retired - fit_at <= (SAME_VISIT if settled else LONGEST_WAIT):
        return Absence(None, scrapped=True)
    if fit_at >= line.until:
        return Absence(None)
    holder = next((one for one in reversed(line.placements) if one.start < fit_at), left)
    if fit_at == removal.start or holder.unit == left.unit:
        return Absence(fit_at)
    sent = _next(line, Kind.TRANSFER, fit_at)
    next_aircraft = next((one.aircraft for one in line.placements if one.start == installed), None)
    if sent <= min(installed, fit_at + LONGEST_WAIT):
        return Absence(fit_at, fit_elsewhere=True, sent_at=sent, next_aircraft=next_aircraft)
    still_there = installed == OPEN and line.until - fit_at <= LONGEST_WAIT
    return Absence(fit_at, fit_elsewhere=still_there)


def _next(line: Timeline, kind: Kind, since: int) -> int:
    return next((event.start for event in line.events if event.kind == kind and event.start >= since), OPEN)


def _unfit_spells(line: Timeline, since: int, before: int) -> Iterator[tuple[int, int, bool]]:
    """The unbroken spells of being unfit that begin in a span, each with whether it settles anything."""
    stretches = line.stretches
    index = bisect_left(stretches, since, key=attrgetter("start"))
    while index < len(stretches) and stretches[index].start < before:
        start = end = stretches[index].start
        settles = False
        while index < len(stretches):
            stretch = stretches[index]
            fit_from = stretch.fit_from
            index += 1
            if fit_from > stretch.start:
                end, settles = fit_from, settles or stretch.activity in SETTLING
            if fit_from < stretch.end:
                break
        if start < end:
            yield start, end, settles
