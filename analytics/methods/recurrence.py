"""Repeated failures of repairable devices: trend and mean cumulative function (docs/methods/failures.md)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from analytics.methods.errors import Note, Refusal, gettext_noop
from analytics.methods.life import FEW_FAILURES, TOO_FEW
from analytics.methods.lifetimes import SMALLEST, checked, normal_limit, spaced
from analytics.methods.likelihood import fit_power

Direction = Literal["worsening", "improving", "none"]

VERDICTS = {
    "worsening": Note(gettext_noop("Failures are coming more often as the devices age.")),
    "improving": Note(gettext_noop("Failures are coming less often as the devices age.")),
    "none": Note(gettext_noop("The data show no clear trend in how often failures come.")),
}
MISLEADING = Note(
    gettext_noop("With a trend, times between failures are not alike, so one life fit or MTBF can mislead.")
)
NOTHING_TO_TEST = gettext_noop("There are no failures to test for a trend.")
HINTED = Note(gettext_noop("The Laplace test finds no trend, but another test does, so keep watching."))
NOT_WATCHED = Note(gettext_noop("No device was watched up to this age."))
ONE_DEVICE = Note(gettext_noop("One device cannot show how much devices differ."))
GAP = Note(gettext_noop("At some ages no device was watched, so failures at those ages are missing."))


@dataclass(frozen=True)
class History:
    """The ages at which one device failed while watched from age `start` to age `end`.

    `ends_at_failure` says that the record stops because of its last failure, not on a date.
    """

    events: Sequence[float]
    end: float
    start: float = 0.0
    ends_at_failure: bool = False


@dataclass(frozen=True)
class PowerLaw:
    """N(t) = rate * t^shape = (t / scale)^shape. `current_mtbf` is at the greatest age watched."""

    shape: float
    shape_bounds: tuple[float, float]
    rate: float | None
    scale: float | None
    current_mtbf: float
    current_mtbf_bounds: tuple[float, float | None] | None = None


@dataclass(frozen=True)
class Trend:
    """The p-values are two-sided. `unbiased` exists for one device watched from new to a fixed end."""

    failures: int
    laplace: float
    laplace_p: float
    chi_square: float
    degrees_of_freedom: int
    chi_square_p: float
    power_law: PowerLaw | None
    unbiased: PowerLaw | None
    direction: Direction
    verdict: Note
    warnings: tuple[Note, ...]


def trend(units: Sequence[History], confidence: float = 0.95) -> Trend:
    """The Laplace test, which gives the verdict, the MIL-HDBK-189 test, and one power law for all units."""
    z = normal_limit(confidence)
    ages, owner, starts, ends = _flatten(units)
    # A failure that ends its record is at the end by design, so it says nothing about a trend.
    stopped = np.array([unit.ends_at_failure for unit in units])
    free = ~(stopped[owner] & (ages == ends[owner]))
    if not free.any():
        raise Refusal(NOTHING_TO_TEST, where="units")
    elapsed, window = (ages - starts[owner])[free], (ends - starts)[owner][free]
    laplace = float((elapsed - window / 2).sum() / math.sqrt((window**2).sum() / 12))
    chi_square, freedom = float(2 * np.log(window / elapsed).sum()), 2 * elapsed.size
    chi_square_p = 2 * float(min(special.chdtr(freedom, chi_square), special.chdtrc(freedom, chi_square)))
    law, unbiased = _power_laws(units, ages, starts, ends, confidence)

    direction: Direction = "worsening" if laplace > z else "improving" if laplace < -z else "none"
    warnings = [Note(TOO_FEW, {"failures": ages.size})] if ages.size < FEW_FAILURES else []
    if direction != "none":
        warnings.append(MISLEADING)
    elif chi_square_p < 1 - confidence or (law and not law.shape_bounds[0] <= 1 <= law.shape_bounds[1]):
        warnings.append(HINTED)
    return Trend(
        failures=ages.size,
        laplace=laplace,
        laplace_p=float(2 * special.ndtr(-abs(laplace))),
        chi_square=chi_square,
        degrees_of_freedom=freedom,
        chi_square_p=chi_square_p,
        power_law=law,
        unbiased=unbiased,
        direction=direction,
        verdict=VERDICTS[direction],
        warnings=tuple(warnings),
    )


def power_law(units: Sequence[History], confidence: float = 0.95) -> PowerLaw | None:
    """One power law for all units, if any fits. Unlike `trend`, it can do with failures that all end their records."""
    normal_limit(confidence)
    ages, _owner, starts, ends = _flatten(units)
    if not ages.size:
        raise Refusal(NOTHING_TO_TEST, where="units")
    return _power_laws(units, ages, starts, ends, confidence)[0]


def _power_laws(
    units: Sequence[History], ages: np.ndarray, starts: np.ndarray, ends: np.ndarray, confidence: float
) -> tuple[PowerLaw | None, PowerLaw | None]:
    watched, count, oldest = ends > starts, ages.size, math.log(ends[ends > starts].max())

    def law(shape: float, bounds: ArrayLike, log_scale: float) -> PowerLaw:
        # A steep law has a rate beyond the range of a float, and a flat one such a scale.
        rate, scale = (math.exp(x) if abs(x) < 700 else None for x in (-shape * log_scale, log_scale))
        low, high = np.asarray(bounds).tolist()
        return PowerLaw(shape, (low, high), rate, scale, float(np.exp(oldest + shape * (log_scale - oldest))) / shape)

    with np.errstate(all="ignore"):
        try:
            fit = fit_power(count, np.log(ages).mean(), starts[watched], np.log(ends[watched]), np.ones(watched.sum()))
        except Refusal:
            return None, None
        reach = normal_limit(confidence) * math.sqrt(fit.covariance[0, 0])
        likeliest = law(fit.shape, fit.shape * np.exp([-reach, reach]), fit.log_scale)
        if len(units) > 1 or starts[0] or units[0].ends_at_failure or count < 2:
            return likeliest, None
        shape = fit.shape * (count - 1) / count
        exact = special.gammaincinv(count, [(1 - confidence) / 2, (1 + confidence) / 2]) * fit.shape / count
        unbiased = law(shape, exact, oldest - math.log(count) / shape)
    bounds = _current_mtbf_bounds(unbiased.current_mtbf, count, normal_limit(confidence))
    return likeliest, replace(unbiased, current_mtbf_bounds=bounds)


def _current_mtbf_bounds(mtbf: float, count: int, z: float) -> tuple[float, float | None]:
    """Crow's normal approximation for a test of fixed length. Very few failures give no upper bound."""
    most = count + z**2 / 4 + math.sqrt(count * z**2 / 2 + z**4 / 16)
    least = count - z * math.sqrt(count / 2)
    scaled = mtbf * count * (count - 1)
    return scaled / most**2, scaled / least**2 if least > 0 else None


