"""Half-open spans of time as (n, 2) arrays of seconds."""

from collections.abc import Iterable

import numpy as np

NONE = np.empty((0, 2), np.int64)


def spans(pairs: Iterable[tuple[int, int]]) -> np.ndarray:
    return np.array(list(pairs), np.int64).reshape(-1, 2)


def clipped(parts: list[np.ndarray], bounds: np.ndarray) -> np.ndarray:
    """What lies inside its own row of `bounds`, of each array of spans, without the pieces of no length."""
    these = np.concatenate([NONE, *parts])
    first, last = bounds.T.repeat([len(part) for part in parts], 1)
    start, end = np.maximum(these[:, 0], first), np.minimum(these[:, 1], last)
    return np.column_stack([start[start < end], end[start < end]])


def sliced(disjoint: np.ndarray, start: int, end: int) -> np.ndarray:
    """The parts of sorted, non-overlapping spans inside [start, end). It is fastest in column order."""
    inside = disjoint[disjoint[:, 1].searchsorted(start, "right") : disjoint[:, 0].searchsorted(end)].copy()
    if start >= end or not len(inside):
        return NONE
    inside[0, 0], inside[-1, 1] = max(inside[0, 0], start), min(inside[-1, 1], end)
    return inside


def latest(cuts: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """For each piece between neighbouring `cuts`, the index of the last of the sorted `starts` to have come."""
    edges = np.concatenate([[0], cuts[:-1].searchsorted(starts), [len(cuts) - 1]])
    return np.arange(-1, len(starts)).repeat(np.diff(edges))


def summed(cuts: np.ndarray, these: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
    """For each piece between neighbouring `cuts`, the number (or weight) of the spans that cover it."""
    size = len(cuts) + 1
    opening = np.bincount(cuts.searchsorted(these[:, 0]), weights, size)
    closing = np.bincount(cuts.searchsorted(these[:, 1]), weights, size)
    return (opening - closing).cumsum()[: len(cuts) - 1]


def covered_before(disjoint: np.ndarray, times: np.ndarray) -> np.ndarray:
    """Seconds that sorted, non-overlapping spans cover before each of `times`."""
    if not len(disjoint):
        return np.zeros(len(times), np.int64)
    running = np.concatenate([[0], (disjoint[:, 1] - disjoint[:, 0]).cumsum()])
    begun = disjoint[:, 0].searchsorted(times)
    return running[begun] - np.where(begun > 0, (disjoint[begun - 1, 1] - times).clip(0), 0)


def distinct(values: np.ndarray) -> np.ndarray:
    """Sorted unique values. Times arrive in long sorted runs, which a merge sort is fast on."""
    ordered = np.sort(values, kind="stable")
    return ordered[np.concatenate([[True], ordered[1:] != ordered[:-1]])] if len(ordered) else ordered
