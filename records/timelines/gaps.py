"""Finds the time for which no hours are on record, so that analyses do not take it for time without flying."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from records.journal import times
from records.journal.placements import Placement
from records.journal.times import OPEN
from records.timelines import spans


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
        last_flight = max(self.last_flight, other.last_flight)
        return Reporting(self.years | other.years, last_flight, self.total_ends | other.total_ends)

    def gaps(self, start: int, end: int, placement: int) -> Iterator[Gap]:
        """The gaps in [start, end), at most one for each year."""
        last_total = max(self.total_ends, default=-OPEN)
        by_totals = bool(self.total_ends) and last_total >= self.last_flight
        for year in range(times.local(start).year, times.local(end - 1).year + 1):
            since, whole_year = times.year_start(year), year not in self.years
            if not whole_year:
                since = max(since, last_total) if by_totals else OPEN
            # What happens at the very end of a total, such as the failure that it was written for, belongs to it.
            if since in self.total_ends:
                since += 1
            since, till = max(since, start), min(times.year_start(year + 1), end)
            if since < till:
                yield Gap(since, till, placement, whole_year, by_totals)


def gaps_of(placements: list[Placement], own: Reporting, aircraft: Mapping[int, Reporting], until: int) -> list[Gap]:
    """An item's gaps while aboard. One that was never aboard has them only if it has totals of its own."""
    runs_alone = bool(own.total_ends) and not aircraft
    gaps: list[Gap] = []
    for index, placement in enumerate(placements):
        if placement.aircraft:
            reporting = aircraft[placement.aircraft].joined(own)
        elif runs_alone:
            reporting = own
        else:
            continue
        # A failure at the instant of a removal happened aboard.
        end = min(placement.end + 1, until)
        gaps += reporting.gaps(placement.start, end, index)
    return gaps
