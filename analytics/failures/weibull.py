"""The Weibull analysis of a sample of lives: bounds, paper, hazard, and each failure mode apart."""

from collections import Counter

import numpy as np

from analytics.failures.answers import estimate_of
from analytics.failures.lives import Lives, sample_of
from analytics.failures.renewals import Cause, Interval, intervals
from analytics.failures.results import BandedCurve, FailureMode, ObservedHazard, WeibullAnalysis
from analytics.failures.trend import TEST_LEVEL
from analytics.methods.errors import Note, Refusal, gettext_noop
from analytics.methods.life import NO_FAILURES, Bounded, LifeFit, fit
from analytics.methods.lifetimes import Lifetimes, normal_limit, plotting_positions, spaced
from analytics.methods.likelihood_ratio import region
from records.catalogue.names import folded

POINTS = 200
ON_CURVE = 50
MOST_MODES = 6
# The observed hazard has about this many failures in each step.
IN_STEP = 5
MOST_STEPS = 10
# Two failures that happen to come at like ages would pass for steep wear.
FEWEST_FAILURES = 3
# With more gain than this, the likelihood-ratio test rejects a constant rate.
LEAST_GAIN = normal_limit(TEST_LEVEL) ** 2 / 2

UNBOUNDED = gettext_noop("The data set no bounds on the Weibull shape.")


def gain(sample: Lifetimes, fitted: LifeFit) -> float:
    """How far a Weibull fit's log-likelihood is above a constant rate's. It is 0 with too few failures to tell."""
    if sample.failures < FEWEST_FAILURES:
        return 0.0
    return fitted.log_likelihood - fit(sample, "exponential").log_likelihood


def analysis(sample: Lifetimes | None, confidence: float) -> WeibullAnalysis:
    """A Weibull fit with likelihood-ratio bounds. Raises `Refusal` where there is none."""
    if not sample:
        raise Refusal(NO_FAILURES)
    likely = region(sample, fit(sample, "weibull", confidence))
    if not likely:
        raise Refusal(UNBOUNDED)
    times, shares = plotting_positions(sample)
    kept = spaced(times.size, POINTS)
    ages = np.geomspace(times[0] / 1.5, sample.times.max(), ON_CURVE)
    even_ages = np.linspace(0, sample.times.max(), ON_CURVE + 1)[1:]
    return {
        "shape": estimate_of(likely.shape),
        "scale": estimate_of(likely.scale),
        "b10": estimate_of(likely.life(0.1)),
        "times": times[kept],
        "share_failed": shares[kept],
        "line": _curve(ages, [likely.chance_of_failing(0, age) for age in ages]),
        "hazard": _curve(even_ages, [likely.hazard(age) for age in even_ages]),
        "observed_hazard": _observed_hazard(sample),
    }


def _curve(ages: np.ndarray, figures: list[Bounded]) -> BandedCurve:
    value, low, high = np.array([(one.value, one.low, one.high) for one in figures]).T
    return {"times": ages, "value": value, "low": low, "high": high}


def _observed_hazard(sample: Lifetimes) -> ObservedHazard:
    """Failures over exposure, in ranges of age that hold about as many failures each."""
    failed_at = sample.times[sample.failed]
    steps = min(max(failed_at.size // IN_STEP, 1), MOST_STEPS)
    inner = np.quantile(failed_at, np.arange(1, steps) / steps)
    edges = np.unique([sample.entries.min(), *inner, sample.times.max()])
    # Ages that differ only by rounding make no range.
    distinct = np.diff(edges[1:]) > 1e-6 * edges[-1]
    edges = edges[[True, *distinct, True]]
    exposure = [(sample.times.clip(max=edge) - sample.entries.clip(max=edge)).sum() for edge in edges]
    failures = [(failed_at <= edge).sum() for edge in edges]
    with np.errstate(divide="ignore", invalid="ignore"):
        return {"edges": edges, "rates": np.diff(failures) / np.diff(exposure)}


def modes(lives: Lives, confidence: float) -> list[FailureMode]:
    """The commonest failure codes, each fitted as the `code` filter would fit it. Empty with fewer than two codes."""
    counts = Counter(folded(one.code) for one in lives.rated_failures)
    if len(counts) < 2:
        return []
    spelt = {folded(one.code): one.code for one in reversed(lives.rated_failures)}
    return [_mode(lives, spelt[code], confidence) for code, _count in counts.most_common(MOST_MODES)]


def _mode(lives: Lives, code: str, confidence: float) -> FailureMode:
    wanted = folded(code)
    rows: list[Interval] = []
    for life in lives.devices:
        renewals = [one for one in life.renewals if one.cause != Cause.FAILURE or one.code == wanted]
        rows += intervals(life.windows, renewals)
    sample = sample_of(rows)
    reasons: dict[str, Note] = {}
    try:
        found = analysis(sample, confidence)
    except Refusal as refusal:
        found, reasons = None, {"weibull": refusal.note}
    return {"code": code or None, "ended": sample.failures if sample else 0, "weibull": found, "reasons": reasons}
