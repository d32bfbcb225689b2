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
    running = np.concatenate([[0], room.cumsum()])
    first, last = running[cuts.searchsorted(totals.spans).clip(max=len(cuts) - 1)].T
    fits = last > first
    flown = fits & (totals.seconds > 0)
    density = spans.summed(cuts, totals.spans[flown], totals.seconds[flown] / (last - first)[flown])
    # A running sum of floats leaves dust where no total reaches.
    seconds = np.where(spans.summed(cuts, totals.spans[flown]) > 0, density.clip(0) * room, 0.0)

    # By the end of a piece a total has flown the nearest whole number of its sorties.
    sorties = np.zeros(len(room), np.int64)
    pieces = cuts.searchsorted(totals.spans).clip(max=len(cuts) - 1)[fits]
    sizes = pieces[:, 1] - pieces[:, 0]
    owner = np.repeat(np.flatnonzero(fits), sizes)
    piece = np.repeat(pieces[:, 0] - (sizes.cumsum() - sizes), sizes) + np.arange(sizes.sum())
    count, origin, length = totals.sorties[owner], first[owner], (last - first)[owner]
    done = [(2 * count * (running[edge] - origin) + length) // (2 * length) for edge in (piece, piece + 1)]
    np.add.at(sorties, piece, done[1] - done[0])
    return seconds, sorties
