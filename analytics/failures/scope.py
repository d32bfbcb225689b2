"""Which time, and which failures, an analysis counts."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from records.catalogue.names import folded
from records.journal import times
from records.journal.placements import Placement
from records.timelines.build import Timeline


@dataclass(frozen=True)
class Scope:
    """The time and the failures that count. None stands for any, and `code` is folded."""

    holders: set[int] | None = None
    aircraft_type: int | None = None
    first_year: int = times.FIRST_YEAR
    last_year: int = times.LAST_YEAR
    code: str | None = None
    # Whether services restart a life as overhauls do, and whether a used device may have failed before its receipt.
    services_renew: bool = False
    earlier_failures_unknown: bool = False

    @cached_property
    def span(self) -> tuple[int, int]:
        """From the start of its first year to the end of its last."""
        return times.year_start(self.first_year), times.year_start(self.last_year + 1)

    def covers(self, placement: Placement) -> bool:
        held = self.holders is None or placement.unit in self.holders
        return held and self.aircraft_type in (None, placement.aircraft_type)

    def includes(self, at: int, placement: Placement) -> bool:
        return self.covers(placement) and self.span[0] <= at < self.span[1]

    def matches(self, code: str) -> bool:
        return self.code is None or folded(code) == self.code


def chosen_pieces(line: Timeline, scope: Scope) -> np.ndarray:
    """Which pieces of a timeline fall within the scope's years, holders and aircraft type."""
    pieces = line.pieces
    covered = np.array([scope.covers(placement) for placement in line.placements], bool)
    return covered[pieces.placement] & (pieces.year >= scope.first_year) & (pieces.year <= scope.last_year)
