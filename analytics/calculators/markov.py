"""Readiness and task reliability from transition counts and mean stays."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from analytics.calculators._schema import Amount, Name, Schema
from analytics.methods.errors import Refusal, gettext_noop
from analytics.methods.markov import Chain, solve

MAX_STATES = 100
# A transition rarer than this beside the largest count would underflow during elimination.
SMALLEST_COUNT = 1e-30


class Input(Schema):
    """The states, the counts of changes between them, and the time spent in each."""

    states: Annotated[list[Name], Field(min_length=1, max_length=MAX_STATES)]
    up: Annotated[list[Name], Field(max_length=MAX_STATES)]
    counts: Annotated[list[Annotated[list[Amount], Field(max_length=MAX_STATES)]], Field(max_length=MAX_STATES)]
    mean_hours: Annotated[list[Amount | None], Field(max_length=MAX_STATES)] | None = None
    hours: Annotated[list[Amount], Field(max_length=MAX_STATES)] | None = None
    failure_rate: Amount | None = None
    mission_hours: Amount = 1.0


def calculate(given: Input) -> dict[str, Any]:
    """Solve the chain for readiness and task reliability."""
    _check(given)
    chain = solve(
        given.counts,
        [state in given.up for state in given.states],
        states=given.states,
        hours=given.hours,
        mean_hours=None if given.mean_hours is None else np.array(given.mean_hours, float),
        failure_rate=given.failure_rate,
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
