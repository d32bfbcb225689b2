"""The reliability that each capability state needs for a target readiness, and what falls short."""

from dataclasses import asdict
from typing import Any

from analytics.calculators._parts import one_for_each_state
from analytics.calculators._schema import Schema
from analytics.calculators.capability import PerState, StateNames, state_names
from analytics.methods.capability import required, shortfall
from analytics.methods.errors import Note, gettext_noop

ABOVE_CEILING = gettext_noop("The target for state %(state)s is out of reach even if nothing ever fails.")
NO_CURRENT = Note(gettext_noop("No current reliabilities were given."))


class Input(Schema):
    """The share of time and the target readiness in each capability state."""

    coefficients: PerState
    targets: PerState
    current: PerState | None = None
    states: StateNames | None = None


def calculate(given: Input) -> dict[str, Any]:
    """The reliability that each state needs, and how the current ones compare.

    `reliabilities` hit the targets exactly, and are `feasible` if they lie from 0 to 1. `ceiling` is the readiness if
    nothing failed on a mission, and a target within it is `reachable`. `common_reliability` meets all targets as
    minimums.

    `current` has today's `operational_readiness`. It is set against each target in `meets_target` and
    `readiness_gap`, and against each exact reliability in `falls_short` and `reliability_gap`.
    """
    size = len(given.coefficients)
    one_for_each_state(size, targets=given.targets, current=given.current, states=given.states)
    states = state_names(given.states, size)
    needed = required(given.coefficients, given.targets, states)
    current, reasons = None, {}
    if needed.common_reliability is None:
        reasons["common_reliability"] = Note(ABOVE_CEILING, {"state": states[needed.reachable.argmin()]})
    if given.current is None:
        reasons["current"] = NO_CURRENT
    else:
        current = asdict(shortfall(given.coefficients, given.targets, given.current))
    return {"states": states, **asdict(needed), "current": current, "reasons": reasons}
