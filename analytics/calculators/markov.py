"""Readiness and task reliability from transition counts and mean stays."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from analytics.calculators._parts import one_form
from analytics.calculators._schema import Amount, Name, Schema
from analytics.calculators.structure import MAX_PIECES, Component, Piece, life_of
from analytics.methods.errors import Refusal, gettext_noop
from analytics.methods.markov import Chain, solve

MAX_STATES = 100
# A transition rarer than this beside the largest count would underflow during elimination.
SMALLEST_COUNT = 1e-30
# Past so many expected failures, those of one mission are lost in rounding.
LARGEST_HAZARD = 1e9


class ChangingRate(Schema):
    """A failure rate that depends on age, as a Weibull law or in pieces, and the age at which the mission starts."""

    age: Annotated[float, Field(ge=0, le=1e9)]
    shape: Annotated[float, Field(ge=0.05, le=100)] | None = None
    scale: Annotated[float, Field(ge=1e-30, le=1e30)] | None = None
    rates: Annotated[list[Piece], Field(min_length=1, max_length=MAX_PIECES)] | None = None


class Input(Schema):
    """The states, the counts of changes between them, and the time spent in each.

    `counts` go from the row's state to the column's. Give `mean_hours`, total `hours` or neither, and at most one of
    `failure_rate` and `changing_rate`.
    """

    states: Annotated[list[Name], Field(min_length=1, max_length=MAX_STATES)]
    up: Annotated[list[Name], Field(max_length=MAX_STATES)]
    counts: Annotated[list[Annotated[list[Amount], Field(max_length=MAX_STATES)]], Field(max_length=MAX_STATES)]
    mean_hours: Annotated[list[Amount | None], Field(max_length=MAX_STATES)] | None = None
    hours: Annotated[list[Amount], Field(max_length=MAX_STATES)] | None = None
    failure_rate: Amount | None = None
    changing_rate: ChangingRate | None = None
    mission_hours: Amount = 1.0


def calculate(given: Input) -> dict[str, Any]:
    """Solve the chain for readiness and task reliability.

    The answer has the model's figures under the same keys as a period of the readiness report.
    """
    _check(given)
    chain = solve(
        given.counts,
        [state in given.up for state in given.states],
        states=given.states,
        hours=given.hours,
        mean_hours=None if given.mean_hours is None else np.array(given.mean_hours, float),
        failure_rate=_mission_rate(given),
        mission_hours=given.mission_hours,
    )
    return {"states": given.states, "mission_hours": given.mission_hours, **figures(chain)}


def figures(chain: Chain) -> dict[str, Any]:
    """A chain's figures, under the same keys as in the readiness report."""
    return {
        "probabilities": chain.probabilities,
        "embedded": chain.embedded,
        "mean_hours": chain.mean_hours,
        "limiting": chain.limiting,
        "readiness": {"by_time": chain.readiness_by_time, "by_counts": chain.readiness_by_counts},
        "task_reliability": {"by_rate": chain.reliability_by_rate, "by_counts": chain.reliability_by_counts},
        "operational_readiness": {
            "by_time": chain.operational_by_time,
            "by_counts": chain.operational_by_counts,
        },
        "reasons": dict(chain.reasons),
    }


def _mission_rate(given: Input) -> float | None:
    """The mean failure rate over the mission."""
    changing = given.changing_rate
    if changing is None:
        return given.failure_rate
    one_form(given, "failure_rate", "changing_rate", where="changing_rate")
    one_form(changing, "shape + scale", "rates", where="changing_rate")
    life = life_of(Component(shape=changing.shape, scale=changing.scale, rates=changing.rates), "changing_rate")
    with np.errstate(over="ignore"):
        before, after = life.hazard(np.array([changing.age, changing.age + given.mission_hours])).tolist()
    if after > LARGEST_HAZARD:
        raise Refusal(gettext_noop("The rate at this age is too high to work with."), where="changing_rate")
    return (after - before) / given.mission_hours if given.mission_hours else 0.0


def _check(given: Input) -> None:
    size = len(given.states)
    for index, state in enumerate(given.states):
        if state in given.states[:index]:
            raise Refusal(gettext_noop("State %(state)s is named twice."), where="states", state=state)
    for state in given.up:
        if state not in given.states:
            raise Refusal(gettext_noop("%(state)s is not one of the states."), where="up", state=state)
    if given.hours is not None and given.mean_hours is not None:
        raise Refusal(gettext_noop("Give total hours or mean stays, not both."), where="hours")
    lists: dict[str, list[Any] | None] = {
        "counts": given.counts,
        "hours": given.hours,
        "mean_hours": given.mean_hours,
    }
    lists |= {f"counts[{index}]": row for index, row in enumerate(given.counts)}
    for where, values in lists.items():
        if values is not None and len(values) != size:
            text = gettext_noop("Give one value for each state: %(size)s in all, not %(found)s.")
            raise Refusal(text, where=where, size=size, found=len(values))
    if any(0 < count < SMALLEST_COUNT for row in given.counts for count in row):
        raise Refusal(gettext_noop("This cannot be less than %(ge)g."), where="counts", ge=SMALLEST_COUNT)
