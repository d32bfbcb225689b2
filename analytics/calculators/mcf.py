"""Mean cumulative number of failures per device, by age."""

from typing import Annotated, Any

from pydantic import Field

from analytics.calculators._histories import Units, histories
from analytics.calculators._schema import Amount, Confidence, Schema
from analytics.methods.recurrence import mean_cumulative

MAX_AGES = 1000


class Input(Schema):
    """The devices' histories, and the ages at which to read the curve."""

    units: Units
    at: Annotated[list[Amount], Field(max_length=MAX_AGES)] | None = None
    confidence: Confidence = 0.9


def calculate(given: Input) -> dict[str, Any]:
    """The mean cumulative number of failures by age.

    The answer has `mcf`, `standard_error`, `low`, `high` and `at_risk` at the ages `at`, which by default are up to
    200 ages of failure.
    """
    curve = mean_cumulative(histories(given.units), given.at, given.confidence)
    return {"confidence": given.confidence, **vars(curve)}
