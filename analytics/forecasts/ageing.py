"""Finds the ageing or the trend that the records show. Forecasts and each device's risk both go by it."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from statistics import median
from typing import Literal

from analytics.failures.answers import parameters_of
from analytics.failures.history import Life
from analytics.failures.lives import Lives, sample_of
from analytics.failures.renewals import UNKNOWN_START, Cause, Interval, Renewal, in_order, intervals
from analytics.failures.weibull import LEAST_GAIN, gain
from analytics.forecasts.results import AgeModel
from analytics.methods.ageing import Ageing, fits_badly
from analytics.methods.errors import Note, Refusal, gettext_noop
from analytics.methods.life import FAILS_EARLY, WEARS_OUT, LifeFit, fit
from analytics.methods.lifetimes import Lifetimes
from analytics.methods.recurrence import VERDICTS
from records.journal import times

# What restarts age besides a failure. With None nothing does, not even a failure, which is the power law.
RenewedBy = Literal["overhaul", "service"] | None
# In log-likelihood. A later reading of the records must beat an earlier, plainer one by this much.
CLEARLY = 1.0

MEANINGS: dict[RenewedBy, Note] = {
    "overhaul": Note(
        gettext_noop(
            "The chance depends on the hours run since the last failure or overhaul (a Weibull model). "
            "Either is taken to make a device as good as new."
        )
    ),
    "service": Note(
        gettext_noop(
            "The chance depends on the hours run since the last failure, service or overhaul (a Weibull model). "
            "The records fit best if each makes a device as good as new."
        )
    ),
    None: Note(
        gettext_noop(
            "The chance depends on the hours run since new (a power law). The trend is taken to go on, "
            "and no repair or service to undo it."
        )
    ),
}
POOR_FIT = Note(gettext_noop("Failures depend on age, but the model fits the records badly, so it is a rough guide."))
NOT_FOLLOWED = Note(
    gettext_noop("Failures depend on age, but no model fits the records well enough, so the rate is held constant.")
)
CAME_USED = Note(
    gettext_noop(
        "The first life of a device received used is left out of the fit, as it may have failed before. "
        "Until that life ends, its age is counted from new."
    )
)


@dataclass(frozen=True)
class Pattern:
    """One reading of the records. `gain` is its log-likelihood above that of a constant rate."""

    renewed_by: RenewedBy
    sample: Lifetimes
    fitted: LifeFit
    gain: float
    used_left_out: bool

    @property
    def model(self) -> Literal["weibull", "power-law"]:
        return "weibull" if self.renewed_by else "power-law"

    @property
    def fits_badly(self) -> bool:
        return fits_badly(self.sample, self.fitted)

    @property
    def meaning(self) -> list[Note]:
        """What was found and what it assumes, as sentences."""
        rises = self.fitted.theta[0] > 0
        if self.renewed_by:
            verdict = WEARS_OUT if rises else FAILS_EARLY
        else:
            verdict = VERDICTS["worsening" if rises else "improving"]
        return [verdict, MEANINGS[self.renewed_by], *([CAME_USED] if self.used_left_out else [])]

    def age_of(self, life: Life, year: int = times.LAST_YEAR) -> float:
        """The hours on which a device's chance of failing depends, at the end of a year or of its record."""
        if not self.renewed_by:
            return life.age_after(year)
        renewed = [one.age for one in _renewals(life, self.renewed_by, year) if one.cause != Cause.LOST]
        return life.age_after(year) - max(renewed, default=0.0)


def find_pattern(lives: Lives, confidence: float, year: int = times.LAST_YEAR) -> Pattern | None:
    """The reading that best explains the failures up to the end of a year, if any clearly beats a constant rate."""
    readings: list[RenewedBy] = ["overhaul", None]
    if any(life.service_renewals for life in lives.devices):
        readings.insert(1, "service")
    best, to_beat = None, LEAST_GAIN
    for renewed_by in readings:
        found = _fitted(lives, renewed_by, confidence, year)
        if found and found.gain > to_beat:
            best, to_beat = found, found.gain + CLEARLY
    return best


