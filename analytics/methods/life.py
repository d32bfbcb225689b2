"""Life models fitted by maximum likelihood, with censoring and late entry (docs/methods/failures.md)."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from analytics.methods.errors import Note, Refusal, gettext_noop
from analytics.methods.intervals import rate_interval
from analytics.methods.life_models import MODELS
from analytics.methods.lifetimes import Lifetimes, checked, normal_limit, plotting_positions, spaced
from analytics.methods.likelihood import NO_ESTIMATE

FEW_FAILURES = 10
# A figure this many times beyond the ages that were seen rests on the model alone.
FAR = 2

TOO_FEW = gettext_noop("Few failures were seen (%(failures)s), so treat the result as a rough guide.")
BEYOND_DATA = gettext_noop(
    "An age of %(age).4g is far beyond the longest seen (%(longest).4g), so this rests on the model alone."
)
FAR_MEAN = gettext_noop("The mean life is far beyond the longest age seen (%(longest).4g).")
FAR_B10 = gettext_noop("The B10 life is far outside the ages seen (%(youngest).4g to %(longest).4g).")
NO_FAILURES = gettext_noop("There are no failures, so no life model can be fitted.")
ONLY_AT_THE_END = gettext_noop("Every failure is at the longest time, so there is no finite estimate.")
UNKNOWN_MODEL = gettext_noop("The life model must be one of: %(known)s.")
WEARS_OUT = Note(gettext_noop("Failures grow more likely with age, which points to wear."))
FAILS_EARLY = Note(
    gettext_noop("Failures are most likely early in life, which points to faults in manufacture or repair.")
)
AGELESS = Note(gettext_noop("The data do not show that the chance of failing changes with age."))
ASSUMES_AGELESS = Note(gettext_noop("This model assumes that the chance of failing is the same at any age."))
RISES_AND_FALLS = Note(gettext_noop("This model assumes that the chance of failing rises, then falls."))


@dataclass(frozen=True)
class Bounded:
    """A figure and its bounds. One too large or too uncertain for a float is infinite or NaN."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class LifeFit:
    """`theta` holds the logarithms of the parameters, and `covariance` is theirs."""

    model: str
    theta: np.ndarray
    covariance: np.ndarray
    log_likelihood: float
    confidence: float
    units: int
    failures: int
    youngest: float
    longest: float
    warnings: tuple[Note, ...] = ()

    @property
    def parameters(self) -> dict[str, Bounded]:
        names = MODELS[self.model].parameters
        return {name: self._bounded(_item(index)) for index, name in enumerate(names)}

    @property
    def aicc(self) -> float | None:
        """None when there are too few devices for the small-sample correction."""
        k = len(self.theta)
        spare = self.units - k - 1
        return 2 * k - 2 * self.log_likelihood + 2 * k * (k + 1) / spare if spare > 0 else None

    @property
    def mean_life(self) -> Bounded:
        return self._bounded(lambda theta: theta[-1] + MODELS[self.model].log_mean(theta))

    @property
    def b10(self) -> Bounded:
        return self.life(0.1)

    @property
    def verdict(self) -> Note:
        if self.model in ("exponential", "lognormal"):
            return ASSUMES_AGELESS if self.model == "exponential" else RISES_AND_FALLS
        shape = self.parameters["shape"]
        return WEARS_OUT if shape.low > 1 else FAILS_EARLY if shape.high < 1 else AGELESS

    def life(self, share: float) -> Bounded:
        """The age by which `share` of devices have failed."""
        checked(share, "share", 1e-12, 1 - 1e-12)
        return self._bounded(lambda theta: theta[-1] + MODELS[self.model].log_quantile(theta, share))

    def reliability(self, ages: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            x = np.log(checked(ages, "ages")) - self.theta[-1]
            return np.exp(MODELS[self.model].log_survival(self.theta, x))

    def chance_of_failing(self, age: float, hours: float) -> Bounded:
        """The chance that a device working at `age` fails within its next `hours`."""
        ages = np.array([checked(age, "age"), age + checked(hours, "hours")])

        def log_hazard(theta: np.ndarray) -> float:
            now, later = MODELS[self.model].log_survival(theta, np.log(ages) - theta[-1])
            return math.inf if later == -math.inf else np.log(max(now - later, 0.0))

        hazard = self._bounded(log_hazard)
        return Bounded(*(-math.expm1(-h) for h in (hazard.value, hazard.low, hazard.high)))

    def extrapolation(self, age: float) -> Note | None:
        return Note(BEYOND_DATA, {"age": age, "longest": self.longest}) if age > FAR * self.longest else None

    def _bounded(self, log_figure: Callable[[np.ndarray], float]) -> Bounded:
        with np.errstate(all="ignore"):
            centre = log_figure(self.theta)
            if self.model == "exponential":
                # Exact bounds, so that this model never disagrees with the MTBF.
                rate = rate_interval(self.failures, self.failures, self.confidence)
                ends = sorted(log_figure(self.theta - math.log(end)) for end in (rate.low, rate.high))
            elif math.isinf(centre):
                ends = [centre, centre]
            else:
                moves = np.linalg.cholesky(self.covariance).T * 1e-4
                slopes = [(log_figure(self.theta + m) - log_figure(self.theta - m)) / 2e-4 for m in moves]
                reach = normal_limit(self.confidence) * math.hypot(*slopes)
                ends = [centre - reach, centre + reach]
            return Bounded(*np.exp([centre, *ends]).tolist())


def _item(index: int) -> Callable[[np.ndarray], float]:
    return lambda theta: theta[index]


def fit(sample: Lifetimes, model: str = "weibull", confidence: float = 0.9) -> LifeFit:
    """Fit one life model by maximum likelihood. Raises `Refusal` where it cannot be fitted."""
    if model not in MODELS:
        raise Refusal(UNKNOWN_MODEL, where="model", known=", ".join(MODELS))
    normal_limit(confidence)
    failures, longest = sample.failures, float(sample.times.max())
    if not failures:
        raise Refusal(NO_FAILURES, where="failed")
    if model != "exponential" and not (sample.failed & (sample.times < longest)).any():
        raise Refusal(ONLY_AT_THE_END, where="times")
    with np.errstate(all="ignore"):
        theta, covariance, log_likelihood = MODELS[model].estimate(sample)
        independent = np.linalg.det(covariance) > 1e-13 * covariance.diagonal().prod()
    if not (independent and np.abs(theta).max() < 700):
        raise Refusal(NO_ESTIMATE)
    youngest = float(sample.entries.min())
    result = LifeFit(model, theta, covariance, log_likelihood, confidence, sample.units, failures, youngest, longest)
    warnings = [Note(TOO_FEW, {"failures": failures})] if failures < FEW_FAILURES else []
    if not youngest / FAR <= result.b10.value <= longest * FAR:
        warnings.append(Note(FAR_B10, {"youngest": youngest, "longest": longest}))
    if result.mean_life.value > longest * FAR:
        warnings.append(Note(FAR_MEAN, {"longest": longest}))
    return replace(result, warnings=tuple(warnings))


@dataclass(frozen=True)
class Comparison:
    """Fits from best to worst by AICc, each one's Akaike weight, and why any model is missing."""

    fits: tuple[LifeFit, ...]
    weights: dict[str, float]
    refused: dict[str, Note]


def compare(sample: Lifetimes, confidence: float = 0.9) -> Comparison:
    """Fit every model. The exponential one exists whenever there is a failure."""
    fits, refused = [fit(sample, "exponential", confidence)], {}
    for model in list(MODELS)[1:]:
        try:
            fits.append(fit(sample, model, confidence))
        except Refusal as refusal:
            refused[model] = refusal.note
    scores = {one.model: one.aicc for one in fits if one.aicc is not None}
    support = {model: math.exp((min(scores.values()) - score) / 2) for model, score in scores.items()}
    fits.sort(key=lambda one: scores.get(one.model, math.inf))
    return Comparison(tuple(fits), {m: s / sum(support.values()) for m, s in support.items()}, refused)


@dataclass(frozen=True)
class ProbabilityPlot:
    """Against ln `times`, the points `y` lie along the straight `line` when the model holds."""

    times: np.ndarray
    share_failed: np.ndarray
    y: np.ndarray
    line: np.ndarray


def probability_plot(sample: Lifetimes, fitted: LifeFit, points: int = 500) -> ProbabilityPlot:
    """The sample and the fitted line on the model's probability paper."""
    times, shares = plotting_positions(sample)
    kept = spaced(times.size, points)
    times, shares = times[kept], shares[kept]
    model, theta = MODELS[fitted.model], fitted.theta
    with np.errstate(all="ignore"):
        slope = model.paper(theta, 0.9) / model.log_quantile(theta, 0.9)
        return ProbabilityPlot(times, shares, model.paper(theta, shares), slope * (np.log(times) - theta[-1]))
