"""Waiting times that may have jumps, may never end, and may differ in scale by any factor.

A curve is the chance that the wait is over by time t. Its jumps are kept exactly. Its smooth part is a
function, tabulated on a grid of its own only where a convolution needs that.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from analytics.methods.budget import Budget
from analytics.methods.errors import Refusal, gettext_noop

FOREVER = 1e18
TABLE_ERROR = 4e-6
MAX_JUMPS = 250_000
MAX_WORK = 150_000_000
TOO_MUCH_WORK = gettext_noop("The study is too large. Use fewer teams, members or different observed times.")
# Lets 0.1 + 0.2 hours count as within 0.3.
NUDGE = 1 + 1e-12

Function = Callable[[np.ndarray], np.ndarray]


def work_budget() -> Budget:
    """A fresh allowance of work for combining curves."""
    return Budget(MAX_WORK, TOO_MUCH_WORK)


class Curve:
    """The chance that a delay is over by each time, as jumps plus a smooth part."""

    def __init__(self, jumps: ArrayLike = (), masses: ArrayLike = (), smooth: Function | None = None) -> None:
        sizes = np.asarray(masses, float)
        self.jumps, group = np.unique(np.asarray(jumps, float)[sizes > 0], return_inverse=True)
        self.masses = np.bincount(group, sizes[sizes > 0]).astype(float)
        self.smooth = smooth
        self._so_far = np.r_[0.0, self.masses.cumsum()]

    def __call__(self, times: ArrayLike) -> np.ndarray:
        at = np.atleast_1d(np.asarray(times, float))
        return (self.steps(at) + (self.smooth(at) if self.smooth else 0)).clip(0, 1)

    def steps(self, times: np.ndarray) -> np.ndarray:
        return self._so_far[self.jumps.searchsorted(times * NUDGE, "right")]

    def around(self, instants: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The values just before and at sorted `instants`, which must include all of its own jumps."""
        smooth, steps = self.smooth(instants) if self.smooth else 0, self.steps(instants)
        return (np.r_[0.0, steps][:-1] + smooth).clip(0, 1), (steps + smooth).clip(0, 1)

    @cached_property
    def limit(self) -> float:
        return float(self(FOREVER)[0])

    @cached_property
    def table(self) -> tuple[np.ndarray, np.ndarray]:
        """Knots between which the smooth part is straight, to within `TABLE_ERROR`."""
        if self.smooth is None:
            return np.zeros(1), np.zeros(1)
        knots = np.r_[0, np.geomspace(1e-9, FOREVER / 10, 27)]
        values = self.smooth(knots)
        rough = np.flatnonzero(np.diff(values) > TABLE_ERROR)
        while len(rough):
            # Off the middle, since a symmetric rise crosses its chord there.
            width, rise = knots[rough + 1] - knots[rough], values[rough + 1] - values[rough]
            probes = knots[rough] + 0.382 * width
            found = self.smooth(probes)
            bent = (abs(found - values[rough] - 0.382 * rise) > TABLE_ERROR) | (rise > 0.005)
            bent &= width > 1e-10 * probes + 1e-15
            knots, values = np.insert(knots, rough + 1, probes), np.insert(values, rough + 1, found)
            left = (rough + np.arange(len(rough)))[bent]
            rough = np.column_stack([left, left + 1]).ravel()
        return knots, np.maximum.accumulate(values.clip(0))

    @cached_property
    def tabulated(self) -> "Curve":
        """The same curve read from its table, which is cheap at any number of times."""
        if self.smooth is None:
            return self
        knots, values = self.table
        quick = Curve(self.jumps, self.masses, lambda times: np.interp(times, knots, values))
        quick.table = knots, values
        return quick

    def time_to(self, chance: float) -> float | None:
        """The first time at which the curve reaches `chance`, or None if it never does."""
        wanted, low, high = chance / NUDGE, 1e-12, FOREVER
        if self(0.0)[0] >= wanted:
            return 0.0
        # A smooth part only approaches its limit, so a chance that high must come with a jump.
        if self.limit < chance + 1e-9 and self(self.jumps.max(initial=0))[0] < wanted:
            return None
        while high > low * (1 + 1e-9):
            middle = math.sqrt(low * high)
            low, high = (low, middle) if self(middle)[0] >= wanted else (middle, high)
        jumps = self.jumps[(self.jumps >= low) & (self.jumps <= high * NUDGE)]
        return float(jumps[-1]) if len(jumps) else high


def fixed(hours: float) -> Curve:
    """A delay that is always the same."""
    return Curve([hours], [1.0])


def observed(hours: Sequence[float]) -> Curve:
    """A delay that takes each observed value equally often."""
    return Curve(hours, np.full(len(hours), 1 / len(hours)))


