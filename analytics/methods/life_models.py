"""The four life distributions. Each works on ln t, with the logarithms of its parameters as `theta`."""

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from scipy import special

from analytics.methods.lifetimes import Lifetimes
from analytics.methods.likelihood import GREATEST_SHAPE, LEAST_SHAPE, fit_power, maximise

Estimate = tuple[np.ndarray, np.ndarray, float]


class Model(ABC):
    """The last of `theta` is always ln scale. The other methods describe the life at scale 1."""

    parameters: tuple[str, ...] = ("shape", "scale")

    @abstractmethod
    def log_survival(self, theta: np.ndarray, x: Any) -> Any: ...

    @abstractmethod
    def log_quantile(self, theta: np.ndarray, share: Any) -> Any: ...

    @abstractmethod
    def log_mean(self, theta: np.ndarray) -> float: ...

    @abstractmethod
    def estimate(self, sample: Lifetimes) -> Estimate:
        """`theta` at the maximum, its covariance, and the log-likelihood."""

    def paper(self, theta: np.ndarray, share: Any) -> Any:
        """The height of a share failed on this model's probability paper."""
        return self.log_quantile(np.zeros(2), share)


class Weibull(Model):
    """The Weibull life model, with a shape and a scale."""

    def log_survival(self, theta: np.ndarray, x: Any) -> Any:
        return -np.exp(np.exp(theta[0]) * x)

    def log_quantile(self, theta: np.ndarray, share: Any) -> Any:
        return np.log(-np.log1p(-share)) / np.exp(theta[0])

    def log_mean(self, theta: np.ndarray) -> float:
        return special.gammaln(1 + np.exp(-theta[0]))

    def estimate(self, sample: Lifetimes) -> Estimate:
        failures, log_ages = sample.failures, np.log(sample.times)
        mean_log_age = np.einsum("i,i,i->", log_ages, sample.counts, sample.failed) / failures
        fit = fit_power(failures, mean_log_age, sample.entries, log_ages, sample.counts)
        return np.array([math.log(fit.shape), fit.log_scale]), fit.covariance, fit.log_likelihood


class Exponential(Model):
    """The life model of a constant failure rate."""

    parameters = ("scale",)

    def log_survival(self, theta: np.ndarray, x: Any) -> Any:
        return -np.exp(x)

    def log_quantile(self, theta: np.ndarray, share: Any) -> Any:
        return np.log(-np.log1p(-share))

    def log_mean(self, theta: np.ndarray) -> float:
        return 0.0

    def estimate(self, sample: Lifetimes) -> Estimate:
        failures = sample.failures
        log_scale = math.log(sample.hours / failures)
        return np.array([log_scale]), np.array([[1 / failures]]), -failures * (log_scale + 1)


class _Searched(Model):
    """A model with no closed-form score, searched over ln shape and a location that barely depends on it."""

    limits: tuple[float, float]
    # ln scale = location + tilt * ln shape
    tilt = 0.0

    @abstractmethod
    def log_density(self, theta: np.ndarray, x: np.ndarray) -> np.ndarray:
        """The density of ln t."""

    @abstractmethod
    def spread(self, log_shape: float) -> float: ...

    def estimate(self, sample: Lifetimes) -> Estimate:
        unit, failures = sample.times.max(), sample.failures
        failed, late, weights = sample.failed, sample.entries > 0, sample.counts / failures
        x_failed, w_failed = np.log(sample.times[failed] / unit), weights[failed]
        x_alive = np.log(np.concatenate([sample.times[~failed], sample.entries[late]])) - math.log(unit)
        w_alive = np.concatenate([weights[~failed], -weights[late]])
        to_theta = np.array([[1, 0], [self.tilt, 1]])

        def height(point: np.ndarray) -> float:
            theta = to_theta @ point
            ended = (w_failed * self.log_density(theta, x_failed - theta[1])).sum()
            return float(ended + (w_alive * self.log_survival(theta, x_alive - theta[1])).sum())

        start = np.array([0, math.log(sample.hours / failures / unit)])
        peak, inverse = maximise(height, start, self.spread, self.limits)
        log_likelihood = failures * (height(peak) - (w_failed * x_failed).sum() - math.log(unit))
        covariance = to_theta @ inverse @ to_theta.T / failures
        return to_theta @ peak + [0, math.log(unit)], covariance, float(log_likelihood)


class Lognormal(_Searched):
    """The life model whose logarithm is normal, with a sigma and a median."""

    parameters = ("sigma", "median")
    limits = (math.log(1e-7), math.log(50))

    def log_survival(self, theta: np.ndarray, x: Any) -> Any:
        return special.log_ndtr(-x / np.exp(theta[0]))

    def log_density(self, theta: np.ndarray, x: np.ndarray) -> np.ndarray:
        return -((x / np.exp(theta[0])) ** 2 + math.log(2 * math.pi)) / 2 - theta[0]

    def log_quantile(self, theta: np.ndarray, share: Any) -> Any:
        return np.exp(theta[0]) * special.ndtri(share)

    def log_mean(self, theta: np.ndarray) -> float:
        return np.exp(2 * theta[0]) / 2

    def spread(self, log_shape: float) -> float:
        return math.exp(log_shape)


class Gamma(_Searched):
    """The gamma life model, with a shape and a scale."""

    limits = (math.log(LEAST_SHAPE), math.log(GREATEST_SHAPE))
    tilt = -1.0

    def log_survival(self, theta: np.ndarray, x: Any) -> Any:
        shape, z = np.exp(theta[0]), np.exp(x)
        survival = special.gammaincc(shape, z)
        # Where the tail underflows, the first term of its continued fraction is accurate.
        far = shape * x - z - special.gammaln(shape) - np.log(z + 1 - shape)
        return np.where(survival > 1e-300, np.log(survival), far)

    def log_density(self, theta: np.ndarray, x: np.ndarray) -> np.ndarray:
        shape = np.exp(theta[0])
        above = x - theta[0]
        # Stirling's series keeps the large terms of a narrow distribution from cancelling.
        if shape > 100:
            peak = (theta[0] - math.log(2 * math.pi)) / 2 - 1 / (12 * shape) + 1 / (360 * shape**3)
        else:
            peak = shape * (theta[0] - 1) - special.gammaln(shape)
        return peak + shape * (above - np.expm1(above))

    def log_quantile(self, theta: np.ndarray, share: Any) -> Any:
        return np.log(special.gammaincinv(np.exp(theta[0]), share))

    def log_mean(self, theta: np.ndarray) -> float:
        return theta[0]

    def spread(self, log_shape: float) -> float:
        return min(math.exp(-log_shape / 2), 3)

    def paper(self, theta: np.ndarray, share: Any) -> Any:
        return self.log_quantile(theta, share)


MODELS: dict[str, Model] = {
    "exponential": Exponential(),
    "weibull": Weibull(),
    "lognormal": Lognormal(),
    "gamma": Gamma(),
}
