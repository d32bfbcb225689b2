"""Usage totals: hours, sorties and counts known only for a period, without clock times."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from records.journal.counts import FLIGHTS, HOURS, decoded
from records.journal.times import HOUR
from records.timelines import spans

# Gives, for a measure, how much had been logged before each of some moments. Hours are given as seconds.
Logged = Callable[[str, np.ndarray], np.ndarray]


class TotalRow(NamedTuple):
    """One `usage` event."""

    start: int
    end: int
    hours: float | None
    flights: int | None
    id: int
    counts_text: str | None = None


@dataclass(frozen=True)
class Totals:
    """Seconds flown, sorties and counts, each spread evenly over its span. `events` are the ids that they come from."""

    spans: np.ndarray
    seconds: np.ndarray
    sorties: np.ndarray
    events: np.ndarray
    counts: Mapping[str, np.ndarray] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.events)

    @classmethod
    def of(cls, rows: Iterable[TotalRow], until: int) -> "Totals":
        """In the order of their ends. A period still running is cut at `until`: its hours are flown."""
        begun = [row._replace(end=min(row.end, until)) for row in rows if row.start < until]
        begun.sort(key=lambda row: (row.end, row.start, row.hours or 0, row.flights or 0, row.counts_text or ""))
        counts: dict[str, np.ndarray] = {}
        for index, row in enumerate(begun):
            for name, amount in decoded(row.counts_text).items():
                if name not in counts:
                    counts[name] = np.zeros(len(begun))
                counts[name][index] = amount
        return cls(
            spans=spans.spans((row.start, row.end) for row in begun),
            seconds=np.array([(row.hours or 0) * HOUR for row in begun], float),
            sorties=np.array([row.flights or 0 for row in begun], np.int64),
            events=np.array([row.id for row in begun], np.int64),
            counts=counts,
        )

    @classmethod
    def joined(cls, parts: Iterable["Totals"]) -> "Totals":
        """All the totals of `parts`, one after another."""
        parts = [part for part in parts if len(part)]
        if len(parts) < 2:
            return parts[0] if parts else NO_TOTALS
        names = {name for part in parts for name in part.counts}
        return cls(
            spans=np.concatenate([part.spans for part in parts]),
            seconds=np.concatenate([part.seconds for part in parts]),
            sorties=np.concatenate([part.sorties for part in parts]),
            events=np.concatenate([part.events for part in parts]),
            counts={name: np.concatenate([part.amounts(name) for part in parts]) for name in names},
        )

    def amounts(self, measure: str) -> np.ndarray:
        """Each total's amount of one measure. Hours are given as seconds."""
        if measure == HOURS:
            return self.seconds
        if measure == FLIGHTS:
            return self.sorties
        return self.counts[measure] if measure in self.counts else np.zeros(len(self))

    def chosen(self, which: np.ndarray) -> "Totals":
        """Those that a mask or an array of indexes picks."""
        counts = {name: amounts[which] for name, amounts in self.counts.items()}
        return Totals(self.spans[which], self.seconds[which], self.sorties[which], self.events[which], counts)

    def only_counts(self) -> "Totals":
        """The same, without hours and sorties."""
        return replace(self, seconds=np.zeros(len(self)), sorties=np.zeros(len(self), np.int64))

    def less(self, logged: Logged) -> "Totals":
        """What is left once the flights logged singly in each span are taken off, each flight only once."""
        if not len(self):
            return self
        cuts = spans.distinct(self.spans.ravel())
        pieces = cuts.searchsorted(self.spans)

        def left(measure: str) -> np.ndarray:
            return _netted(self.amounts(measure), np.diff(logged(measure, cuts)).astype(float), pieces)

        counts = {name: left(name) for name in self.counts}
        return Totals(self.spans, left(HOURS), left(FLIGHTS).round().astype(np.int64), self.events, counts)

    def within(self, start: int, end: int) -> "Totals":
        """The share that falls in [start, end). Sorties are rounded so that neighbouring shares add up."""
        if not len(self):
            return self
        first, last = self.spans.T
        inside = self.chosen((first < end) & ((last > start) | (first >= start)))
        first, last = inside.spans.T
        length = np.maximum(last - first, 1)
        # How much of each total has passed by `start`, and by `end`.
        before = (start - first).clip(0) / length
        through = np.where(last <= end, 1.0, (end - first) / length)
        sorties = np.floor(inside.sorties * through + 0.5) - np.floor(inside.sorties * before + 0.5)
        return Totals(
            spans=inside.spans.clip(start, end),
            seconds=inside.seconds * (through - before),
            sorties=sorties.astype(np.int64),
            events=inside.events,
            counts={name: amounts * (through - before) for name, amounts in inside.counts.items()},
        )


NO_TOTALS = Totals.of([], 0)


def _netted(amounts: np.ndarray, logged: np.ndarray, pieces: np.ndarray) -> np.ndarray:
    """Take what was `logged` in each piece of time off the totals that cover it.

    Totals come in the order of their ends and each takes the earliest flights, which leaves none over needlessly.
    """
    left = amounts.astype(float)
    running = spans.running_sum(logged)
    for index in np.flatnonzero(running[pieces[:, 1]] > running[pieces[:, 0]]):
        # A view: what this total takes is gone for the next.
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
