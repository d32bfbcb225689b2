"""What one aircraft's flights state beyond their clock times: hours, sorties and counts."""

from dataclasses import dataclass

import numpy as np

from records.journal import flights as packs
from records.journal.counts import HOURS
from records.journal.times import HOUR
from records.timelines import spans
from records.timelines.usage import NO_TOTALS, Totals


@dataclass(frozen=True)
class Stated:
    """`corrections` are what timed flights state, less what their times already give. Both are in order of start."""

    corrections: Totals
    # The flights that have only a day, each over that day.
    untimed: Totals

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
        amounts = self.corrections.amounts(measure)
        starts, ends = self.corrections.spans.T
        gradual = (ends > starts) & (measure == HOURS)
        total = spans.running_sum(amounts[~gradual])[starts[~gradual].searchsorted(moments)].astype(float)
        if gradual.any():
            running = spans.running_sum(amounts[gradual])
            at_edges = np.column_stack([running[:-1], running[1:]])
            total += np.interp(moments, self.corrections.spans[gradual].ravel(), at_edges.ravel())
        return total


NOTHING_STATED = Stated(NO_TOTALS, NO_TOTALS)
