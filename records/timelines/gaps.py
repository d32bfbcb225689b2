"""Finds the time for which no hours are on record, so that analyses do not take it for time without flying."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from records.journal import times
from records.journal.placements import Placement
from records.journal.times import OPEN
from records.timelines import spans
from records.timelines.years import year_of


class Gap(NamedTuple):
    """Time with no hours on record, in one placement and year: all that year, or its part after the last total."""

    start: int
    end: int
    placement: int
    whole_year: bool
    # Whether the hours come as totals, so that one is awaited. Otherwise there may just have been no flight.
    awaited: bool

    def holds(self, at: int, placement: int) -> bool:
        """Whether something that happened at a moment, in a placement, falls in this gap."""
        return placement == self.placement and self.start <= at < self.end


class Reporting(NamedTuple):
    """When an item's hours were reported."""

    years: frozenset[int] = frozenset()
    last_flight: int = -OPEN
    total_ends: frozenset[int] = frozenset()

    @classmethod
    def of(cls, flights: np.ndarray, totals: Iterable[tuple[int, int]], until: int) -> "Reporting":
        """From the spans of flights, and of the totals that state hours."""
        periods = spans.spans(total for total in totals if total[0] < until)
        flights = flights[flights[:, 0] < until]
        reported = np.concatenate([flights, periods])
        if not len(reported):
            return cls()
        starts = reported[:, 0]
        last_seconds = np.maximum(reported[:, 1].clip(max=until) - 1, starts)
        years = set()
        for year in range(times.local(starts.min()).year, times.local(last_seconds.max()).year + 1):
            if ((starts < times.year_start(year + 1)) & (last_seconds >= times.year_start(year))).any():
                years.add(year)
        return cls(frozenset(years), int(flights[:, 1].max(initial=-OPEN)), frozenset(periods[:, 1].tolist()))

    def joined(self, other: "Reporting") -> "Reporting":
        """What either of two items reported."""
        if not other.years:
            return self
        last_flight = max(self.last_flight, other.last_flight)
        return Reporting(self.years | other.years, last_flight, self.total_ends | other.total_ends)

    def has_all_of(self, year: int) -> bool:
        """Whether a year surely has no gap: it has flights, and no total is awaited."""
        return year in self.years and not self.total_ends

    def gaps(self, start: int, end: int, placement: int) -> Iterator[Gap]:
        """The gaps in [start, end), at most one for each year."""
        last_total = max(self.total_ends, default=-OPEN)
        by_totals = bool(self.total_ends) and last_total >= self.last_flight
        for year in range(year_of(start), year_of(end - 1) + 1):
            whole_year = year not in self.years
            if not (whole_year or by_totals):
                continue
            since = times.year_start(year) if whole_year else max(times.year_start(year), last_total)
            # What happens at the very end of a total, such as the failure that it was written for, belongs to it.
            if since in self.total_ends:
                since += 1
            since, till = max(since, start), min(times.year_start(year + 1), end)
            if since < till:
                yield Gap(since, till, placement, whole_year, by_totals)


class Gaps(NamedTuple):
    """An item's gaps while aboard. One that was never aboard has them only if it has totals of its own."""

    placements: list[Placement]
    own: Reporting
    aircraft: Mapping[int, Reporting]
    until: int

    def between(self, start: int, end: int) -> list[Gap]:
        """Those between the starts of two years, in order."""
        return [gap for index in range(len(self.placements)) for gap in self._within(index, start, end)]

    def at(self, moment: int, placement: int) -> Gap | None:
        """The gap that a moment falls in, in the placement with this index."""
        year, aircraft = year_of(moment), self.placements[placement].aircraft
        if aircraft and not self.own.total_ends and self.aircraft[aircraft].has_all_of(year):
            return None
        for gap in self._within(placement, times.year_start(year), times.year_start(year + 1)):
            if gap.holds(moment, placement):
                return gap
        return None

    def _within(self, index: int, start: int, end: int) -> Iterable[Gap]:
        placement = self.placements[index]
        if placement.aircraft:
            reporting = self.aircraft[placement.aircraft].joined(self.own)
        elif self.own.total_ends and not self.aircraft:
            reporting = self.own
        else:
            return ()
        # A failure at the instant of a removal happened aboard.
        return reporting.gaps(max(start, placement.start), min(end, placement.end + 1, self.until), index)
