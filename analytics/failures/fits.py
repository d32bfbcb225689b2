"""How long devices run between failures: the Kaplan-Meier curve and four life models."""

import numpy as np
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from analytics.failures import trend, weibull
from analytics.failures.answers import Linker, bounded, estimate, estimate_of, heading, parameters_of, table_of
from analytics.failures.caveats import caveats
from analytics.failures.lives import Lives
from analytics.failures.measures import read_measured
from analytics.failures.results import FittedModel, LifeAnalysis, LifeCounts, LifeResult, ProbabilityPlot
from analytics.failures.wording import b10_label, in_measure, mean_label, mode_name, scale_label
from analytics.methods.errors import Note, Refusal, gettext_noop
from analytics.methods.life import FAILS_EARLY, FEW_FAILURES, NO_FAILURES, WEARS_OUT, LifeFit, compare
from analytics.methods.life_models import MODELS
from analytics.methods.lifetimes import Lifetimes, kaplan_meier, plotting_positions, spaced
from analytics.methods.recurrence import MISLEADING
from analytics.readiness.figures import NO_OPERATION
from analytics.reports.about import about
from analytics.reports.base import Answer
from analytics.reports.forms import Asked
from records.accounts.models import User
from records.common.files.tables import Column, Table
from records.journal.counts import HOURS

POINTS = 200
# Models whose AICc is within this of the best fit the data about as well.
CLOSE = 2

LEFT_OUT = gettext_noop(
    "Failures left out of this analysis: %(count)s. The life that each ended had no operating hours, or nobody "
    "knows how many."
)
LEFT_OUT_OF_COUNT = gettext_noop(
    "Failures left out of this analysis: %(count)s. The life that each ended had none of this measure, or nobody "
    "knows how much."
)
NOT_COUNTED = Note(gettext_noop("The records hold no life in this measure."))
UNDECIDED = Note(gettext_noop("There are too few failures to tell whether the chance of failing changes with age."))
PLAIN_WILL_DO = Note(gettext_noop("No model fits clearly better than a constant failure rate."))
PLAIN_WILL_NOT_DO = Note(gettext_noop("A constant failure rate fits clearly worse than the best model."))
NO_AICC = Note(gettext_noop("There are too few lives to rank this model."))
NO_FIGURE = Note(gettext_noop("The data are too few to give this figure."))


def build(user: User, asked: Asked) -> LifeResult:
    """The report on times between failures."""
    lives, doubts = read_measured(user, asked)
    analysis = analysed(lives, asked["confidence"], asked["measure"])
    analysis["warnings"] += doubts
    return {
        **heading(asked, lives),
        "renewed_by": asked["renewed_by"],
        "earlier_failures": asked["earlier_failures"],
        "measure": asked["measure"],
        **analysis,
    }


def analysed(lives: Lives, confidence: float, measure: str = HOURS) -> LifeAnalysis:
    """Fit and rank the life models, or say why there are none."""
    sample = lives.sample
    ended = sample.failures if sample else 0
    left_out = len(lives.failures) - ended
    unplaced = len(lives.rated_failures) - ended
    in_hours = measure == HOURS
    warnings = [Note(LEFT_OUT if in_hours else LEFT_OUT_OF_COUNT, {"count": unplaced})] if unplaced else []
    warnings += caveats(lives, confidence)
    counts: LifeCounts = {
        "lives": sample.units if sample else 0,
        "ended": ended,
        "survivors": sample.units - ended if sample else 0,
        "late_entries": int((sample.entries > 0).sum()) if sample else 0,
        "left_out": left_out,
    }
    if not sample or not ended:
        no_lives = NO_OPERATION if in_hours else NOT_COUNTED
        why = Note(NO_FAILURES) if sample else no_lives
        return {
            **counts,
            "best": None,
            "verdict": None,
            "choice": None,
            "kaplan_meier": None,
            "probability_plot": None,
            "weibull": None,
            "modes": [],
            "fits": [],
            "not_fitted": {},
            "warnings": warnings,
            "reasons": dict.fromkeys(["best", "verdict", "choice", "kaplan_meier", "probability_plot", "weibull"], why),
        }

    comparison, curve = compare(sample, confidence), kaplan_meier(sample, confidence)
    fits, best = {one.model: one for one in comparison.fits}, comparison.fits[0]
    try:
        paper, reasons = weibull.analysis(sample, confidence), {}
    except Refusal as refusal:
        paper, reasons = None, {"weibull": refusal.note}
    # The trend test goes by hours since new.
    tested = trend.tested(lives) if in_hours else None
    if tested and tested.direction != "none":
        warnings[:0] = [tested.verdict, MISLEADING]
    ages, kept = np.linspace(0, best.longest, 60), spaced(curve.times.size, POINTS)
    gap = (fits["exponential"].aicc or 0) - (best.aicc or 0)
    return {
        **counts,
        "best": best.model,
        "verdict": _verdict(sample, fits.get("weibull")),
        "choice": PLAIN_WILL_NOT_DO if gap > CLOSE else PLAIN_WILL_DO,
        "fits": [_described(one, comparison.weights.get(one.model), ages) for one in comparison.fits],
        "not_fitted": comparison.refused,
        "kaplan_meier": {
            "times": curve.times[kept],
            "at_risk": curve.at_risk[kept],
            "failures": curve.failures[kept],
            "survival": curve.survival[kept],
            "low": curve.low[kept],
            "high": curve.high[kept],
        },
        "probability_plot": _probability_plot(sample, comparison.fits),
        "weibull": paper,
        "modes": weibull.modes(lives, confidence),
        "warnings": [*warnings, *best.warnings, *curve.warnings],
        "reasons": reasons,
    }


