"""Whether failures come more or less often as devices age."""

from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from analytics.failures.answers import heading
from analytics.failures.lives import Lives, read_lives
from analytics.methods.errors import Note, Refusal, gettext_noop
from analytics.methods.recurrence import Trend, mean_cumulative, trend
from analytics.readiness.figures import NO_OPERATION
from analytics.reports.about import about
from analytics.reports.base import Answer
from records.accounts.models import User
from records.common.files.tables import Column, Table

# The verdict keeps its own level, so that narrower bounds do not conjure up a trend.
TEST_LEVEL = 0.95

LEFT_OUT = gettext_noop("Failures left out of this analysis: %(count)s. They came before any hours were counted.")
NO_LAW = Note(gettext_noop("No power law fits these failures."))


def tested(lives: Lives) -> Trend | None:
    return trend(lives.histories, TEST_LEVEL) if any(one.events for one in lives.histories) else None


def build(user: User, asked: dict[str, Any]) -> Answer:
    lives, confidence = read_lives(user, asked), asked["confidence"]
    left_out = len(lives.failures) - sum(len(one.events) for one in lives.histories)
    answer = heading(asked, lives) | {"left_out": left_out}
    warnings = [Note(LEFT_OUT, {"count": left_out})] if left_out else []
    try:
        law = trend(lives.histories, confidence).power_law
    except Refusal as refusal:
        missing = dict.fromkeys(["direction", "verdict", "laplace", "laplace_p", "power_law", "mcf"])
        reasons = dict.fromkeys(missing, refusal.note if lives.histories else NO_OPERATION)
        return answer | missing | {"warnings": warnings, "reasons": reasons}
    test, curve = trend(lives.histories, TEST_LEVEL), mean_cumulative(lives.histories, confidence=confidence)
    youngest, oldest = min(one.start for one in lives.histories), max(one.end for one in lives.histories)
    ages, expected = np.linspace(youngest, oldest, 60), None
    if law and law.scale:
        # The curve counts from the youngest age watched, so the law must too.
        with np.errstate(over="ignore", invalid="ignore"):
            expected = (ages / law.scale) ** law.shape - np.power(youngest / law.scale, law.shape)
    return answer | {
        "direction": test.direction,
        "verdict": test.verdict,
        "laplace": test.laplace,
        "laplace_p": test.laplace_p,
        "power_law": law
        and {
            "shape": {"value": law.shape, "low": law.shape_bounds[0], "high": law.shape_bounds[1]},
            "scale": law.scale,
            "current_mtbf": law.current_mtbf,
            "at_age": oldest,
        },
        "mcf": {
            "from_age": youngest,
            "to_age": oldest,
            **{name: getattr(curve, name) for name in ("at", "mcf", "low", "high", "at_risk")},
            "power_law": None if expected is None else {"at": ages, "mcf": expected},
        },
        "warnings": list({str(note): note for note in (*test.warnings, *curve.warnings, *warnings)}.values()),
        "reasons": ({} if law else {"power_law": NO_LAW})
        | {f"mcf.{edge}": why for edge in ("low", "high") if (why := curve.reasons.get("standard_error"))},
    }


def brief(answer: Answer) -> list[Table]:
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
    columns = [
        Column("at", _("Operating hours since new"), "hours"),
        Column("at_risk", _("Devices"), "count"),
        Column("mcf", _("Failures per device"), "number"),
        Column("low", _("Lower bound"), "number"),
        Column("high", _("Upper bound"), "number"),
    ]
    rows = list(zip(*(answer["mcf"][column.key] for column in columns), strict=True)) if answer["mcf"] else []
    return [Table(_("Mean cumulative failures"), columns, rows), *brief(answer)]
