"""A failure rate that changes by the same factor every year (docs/methods/readiness.md)."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from analytics.methods.errors import Refusal, gettext_noop
from analytics.methods.lifetimes import normal_limit

FEWEST_YEARS = 3
FEWEST_FAILURES = 10
# The test keeps its own level, so that narrower bounds do not conjure up a trend.
SIGNIFICANCE = 0.05
# The logarithm of the greatest yearly factor that is taken for a trend: about twentyfold.
STEEPEST = 3.0

TOO_LITTLE = gettext_noop("A trend needs at least %(years)s years with operating hours, and %(failures)s failures.")
TOO_STEEP = gettext_noop("The failures crowd into one end of the period, so no steady trend fits them.")


@dataclass(frozen=True)
class RateTrend:
    """The rate in a year is `level` * exp(`slope` * (year - `centre`)). The two estimates are uncorrelated."""

    centre: float
    level: float
    slope: float
    slope_error: float
    failures: int
    # Of the likelihood-ratio test against a constant rate.
    p_value: float

    @property
    def is_clear(self) -> bool:
        return self.p_value < SIGNIFICANCE

    def rate(self, year: float, confidence: float) -> tuple[float, float, float]:
        """The rate in a year, with its lower and upper Wald bounds."""
        distance = year - self.centre
        error = math.sqrt(1 / self.failures + (distance * self.slope_error) ** 2)
        return _bounded(math.log(self.level) + self.slope * distance, error, confidence)

    def yearly_factor(self, confidence: float) -> tuple[float, float, float]:
        """What a year multiplies the rate by, with its lower and upper Wald bounds."""
        return _bounded(self.slope, self.slope_error, confidence)


def fit_trend(years: ArrayLike, failures: ArrayLike, hours: ArrayLike) -> RateTrend:
    """Poisson regression of each year's failures on the year. Years without operating hours are left out."""
    used = np.asarray(hours, float) > 0
    at, counts, exposure = (np.asarray(values, float)[used] for values in (years, failures, hours))
    total = round(counts.sum())
    if len(at) < FEWEST_YEARS or total < FEWEST_FAILURES:
        raise Refusal(TOO_LITTLE, years=FEWEST_YEARS, failures=FEWEST_FAILURES)
    centre = float(counts @ at / total)
    distance = at - centre

    def shares(slope: float) -> np.ndarray:
        logarithms = slope * distance + np.log(exposure)
        weights = np.exp(logarithms - logarithms.max())
        return weights / weights.sum()

    def drift(slope: float) -> float:
        return float(shares(slope) @ distance)

    if not drift(-STEEPEST) < 0 < drift(STEEPEST):
        raise Refusal(TOO_STEEP)
    slope = _root(drift, -STEEPEST, STEEPEST)
    log_exposure = float(special.logsumexp(slope * distance, b=exposure))
    deviance = 2 * total * (math.log(exposure.sum()) - log_exposure)
    return RateTrend(
        centre=centre,
        level=total * math.exp(-log_exposure),
        slope=slope,
        slope_error=1 / math.sqrt(total * shares(slope) @ distance**2),
        failures=total,
        p_value=float(special.chdtrc(1, max(deviance, 0))),
    )


def _root(rising: Callable[[float], float], low: float, high: float) -> float:
    """By bisection, because loading scipy.optimize takes longer than a whole readiness report."""
    while high - low > 1e-15:
        middle = (low + high) / 2
        value = rising(middle)
        if value == 0:
            return middle
        low, high = (middle, high) if value < 0 else (low, middle)
    return (low + high) / 2


def _bounded(logarithm: float, error: float, confidence: float) -> tuple[float, float, float]:
    reach = normal_limit(confidence) * error
    value, low, high = np.exp([logarithm, logarithm - reach, logarithm + reach]).tolist()
    return value, low, high
