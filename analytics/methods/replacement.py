"""The interval of planned replacement that costs least, for a Weibull life (docs/methods/stock.md).

R(t) = exp(-(t / scale) ^ shape), in operating hours.

References: Barlow and Proschan, "Mathematical Theory of Reliability" (1965); Xie, "On the solution of
renewal-type integral equations" (1989).
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from scipy import optimize, signal, special

Policy = Literal["age", "block", "minimal-repair"]

LEAST_SHAPE, MOST_SHAPE = 0.1, 50
# The renewal function is solved in so many steps up to so many mean lives, and is a straight line after that.
RENEWAL_STEPS, RENEWAL_LIVES = 1500, 5
# An interval must save this share of the cost of running to failure to be worth naming.
LEAST_SAVING = 1e-4


class Best(NamedTuple):
    """`interval` is None where running to failure is best."""

    interval: float | None
    cost_rate: float


@dataclass(frozen=True)
class Replacement:
    """A failure renews the device, except under `minimal-repair`. Under `age` it also restarts the interval."""

    policy: Policy
    shape: float
    scale: float
    planned_cost: float
    failure_cost: float

    @property
    def mean_life(self) -> float:
        return self.scale * math.gamma(1 + 1 / self.shape)

    @property
    def run_to_failure(self) -> float:
        """The long-run cost per hour with no planned work. It is infinite if patched devices only get worse."""
        if self.policy == "minimal-repair" and self.shape != 1:
            return math.inf if self.shape > 1 else 0.0
        return self.failure_cost / self.mean_life

    def cost_rate(self, intervals: np.ndarray | float) -> np.ndarray:
        """The long-run cost per hour at each interval."""
        hours = np.asarray(intervals, float)
        if self.policy == "minimal-repair":
            return (self.planned_cost + self.failure_cost * self._hazard(hours)) / hours
        failed = self._failed(hours)
        if self.policy == "block":
            return (self.planned_cost + self.failure_cost * (failed + self._repeat_failures(hours))) / hours
        hazard = self._hazard(hours)
        # Where the hazard underflows, every device runs the whole interval.
        run = np.where(hazard < 1e-12, hours, self.mean_life * special.gammainc(1 / self.shape, hazard))
        return (self.planned_cost * (1 - failed) + self.failure_cost * failed) / run

    def best(self) -> Best:
        """The interval with the least cost rate."""
        never = Best(None, self.run_to_failure)
        if self.shape <= 1:
            return never
        ratio = self.planned_cost / (self.failure_cost * (self.shape - 1))
        with_minimal_repair = self.scale * ratio ** (1 / self.shape)
        if self.policy == "minimal-repair":
            return Best(with_minimal_repair, float(self.cost_rate(with_minimal_repair)))
        # The block policy's cost has several dips, so a grid finds the deepest first.
        grid = np.geomspace(min(with_minimal_repair, self.scale) / 10, RENEWAL_LIVES * self.mean_life, 400)
        lowest = int(self.cost_rate(grid).argmin())
        around = grid[max(lowest - 1, 0)], grid[min(lowest + 1, len(grid) - 1)]
        found = optimize.minimize_scalar(self.cost_rate, bounds=around, options={"xatol": around[0] * 1e-8})
        if found.fun > never.cost_rate * (1 - LEAST_SAVING):
            return never
        return Best(float(found.x), float(found.fun))

    def _hazard(self, hours: np.ndarray) -> np.ndarray:
        with np.errstate(over="ignore"):
            return (hours / self.scale) ** self.shape

    def _failed(self, hours: np.ndarray) -> np.ndarray:
        return -np.expm1(-self._hazard(hours))

    def _repeat_failures(self, hours: np.ndarray) -> np.ndarray:
        """The mean number of failures after the first, which is the renewal function less F."""
        times, repeats = self._renewals
        return np.interp(hours, times, repeats) + np.maximum(hours - times[-1], 0) / self.mean_life

    @cached_property
    def _renewals(self) -> tuple[np.ndarray, np.ndarray]:
        times = np.linspace(0, RENEWAL_LIVES * self.mean_life, RENEWAL_STEPS + 1)
        failed = self._failed(times)
        # F is the convolution of R with the renewals in each step, so a recursive filter undoes it.
        surviving = 1 - self._failed(times[1:] - times[1] / 2)
        in_each_step = signal.lfilter([1.0], surviving, failed[1:])
        return times, np.maximum(np.append(0, in_each_step.cumsum()) - failed, 0)


def intervals_to_draw(model: Replacement, *marked: float | None) -> np.ndarray:
    """Intervals that span the mean life and the marked ones."""
    points = [model.mean_life, *filter(None, marked)]
    return np.geomspace(min(points) / 3, max(points) * 2, 80)
