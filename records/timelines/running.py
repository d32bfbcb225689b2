"""An aircraft's running totals. A fit device aboard does what the aircraft does, so it needs no flights of its own."""

from bisect import bisect_left, bisect_right
from itertools import permutations

import numpy as np
from django.utils.functional import cached_property

from records.journal.times import OPEN
from records.timelines import spans
from records.timelines.activities import Activity
from records.timelines.timers import Timer

# Every change that an aircraft's activity can make.
CHANGES = list(permutations([Activity.STANDBY, Activity.FLIGHT, Activity.MAINTENANCE], 2))


class RunningTotals:
    """The activity of one aircraft at any moment, with its time in each and its changes up to then."""

    def __init__(self, flights: np.ndarray, maintenance: np.ndarray) -> None:
        maintenance = maintenance[maintenance[:, 0] < maintenance[:, 1]]
        cuts = spans.distinct(np.concatenate([[-OPEN], flights.ravel(), maintenance.ravel(), [OPEN]]))
        self._activity = np.full(len(cuts) - 1, Activity.STANDBY, np.int8)
        self._activity[spans.summed(cuts, flights) > 0] = Activity.FLIGHT
        self._activity[spans.summed(cuts, maintenance) > 0] = Activity.MAINTENANCE
        self._cuts = cuts.astype(float)

    @cached_property
    def flight(self) -> Timer:
        """Runs in activity `flight`."""
        return Timer(self._cuts, spans.running_sum(np.diff(self._cuts) * (self._activity == Activity.FLIGHT)))

    @cached_property
    def maintenance(self) -> Timer:
        """Runs in the aircraft's maintenance."""
        return Timer.of(self._in_work)

    @cached_property
    def fit(self) -> Timer:
        """Runs at all other times."""
        return Timer(self.maintenance.edges, self.maintenance.edges - self.maintenance.readings)

    def activity_at(self, moment: int) -> Activity:
        """Its activity in the second that begins at a moment."""
        return Activity(self._activity[bisect_right(self._cuts.data, moment) - 1])

    def activity_at_each(self, moments: np.ndarray) -> np.ndarray:
        """The same for many moments."""
        return self._activity[self._cuts.searchsorted(moments, "right") - 1]

    def steady_until(self, moment: int) -> int:
        """The first start or end of a flight or of maintenance from a moment on, or `OPEN`."""
        cuts = self._cuts.data
        return int(cuts[bisect_left(cuts, moment)])

    def in_work(self, start: int, end: int) -> list[list[int]]:
        """The spans of its maintenance within [start, end)."""
        return spans.sliced(self._in_work, start, end).tolist()

    def changes(self, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """How often each of `CHANGES` came strictly inside each span: a row for each span."""
        counts = [moments.searchsorted(ends) - moments.searchsorted(starts, "right") for moments in self._changed_at]
        return np.array(counts).T

    @cached_property
    def _in_work(self) -> np.ndarray:
        steps = np.diff(self._activity == Activity.MAINTENANCE, prepend=False, append=False)
        return self._cuts[steps].astype(np.int64).reshape(-1, 2)

    @cached_property
    def _changed_at(self) -> list[np.ndarray]:
        moments, before, after = self._cuts[1:-1].astype(np.int64), self._activity[:-1], self._activity[1:]
        return [moments[(before == int(old)) & (after == int(new))] for old, new in CHANGES]
