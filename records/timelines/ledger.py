"""The time and the changes of activity of many timelines, year by year, in one set of arrays."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from records.timelines import running, spans, years
from records.timelines.activities import COUNT, Activity
from records.timelines.build import Timeline
from records.timelines.running import RunningTotals

# A batch has this many timelines at most. One with totals is entered piece by piece, so it counts for several.
BATCH = 1000
WITH_TOTALS = 10
NO_HOST = -1
FLIGHT, MAINTENANCE = int(Activity.FLIGHT), int(Activity.MAINTENANCE)


def in_batches(lines: Iterable[Timeline]) -> Iterator[list[Timeline]]:
    """Cut timelines into lists that are small enough for a ledger."""
    batch, size = [], 0
    for line in lines:
        batch.append(line)
        size += WITH_TOTALS if line.has_totals else 1
        if size >= BATCH:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


class Ledger:
    """A row for each year of each stretch. Arrays have one value a row, and a timeline's rows are in order of time.

    `line` is an index into the timelines, and `placement` one into `placements`, which has those of them all.
    """

    def __init__(self, lines: Sequence[Timeline]) -> None:
        self.placements = [placement for line in lines for placement in line.placements]
        # By timeline: the index of its first placement.
        self.first_placement = spans.running_sum(np.array([len(line.placements) for line in lines], np.int64))

        hosts: dict[RunningTotals | None, int] = {None: NO_HOST}
        stretches = []
        for number, line in enumerate(lines):
            for start, end, placement, activity, host in () if line.has_totals else line.stretches:
                stretches.append((number, placement, activity, hosts.setdefault(host, len(hosts)), 0, start, end))
        by_stretch = _cut_by_year(np.array(stretches, np.int64).reshape(-1, 7))
        with_totals = [(number, line) for number, line in enumerate(lines) if line.has_totals]
        table = np.concatenate([by_stretch, *(_piece_rows(*one) for one in with_totals)])
        self.line, placement, self._activity, host_numbers, self.year, self._start, self._end = table.T
        self.placement = self.first_placement[self.line] + placement

        nothing = np.zeros(len(by_stretch))
        pieces = [line.pieces for _number, line in with_totals]
        # What usage totals put into each row, in seconds and in sorties.
        self.flown = np.concatenate([nothing, *(these.flown for these in pieces)])
        self._sorties = np.concatenate([nothing, *(these.sorties for these in pieces)])
        # The seconds that each row lost to its aircraft's maintenance alone.
        self.airframe_work = np.concatenate([nothing, *(these.in_airframe_work for these in pieces)])
        self.airframe_work *= self._end - self._start

        self._aboard = [(host, np.flatnonzero(host_numbers == number)) for host, number in hosts.items() if host]
        self._flight = self.flown.copy()
        self._maintenance = np.zeros(len(table))
        for host, rows in self._aboard:
            edges = table[rows, -2:].T
            before, after = host.flight.at_each(edges)
            self._flight[rows] = after - before
            before, after = host.maintenance.at_each(edges)
            self._maintenance[rows] = after - before
        self.airframe_work += self._maintenance

    def seconds(self, group: np.ndarray, groups: int) -> np.ndarray:
        """The seconds in each activity, for each group. `group` has a number below `groups` for each row."""
        rest = self._end - self._start - self._flight - self._maintenance
        seconds = _added(group * COUNT + self._activity, rest, groups * COUNT).reshape(groups, COUNT)
        seconds[:, FLIGHT] += _added(group, self._flight, groups)
        seconds[:, MAINTENANCE] += _added(group, self._maintenance, groups)
        return seconds

    def changes(self, group: np.ndarray, groups: int) -> np.ndarray:
        """For each group, the changes from each activity to each other, as `COUNT` × `COUNT` columns."""
        first, last = self._activity.copy(), self._activity.copy()
        inside = np.zeros((len(group), len(running.CHANGES)))
        for host, rows in self._aboard:
            start, end = self._start[rows], self._end[rows]
            first[rows], last[rows] = host.activity_at_each(np.array([start, end - 1]))
            inside[rows] = host.changes(start, end)

        # A change between two rows counts in the later one. Nothing carries over from one life to the next.
        life = np.array([placement.life for placement in self.placements], np.int64)[self.placement]
        goes_on = (self.line[1:] == self.line[:-1]) & (life[1:] == life[:-1])
        later = np.flatnonzero(goes_on & (last[:-1] != first[1:])) + 1
        flying = np.flatnonzero(self._sorties)
        cells = [
            (group[later] * COUNT + last[later - 1]) * COUNT + first[later],
            (group[flying] * COUNT + first[flying]) * COUNT + FLIGHT,
            (group[flying] * COUNT + FLIGHT) * COUNT + first[flying],
        ]
        counts = [np.ones(len(later)), self._sorties[flying], self._sorties[flying]]
        changes = _added(np.concatenate(cells), np.concatenate(counts), groups * COUNT**2).reshape(groups, COUNT**2)
        for (old, new), counted in zip(running.CHANGES, inside.T, strict=True):
            changes[:, old * COUNT + new] += _added(group, counted, groups)
        return changes


def _added(cells: np.ndarray, amounts: np.ndarray, size: int) -> np.ndarray:
    # With no amounts at all, NumPy would give whole numbers.
    return np.bincount(cells, amounts, size).astype(float, copy=False)


def _cut_by_year(table: np.ndarray) -> np.ndarray:
    """Repeat each row for each year that it touches. The last columns are its year, its start and its end."""
    new_years = np.array(years.starts())
    first = new_years.searchsorted(table[:, -2], "right") - 1
    sizes = new_years.searchsorted(table[:, -1]) - first
    table = table.repeat(sizes, axis=0)
    index = np.arange(len(table)) + (first - spans.running_sum(sizes)[:-1]).repeat(sizes)
    table[:, -3] = years.FIRST + index
    table[:, -2] = np.maximum(table[:, -2], new_years[index])
    table[:, -1] = np.minimum(table[:, -1], new_years[index + 1])
    return table


def _piece_rows(number: int, line: Timeline) -> np.ndarray:
    pieces = line.pieces
    columns = number, pieces.placement, pieces.activity, NO_HOST, pieces.year, pieces.start, pieces.end
    return np.column_stack(np.broadcast_arrays(*columns))
