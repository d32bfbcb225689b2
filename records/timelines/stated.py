"""What one aircraft's flights state beyond their clock times: hours, sorties and counts."""

from dataclasses import dataclass, field

import numpy as np

from records.journal import flights as packs
from records.journal.counts import HOURS
from records.journal.times import HOUR
from records.timelines import spans
from records.timelines.timers import Timer
from records.timelines.usage import NO_TOTALS, Totals

# The take-offs at which a correction comes whole, the running sum of those, and that of the others.
_Sums = tuple[np.ndarray, np.ndarray, Timer]


@dataclass(frozen=True)
class Stated:
    """`corrections` are what timed flights state, less what their times already give. Both are in order of start."""

    corrections: Totals
    # The flights that have only a day, each over that day.
    untimed: Totals
    _sums: dict[str, _Sums] = field(default_factory=dict, compare=False, repr=False)

    @classmethod
    def of(cls, flights: packs.Flights, until: int) -> "Stated":
        """From an aircraft's pack, up to `until`."""
        table = flights.stated[flights.stated[:, packs.START] < until]
        if not len(table):
            return NOTHING_STATED
        times = table[:, [packs.START, packs.END]].astype(np.int64)
        is_untimed = table[:, packs.UNTIMED] == 1
        hours, sorties = table[:, packs.HOURS], table[:, packs.FLIGHTS]

        by_clock = np.where(is_untimed, 0, times[:, 1] - times[:, 0])
        seconds = np.where(np.isnan(hours), by_clock, hours * HOUR)
        sorties = np.where(np.isnan(sorties), seconds + by_clock > 0, sorties)
        # A day that is still running is cut at `until`: its flights are flown.
        times[is_untimed] = times[is_untimed].clip(max=until)
        beyond_clock = Totals(
            spans=times,
            seconds=seconds - by_clock,
            sorties=sorties.astype(np.int64) - (by_clock > 0),
            events=table[:, packs.ID].astype(np.int64),
            counts={name: table[:, packs.FIRST_COUNTER + index] for index, name in enumerate(flights.counters)},
        )
        return cls(beyond_clock.chosen(~is_untimed), beyond_clock.chosen(is_untimed))

    def corrected_before(self, measure: str, moments: np.ndarray) -> np.ndarray:
        """The sum of the corrections before each moment. Hours come evenly in flight, and the rest at take-off."""
        if measure not in self._sums:
            self._sums[measure] = self._running_sums(measure)
        takeoffs, at_takeoffs, gradual = self._sums[measure]
        return at_takeoffs[takeoffs.searchsorted(moments)] + gradual.at_each(moments)

    def _running_sums(self, measure: str) -> _Sums:
        amounts = self.corrections.amounts(measure)
        starts, ends = self.corrections.spans.T
        gradual = (ends > starts) & (measure == HOURS)
        in_flight = Timer.of(self.corrections.spans[gradual], amounts[gradual])
        return starts[~gradual], spans.running_sum(amounts[~gradual]), in_flight


NOTHING_STATED = Stated(NO_TOTALS, NO_TOTALS)
