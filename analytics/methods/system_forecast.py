"""Failure rates, capability and the next failure of a whole system in years to come (docs/methods/capability.md)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import optimize, sparse, special

from analytics.methods.rate_trend import RateTrend
from analytics.methods.structures import Structure

# Keeps a steep trend, carried far ahead, within the range of a float and of a Poisson draw.
GREATEST_LOG_CHANGE = 15.0
LONGEST_WAIT = 1e12


@dataclass(frozen=True)
class RateDraws:
    """One position's failure rate in each run: `pooled` over the past, and `change` times that in each year ahead."""

    pooled: np.ndarray
    change: np.ndarray


def draw_rates(
    random: np.random.Generator,
    runs: int,
    *,
    failures: float,
    past_years: np.ndarray,
    hours: np.ndarray,
    years: np.ndarray,
    trend: RateTrend | None,
) -> RateDraws:
    """Draw one position's rate. `failures` includes its part of the prior, and `hours` are those of each past year."""
    if not hours.any():
        return RateDraws(np.zeros(runs), np.ones((len(years), runs)))
    pooled = random.gamma(failures, size=runs) / hours.sum()
    if trend is None:
        return RateDraws(pooled, np.ones((len(years), runs)))
    slopes = random.normal(trend.slope, trend.slope_error, runs)
    past = special.logsumexp(np.outer(slopes, past_years - trend.centre), axis=1, b=hours / hours.sum())
    logarithms = np.outer(years - trend.centre, slopes) - past
    return RateDraws(pooled, np.exp(logarithms.clip(-GREATEST_LOG_CHANGE, GREATEST_LOG_CHANGE)))


def draw_shares(random: np.random.Generator, runs: int, hours: sparse.csr_array) -> np.ndarray:
    """By run, each column's share of all hours: Rubin's Bayesian bootstrap over the rows."""
    drawn = np.array([random.exponential(size=hours.shape[0]) @ hours for _ in range(runs)])
    return drawn / drawn.sum(1, keepdims=True)


def shifted_shares(shares: np.ndarray, is_down: np.ndarray, change: np.ndarray) -> np.ndarray:
    """The shares of time by run and combination, once each position's odds of being down are multiplied by `change`.

    `is_down` is by combination and position, and `change` by position and run. Time with all of several positions down
    is put down to the aircraft itself, and stays as it was.
    """
    own = ~is_down.all(1) if is_down.shape[1] > 1 else np.ones(len(is_down), bool)
    shifted = shares.copy()
    if own.any():
        logarithms = np.log(change).T @ is_down[own].T + np.log(shares[:, own])
        shifted[:, own] = special.softmax(logarithms, axis=1) * shares[:, own].sum(1, keepdims=True)
    return shifted


def mission_readiness(
    needs: Structure, names: Sequence[str], shares: np.ndarray, is_down: np.ndarray, lasts: np.ndarray
) -> np.ndarray:
    """By run, the chance of starting in one of these combinations and meeting `needs` to the mission's end.

    `lasts` is each position's chance of lasting the mission, by position and run.
    """
    used = [names.index(name) for name in needs.components]
    patterns, pattern_of = np.unique(is_down[:, used], axis=0, return_inverse=True)
    readiness = np.zeros(len(shares))
    for number, pattern in enumerate(patterns):
        working = lasts[used] * ~pattern[:, None]
        chance = needs.reliability(dict(zip(needs.components, working, strict=True)))
        readiness += shares[:, pattern_of.ravel() == number].sum(1) * chance
    return readiness


def time_to_failure(rates: np.ndarray, chance: float) -> float | None:
    """The time by which a failure comes with this chance, at a rate that is any of `rates`. None if it never does."""

    def excess(log_time: float) -> float:
        return float(-np.expm1(-rates * math.exp(log_time)).mean()) - chance

    longest = math.log(LONGEST_WAIT)
    if excess(longest) <= 0:
        return None
    return math.exp(optimize.brentq(excess, -4 * longest, longest))
