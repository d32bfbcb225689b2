"""The interval of planned replacement with the least cost, or the best availability, for a Weibull life."""

from typing import Annotated, Any

from pydantic import Field

from analytics.calculators._schema import Schema
from analytics.methods.errors import Note, Refusal, gettext_noop
from analytics.methods.replacement import LEAST_SHAPE, MOST_SHAPE, Policy, Replacement, intervals_to_draw

Size = Annotated[float, Field(ge=1e-6, le=1e12)]

ONE_PAIR = gettext_noop("Give planned_cost and failure_cost, or else planned_hours and failure_hours.")
RUN_TO_FAILURE = Note(gettext_noop("Running to failure is best."))
ONLY_WORSE = Note(gettext_noop("With no planned work, the cost grows without limit."))


class Input(Schema):
    """A life, with the costs or the down hours of planned work and of a failure.

    Give a Weibull `shape` and `scale`, and either `planned_cost` with `failure_cost`, or `planned_hours` with
    `failure_hours`.
    """

    policy: Policy = "age"
    shape: Annotated[float, Field(ge=LEAST_SHAPE, le=MOST_SHAPE)]
    scale: Size
    planned_cost: Size | None = None
    failure_cost: Size | None = None
    planned_hours: Size | None = None
    failure_hours: Size | None = None
    current_interval: Size | None = None


def calculate(given: Input) -> dict[str, Any]:
    """The best interval and the curve. With down hours, `cost_rate` is down hours per operating hour.

    Down hours also give `availability`, and `current_interval` gives `current_rate`. `interval` is null where running
    to failure is best.
    """
    costs, hours = (given.planned_cost, given.failure_cost), (given.planned_hours, given.failure_hours)
    planned, failure = hours if any(hours) else costs
    if not planned or not failure or (any(costs) and any(hours)):
        raise Refusal(ONE_PAIR)
    model = Replacement(given.policy, given.shape, given.scale, planned, failure)
    best = model.best()
    intervals = intervals_to_draw(model, best.interval, given.current_interval)
    rates = model.cost_rate(intervals)
    reasons = {} if best.interval else {"interval": RUN_TO_FAILURE}
    if given.policy == "minimal-repair" and given.shape > 1:
        reasons["run_to_failure_rate"] = ONLY_WORSE
    answer: dict[str, Any] = {
        "interval": best.interval,
        "cost_rate": best.cost_rate,
        "run_to_failure_rate": model.run_to_failure,
        "curve": {"interval": intervals, "cost_rate": rates},
        "reasons": reasons,
    }
    if given.current_interval:
        answer["current_rate"] = float(model.cost_rate(given.current_interval))
    if any(hours):
        answer["availability"] = 1 / (1 + best.cost_rate)
        answer["curve"]["availability"] = 1 / (1 + rates)
    return answer
