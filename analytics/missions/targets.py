"""The inverse: the reliability that target readiness needs, given the measured share of time in each state."""

import math

import numpy as np

from analytics.calculators.required_reliability import ABOVE_CEILING
from analytics.methods.capability import SLACK, required
from analytics.methods.errors import Note, gettext_noop
from analytics.missions.capability import calculator_for, heading
from analytics.missions.figures import NO_HOURS
from analytics.missions.results import PositionFigures, PositionTarget, StateFigures, StateTarget, TargetsResult
from analytics.missions.selection import Selection
from analytics.reports.forms import Asked
from records.accounts.models import User

NO_SHARE = gettext_noop("State %(state)s has no share of time, so no reliability can be set for it.")
NO_LIMIT = Note(gettext_noop("These targets set no limit."))
VERDICTS = ["exact_feasible", "reachable", "common_reliability", "met_today"]


def build(user: User, asked: Asked) -> TargetsResult:
    """The report on what the targets need."""
    chosen = Selection(user, asked)
    today = calculator_for(chosen).period(chosen.combinations, chosen.elements)
    unjudged: TargetsResult = {
        **heading(chosen),
        "hours": today["hours"],
        "targets": asked["targets"],
        "exact_feasible": None,
        "reachable": None,
        "common_reliability": None,
        "met_today": None,
        "states": [],
        "positions": [],
        "reasons": dict.fromkeys(VERDICTS, NO_HOURS),
    }
    if not today["hours"]:
        return unjudged

    states = _states([state.local_title for state in chosen.definition.states], today["states"], asked["targets"])
    common, reasons = None, {}
    if beyond := [state["title"] for state in states if not state["reachable"]]:
        reasons["common_reliability"] = Note(ABOVE_CEILING, {"state": beyond[0]})
    else:
        needs = [state["target"] / state["ceiling"] for state in states if state["ceiling"]]
        common = min(max(needs, default=0.0), 1.0)
    met: bool | None = not beyond and all(state["meets_target"] is not False for state in states)
    if met and (unknown := [state for state in states if state["meets_target"] is None]):
        met, reasons["met_today"] = None, unknown[0]["reasons"]["meets_target"]
    return {
        **unjudged,
        "exact_feasible": all(state["feasible"] for state in states),
        "reachable": not beyond,
        "common_reliability": common,
        "met_today": met,
        "states": states,
        "positions": _positions(today["positions"], common, met, asked["mission_hours"], reasons),
        "reasons": reasons,
    }


def _states(titles: list[str], today: list[StateFigures], targets: list[float]) -> list[StateTarget]:
    """A state that never occurred has no reliability to set. It is named, and the others are solved without it."""
    shares = np.array([state["share"] for state in today])
    seen = np.flatnonzero(shares).tolist()
    solved = required(shares[seen].tolist(), [targets[index] for index in seen]) if seen else None
    found: list[StateTarget] = []
    reached = 0.0
    for index, (title, state, target) in enumerate(zip(titles, today, targets, strict=True)):
        reasons, ceiling = dict(state["reasons"]), min(float(shares[: index + 1].sum()), 1.0)
        readiness, reliability = state["operational_readiness"], state["reliability"]
        if solved and index in seen:
            exact, feasible = float(solved.reliabilities[seen.index(index)]), bool(solved.feasible[seen.index(index)])
            reached = target
        else:
            exact, feasible = None, abs(target - reached) <= SLACK
            reasons["required_reliability"] = Note(NO_SHARE, {"state": title})
        if readiness is None:
            reasons["meets_target"] = reasons["operational_readiness"]
        if exact is None or reliability is None:
            reasons["falls_short"] = reasons.get("required_reliability") or reasons["reliability"]
        found.append(
            {
                "title": title,
                "share": state["share"],
                "target": target,
                "operational_readiness": readiness,
                "meets_target": None if readiness is None else readiness >= target - SLACK,
                "ceiling": ceiling,
                "reachable": target <= ceiling * (1 + SLACK),
                "required_reliability": exact,
                "feasible": feasible,
                "reliability": reliability,
                "falls_short": None if exact is None or reliability is None else reliability < exact - SLACK,
                "reasons": reasons,
            }
        )
    return found


def _positions(
    today: list[PositionFigures], common: float | None, met: bool | None, hours: float, why: dict[str, Note]
) -> list[PositionTarget]:
    """Shares the common reliability equally. If every position reaches its part, every target is met."""
    needed = None if common is None else common ** (1 / len(today))
    found: list[PositionTarget] = []
    for position in today:
        reasons, reliability, short = dict(position["reasons"]), position["reliability"], None
        if needed is None:
            keys = ["required_reliability", "highest_failure_rate", "falls_short"]
            reasons |= dict.fromkeys(keys, why["common_reliability"])
        elif reliability is None:
            reasons["falls_short"] = reasons["reliability"]
        else:
            # While the targets are met, the better positions make up for the worse.
            short = not met and reliability < needed - SLACK
        if needed == 0:
            reasons["highest_failure_rate"] = NO_LIMIT
        found.append(
            {
                "name": position["name"],
                "down_hours": position["down_hours"],
                "failures": position["failures"],
                "failure_rate": position["failure_rate"],
                "reliability": position["reliability"],
                "required_reliability": needed,
                "highest_failure_rate": abs(math.log(needed)) / hours if needed else None,
                "falls_short": short,
                "reasons": reasons,
            }
        )
    return sorted(found, key=lambda position: -(position["failure_rate"] or 0))
