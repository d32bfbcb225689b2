"""Half-open spans of time as (n, 2) arrays of seconds."""

from collections.abc import Iterable

import numpy as np

NONE = np.empty((0, 2), np.int64)


def spans(pairs: Iterable[tuple[int, int]]) -> np.ndarray:
    """An array of spans from (start, end) pairs."""
    return np.array(list(pairs), np.int64).reshape(-1, 2)


def clipped(parts: list[np.ndarray], bounds: np.ndarray) -> np.ndarray:
    """Cut each array of spans to its own row of `bounds`, and join what is left."""
    these = np.concatenate([NONE, *parts])
    own_bounds = bounds.repeat([len(part) for part in parts], axis=0)
    start = np.maximum(these[:, 0], own_bounds[:, 0])
    end = np.minimum(these[:, 1], own_bounds[:, 1])
    has_length = start < end
    return np.column_stack([start[has_length], end[has_length]])


def sliced(disjoint: np.ndarray, start: int, end: int) -> np.ndarray:
    """The parts of sorted, non-overlapping spans inside [start, end). It is fastest in column order."""
    first = disjoint[:, 1].searchsorted(start, "right")
    last = disjoint[:, 0].searchsorted(end)
    if start >= end or first >= last:
        return NONE
    inside = disjoint[first:last].copy()
    # Only the two outer spans can stick out.
    inside[0, 0] = max(inside[0, 0], start)
    inside[-1, 1] = min(inside[-1, 1], end)
    return inside


def latest(cuts: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """For each piece between neighbouring `cuts`, the index of the last of the sorted `starts` to have come."""
    first_piece = cuts[:-1].searchsorted(starts)
    run_lengths = np.diff(np.concatenate([[0], first_piece, [len(cuts) - 1]]))
    # Pieces before the first start get -1.
    return np.arange(-1, len(starts)).repeat(run_lengths)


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
    running = running_sum(disjoint[:, 1] - disjoint[:, 0])
    begun = disjoint[:, 0].searchsorted(times)
    # The last span to have begun may not be over yet.
    still_to_come = np.where(begun > 0, (disjoint[begun - 1, 1] - times).clip(0), 0)
    return running[begun] - still_to_come


def running_sum(values: np.ndarray) -> np.ndarray:
    """The sum of the values before each index, and then of them all."""
    return np.concatenate([[0], values.cumsum()])


def distinct(values: np.ndarray) -> np.ndarray:
    """Sorted unique values. Times arrive in long sorted runs, which a merge sort is fast on."""
    ordered = np.sort(values, kind="stable")
    return ordered[np.concatenate([[True], ordered[1:] != ordered[:-1]])] if len(ordered) else ordered