def _fitted(lives: Lives, renewed_by: RenewedBy, confidence: float, year: int) -> Pattern | None:
    sample = sample_of([one for life in lives.devices for one in _watched(life, renewed_by, year)])
    if not sample:
        return None
    used_left_out = False
    if renewed_by and any(life.came_used for life in lives.devices):
        known = sample_of([one for life in lives.devices for one in _watched(life, renewed_by, year, wary=True)])
        # Where most failures end such first lives, the hours on the papers are all that there is to go by.
        if known and 2 * known.failures >= sample.failures:
            sample, used_left_out = known, known.units < sample.units
    try:
        fitted = fit(sample, "weibull", confidence)
    except Refusal:
        return None
    return Pattern(renewed_by, sample, fitted, gain(sample, fitted), used_left_out)


def _watched(life: Life, renewed_by: RenewedBy, year: int, wary: bool = False) -> Iterator[Interval]:
    """A device's lives up to the end of a year. A `wary` reading leaves out the first if it came used."""
    oldest = life.age_after(year)
    windows = [(first, min(last, oldest)) for first, last in life.windows if first < oldest]
    renewals = _renewals(life, renewed_by, year)
    if renewed_by:
        return intervals(windows, [UNKNOWN_START, *renewals] if wary and life.came_used else renewals)
    return intervals(windows, [one for one in renewals if one.cause == Cause.FAILURE], from_new=True)


def _renewals(life: Life, renewed_by: RenewedBy, year: int) -> list[Renewal]:
    every = in_order([*life.renewals, *life.service_renewals]) if renewed_by == "service" else life.renewals
    end = times.year_start(year + 1)
    return [one for one in every if one.at < end]


def ageing_after(lives: Lives, pattern: Pattern, year: int) -> Ageing | None:
    """What a forecast follows from the end of a year. None if the model fits badly, or no device is in use."""
    running = _in_use(lives, year, aboard_only=bool(pattern.renewed_by))
    if not running or pattern.fits_badly:
        return None
    ages = [pattern.age_of(life, year) for life in running]
    if not pattern.renewed_by:
        return Ageing(pattern.sample, pattern.fitted, False, ages)
    works = {
        life.device: [one.age for one in _renewals(life, pattern.renewed_by, year) if one.cause == Cause.WORK]
        for life in lives.devices
    }
    count = sum(len(done) for done in works.values())
    if not count:
        return Ageing(pattern.sample, pattern.fitted, True, ages)
    gaps = [later - earlier for done in works.values() for earlier, later in pairwise(done) if later - earlier > 1]
    gaps += [works[life.device][0] for life in lives.devices if works[life.device] and not life.came_used]
    spacing = sum(hours for when, hours in lives.hours_by_year.items() if when <= year) / count
    # A few devices that came back early say nothing about the many that have not come back yet.
    work_hours = median(gaps) if gaps and 3 * median(gaps) >= spacing else spacing
    since_work = [life.age_after(year) - max(works[life.device], default=life.received_age) for life in running]
    end = times.year_start(year + 1)
    services = sum(one.at < end for life in lives.devices for one in life.service_renewals)
    is_service = pattern.renewed_by == "service" or count > services
    return Ageing(
        pattern.sample, pattern.fitted, True, ages, max(work_hours, 1), [max(h, 0) for h in since_work], is_service
    )


def _in_use(lives: Lives, year: int, aboard_only: bool) -> list[Life]:
    """The devices that will share the hours. New spares on a shelf must not thin out the wear of those that fly."""
    last_second = times.year_start(year + 1) - 1
    have_run, aboard = [], []
    for life in lives.devices:
        placement = next((one for one in life.placements if one.start <= last_second < one.end), None)
        if placement and lives.scope.covers(placement):
            if life.ran_from <= last_second:
                have_run.append(life)
            if placement.aircraft and not life.calendar:
                aboard.append(life)
    return aboard if aboard_only and aboard else have_run


def described(pattern: Pattern, ageing: Ageing) -> AgeModel:
    """The model behind a forecast, for its result."""
    return {
        "model": pattern.model,
        "renewed_by": pattern.renewed_by,
        "parameters": parameters_of(pattern.fitted),
        "devices_in_use": len(ageing.ages),
        "hours_between_works": ageing.work_hours,
        "meaning": [*pattern.meaning],
    }
