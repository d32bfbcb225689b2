"""Whether failures come more or less often as devices age."""

import numpy as np
from django.utils.translation import gettext as _

from analytics.failures.answers import estimate, heading
from analytics.failures.caveats import caveats
from analytics.failures.lives import Lives, read_lives
from analytics.failures.results import PowerLawCurve, PowerLawFit, TrendResult
from analytics.methods.errors import Note, Refusal, gettext_noop
from analytics.methods.recurrence import PowerLaw, Trend, mean_cumulative, power_law, trend
from analytics.readiness.figures import NO_OPERATION
from analytics.reports.about import about
from analytics.reports.base import Answer
from analytics.reports.forms import Asked
from records.accounts.models import User
from records.common.files.tables import Column, Table

# The verdict keeps its own level, so that narrower bounds do not conjure up a trend.
TEST_LEVEL = 0.95

LEFT_OUT = gettext_noop("Failures left out of this analysis: %(count)s. They came before any hours were counted.")
ALL_AT_THE_END = Note(
    gettext_noop("No device ran on after a failure, so there is no trend to test. The life analysis shows any ageing.")
)
NO_LAW = Note(gettext_noop("No power law fits these failures."))


def tested(lives: Lives) -> Trend | None:
    """The trend test at its own level, or None if no device ran on after a failure."""
    ran_on = any(age < one.end for one in lives.histories for age in one.events)
    return trend(lives.histories, TEST_LEVEL) if ran_on else None


def build(user: User, asked: Asked) -> TrendResult:
    """The trend report."""
    lives, confidence = read_lives(user, asked), asked["confidence"]
    left_out = len(lives.failures) - sum(len(one.events) for one in lives.histories)
    too_early = left_out - (len(lives.failures) - len(lives.rated_failures))
    warnings = [Note(LEFT_OUT, {"count": too_early})] if too_early else []
    warnings += caveats(lives, confidence)
    try:
        law = power_law(lives.histories, confidence)
    except Refusal as refusal:
        why = refusal.note if lives.histories else NO_OPERATION
        return {
            **heading(asked, lives),
            "left_out": left_out,
            "direction": None,
            "verdict": None,
            "laplace": None,
            "laplace_p": None,
            "power_law": None,
            "mcf": None,
            "warnings": warnings,
            "reasons": dict.fromkeys(["direction", "verdict", "laplace", "laplace_p", "power_law", "mcf"], why),
        }
    test = tested(lives)
    curve = mean_cumulative(lives.histories, confidence=confidence)
    youngest = min(one.start for one in lives.histories)
    oldest = max(one.end for one in lives.histories)
    distinct = {str(note): note for note in (*(test.warnings if test else ()), *curve.warnings, *warnings)}
    reasons = {} if law else {"power_law": NO_LAW}
    if not test:
        reasons |= dict.fromkeys(["direction", "verdict", "laplace", "laplace_p"], ALL_AT_THE_END)
    if no_bounds := curve.reasons.get("standard_error"):
        reasons |= {"mcf.low": no_bounds, "mcf.high": no_bounds}
    return {
        **heading(asked, lives),
        "left_out": left_out,
        "direction": test.direction if test else None,
        "verdict": test.verdict if test else None,
        "laplace": test.laplace if test else None,
        "laplace_p": test.laplace_p if test else None,
        "power_law": _law_figures(law, oldest) if law else None,
        "mcf": {
            "from_age": youngest,
            "to_age": oldest,
            "at": curve.at,
            "mcf": curve.mcf,
            "low": curve.low,
            "high": curve.high,
            "at_risk": curve.at_risk,
            "power_law": _law_curve(law, youngest, oldest),
        },
        "warnings": list(distinct.values()),
        "reasons": reasons,
    }


def _law_figures(law: PowerLaw, oldest: float) -> PowerLawFit:
    shape = estimate(law.shape, *law.shape_bounds)
    return {"shape": shape, "scale": law.scale, "current_mtbf": law.current_mtbf, "at_age": oldest}


def _law_curve(law: PowerLaw | None, youngest: float, oldest: float) -> PowerLawCurve | None:
    if not law or not law.scale:
        return None
    ages = np.linspace(youngest, oldest, 60)
    # The observed curve counts from the youngest age watched, so the law must too.
    with np.errstate(over="ignore", invalid="ignore"):
        expected = (ages / law.scale) ** law.shape - np.power(youngest / law.scale, law.shape)
    return {"at": ages, "mcf": expected}


def brief(answer: Answer) -> list[Table]:
    """The test statistics and the power law."""
    law = answer["power_law"] or {}
    shape = law.get("shape", {})
    rows = [
        [_("Laplace statistic"), answer["laplace"], None, None],
        [_("p-value"), answer["laplace_p"], None, None],
        [_("Power-law shape"), shape.get("value"), shape.get("low"), shape.get("high")],
        [_("MTBF at the greatest age"), law.get("current_mtbf"), None, None],
    ]
    columns = [
        Column("figure", _("Figure")),
        Column("value", _("Estimate"), "number"),
        Column("low", _("Lower bound"), "number"),
        Column("high", _("Upper bound"), "number"),
    ]
    notes = about(answer, answer["verdict"], *answer["warnings"], *answer["reasons"].values())
    return [Table(_("Trend"), columns, rows), notes]


def tables(answer: Answer) -> list[Table]:
    """The mean cumulative curve, and the brief tables."""
    columns = [
        Column("at", _("Operating hours since new"), "hours"),
        Column("at_risk", _("Devices"), "count"),
        Column("mcf", _("Failures per device"), "number"),
        Column("low", _("Lower bound"), "number"),
        Column("high", _("Upper bound"), "number"),
    ]
    rows = list(zip(*(answer["mcf"][column.key] for column in columns), strict=True)) if answer["mcf"] else []
    return [Table(_("Mean cumulative failures"), columns, rows), *brief(answer)]
