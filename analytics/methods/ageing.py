"""The failures to come among devices whose failure rate changes with age (docs/methods/forecast.md)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from analytics.methods.life import LifeFit
from analytics.methods.lifetimes import Lifetimes, checked, same_length, spaced
from analytics.methods.likelihood_ratio import added_hazard, cumulative_hazard, log_exposure
from analytics.methods.rates import poisson_quantile

SHAPES = 100
# A larger fleet is followed by this many of its devices, spread evenly over its ages.
MOST_FOLLOWED = 300
# Failures of one device in a year. It keeps a steep law finite far beyond the ages seen.
MOST_FAILURES = 1000
STEPS = 200
# After this many mean lives, failures come at a steady rate.
SETTLED = 10
# A Brownian bridge strays further than this once in 20.
KOLMOGOROV = 1.36
# As a share of all failures. A large sample shows up misfits that are too slight to matter.
TOLERATED = 0.15


@dataclass(frozen=True)
class Ageing:
    """A cumulative hazard of (age / scale)^shape, and the ages of the devices that share the fleet's hours.

    `fitted` is the Weibull fit of `sample`. If a repair `renews`, age restarts at each failure. Otherwise it runs
    from new, which is the power law.
    """

    sample: Lifetimes
    fitted: LifeFit
    renews: bool
    ages: Sequence[float]
    # Operating hours between the services or overhauls that restart age, and each device's hours since its last.
    work_hours: float | None = None
    since_work: Sequence[float] = ()
    # That work is the forecast's service, so a new service interval moves it.
    work_is_service: bool = False

    def __post_init__(self) -> None:
        checked(self.ages, "ages")
        checked(len(self.ages), "ages", 1)
        if self.work_hours is not None:
            checked(self.work_hours, "work_hours", 1e-3)
            same_length(len(self.ages), since_work=checked(self.since_work, "since_work"))

    @cached_property
    def _likely_shapes(self) -> tuple[np.ndarray, np.ndarray]:
        """Equally likely shapes, and the sample's ln exposure under each."""
        steps = special.ndtri((np.arange(SHAPES) + 0.5) / SHAPES)
        shapes = np.exp(self.fitted.theta[0] + steps * math.sqrt(self.fitted.covariance[0, 0]))
        return shapes, np.array([log_exposure(self.sample, shape) for shape in shapes])

    def draw(self, rng: np.random.Generator, runs: int) -> tuple[np.ndarray, np.ndarray]:
        """A shape and a ln scale for each run, as columns. Given the shape, scale^−shape has a gamma posterior."""
        shapes, exposures = self._likely_shapes
        chosen = rng.integers(SHAPES, size=(runs, 1))
        expected = rng.gamma(self.sample.failures, size=(runs, 1))
        return shapes[chosen], (exposures[chosen] - np.log(expected)) / shapes[chosen]


def fits_badly(sample: Lifetimes, fitted: LifeFit) -> bool:
    """Whether, by some age, the failures seen are far from the number that a Weibull fit expects."""
    shape, log_scale = np.exp(fitted.theta[:1]), fitted.theta[1:]
    at_end, at_entry = (cumulative_hazard(ages, shape, log_scale) for ages in (sample.times, sample.entries))
    ended, counts = np.sort(at_end[sample.failed]), sample.counts
    worst = 0.0
    for hazard in ended[spaced(ended.size, STEPS)]:
        expected = (counts * (at_end.clip(max=hazard) - at_entry.clip(max=hazard))).sum()
        before, by_then = (counts[sample.failed & seen].sum() for seen in (at_end < hazard, at_end <= hazard))
        worst = max(worst, expected - before, by_then - expected)
    return worst > max(KOLMOGOROV * math.sqrt(sample.failures), TOLERATED * sample.failures)