@dataclass(frozen=True)
class MeanCumulative:
    """Failures per device by each age in `at`. A NaN has its reason in `reasons`."""

    at: np.ndarray
    mcf: np.ndarray
    standard_error: np.ndarray
    low: np.ndarray
    high: np.ndarray
    at_risk: np.ndarray
    reasons: dict[str, Note]
    warnings: tuple[Note, ...]


def mean_cumulative(units: Sequence[History], at: ArrayLike | None = None, confidence: float = 0.9) -> MeanCumulative:
    """Nelson's estimate with the Lawless-Nadeau standard error; by default at up to 200 failure ages."""
    z = normal_limit(confidence)
    ages, owner, starts, ends = _flatten(units)
    times, step, failures = np.unique(ages, return_inverse=True, return_counts=True)
    points = times[spaced(times.size, 200)] if at is None else checked(at, "at")
    watched = ends > starts
    opened, closed = np.sort(starts[watched]), np.sort(ends[watched])
    at_risk = np.searchsorted(opened, times) - np.searchsorted(closed, times)
    curve, drift = (np.append(0, np.cumsum(failures / at_risk**power)) for power in (1.0, 2.0))
    first, last, reached = (np.searchsorted(times, x, side="right") for x in (starts, ends, points))

    error, share = np.empty(points.size), 1 / at_risk[step]
    for index, steps in enumerate(reached):
        own = np.bincount(owner, share * (step < steps), len(units))
        expected = drift[np.minimum(last, steps)] - drift[np.minimum(first, steps)]
        error[index] = math.sqrt(((own - expected) ** 2).sum())

    reasons = {}
    unseen = (points > closed[-1]) | (points < opened[0])
    if unseen.any():
        reasons = {"mcf": NOT_WATCHED, "standard_error": NOT_WATCHED}
    if watched.sum() < 2:
        error[:], reasons["standard_error"] = np.nan, ONE_DEVICE
    mcf, error = np.where(unseen, np.nan, curve[reached]), np.where(unseen, np.nan, error)
    factor = np.exp(z * error / np.where(mcf > 0, mcf, 1))
    warnings = [Note(TOO_FEW, {"failures": ages.size})] if ages.size < FEW_FAILURES else []
    if (opened > np.append(0, closed[:-1])).any():
        warnings.append(GAP)
    watching = np.searchsorted(opened, points) - np.searchsorted(closed, points)
    return MeanCumulative(points, mcf, error, mcf / factor, mcf * factor, watching, reasons, tuple(warnings))


def _flatten(units: Sequence[History]) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """All failure ages, in order within each unit, with each one's unit; then the starts and the ends."""
    starts, ends = checked([u.start for u in units], "units"), checked([u.end for u in units], "units")
    ages: list[float] = []
    for index, unit in enumerate(units):
        events = sorted(unit.events)
        if unit.end < unit.start:
            raise Refusal(gettext_noop("Watching cannot end before it starts."), where=f"units[{index}].end")
        if not all(unit.start < age <= unit.end and age >= SMALLEST for age in events):
            text = gettext_noop("Each failure must come after age %(start)g and no later than %(end)g.")
            raise Refusal(text, where=f"units[{index}].events", start=unit.start, end=unit.end)
        if unit.ends_at_failure and events[-1:] != [unit.end]:
            text = gettext_noop("This record is said to end at a failure, but has none at its end.")
            raise Refusal(text, where=f"units[{index}].ends_at_failure")
        ages += events
    if not (ends > starts).any():
        raise Refusal(gettext_noop("No device was watched for any time."), where="units")
    owner = np.repeat(np.arange(len(units)), [len(unit.events) for unit in units])
    return np.array(ages, float), owner, starts, ends
