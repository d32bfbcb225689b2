"""When one device ran, and how old it was at any moment. An age is operating hours since new."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from records.journal.times import HOUR, OPEN
from records.timelines.activities import FIT
from records.timelines.build import Timeline
from records.timelines.timers import ALWAYS, Timer

START = attrgetter("start")


class Run(NamedTuple):
    """A span in one placement in which the device ran whenever `timer` did, from reading `first` to `last`."""

    start: int
    end: int
    placement: int
    timer: Timer
    first: float
    last: float

    def within(self, start: int, end: int) -> "Run":
        """Its part in a span that it overlaps."""
        if start <= self.start and self.end <= end:
            return self
        start, end = max(self.start, start), min(self.end, end)
        return Run(start, end, self.placement, self.timer, self.timer.at(start), self.timer.at(end))


def runs_of(line: Timeline, calendar: bool) -> list[Run]:
    """Its time in flight, or on the calendar clock its time fit for use, in order."""
    runs = []
    for start, end, placement, timer in _timed(line, calendar):
        first, last = timer.at(start), timer.at(end)
        if first < last:
            runs.append(Run(start, end, placement, timer, first, last))
    return runs


def _timed(line: Timeline, calendar: bool) -> Iterator[tuple[int, int, int, Timer]]:
    own_timer = None
    if line.has_totals and not calendar:
        pieces = line.pieces
        flew = pieces.flight_seconds > 0
        own_timer = Timer.of(np.column_stack([pieces.start[flew], pieces.end[flew]]), pieces.flight_seconds[flew])
    for start, end, placement, activity, host in line.stretches:
        if own_timer:
            yield start, end, placement, own_timer
        elif host:
            yield start, end, placement, host.fit if calendar else host.flight
        elif calendar and activity in FIT:
            yield start, end, placement, ALWAYS


def hours_before(runs: Sequence[Run], moments: Sequence[int] | np.ndarray) -> np.ndarray:
    """The hours of all these runs before each moment. They may be those of many devices."""
    if not runs:
        return np.zeros(len(moments))
    at = np.array(moments, float)
    by_timer = {timer: timer.at_each(at) for timer in {run.timer for run in runs}}
    readings = np.array([by_timer[run.timer] for run in runs])
    first, last = np.array([(run.first, run.last) for run in runs]).T[:, :, None]
    return (readings.clip(first, last) - first).sum(0) / HOUR


class Ages:
    """A device's age at any moment. Hours stated at a receipt move it on, never back."""

    def __init__(self, line: Timeline, runs: list[Run]) -> None:
        self._runs = runs
        self._seconds_before = [0.0]
        for run in runs:
            self._seconds_before.append(self._seconds_before[-1] + (run.last - run.first))
        # The moments at which a receipt moved the age on, and the hours added in all from each.
        self._jumps, self._added = [-OPEN], [0.0]
        for receipt in line.meter.receipts if any(event.hours for event in line.events) else ():
            added = (receipt.hours or 0) - self._hours_run(receipt.start)
            if added > self._added[-1] and line.stretches and receipt.start < line.stretches[-1].end:
                self._jumps.append(receipt.start)
                self._added.append(added)

    def at(self, moment: int) -> float:
        """Its age at a moment, with what a receipt at that moment brings."""
        return self._hours_run(moment) + self._added[bisect_right(self._jumps, moment) - 1]

    def over(self, start: int, end: int) -> Iterator[tuple[float, float]]:
        """The ranges of age that it ran through in a span."""
        for jump, next_jump, added in zip(self._jumps, [*self._jumps[1:], OPEN], self._added, strict=True):
            since, till = max(start, jump), min(end, next_jump)
            if since < till:
                first, last = self._hours_run(since), self._hours_run(till)
                if first < last:
                    yield first + added, last + added

    def _hours_run(self, moment: int) -> float:
        index = bisect_right(self._runs, moment, key=START) - 1
        if index < 0:
            return 0.0
        run = self._runs[index]
        reading = run.last if moment >= run.end else run.timer.at(moment)
        return (self._seconds_before[index] + (reading - run.first)) / HOUR
