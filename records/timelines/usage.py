"""Usage totals: hours and sorties known only for a period, without clock times."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from records.timelines import spans


@dataclass(frozen=True)
class Totals:
    """Seconds flown and sorties, each spread evenly over its span. `events` are the ids that they come from."""

    spans: np.ndarray
    seconds: np.ndarray
    sorties: np.ndarray
    events: np.ndarray

    def __len__(self) -> int:
        return len(self.events)

    @classmethod
    def of(cls, rows: Iterable[tuple[int, int, float | None, int | None, int]], until: int) -> "Totals":
        """From (start, end, hours, flights, id). A period still running is cut at `until`: its hours are flown."""
        table = sorted(
            (min(end, until), start, (hours or 0) * 3600, flights or 0, pk)
            for start, end, hours, flights, pk in rows
            if start < until
        )
        end, start, seconds, sorties, events = np.array(table, float).reshape(-1, 5).T
        return cls(
            np.column_stack([start, end]).astype(np.int64),
            seconds,
            sorties.astype(np.int64),
            events.astype(np.int64),
        )

    @classmethod
    def joined(cls, parts: list["Totals"]) -> "Totals":
        parts = [part for part in parts if len(part)]
        if not parts:
            return NO_TOTALS
        return cls(
            *(
                np.concatenate([getattr(part, name) for part in parts])
                for name in ("spans", "seconds", "sorties", "events")
            )
        )

    def less(self, flights: np.ndarray) -> "Totals":
        """What is left once the flights logged singly in each span are taken off, each flight only once."""
        if not len(self) or not len(flights):
            return self
        cuts = spans.distinct(self.spans.ravel())
        logged_seconds = np.diff(spans.covered_before(flights, cuts)).astype(float)
        logged_sorties = np.diff(flights[:, 0].searchsorted(cuts))
        pieces = cuts.searchsorted(self.spans)
        return Totals(
            self.spans,
            _netted(self.seconds, logged_seconds, pieces),
            _netted(self.sorties, logged_sorties, pieces),
            self.events,
        )

    def within(self, start: int, end: int) -> "Totals":
        """The share that falls in [start, end). Sorties are rounded so that neighbouring shares add up."""
        if not len(self):
            return self
        first, last = self.spans.T
        inside = (first < end) & ((last > start) | (first >= start))
        first, last = first[inside], last[inside]
        length = np.maximum(last - first, 1)
        before = (start - first).clip(0) / length
        through = np.where(last <= end, 1.0, (end - first) / length)
        sorties = np.floor(self.sorties[inside] * through + 0.5) - np.floor(self.sorties[inside] * before + 0.5)
        return Totals(
            self.spans[inside].clip(start, end),
            self.seconds[inside] * (through - before),
            sorties.astype(np.int64),
            self.events[inside],
        )


NO_TOTALS = Totals.of([], 0)


def _netted(amounts: np.ndarray, logged: np.ndarray, pieces: np.ndarray) -> np.ndarray:
    """Totals come in the order of their ends and each takes the earliest flights, which leaves none over needlessly."""
    left = amounts.copy()
    running = np.concatenate([[0], logged.cumsum()])
    for index in np.flatnonzero(running[pieces[:, 1]] > running[pieces[:, 0]]):
        available = logged[pieces[index, 0] : pieces[index, 1]]
        taken = np.diff(np.minimum(available.cumsum(), left[index]), prepend=0)
        left[index] = max(left[index] - available.sum(), 0)
        available -= taken
    return left


def spread(cuts: np.ndarray, idle: np.ndarray, totals: Totals) -> tuple[np.ndarray, np.ndarray]:
    """Seconds and whole sorties for each piece between `cuts`, laid evenly over the pieces marked `idle`.

    The seconds are not capped at a piece's length: the caller does that once all totals are added.
    """
    room = np.diff(cuts) * idle
    # A clock that runs only in idle time, read at each cut.
    idle_clock = spans.running_sum(room)
    pieces = cuts.searchsorted(totals.spans).clip(max=len(cuts) - 1)
    total_room = idle_clock[pieces[:, 1]] - idle_clock[pieces[:, 0]]
    fits = total_room > 0

    flown = fits & (totals.seconds > 0)
    density = spans.summed(cuts, totals.spans[flown], totals.seconds[flown] / total_room[flown])
    # A running sum of floats leaves dust where no total reaches.
    reached = spans.summed(cuts, totals.spans[flown]) > 0
    seconds = np.where(reached, density.clip(0) * room, 0.0)
    return seconds, _whole_sorties(idle_clock, pieces[fits], totals.sorties[fits])


def _whole_sorties(idle_clock: np.ndarray, pieces: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Share each total's sorties among its pieces: by each cut, it has flown the nearest whole number of them."""
    # One row for each pair of a total and one of its pieces.
    sizes = pieces[:, 1] - pieces[:, 0]
    total = np.arange(len(sizes)).repeat(sizes)
    offset = np.arange(sizes.sum()) - spans.running_sum(sizes)[total]
    piece = pieces[total, 0] + offset
    begins = idle_clock[pieces[total, 0]]
    length = idle_clock[pieces[total, 1]] - begins

    def flown_by(cut: np.ndarray) -> np.ndarray:
        # count × elapsed / length, rounded in whole numbers so that no float can tip a half.
        return (2 * counts[total] * (idle_clock[cut] - begins) + length) // (2 * length)

    sorties = np.zeros(len(idle_clock) - 1, np.int64)
    np.add.at(sorties, piece, flown_by(piece + 1) - flown_by(piece))
    return sorties
