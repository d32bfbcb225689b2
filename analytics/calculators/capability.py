"""Total, weighted, operational and mission readiness over full and partial capability states."""

from dataclasses import asdict
from typing import Annotated, Any

from pydantic import Field

from analytics.calculators._parts import distinct, one_for_each_state
from analytics.calculators._schema import Name, Probability, Schema
from analytics.methods.bdd import step_budget
from analytics.methods.budget import Budget
from analytics.methods.capability import capability, mission
from analytics.methods.errors import Refusal, gettext_noop
from analytics.methods.structures import MAX_COMPONENTS, MAX_PARTS, TOO_MANY_PARTS, UNKNOWN, Structure, parse

MAX_STATES = 1024
MAX_MISSIONS = 50

PerState = Annotated[list[Probability], Field(min_length=1, max_length=MAX_STATES)]
StateNames = Annotated[list[Name], Field(max_length=MAX_STATES)]
Failed = Annotated[list[Name], Field(max_length=MAX_COMPONENTS)]


class Mission(Schema):
    """A mission, the structure that it requires, and the reliability of each element."""

    name: Name
    requires: Any
    elements: Annotated[dict[Name, Probability], Field(max_length=MAX_COMPONENTS)]


class Input(Schema):
    """The share of time and the reliability in each capability state.

    `coefficients` are the shares, and may add up to less than 1. `weights` are 1 by default. With `missions`, `down`
    lists the failed elements of each state.
    """

    coefficients: PerState
    reliabilities: PerState
    weights: PerState | None = None
    states: StateNames | None = None
    down: Annotated[list[Failed], Field(max_length=MAX_STATES)] | None = None
    missions: Annotated[list[Mission], Field(max_length=MAX_MISSIONS)] = []


def calculate(given: Input) -> dict[str, Any]:
    """Total, weighted and operational readiness, and the readiness for each mission.

    The answer has `total`, `weighted` and, for each state, the cumulative `operational_readiness`. Each of `missions`
    has the states that are `capable`, their `capable_share`, the `reliabilities` from each state, and its
    `readiness`.
    """
    size = len(given.coefficients)
    one_for_each_state(
        size, reliabilities=given.reliabilities, weights=given.weights, states=given.states, down=given.down
    )
    figures = capability(given.coefficients, given.reliabilities, given.weights)
    return {"states": state_names(given.states, size), **asdict(figures), "missions": _missions(given)}


def state_names(states: list[str] | None, size: int) -> list[str]:
    """The names given, which must differ, or else numbers from 1."""
    distinct(states or [], "states")
    return states or [str(number + 1) for number in range(size)]


def _missions(given: Input) -> list[dict[str, Any]]:
    if not given.missions:
        return []
    if given.down is None:
        raise Refusal(gettext_noop("Missions need the elements that are down in each state."), where="down")
    distinct((m.name for m in given.missions), "missions")
    known = {name for m in given.missions for name in m.elements}
    down = [set(failed) for failed in given.down]
    for index, failed in enumerate(down):
        if unknown := failed - known:
            raise Refusal(UNKNOWN, where=f"down[{index}]", name=min(unknown))
    budget, parts, requirements = step_budget(), Budget(MAX_PARTS, TOO_MANY_PARTS), []
    for index, m in enumerate(given.missions):
        where = f"missions[{index}].requires"
        top = parse(m.requires, where, parts)
        requirements.append(Structure(top, components=m.elements, where=where, budget=budget))
    return [
        {"name": m.name, **asdict(mission(requirement, given.coefficients, down, m.elements))}
        for m, requirement in zip(given.missions, requirements, strict=True)
    ]
