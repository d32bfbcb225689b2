"""Samples of lives, and what they show without a model (docs/methods/failures.md)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from analytics.methods.errors import Note, Refusal, gettext_noop

# Inside these limits every ratio and square of two values is still a finite float.
SMALLEST, LARGEST = 1e-30, 1e30

OUT_OF_RANGE = gettext_noop("Give a number from %(low)g to %(high)g.")
UNEQUAL_LISTS = gettext_noop("This list needs %(size)s values, not %(found)s.")
EMPTIED_EARLY = gettext_noop(
    "Every device watched at age %(age).4g failed, so the curve stays at zero although others lived longer."
)


def checked(values: ArrayLike, where: str, low: float = 0, high: float = LARGEST) -> np.ndarray:
    """`values` as floats, or a refusal that points at the first one out of range."""
    array = np.asarray(values, float)
    if array.size and not (array.min() >= low and array.max() <= high):
        if array.ndim:
            where += f"[{np.argmin((array >= low) & (array <= high))}]"
        raise Refusal(OUT_OF_RANGE, where=where, low=low, high=high)
    return array


def same_length(size: int, **lists: np.ndarray) -> None:
    """Refuse any list that does not have `size` values."""
    for where, values in lists.items():
        if values.shape != (size,):
            raise Refusal(UNEQUAL_LISTS, where=where, size=size, found=values.size)


def normal_limit(confidence: float) -> float:
    """How many standard errors a two-sided interval reaches each way."""
    return float(special.ndtri((1 + checked(confidence, "confidence", 0.5, 0.9999)) / 2))


def spaced(size: int, limit: int) -> np.ndarray:
    """At most `limit` evenly spaced indexes, the first and last among them."""
    return np.linspace(0, size - 1, min(size, limit)).round().astype(int)


@dataclass(frozen=True)
class Lifetimes:
    """Each row is `counts` devices watched from age `entries` to age `times`. Build it with `lifetimes`."""

    times: np.ndarray
    failed: np.ndarray
    counts: np.ndarray
    entries: np.ndarray

    @cached_property
    def units(self) -> int:
        return int(self.counts.sum())

    @cached_property
    def failures(self) -> int:
        return int(np.einsum("i,i->", self.counts, self.failed))

    @cached_property
    def hours(self) -> float:
        return float((self.counts * (self.times - self.entries)).sum())


def lifetimes(
    times: ArrayLike,
    failed: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    entries: ArrayLike | None = None,
) -> Lifetimes:
    """A checked sample. By default each row is one device that was watched from new and failed."""
    ages = checked(times, "times", SMALLEST)
    if not ages.size:
        raise Refusal(gettext_noop("Give at least one time."), where="times")
    ended = np.ones(ages.size, bool) if failed is None else np.asarray(failed, bool)
    weights = np.broadcast_to(1.0, ages.size) if counts is None else checked(counts, "counts", 1, 1e9)
    starts = np.broadcast_to(0.0, ages.size) if entries is None else checked(entries, "entries")
    same_length(ages.size, times=ages, failed=ended, counts=weights, entries=starts)
    if (late := starts >= ages).any():
        text = gettext_noop("The age at entry must be less than the age at the end.")
        raise Refusal(text, where=f"entries[{late.argmax()}]")
    return Lifetimes(ages, ended, weights, starts)


@dataclass(frozen=True)
class SurvivalCurve:
    """One step per failure time. The bounds are NaN once the curve reaches zero."""

    times: np.ndarray
    at_risk: np.ndarray
    failures: np.ndarray
    survival: np.ndarray
    low: np.ndarray
    high: np.ndarray
    warnings: tuple[Note, ...]


def kaplan_meier(sample: Lifetimes, confidence: float = 0.9) -> SurvivalCurve:
    """The product-limit estimate, with Greenwood's variance on the scale of ln(-ln R)."""
    times, at_risk, failures = _risk_table(sample)
    survival = np.cumprod(1 - failures / at_risk)
    with np.errstate(all="ignore"):
        error = np.sqrt(np.cumsum(failures / (at_risk * (at_risk - failures)))) / -np.log(survival)
        power = np.where(survival > 0, np.exp(normal_limit(confidence) * error), np.nan)
        low, high = survival**power, survival ** (1 / power)
    emptied = times[(survival == 0) & (times < sample.times.max())]
    warnings = tuple(Note(EMPTIED_EARLY, {"age": float(age)}) for age in emptied[:1])
    return SurvivalCurve(times, at_risk, failures, survival, low, high, warnings)


def restricted_mean(sample: Lifetimes) -> float:
    """The area under the Kaplan-Meier curve up to the longest time. It is too low if that one has not ended."""
    times, at_risk, failures = _risk_table(sample)
    survival = np.append(1, np.cumprod(1 - failures / at_risk))
    return float(survival @ np.diff([0, *times, sample.times.max()]))


def plotting_positions(sample: Lifetimes) -> tuple[np.ndarray, np.ndarray]:
    """Failure times, and the share failed by each: Johnson's adjusted ranks in Benard's formula.

    Written as a product over risk sets, the ranks allow for late entry too. Ties take their last rank.
    """
    times, at_risk, failures = _risk_table(sample)
    ranks = (sample.units + 1) * -np.expm1(np.cumsum(np.log1p(-failures / (at_risk + 1))))
    return times, (ranks - 0.3) / (sample.units + 0.4)


def _risk_table(sample: Lifetimes) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    times, step = np.unique(sample.times[sample.failed], return_inverse=True)

    def passed(ages: np.ndarray) -> np.ndarray:
        first_later = np.searchsorted(times, ages, side="right")
        return np.bincount(first_later, sample.counts, times.size + 1).cumsum()[:-1]

    failures = np.bincount(step, sample.counts[sample.failed], times.size)
    return times, passed(sample.entries) - passed(sample.times), failures
