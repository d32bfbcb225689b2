"""Whether failures come more or less often with age: Laplace test and power law."""

from typing import Any

from analytics.calculators._histories import Units, histories
from analytics.calculators._schema import Confidence, Schema
from analytics.methods.errors import Note, gettext_noop
from analytics.methods.likelihood import NO_ESTIMATE
from analytics.methods.recurrence import PowerLaw, Trend, trend

LAW = ("shape", "shape_bounds", "lambda", "scale", "current_mtbf")
NO_UNBIASED = Note(gettext_noop("This needs one device with several failures, watched from new to a set end."))


class Input(Schema):
    """The devices' histories."""

    units: Units
    confidence: Confidence = 0.95


def calculate(given: Input) -> dict[str, Any]:
    """Test the histories for a trend, and fit a power law.

    The answer has the Laplace test (`laplace`, `laplace_p`) and MIL-HDBK-189's (`chi_square`, `chi_square_p`).
    `direction` is `worsening`, `improving` or `none`, by the Laplace test at `confidence`.

    `shape`, `lambda`, `scale` and `shape_bounds` give one power law for all devices, and `current_mtbf` its value at
    the greatest age. For one device watched from new, `unbiased` has shape * (n - 1) / n with exact bounds, and
    approximate `current_mtbf_bounds`.
    """
    return {"confidence": given.confidence, **figures(trend(histories(given.units), given.confidence))}


def figures(result: Trend) -> dict[str, Any]:
    """A trend test's statistics, power law and verdict."""
    law = _law(result.power_law) if result.power_law else dict.fromkeys(LAW)
    reasons = {name: Note(NO_ESTIMATE) for name, value in law.items() if value is None}
    return {
        "failures": result.failures,
        **law,
        "unbiased": result.unbiased
        and _law(result.unbiased) | {"current_mtbf_bounds": result.unbiased.current_mtbf_bounds},
        "laplace": result.laplace,
        "laplace_p": result.laplace_p,
        "chi_square": result.chi_square,
        "degrees_of_freedom": result.degrees_of_freedom,
        "chi_square_p": result.chi_square_p,
        "direction": result.direction,
        "verdict": result.verdict,
        "warnings": result.warnings,
        "reasons": reasons if result.unbiased else reasons | {"unbiased": NO_UNBIASED},
    }


def _law(law: PowerLaw) -> dict[str, Any]:
    return dict(zip(LAW, (law.shape, law.shape_bounds, law.rate, law.scale, law.current_mtbf), strict=True))
