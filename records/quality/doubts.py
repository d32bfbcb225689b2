"""Reads one device's timeline for failures, work and totals that are allowed but doubtful."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from records.journal.times import HOUR, OPEN
from records.quality.models import Doubt
from records.timelines.build import WORK, Timeline

# Less than a minute is rounding.
LEAST_SECONDS = 60


class Flight(NamedTuple):
    """A timed flight. Packed flights have no ids, so it is looked up when its finding is stored."""

    aircraft: int | None
    takeoff: int


class Found(NamedTuple):
    """A finding before it is stored."""

    doubt: str
    start: int
    event: int | Flight
    other: int | None = None
    amount: float | None = None
    details: Mapping[str, object] | None = None


def doubts(line: Timeline) -> Iterator[Found]:
    """What is doubtful among a device's failures, work and totals."""
    work = [(e.start, OPEN if e.end is None else e.end, e.id) for e in line.events if e.kind in WORK]
    yield from _overlaps(Doubt.OVERLAPPING_FAILURES, ((f.start, f.end, f.id) for f in line.failures))
    yield from _overlaps(Doubt.OVERLAPPING_WORK, work)
    yield from _flown_failed(line)
    yield from _unexplained(line)
    yield from _hours_left_over(line)
    yield from _hours_missing(line)


def _overlaps(doubt: str, spans: Iterable[tuple[int, int, int]]) -> Iterator[Found]:
    reach, longest = -OPEN, 0
    for start, end, pk in sorted(spans):
        if start < min(end, reach):
            yield Found(doubt, start, pk, longest)
        if end > reach:
            reach, longest = end, pk


def _flown_failed(line: Timeline) -> Iterator[Found]:
    for failure in line.failures:
        # The flight in which it failed is not in doubt, even if the failure is timed at its take-off.
        takeoffs = line.meter.logged.takeoffs(failure.start + 1, failure.end)
        if len(takeoffs):
            yield Found(Doubt.FLOWN_FAILED, int(takeoffs[0]), failure.id, amount=len(takeoffs))


def _unexplained(line: Timeline) -> Iterator[Found]:
    def failed(start: int, end: int) -> bool:
        return any(failure.start <= end and failure.end >= start for failure in line.failures)

    for event in line.events:
        if event.kind == "remove" and event.code.casefold() == "failed" and not failed(event.start, event.start):
            yield Found(Doubt.REMOVAL_WITHOUT_FAILURE, event.start, event.id)
        if event.kind != "repair":
            continue
        end = OPEN if event.end is None else event.end
        if not failed(event.start, end):
            yield Found(Doubt.REPAIR_WITHOUT_FAILURE, event.start, event.id)
        # A module is rightly repaired inside its parent, as long as that is off the aircraft.
        if aboard := [p.start for p in line.placements if p.aircraft and p.start < end and p.end > event.start]:
            yield Found(Doubt.REPAIR_WHILE_INSTALLED, max(aboard[0], event.start), event.id)


def _hours_missing(line: Timeline) -> Iterator[Found]:
    """One finding for each time aboard in a year with no hours, laid on its first failure."""
    by_gap = defaultdict(list)
    for failure in line.failures:
        gap = line.gap_at(failure.start, failure.placement)
        if gap and gap.whole_year and line.placements[gap.placement].aircraft:
            by_gap[gap].append(failure)
    for failures in by_gap.values():
        yield Found(Doubt.HOURS_MISSING, failures[0].start, failures[0].id, amount=len(failures))


def _hours_left_over(line: Timeline) -> Iterator[Found]:
    """One finding for each run of overlapping totals that did not fit, laid on the largest of them."""
    if line.unplaced_hours * HOUR < LEAST_SECONDS:
        return
    totals, pieces = line.totals, line.pieces
    order = np.lexsort(totals.spans.T[::-1])
    starts, reach = totals.spans[order, 0], np.maximum.accumulate(totals.spans[order, 1])
    for run in np.split(order, np.flatnonzero(starts[1:] >= reach[:-1]) + 1):
        start, end = totals.spans[run, 0].min(), totals.spans[run, 1].max()
        left = totals.seconds[run].sum() - pieces.flown[slice(*pieces.start.searchsorted([start, end]))].sum()
        if left >= LEAST_SECONDS:
            largest = totals.events[run[totals.seconds[run].argmax()]]
            yield Found(Doubt.HOURS_DO_NOT_FIT, int(start), int(largest), amount=round(float(left) / HOUR, 2))
