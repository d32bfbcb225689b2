"""How the components of a structure age, and its mean time to failure (docs/methods/structures.md)."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial.legendre import Legendre
from numpy.typing import ArrayLike

from analytics.methods.structures import Structure

MAX_PANELS = 400


@dataclass(frozen=True)
class Fixed:
    """A component whose reliability does not depend on time."""

    reliability: float

    def hazard(self, times: np.ndarray) -> np.ndarray:
        return np.full(times.shape, abs(math.log(self.reliability)) if self.reliability else math.inf)


@dataclass(frozen=True)
class ConstantRate:
    """A component that fails at a constant rate."""

    rate: float

    def hazard(self, times: np.ndarray) -> np.ndarray:
        return self.rate * times


@dataclass(frozen=True)
class Weibull:
    """A component with reliability exp(-(t / scale) ** shape)."""

    shape: float
    scale: float

    def hazard(self, times: np.ndarray) -> np.ndarray:
        return (times / self.scale) ** self.shape


@dataclass(frozen=True)
class PiecewiseRate:
    """Each rate holds from its start to the next one. The first start is 0."""

    starts: tuple[float, ...]
    rates: tuple[float, ...]

    @cached_property
    def _pieces(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        starts, rates = np.array(self.starts), np.array(self.rates)
        return starts, rates, np.r_[0, np.cumsum(rates[:-1] * np.diff(starts))]

    def hazard(self, times: np.ndarray) -> np.ndarray:
        starts, rates, so_far = self._pieces
        piece = starts.searchsorted(times, "right") - 1
        return so_far[piece] + rates[piece] * (times - starts[piece])


Life = Fixed | ConstantRate | Weibull | PiecewiseRate


def chances(lives: Mapping[str, Life], times: ArrayLike) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
    """Each component's reliability and unreliability, both from its cumulative hazard."""
    at = np.asarray(times, float)
    with np.errstate(over="ignore"):
        logs = {name: -life.hazard(at) for name, life in lives.items()}
    return {name: np.exp(x) for name, x in logs.items()}, {name: -np.expm1(x) for name, x in logs.items()}


def reliability_curve(structure: Structure, lives: Mapping[str, Life], times: ArrayLike) -> np.ndarray:
    """The chance that the structure still works at each time."""
    at = np.asarray(times, float)
    with np.errstate(over="ignore"):
        return structure.curve(lambda name: np.exp(-lives[name].hazard(at)))


def mean_time_to_failure(structure: Structure, lives: Mapping[str, Life]) -> float | None:
    """The integral of R(t), or None when the system may last for ever."""

    def area(log_times: np.ndarray) -> np.ndarray:
        times = np.exp(log_times)
        return times * reliability_curve(structure, lives, times)

    # In log time, lives of any scale are bumps of similar width. A coarse scan finds them.
    edges = np.arange(-300.0, 301.0, 2.0)
    scan = area(edges)
    if scan[-1] > 0:
        return None
    matters = scan[:-1] > 1e-14 * scan.max()
    return _integral(area, edges[:-1][matters], 2.0) if matters.any() else 0.0


def _integral(function: Callable[[np.ndarray], np.ndarray], starts: np.ndarray, width: float) -> float:
    """Adaptive Gauss-Lobatto over many panels at once. Its end points let no sudden drop go unseen."""
    polynomial = Legendre.basis(8)
    nodes = np.r_[-1, polynomial.deriv().roots(), 1]
    weights = 1 / (72 * polynomial(nodes) ** 2)

    def panels(left: np.ndarray, size: float) -> np.ndarray:
        return function(left[:, None] + size * (nodes + 1) / 2) @ weights * size

    whole, settled, used = panels(starts, width), 0.0, 0
    while len(starts) and used < MAX_PANELS:
        used, width = used + len(starts), width / 2
        halves = np.column_stack([starts, starts + width])
        parts = panels(halves.ravel(), width).reshape(-1, 2)
        rough = abs(parts.sum(1) - whole) > 1e-11 * (settled + whole.sum())
        settled += parts[~rough].sum()
        starts, whole = halves[rough].ravel(), parts[rough].ravel()
    return float(settled + whole.sum())
