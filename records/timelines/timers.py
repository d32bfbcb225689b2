"""Running totals of time. What was run between two moments is the difference of two readings."""

from bisect import bisect_left, bisect_right

import numpy as np

from records.journal.times import OPEN
from records.timelines import spans


class Timer:
    """The seconds run by each of the sorted `edges`. Between two edges it runs evenly, or stands still."""

    def __init__(self, edges: np.ndarray, readings: np.ndarray) -> None:
        self.edges = np.asarray(edges, float)
        self.readings = np.asarray(readings, float)
        # For one moment at a time, these views are several times faster than the arrays.
        self._edges, self._readings = self.edges.data, self.readings.data

    @classmethod
    def of(cls, disjoint: np.ndarray, seconds: np.ndarray | None = None) -> "Timer":
        """One that runs in sorted, non-overlapping spans: all the time, or else for the `seconds` of each."""
        if seconds is None:
            seconds = disjoint[:, 1] - disjoint[:, 0]
        edges = np.concatenate([[-OPEN], disjoint.ravel(), [OPEN]])
        return cls(edges, spans.running_sum(seconds).repeat(2))

    def at(self, moment: float) -> float:
        """Its reading at a moment."""
        edges, readings = self._edges, self._readings
        after = bisect_right(edges, moment, 1)
        if after == len(edges):
            return readings[-1]
        since, reading = edges[after - 1], readings[after - 1]
        rate = (readings[after] - reading) / (edges[after] - since)
        return reading + rate * (moment - since)

    def at_each(self, moments: np.ndarray) -> np.ndarray:
        """Its readings at many moments."""
        return np.interp(moments, self.edges, self.readings)

    def runs_from(self, moment: int) -> int:
        """When it next runs, from a moment on."""
        return max(int(self._edges[bisect_right(self._readings, self.at(moment)) - 1]), moment)

    def ran_until(self, moment: int) -> int:
        """When it last ran, up to a moment."""
        return min(int(self._edges[bisect_left(self._readings, self.at(moment))]), moment)


ALWAYS = Timer(np.array([-OPEN, OPEN]), np.array([-OPEN, OPEN]))
