"""Mean time between failures, with exact bounds."""

from typing import Annotated, Any

from pydantic import Field

from analytics.calculators._schema import Confidence, Positive, Schema
from analytics.methods.rates import mtbf


class Input(Schema):
    """Operating hours, and the failures in them.

    Give unscheduled removals as `failures` to get the MTBUR. Set `ends_at_failure` if the record stops because of its
    last failure: both bounds then use 2r degrees of freedom.
    """

    hours: Positive
    failures: Annotated[int, Field(ge=0, le=10**12)]
    confidence: Confidence = 0.9
    ends_at_failure: bool = False


def calculate(given: Input) -> dict[str, Any]:
    """The mean time between failures, with its bounds.

    The answer has `mtbf`, and `bounds` as [low, high].
    """
    result = mtbf(given.hours, given.failures, given.confidence, ends_at_failure=given.ends_at_failure)
    return {
        "mtbf": result.mtbf,
        "bounds": [result.low, result.high],
        "confidence": given.confidence,
        "reasons": {"mtbf": result.reason, "bounds": result.reason} if result.reason else {},
        "warnings": result.warnings,
    }
