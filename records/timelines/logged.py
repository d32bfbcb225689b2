"""The flights that were logged one by one while an item was aboard."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from django.utils.functional import cached_property

from records.journal.counts import FLIGHTS, HOURS
from records.journal.times import OPEN
from records.timelines import spans
from records.timelines.logs import AircraftLog
from records.timelines.usage import NO_TOTALS, Totals


class Aboard(NamedTuple):
    """A span aboard one aircraft."""

    aircraft: AircraftLog
    start: int
    end: int


@dataclass
class LoggedFlights:
    """An item's flights. Its figures are differences of each aircraft's running totals."""

    # In order of time.
    aboard: list[Aboard]
    # The spans aboard aircraft whose timed flights state hours, sorties or counts of their own.
    corrected: list[Aboard]
    # Each untimed flight whole, at the last second of its day that was spent aboard, in that order.
    untimed: Totals
    # The day of each of those, as a span.
    untimed_days: np.ndarray
    # The ids of the untimed flights for whose day it was aboard only in part.
    partly_aboard: list[int]
    until: int

    @classmethod
    def of(cls, times_aboard: list[Aboard], until: int) -> "LoggedFlights":
        """From an item's spans aboard, in order of time."""
        corrected = [one for one in times_aboard if len(one.aircraft.stated.corrections)]
        untimed, days, partly_aboard = _untimed([one for one in times_aboard if one.aircraft.has_totals])
        return cls(times_aboard, corrected, untimed, days, partly_aboard, until)

    @cached_property
    def spans(self) -> np.ndarray:
        """The parts of timed flights that it spent aboard."""
        parts = [spans.sliced(host.flights, start, end) for host, start, end in self.aboard]
        return np.concatenate([spans.NONE, *parts])

    def takeoffs(self, start: int = -OPEN, end: int = OPEN) -> np.ndarray:
        """The starts of the timed flights that began in a span while it was aboard."""
        parts = [host.takeoffs(since, till) for host, since, till in self._aboard_within(start, end)]
        return np.concatenate(parts) if parts else spans.NONE[:, 0]

    @property
    def counters(self) -> set[str]:
        """The counters that any of these flights may add to."""
        names = set(self.untimed.counts)
        for one in self.corrected:
            names.update(one.aircraft.stated.corrections.counts)
        return names

    def between(self, measure: str, start: int, end: int) -> float:
        """How much of a measure was logged between two moments. Hours are given as seconds."""
        total = 0.0
        for host, since, till in self._aboard_within(start, end):
            if measure == HOURS:
                total += host.airborne.at(till) - host.airborne.at(since)
            elif measure == FLIGHTS:
                total += len(host.takeoffs(since, till))
        if self.corrected or len(self.untimed):
            before, after = self._stated_before(measure, np.array([start, end]).clip(max=self.until))
            total += float(after - before)
        return total

    def before(self, measure: str, moments: np.ndarray) -> np.ndarray:
        """How much of a measure had been logged before each of many moments."""
        moments = moments.clip(max=self.until)
        total = self._stated_before(measure, moments)
        if measure == HOURS:
            total += spans.covered_before(self.spans, moments)
        elif measure == FLIGHTS:
            total += self.takeoffs().searchsorted(moments)
        return total

    def _aboard_within(self, start: int, end: int) -> Iterator[tuple[AircraftLog, int, int]]:
        end = min(end, self.until)
        for host, since, till in self.aboard:
            if since < end and till > start and start < end:
                yield host, max(since, start), min(till, end)

    def _stated_before(self, measure: str, moments: np.ndarray) -> np.ndarray:
        """The part that flights state beyond their clock times."""
        total = np.zeros(len(moments))
        for host, start, end in self.corrected:
            running = host.stated.corrected_before(measure, np.append(moments.clip(start, end), start))
            total += running[:-1] - running[-1]
        if len(self.untimed):
            total += spans.running_sum(self.untimed.amounts(measure))[self.untimed.spans[:, 0].searchsorted(moments)]
        return total


def _untimed(times_aboard: list[Aboard]) -> tuple[Totals, np.ndarray, list[int]]:
    """Nobody knows when in its day such a flight was, so it counts in full for whatever was aboard at any time then."""
    if not times_aboard:
        return NO_TOTALS, spans.NONE, []
    parts, clipped = [], []
    for host, start, end in times_aboard:
        days = host.stated.untimed.spans
        overlapping = host.stated.untimed.chosen((days[:, 0] < end) & (days[:, 1] > start) & (start < end))
        parts.append(overlapping)
        clipped.append(overlapping.spans.clip(start, end))
    flights = Totals.joined(parts)
    if not len(flights):
        return NO_TOTALS, spans.NONE, []
    aboard = np.concatenate(clipped)

    # A flight has a row for each span aboard in its day, as when its aircraft changed hands at noon.
    _ids, first_row, flight = np.unique(flights.events, return_index=True, return_inverse=True)
    seconds_aboard = np.bincount(flight, aboard[:, 1] - aboard[:, 0])
    last_second = np.full(len(first_row), aboard.min())
    np.maximum.at(last_second, flight, aboard[:, 1] - 1)

    once = flights.chosen(first_row)
    partly_aboard = once.events[seconds_aboard < once.spans[:, 1] - once.spans[:, 0]]
    timed = replace(once, spans=np.column_stack([last_second, last_second]))
    order = last_second.argsort(kind="stable")
    return timed.chosen(order), once.spans[order], partly_aboard.tolist()
