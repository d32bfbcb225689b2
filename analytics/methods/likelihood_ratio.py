"""Likelihood-ratio bounds for a Weibull fit, which suit small samples (docs/methods/failures.md)."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from analytics.methods.life import Bounded, LifeFit
from analytics.methods.lifetimes import Lifetimes, normal_limit
from analytics.methods.likelihood import GREATEST_SHAPE, LEAST_SHAPE

SHAPES_ON_EDGE = 200
# Gives a figure for each pair of a shape and a ln scale.
Figure = Callable[[np.ndarray, np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Region:
    """The Weibull models that the data do not reject. The first is the likeliest, and the rest lie on the edge."""

    shapes: np.ndarray
    log_scales: np.ndarray

    def bounded(self, figure: Figure) -> Bounded:
        """A figure at the likeliest model, with its least and greatest values in the region."""
        with np.errstate(all="ignore"):
            values = figure(self.shapes, self.log_scales)
        return Bounded(float(values[0]), float(values.min()), float(values.max()))

    @property
    def shape(self) -> Bounded:
        return self.bounded(lambda shape, _log_scale: shape)

    @property
    def scale(self) -> Bounded:
        return self.bounded(lambda _shape, log_scale: np.exp(log_scale))

    def life(self, share: float) -> Bounded:
        """The age by which `share` of devices have failed."""
        return self.bounded(lambda shape, log_scale: np.exp(log_scale + math.log(-math.log1p(-share)) / shape))

    def hazard(self, age: float) -> Bounded:
        """The failure rate of the devices still working at an age above zero."""
        return self.bounded(lambda shape, log_scale: shape / age * cumulative_hazard(age, shape, log_scale))

    def chance_of_failing(self, age: float, hours: float) -> Bounded:
        """The chance that a device working at `age` fails within its next `hours`."""
        return self.bounded(lambda shape, log_scale: -np.expm1(-added_hazard(age, hours, shape, log_scale)))


def cumulative_hazard(age: float | np.ndarray, shape: np.ndarray, log_scale: np.ndarray) -> np.ndarray:
    """(age / scale)^shape, kept finite."""
    with np.errstate(divide="ignore"):
        return np.exp(np.minimum(shape * (np.log(age) - log_scale), 600))


def added_hazard(
    age: float | np.ndarray, hours: float | np.ndarray, shape: np.ndarray, log_scale: np.ndarray
) -> np.ndarray:
    """By how much the cumulative hazard grows in the `hours` after `age`."""
    with np.errstate(divide="ignore", invalid="ignore"):
        new_share = -np.expm1(-shape * np.log1p(np.divide(hours, age)))
    return cumulative_hazard(age + hours, shape, log_scale) * np.nan_to_num(new_share)


def log_exposure(sample: Lifetimes, shape: float) -> float:
    """ln Σ (time^shape − entry^shape). Over scale^shape, that sum is the number of failures expected."""
    longest = sample.times.max()
    watched = (sample.times / longest) ** shape - (sample.entries / longest) ** shape
    return math.log((sample.counts * watched).sum()) + shape * math.log(longest)


def region(sample: Lifetimes, fitted: LifeFit) -> Region | None:
    """The region for the Weibull fit of a sample, at the fit's confidence. None if the data do not bound the shape."""
    failures, drop = sample.failures, normal_limit(fitted.confidence) ** 2 / 2
    log_ages = float((np.log(sample.times) * sample.counts)[sample.failed].sum())
    best = float(fitted.theta[0])

    def height(log_shape: float) -> float:
        shape = math.exp(log_shape)
        return failures * (log_shape - log_exposure(sample, shape)) + shape * log_ages

    floor = height(best) - drop

    def room(log_shape: float) -> float:
        return height(log_shape) - floor

    limits = math.log(LEAST_SHAPE), math.log(GREATEST_SHAPE)
    if any(room(limit) >= 0 for limit in limits):
        return None
    low, high = (optimize.brentq(room, best, limit) for limit in limits)
    # The edge turns fastest at its two ends, so the points crowd there.
    log_shapes = low + (high - low) * (1 - np.cos(np.linspace(0, math.pi, SHAPES_ON_EDGE))) / 2
    shapes = np.exp(log_shapes)
    exposures = np.array([log_exposure(sample, shape) for shape in shapes])
    rooms = np.maximum(failures * (log_shapes - exposures) + shapes * log_ages - floor, 1e-9 * failures)
    # At one shape, expecting x times the failures seen lowers the log-likelihood by failures × (x − 1 − ln x).
    ratios = [-special.lambertw(-np.exp(-1 - rooms / failures), branch).real for branch in (0, -1)]
    log_scales = [(exposures - np.log(failures * ratio)) / shapes for ratio in ratios]
    return Region(np.concatenate([[math.exp(best)], shapes, shapes]), np.concatenate([[fitted.theta[1]], *log_scales]))
