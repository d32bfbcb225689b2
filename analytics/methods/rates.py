"""Methods for a constant rate: MTBF, alert levels, repeat offenders, and a rate before and after."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from analytics.methods.errors import Note, Refusal, gettext_noop
from analytics.methods.intervals import rate_interval
from analytics.methods.life import FEW_FAILURES, TOO_FEW
from analytics.methods.lifetimes import SMALLEST, checked, normal_limit, same_length

MOST_EVENTS = 1e12
FEWEST_QUARTERS = 4
# Below this many removals in an average quarter, rates are too skewed for a mean and a deviation.
RARE = 5

ONLY_LOWER = Note(gettext_noop("With no failure there is only a lower bound on the MTBF."))
NONE_BEFORE = Note(gettext_noop("There was no failure before the change, so the ratio has no upper bound."))
FELL = Note(gettext_noop("The failure rate is lower after the change."))
ROSE = Note(gettext_noop("The failure rate is higher after the change."))
UNCLEAR = Note(gettext_noop("The difference in failure rate could be chance."))


@dataclass(frozen=True)
class Mtbf:
    """Hours per failure with bounds. With no failure, there is only the lower bound."""

    mtbf: float | None
    low: float
    high: float | None
    reason: Note | None
    warnings: tuple[Note, ...]


def mtbf(hours: float, failures: int, confidence: float = 0.9, *, ends_at_failure: bool = False) -> Mtbf:
    """Hours per failure with two-sided chi-square bounds. Given removals, it is the MTBUR."""
    normal_limit(confidence)
    checked(hours, "hours", SMALLEST)
    checked(failures, "failures", int(ends_at_failure), MOST_EVENTS)
    low = 1 / rate_interval(failures - ends_at_failure, hours, confidence).high
    if not failures:
        return Mtbf(None, low, None, ONLY_LOWER, ())
    warnings = (Note(TOO_FEW, {"failures": failures}),) if failures < FEW_FAILURES else ()
    return Mtbf(hours / failures, low, 1 / rate_interval(failures, hours, confidence).low, None, warnings)


def poisson_quantile(chance: ArrayLike, mean: ArrayLike) -> np.ndarray:
    """The least count n with P(N <= n) >= chance, for a chance below 1."""
    p, m = np.broadcast_arrays(np.asarray(chance, float), np.asarray(mean, float))
    z = special.ndtri(np.clip(p, 1e-300, 1 - 1e-16))
    guess, margin = np.floor(m + z * np.sqrt(m)), np.ceil(z * z + 2)
    short, enough = np.maximum(guess - margin, -1), np.maximum(guess + margin, 0)
    for _ in range(int(2 * margin.max(initial=1)).bit_length()):
        middle = np.ceil((short + enough) / 2)
        reached = special.pdtr(middle, m) >= p
        short, enough = np.where(reached, short, middle), np.where(reached, middle, enough)
    return enough


@dataclass(frozen=True)
class AlertLevel:
    """Rates are removals per 1,000 hours. `rate` and `exceeded` describe the quarter being judged."""

    level: float
    mean: float
    method: Literal["sigma", "poisson"]
    quarters: int
    rate: float
    exceeded: bool


def alert_level(
    past_removals: ArrayLike, past_hours: ArrayLike, removals: int, hours: float, sigmas: float = 2.0
) -> AlertLevel:
    """Judge one quarter against earlier ones. Past quarters with no hours are left out."""
    counts = checked(past_removals, "past_removals", 0, MOST_EVENTS)
    exposure = checked(past_hours, "past_hours")
    same_length(counts.size, past_removals=counts, past_hours=exposure)
    checked(removals, "removals", 0, MOST_EVENTS)
    checked(hours, "hours", SMALLEST)
    checked(sigmas, "sigmas", 0.5, 6)
    (alert,) = _judged(counts.reshape(1, -1), exposure.reshape(1, -1), np.array([removals]), np.array([hours]), sigmas)
    if alert is None:
        text = gettext_noop("An alert level needs at least %(least)s past quarters with operating hours.")
        raise Refusal(text, where="past_hours", least=FEWEST_QUARTERS)
    return alert


def alert_levels(removals: ArrayLike, hours: ArrayLike, baseline: int, sigmas: float = 2.0) -> list[AlertLevel | None]:
    """Judge each of a run of quarters against the `baseline` before it. One that cannot be judged gets None."""
    counts, exposure = checked(removals, "removals", 0, MOST_EVENTS), checked(hours, "hours")
    same_length(counts.size, removals=counts, hours=exposure)
    checked(sigmas, "sigmas", 0.5, 6)
    past = np.arange(counts.size)[:, None] + np.arange(baseline)
    nothing = np.zeros(baseline)
    return _judged(np.append(nothing, counts)[past], np.append(nothing, exposure)[past], counts, exposure, sigmas)


def _judged(
    past_counts: np.ndarray, past_hours: np.ndarray, counts: np.ndarray, hours: np.ndarray, sigmas: float
) -> list[AlertLevel | None]:
    """The past has a row for each quarter that is judged."""
    found: list[AlertLevel | None] = [None] * len(counts)
    used = past_hours >= SMALLEST
    able = np.flatnonzero((used.sum(1) >= FEWEST_QUARTERS) & (hours >= SMALLEST))
    if not len(able):
        return found
    counts, hours = counts[able], hours[able]
    past_counts, past_hours = (np.where(used, past, np.nan)[able] for past in (past_counts, past_hours))
    quarters, all_counts, all_hours = used[able].sum(1), np.nansum(past_counts, 1), np.nansum(past_hours, 1)
    rate, pooled, rates = 1000 * counts / hours, all_counts / all_hours, 1000 * past_counts / past_hours
    # A quarter that has only begun expects few removals too, however busy the past ones were.
    by_sigma = (np.minimum(all_counts / quarters, pooled * hours) >= RARE) & (np.nanmax(rates, 1) > np.nanmin(rates, 1))
    mean = np.nanmean(rates, 1)
    level = mean + sigmas * np.nanstd(rates, 1, ddof=1)
    exceeded = rate > level

    rare = ~by_sigma
    # Half a removal stands in for none, so that a clean record does not make the limit zero for ever.
    limit = poisson_quantile(special.ndtr(sigmas), (np.maximum(all_counts, 0.5) / all_hours * hours)[rare])
    level[rare], mean[rare], exceeded[rare] = 1000 * limit / hours[rare], 1000 * pooled[rare], counts[rare] > limit
    columns = level, mean, np.where(by_sigma, "sigma", "poisson"), quarters, rate, exceeded
    for index, *values in zip(able.tolist(), *(column.tolist() for column in columns), strict=True):
        found[index] = AlertLevel(*values)
    return found


@dataclass(frozen=True)
class Offenders:
    """One value per device. A device with no hours cannot be judged, and has NaN figures."""

    expected: np.ndarray
    p_value: np.ndarray
    flagged: np.ndarray


def repeat_offenders(failures: ArrayLike, hours: ArrayLike, false_share: float = 0.1) -> Offenders:
    """Devices that fail more than their share of the hours explains, by an exact binomial test.

    The Benjamini-Hochberg rule keeps the expected share of false names on the list to `false_share`.
    """
    counts, exposure = checked(failures, "failures", 0, MOST_EVENTS), checked(hours, "hours")
    same_length(counts.size, failures=counts, hours=exposure)
    checked(false_share, "false_share", 1e-6, 0.5)
    used = exposure > 0
    own, share = counts[used], exposure[used] / exposure.sum()
    tail = np.where(own > 0, special.betainc(np.maximum(own, 1), own.sum() - own + 1, share), 1.0)
    ordered = np.sort(tail)
    cut = ordered[ordered * tail.size <= false_share * np.arange(1, tail.size + 1)].max(initial=-1)
    expected, p_value = np.full((2, counts.size), np.nan)
    expected[used], p_value[used] = own.sum() * share, tail
    return Offenders(expected, p_value, (p_value <= cut) & (counts >= 2))


@dataclass(frozen=True)
class RateRatio:
    """The rate after a change over the rate before it. `reason` explains a None."""

    ratio: float | None
    low: float
    high: float | None
    p_value: float
    verdict: Note
    reason: Note | None


def rate_ratio(before: int, hours_before: float, after: int, hours_after: float, confidence: float = 0.9) -> RateRatio:
    """Exact bounds: given the total, the failures after the change are binomial (Clopper-Pearson)."""
    normal_limit(confidence)
    checked(before, "before", 0, MOST_EVENTS)
    checked(after, "after", 0, MOST_EVENTS)
    odds = float(checked(hours_before, "hours_before", SMALLEST) / checked(hours_after, "hours_after", SMALLEST))
    if not before + after:
        raise Refusal(gettext_noop("There were no failures before or after, so there is nothing to compare."))

    def least_odds(these: int, others: int) -> float:
        share = float(special.betaincinv(these, others + 1, (1 - confidence) / 2)) if these else 0.0
        return share / (1 - share)

    low, high = odds * least_odds(after, before), odds / least_odds(before, after) if before else None
    as_many = special.betainc(after, before + 1, 1 / (1 + odds)) if after else 1.0
    as_few = special.betainc(before, after + 1, odds / (1 + odds)) if before else 1.0
    return RateRatio(
        ratio=odds * after / before if before else None,
        low=low,
        high=high,
        p_value=min(1.0, 2 * float(min(as_many, as_few))),
        verdict=ROSE if low > 1 else FELL if (high or math.inf) < 1 else UNCLEAR,
        reason=None if before else NONE_BEFORE,
    )