def yearly_failures(
    rng: np.random.Generator, ageing: Ageing, hours: np.ndarray, kept: np.ndarray, stretch: float = 1.0
) -> np.ndarray:
    """Simulate the failures in the fleet's `hours`, which have a row for each run and a column for each year.

    `kept` is the share of failures that cuts leave, and `stretch` multiplies the ageing's `work_hours`.
    """
    runs, years = hours.shape
    shape, log_scale = ageing.draw(rng, runs)
    followed = np.argsort(ageing.ages)[spaced(len(ageing.ages), MOST_FOLLOWED)]
    ages = np.asarray(ageing.ages, float)[followed]
    each, weight = hours / len(ageing.ages), len(ageing.ages) / followed.size
    if not ageing.renews:
        expected = np.zeros(hours.shape)
        earlier = each.cumsum(1) - each
        for year in range(years):
            added = added_hazard(ages + earlier[:, [year]], each[:, [year]], shape, log_scale)
            expected[:, year] = np.minimum(added, MOST_FAILURES).sum(1)
        return poisson_quantile(rng.random(hours.shape), expected * weight * kept)

    spacing, since_work = math.inf, np.zeros(followed.size)
    if ageing.work_hours:
        spacing = max(ageing.work_hours * stretch, each.max() / MOST_FAILURES)
        since_work = np.asarray(ageing.since_work, float)[followed]
    fleet = _Fleet(shape, log_scale, np.tile(ages, (runs, 1)), np.tile(since_work, (runs, 1)), spacing)
    # Each year has its own stream, so a change in one year leaves the luck of the others alone.
    failures = np.zeros(hours.shape)
    for year, stream in enumerate(rng.spawn(years)):
        uncut = np.round(fleet.run(stream, each[:, [year]]) * weight).astype(int)
        failures[:, year] = stream.binomial(uncut, kept[:, year].clip(0, 1))
    return failures


@dataclass
class _Fleet:
    """Devices that a failure, or work every `spacing` hours, makes as new. Arrays have a row for each run."""

    shape: np.ndarray
    log_scale: np.ndarray
    ages: np.ndarray
    since_work: np.ndarray
    spacing: float

    def run(self, rng: np.random.Generator, hours: np.ndarray) -> np.ndarray:
        """Run every device for `hours`, from one event to the next, and count each run's failures."""
        left, failures = np.broadcast_to(hours, self.ages.shape).copy(), np.zeros(self.ages.shape)
        while (running := (left > 0) & (failures < MOST_FAILURES)).any():
            run = running.nonzero()[0]
            luck = rng.standard_exponential(self.ages.shape)[running]
            age, shape, log_scale = self.ages[running], self.shape[run, 0], self.log_scale[run, 0]
            with np.errstate(divide="ignore", over="ignore"):
                fatal = cumulative_hazard(age, shape, log_scale) + luck
                to_failure = np.maximum(np.exp(log_scale + np.log(fatal) / shape) - age, 0)
            to_work = np.maximum(self.spacing - self.since_work[running], 0)
            step = np.minimum(np.minimum(to_failure, to_work), left[running])
            worked = step == to_work
            failed = (step == to_failure) & ~worked
            failures[running] += failed
            left[running] -= step
            self.ages[running] = np.where(failed | worked, 0, age + step)
            self.since_work[running] = np.where(worked, 0, self.since_work[running] + step)
        return failures.sum(1)


def expected_failures(
    ages: Sequence[float], hours: float, shapes: np.ndarray, log_scales: np.ndarray, *, renews: bool
) -> np.ndarray:
    """For each model, the failures expected if devices of these ages each run `hours`, repeated failures included."""
    followed = np.sort(ages)[spaced(len(ages), MOST_FOLLOWED)]
    shape, log_scale = shapes[:, None], log_scales[:, None]
    if not renews:
        return added_hazard(followed, hours, shape, log_scale).mean(1) * len(ages)
    mean_life = np.exp(np.minimum(log_scale + special.gammaln(1 + 1 / shape), 600))
    span = np.minimum(hours, SETTLED * mean_life)
    edges = span * np.linspace(0, 1, STEPS + 1)
    first_by = sum(-np.expm1(-added_hazard(age, edges, shape, log_scale)) for age in followed) / followed.size
    # Xie's scheme (1989): a failure within a step is taken to come at its middle.
    again_by = -np.expm1(-cumulative_hazard((edges[:, 1:] + edges[:, :-1]) / 2, shape, log_scale))
    in_step, so_far = np.zeros((len(shapes), STEPS)), np.zeros(len(shapes))
    for step in range(STEPS):
        repeated = (in_step[:, :step] * again_by[:, step:0:-1]).sum(1)
        in_step[:, step] = (first_by[:, step + 1] + repeated - so_far) / (1 - again_by[:, 0])
        so_far += in_step[:, step]
    return (so_far + ((hours - span) / mean_life)[:, 0]) * len(ages)