def _verdict(sample: Lifetimes, fitted: LifeFit | None) -> Note:
    """What the Weibull shape shows. A small sample must pass the stricter test that forecasts use."""
    if not fitted:
        return UNDECIDED
    if sample.failures >= FEW_FAILURES:
        return fitted.verdict
    if weibull.gain(sample, fitted) <= weibull.LEAST_GAIN:
        return UNDECIDED
    return WEARS_OUT if fitted.theta[0] > 0 else FAILS_EARLY


def _described(fit: LifeFit, weight: float | None, ages: np.ndarray) -> FittedModel:
    reasons = {}
    for name, figure in {"mean_life": fit.mean_life, "b10": fit.b10, **fit.parameters}.items():
        if not np.isfinite([figure.value, figure.low, figure.high]).all():
            reasons[name] = NO_FIGURE
    if fit.aicc is None:
        reasons |= {"aicc": NO_AICC, "weight": NO_AICC}
    return {
        "model": fit.model,
        "parameters": parameters_of(fit),
        "mean_life": estimate_of(fit.mean_life),
        "b10": estimate_of(fit.b10),
        "log_likelihood": fit.log_likelihood,
        "aicc": fit.aicc,
        "weight": weight,
        "curve": {"times": ages, "survival": fit.reliability(ages)},
        "warnings": list(fit.warnings),
        "reasons": reasons,
    }


def _probability_plot(sample: Lifetimes, fits: tuple[LifeFit, ...]) -> ProbabilityPlot:
    """Each model's probability paper, rescaled to hours so that one diagonal serves them all."""
    hours, shares = plotting_positions(sample)
    kept = spaced(hours.size, POINTS)
    with np.errstate(all="ignore"):
        expected = {
            fit.model: np.exp(fit.theta[-1] + MODELS[fit.model].log_quantile(fit.theta, shares[kept])) for fit in fits
        }
    return {"times": hours[kept], "share_failed": shares[kept], "expected": expected}


def model_name(model: str) -> str:
    """A life model's name in the active language."""
    return {
        "exponential": pgettext("life model", "Exponential"),
        "weibull": pgettext("life model", "Weibull"),
        "lognormal": pgettext("life model", "Lognormal"),
        "gamma": pgettext("life model", "Gamma"),
    }[model]


def fits_table(answer: Answer, link: Linker | None = None) -> Table:
    """The life models, the best first."""
    columns = [
        Column("name", _("Life model")),
        Column("aicc", "AICc", "hours"),
        Column("weight", _("Weight of evidence"), "percent"),
        *bounded("mean_life", mean_label(answer["measure"]), "hours"),
        *bounded("b10", b10_label(answer["measure"]), "hours"),
    ]
    rows = [{**fit, "name": model_name(fit["model"])} for fit in answer["fits"]]
    return table_of(_("Life models, the best first"), columns, rows, link)


def parameters_table(answer: Answer) -> Table:
    """Each model's parameters with their bounds."""
    median = in_measure(answer["measure"], _("median, hours"), _("median"))
    names = {"shape": _("shape"), "scale": scale_label(answer["measure"]), "sigma": "σ", "median": median}
    rows = []
    for fit in answer["fits"]:
        model = model_name(fit["model"])
        for name, value in fit["parameters"].items():
            reasons = {"estimate": fit["reasons"].get(name, "")}
            rows.append({"name": model, "parameter": names[name], "estimate": value, "reasons": reasons})
    columns = [Column("name", _("Life model")), Column("parameter", _("Parameter"))]
    return table_of(_("Fitted parameters"), [*columns, *bounded("estimate", _("Estimate"), "number")], rows)


def weibull_table(answer: Answer, link: Linker | None = None) -> Table:
    """The Weibull fit of all failures and of each mode, with likelihood-ratio bounds."""
    columns = [
        Column("name", _("Failure code")),
        Column("ended", _("Failures"), "count"),
        *bounded("shape", capfirst(_("shape")), "number"),
        *bounded("scale", capfirst(scale_label(answer["measure"])), "hours"),
        *bounded("b10", b10_label(answer["measure"]), "hours"),
    ]
    named = [(answer["code"] or _("All failures"), answer), *((mode_name(one["code"]), one) for one in answer["modes"])]
    rows, figures = [], ("shape", "scale", "b10")
    for name, one in named:
        found = one["weibull"] or dict.fromkeys(figures, estimate())
        reasons = dict.fromkeys(figures, one["reasons"].get("weibull", NO_FIGURE.worded(_)))
        rows.append({**found, "name": name, "code": one["code"], "ended": one["ended"], "reasons": reasons})
    return table_of(_("Weibull fits, with likelihood-ratio bounds"), columns, rows, link)


def brief(answer: Answer) -> list[Table]:
    """The tables for a terminal or a PDF."""
    refusals = [f"{model_name(model)}: {why}" for model, why in answer["not_fitted"].items()]
    notes = answer["verdict"], answer["choice"], *answer["warnings"], *refusals, *answer["reasons"].values()
    return [fits_table(answer), parameters_table(answer), weibull_table(answer), about(answer, *notes)]


def tables(answer: Answer) -> list[Table]:
    """The brief tables, and the Kaplan–Meier curve."""
    columns = [
        Column("times", in_measure(answer["measure"], _("Operating hours"), _("Length of life")), "hours"),
        Column("at_risk", _("Lives watched"), "count"),
        Column("failures", _("Failures"), "count"),
        Column("survival", _("Share still working"), "percent"),
        Column("low", _("Lower bound"), "percent"),
        Column("high", _("Upper bound"), "percent"),
    ]
    curve = answer["kaplan_meier"]
    rows = list(zip(*(curve[column.key] for column in columns), strict=True)) if curve else []
    return [*brief(answer), Table("Kaplan–Meier", columns, rows)]
