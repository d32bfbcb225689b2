"""The inverse: the reliability that target readiness needs, given the measured share of time in each state."""

import math
from typing import Any

import numpy as np

from analytics.calculators.required_reliability import ABOVE_CEILING
from analytics.methods.capability import SLACK, required
from analytics.methods.errors import Note, gettext_noop
from analytics.missions.capability import figuring_of, heading
from analytics.missions.figures import NO_HOURS
from analytics.missions.selection import Selection
from analytics.reports.base import Answer
from records.accounts.models import User

NO_SHARE = gettext_noop("State %(state)s has no share of time, so no reliability can be set for it.")
NO_LIMIT = Note(gettext_noop("These targets set no limit."))
VERDICTS = ["exact_feasible", "reachable", "common_reliability", "met_today"]


def build(user: User, asked: dict[str, Any]) -> Answer:
    chosen = Selection(user, asked)
    today = figuring_of(chosen).period(chosen.combinations, chosen.elements)
    answer = {**heading(chosen), "hours": today["hours"], "targets": asked["targets"]}
    if not today["hours"]:
        reasons = dict.fromkeys(VERDICTS, NO_HOURS)
        return answer | dict.fromkeys(VERDICTS) | {"states": [], "positions": [], "reasons": reasons}

    states = _states([state.local_title for state in chosen.definition.states], today["states"], asked["targets"])
    common, reasons = None, {}
    if beyond := [state["title"] for state in states if not state["reachable"]]:
        reasons["common_reliability"] = Note(ABOVE_CEILING, {"state": beyond[0]})
    else:
        common = min(max((s["target"] / s["ceiling"] for s in states if s["ceiling"]), default=0.0), 1.0)
    met: bool | None = not beyond and all(state["meets_target"] is not False for state in states)
    if met and (unknown := [state for state in states if state["meets_target"] is None]):
        met, reasons["met_today"] = None, unknown[0]["reasons"]["meets_target"]
    return answer | {
        "exact_feasible": all(state["feasible"] for state in states),
        "reachable": not beyond,
        "common_reliability": common,
        "met_today": met,
        "states": states,
        "positions": _positions(today["positions"], common, met, asked["mission_hours"], reasons),
        "reasons": reasons,
    }


def _states(titles: list[str], today: list[dict[str, Any]], targets: list[float]) -> list[dict[str, Any]]:
    """A state that never occurred has no reliability to set. It is named, and the others are solved without it."""
    shares = np.array([state["share"] for state in today])
    seen = np.flatnonzero(shares).tolist()
    solved = required(shares[seen].tolist(), [targets[index] for index in seen]) if seen else None
    found, reached = [], 0.0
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
    today: list[dict[str, Any]], common: float | None, met: bool | None, hours: float, why: dict[str, Note]
) -> list[dict[str, Any]]:
    """Shares the common reliability equally. If every position reaches its part, every target is met."""
    needed = None if common is None else common ** (1 / len(today))
    found = []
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
                **{key: position[key] for key in ("name", "down_hours", "failures", "failure_rate", "reliability")},
                "required_reliability": needed,
                "highest_failure_rate": abs(math.log(needed)) / hours if needed else None,
                "falls_short": short,
                "reasons": reasons,
            }
        )
    return sorted(found, key=lambda position: -(position["failure_rate"] or 0))