def exponential(mean: float) -> Curve:
    """An exponential delay with this mean."""
    return weibull(1.0, mean)


def weibull(shape: float, scale: float) -> Curve:
    """A Weibull delay."""

    def smooth(times: np.ndarray) -> np.ndarray:
        with np.errstate(over="ignore"):
            return -np.expm1(-((times / scale) ** shape))

    return Curve(smooth=smooth)


def lognormal(median: float, sigma: float) -> Curve:
    """A delay whose logarithm is normal, with standard deviation `sigma`."""
    from scipy.special import ndtr

    return Curve(smooth=lambda times: ndtr(np.log(np.maximum(times / median, 1e-300)) / sigma))


def mixture(parts: Sequence[tuple[float, Curve]]) -> Curve:
    """Each curve with its share. Whatever share is left waits for ever."""
    smooth = [(share, curve.smooth) for share, curve in parts if curve.smooth and share > 0]
    return Curve(
        np.concatenate([curve.jumps for _, curve in parts]),
        np.concatenate([share * curve.masses for share, curve in parts]),
        (lambda times: sum((share * f(times) for share, f in smooth), np.zeros(times.shape))) if smooth else None,
    )


def all_jumps(curves: Sequence[Curve]) -> np.ndarray:
    """The times at which any of the curves jumps, in order."""
    return np.unique(np.concatenate([curve.jumps for curve in curves]))


def joined(curves: Sequence[Curve], rule: Function) -> Curve:
    """The curve of `rule`, which takes a row of chances for each curve and never falls as they rise."""
    jumps = all_jumps(curves)
    before, after = np.array([curve.around(jumps) for curve in curves]).swapaxes(0, 1)
    steps = Curve(jumps, rule(after) - rule(before))
    if not any(curve.smooth for curve in curves):
        return steps
    return Curve(steps.jumps, steps.masses, lambda t: rule(np.array([c(t) for c in curves])) - steps.steps(t))


def then(first: Curve, second: Curve, budget: Budget) -> Curve:
    """One wait after another, independent of it."""
    pairs = len(first.jumps) * len(second.jumps)
    if pairs > MAX_JUMPS:
        raise Refusal(TOO_MUCH_WORK)
    budget.spend(100 * pairs)

    def smooth(times: np.ndarray) -> np.ndarray:
        total = _shifted(first, second, times, budget) + _shifted(second, first, times, budget)
        if first.smooth and second.smooth:
            total += _convolved(first, second, times, budget)
        return total

    jumps, masses = np.add.outer(first.jumps, second.jumps), np.outer(first.masses, second.masses)
    return Curve(jumps.ravel(), masses.ravel(), smooth if first.smooth or second.smooth else None)


def time_left(wait: Curve, deadline: float, breaks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Times and weights that average a function over what `wait` leaves of `deadline`.

    `breaks` are the times at which that function jumps or bends.
    """
    fits = wait.jumps <= deadline * NUDGE
    times, weights = (deadline * NUDGE - wait.jumps[fits]).clip(0), wait.masses[fits]
    if wait.smooth:
        edges = np.unique(np.r_[wait.table[0], deadline - breaks, deadline].clip(0, deadline))
        times = np.r_[times, deadline - (edges[1:] + edges[:-1]) / 2]
        weights = np.r_[weights, np.diff(wait.smooth(edges))]
    return times, weights


def _shifted(steps: Curve, other: Curve, times: np.ndarray, budget: Budget) -> np.ndarray:
    """The smooth part of `other`, started at each jump of `steps`."""
    total = np.zeros(len(times))
    smooth = other.smooth if len(steps.jumps) <= 2 else other.tabulated.smooth
    if smooth is None or not len(steps.jumps):
        return total
    budget.spend(len(times) * len(steps.jumps) + 1000)
    rows = max(1, 2**18 // len(steps.jumps))
    for start in range(0, len(times), rows):
        left = (times[start : start + rows, None] - steps.jumps).clip(0)
        total[start : start + rows] = smooth(left.ravel()).reshape(left.shape) @ steps.masses
    return total


def _convolved(first: Curve, second: Curve, times: np.ndarray, budget: Budget) -> np.ndarray:
    """Both tables are straight between their merged knots, so the trapezoid rule is exact for them."""
    (x, f), (y, g) = first.table, second.table
    budget.spend(len(times) * (len(x) + len(y) + 500))
    total = np.empty(len(times))
    for index, time in enumerate(times.tolist()):
        edges = np.concatenate([x[: x.searchsorted(time)], time - y[: y.searchsorted(time)][::-1]])
        edges.sort(kind="stable")
        started, finished = np.interp(edges, x, f), np.interp(time - edges, y, g)
        total[index] = (started[1:] - started[:-1]) @ (finished[1:] + finished[:-1]) / 2
    return total
