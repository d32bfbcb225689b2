"""The two maximisers behind the life and trend fits."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from analytics.methods.errors import Refusal, gettext_noop

NO_ESTIMATE = gettext_noop("These data give no finite estimate for this model.")
LEAST_SHAPE, GREATEST_SHAPE = 1e-3, 1e6
MANY_ROWS = 50_000
# Rows are summed in blocks that stay in the processor's cache.
BLOCK = 12_000


@dataclass(frozen=True)
class PowerFit:
    """A cumulative intensity (t / scale)^shape. `covariance` is that of (ln shape, ln scale)."""

    shape: float
    log_scale: float
    covariance: np.ndarray
    log_likelihood: float


def fit_power(
    events: float, mean_log_age: float, starts: np.ndarray, log_ends: np.ndarray, weights: np.ndarray
) -> PowerFit:
    """Maximum likelihood for `events` failures seen in the windows of age (start, end].

    Weibull lives and the power-law process share this likelihood. With the scale profiled out it is
    concave in the shape, late entry or not, so bracketed Newton steps find the only maximum.
    """
    # Ages are taken relative to the greatest, so no power overflows and the unit of time drops out.
    longest = float(log_ends.max())
    target = mean_log_age - longest
    blocks = []
    for first in range(0, log_ends.size, BLOCK):
        rows = slice(first, first + BLOCK)
        late = np.flatnonzero(starts[rows] > 0)
        blocks.append((rows, late, log_ends[rows][late] - np.log(starts[rows][late])))
    shape, low, high = 1.0, LEAST_SHAPE / 2, GREATEST_SHAPE * 2
    if log_ends.size > MANY_ROWS:
        # A rough shape from a few of the rows saves about half the passes over all of them.
        with suppress(Refusal):
            shape = fit_power(events, mean_log_age, starts[::53], log_ends[::53], weights[::53]).shape
    for _ in range(200):
        sums = np.zeros(3)
        for rows, late, width in blocks:
            sums += _moments(shape, log_ends[rows] - longest, weights[rows], late, width)
        total, mean, square = sums[0], sums[1] / sums[0], sums[2] / sums[0]
        if not total > 0:
            break
        score, curvature = target + 1 / shape - mean, square - mean**2 + 1 / shape**2
        step = score / curvature if curvature > 0 else math.inf
        if abs(step) < 1e-8 * shape:
            log_scale = math.log(total / events) / shape
            slope = np.array([1, mean - log_scale]) / shape
            covariance = (np.outer(slope, slope) / curvature + np.diag([0, shape**-2])) / events
            height = events * (math.log(shape * events / total) + shape * target - mean_log_age - 1)
            return PowerFit(float(shape), log_scale + longest, covariance, float(height))
        low, high = (shape, high) if score > 0 else (low, shape)
        if high < LEAST_SHAPE or low > GREATEST_SHAPE:
            break
        shape = shape + step if low < shape + step < high else math.sqrt(low * high)
    raise Refusal(NO_ESTIMATE)


def _moments(shape: float, x: np.ndarray, weights: np.ndarray, late: np.ndarray, width: np.ndarray) -> list[float]:
    """The sum of weight * (end^shape - start^shape), and its first two derivatives in the shape.

    `x` is ln end, and `width` is ln(end / start) for the rows `late`, whose start is not zero.
    """
    terms = np.exp(shape * x)
    terms *= weights
    at_entry = terms[late] * np.exp(-shape * width) * width
    terms[late] *= -np.expm1(-shape * width)
    total = terms.sum()
    terms *= x
    first = terms.sum() + at_entry.sum()
    terms *= x
    return [total, first, terms.sum() + (at_entry * (2 * x[late] - width)).sum()]


def maximise(
    height: Callable[[np.ndarray], float],
    start: np.ndarray,
    spread: Callable[[float], float],
    limits: tuple[float, float],
) -> tuple[np.ndarray, np.ndarray]:
    """The peak of a log-likelihood over (ln shape, location), and the inverse of its curvature there.

    `spread` gives the width of the distribution for a ln shape, which is the natural step in location.
    A ln shape that leaves `limits` is running off to infinity.
    """
    point, here = start, height(start)
    for _ in range(100):
        units = np.array([1, spread(point[0])])
        slope, curvature = _derivatives(height, point, here, units)
        if not np.isfinite(curvature).all():
            break
        values, axes = np.linalg.eigh(curvature)
        step = axes @ (axes.T @ slope / np.maximum(np.abs(values), 1e-12))
        if values[0] > 0 and np.abs(step).max() < 1e-5:
            return point + step * units, (axes / values) @ axes.T * np.outer(units, units)
        step *= units / max(1, abs(step[0]), abs(step[1]) / 5)
        for _ in range(30):
            if (there := height(point + step)) >= here - 1e-11 * (1 + abs(here)):
                break
            step /= 2
        else:
            break
        point, here = point + step, there
        if not limits[0] < point[0] < limits[1]:
            break
    raise Refusal(NO_ESTIMATE)


def _derivatives(
    height: Callable[[np.ndarray], float], point: np.ndarray, here: float, units: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    h = 3e-4
    moves = h * units * np.array([[1, 0], [0, 1], [1, 1]])
    up, down = (np.array([height(point + sign * move) for move in moves]) for sign in (1, -1))
    first, second, both = (2 * here - up - down) / h**2
    mixed = (both - first - second) / 2
    return (up - down)[:2] / (2 * h), np.array([[first, mixed], [mixed, second]])
