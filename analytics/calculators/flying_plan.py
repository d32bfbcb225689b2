"""The hours for each aircraft and month, and when each check starts."""

from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from analytics.calculators._schema import Name, Schema
from analytics.methods.errors import Note, Refusal, gettext_noop
from analytics.methods.flying.problem import Airframe, Entry, Plan, Problem
from analytics.methods.flying.rules_of_thumb import equal_shares
from analytics.methods.flying.search import GOALS, solve

MOST_AIRCRAFT = 60
MOST_MONTHS = 36
MOST_PINS = 500
MOST_SECONDS = 60
MOST_HOURS = 100_000
HOURS_IN_A_MONTH = 744

Hours = Annotated[float, Field(ge=0, le=MOST_HOURS)]
Months = Annotated[int, Field(ge=0, le=1200)]

NOT_PROVED = {
    "short_hours": gettext_noop("Time ran out. The plan keeps every rule, but another may fly more of the programme."),
    "bank_short_hours": gettext_noop("Time ran out. No plan flies more, but another may leave a larger bank."),
    "checks": gettext_noop("Time ran out. No plan is less short of hours or bank, but another may need fewer checks."),
}
LEFT_STANDING = gettext_noop(
    "These aircraft end the plan past their calendar limit, so their hours are not in the bank: %(names)s."
)


class AircraftInput(Schema):
    """One aircraft at the start of month 0.

    `hours_left` and `months_left` run to its next check. `in_check_months` is what a check under way still takes, and
    `grounded_months` how long it cannot fly for another reason.
    """

    name: Name
    hours_left: Hours
    months_left: Months | None = None
    in_check_months: Months = 0
    grounded_months: Months = 0


class Pin(Schema):
    """An entry that the planner has fixed: the hours, whether a check starts, or both."""

    aircraft: Name
    month: Months
    hours: Hours | None = None
    check: bool | None = None


class Input(Schema):
    """The aircraft, the programme, and the rules for checks.

    `monthly_hours` is the programme, from month 0, of which `first_month_share` is still to come. A check takes
    `check_months` in one of the `docks`, and gives `interval_hours` and optionally `interval_months`. `max_hours` is
    the most that one aircraft flies in a month. `bank_hours` is the sum of hours left that is wanted at the end.
    `time_limit` is in seconds.
    """

    aircraft: Annotated[list[AircraftInput], Field(min_length=1, max_length=MOST_AIRCRAFT)]
    monthly_hours: Annotated[list[Hours], Field(min_length=1, max_length=MOST_MONTHS)]
    interval_hours: Annotated[float, Field(ge=1, le=MOST_HOURS)]
    check_months: Annotated[int, Field(ge=1, le=MOST_MONTHS)]
    docks: Annotated[int, Field(ge=0, le=MOST_AIRCRAFT)]
    max_hours: Annotated[float, Field(ge=0.1, le=HOURS_IN_A_MONTH)]
    bank_hours: Annotated[float, Field(ge=0, le=MOST_HOURS * MOST_AIRCRAFT)] = 0
    interval_months: Annotated[int, Field(ge=1, le=1200)] | None = None
    first_month_share: Annotated[float, Field(ge=0, le=1)] = 1
    pins: Annotated[list[Pin], Field(max_length=MOST_PINS + MOST_AIRCRAFT)] = []
    time_limit: Annotated[float, Field(ge=1, le=MOST_SECONDS)] = 30


def calculate(given: Input, progress: Callable[[float], object] | None = None) -> dict[str, Any]:
    """The plan, what it achieves, and what sharing the hours equally would.

    The answer has each aircraft's `plan`, totals in `months`, and the four goals: `short_hours`, `bank_short_hours`,
    `checks` and `stagger_hours`, the mean distance from the `diagonal`. `proved_best` covers the first three.
    `equal_shares` has the same four figures.
    """
    problem = problem_of(given)
    plan, unproved = solve(problem, given.time_limit, progress)
    names = [one.name for one in given.aircraft]
    warnings = [Note(NOT_PROVED[unproved[0]])] if unproved else []
    if standing := [name for name, in_date in zip(names, plan.in_date[:, -1], strict=True) if not in_date]:
        warnings.append(Note(LEFT_STANDING, {"names": ", ".join(standing)}))
    return {
        **_achieved(plan),
        "proved_best": not unproved,
        "plan": [_aircraft_row(plan, index, name) for index, name in enumerate(names)],
        "months": {
            "short_hours": plan.short,
            "bank_hours": plan.bank,
            "in_check": plan.in_check.sum(axis=0),
            "can_fly": plan.can_fly.sum(axis=0),
        },
        "diagonal": problem.diagonal,
        "equal_shares": _achieved(equal_shares(problem)),
        "warnings": warnings,
    }


def problem_of(given: Input) -> Problem:
    """The input as the method takes it. Raises the refusals that need no solving."""
    indexes: dict[str, int] = {}
    for index, one in enumerate(given.aircraft):
        if indexes.setdefault(one.name, index) != index:
            text = gettext_noop("The name %(name)s is used twice.")
            raise Refusal(text, where=f"aircraft[{index}].name", name=one.name)
    hours: dict[Entry, float] = {}
    checks: dict[Entry, bool] = {}
    for number, pin in enumerate(given.pins):
        where = f"pins[{number}]"
        if pin.aircraft not in indexes:
            text = gettext_noop("The plan has no aircraft %(name)s.")
            raise Refusal(text, where=f"{where}.aircraft", name=pin.aircraft)
        if pin.month >= len(given.monthly_hours):
            raise Refusal(gettext_noop("This month is not in the plan."), where=f"{where}.month")
        if pin.hours is None and pin.check is None:
            raise Refusal(gettext_noop("Pin the hours, or whether a check starts."), where=f"{where}.hours")
        entry = indexes[pin.aircraft], pin.month
        if (pin.hours is not None and entry in hours) or (pin.check is not None and entry in checks):
            raise Refusal(gettext_noop("This entry is pinned twice."), where=f"{where}.month")
        if pin.hours is not None:
            hours[entry] = pin.hours
        if pin.check is not None:
            checks[entry] = pin.check
    problem = Problem(
        aircraft=[Airframe(**one.model_dump(exclude={"name"})) for one in given.aircraft],
        pinned_hours=hours,
        pinned_checks=checks,
        **given.model_dump(exclude={"aircraft", "pins", "time_limit"}),
    )
    for number, pin in enumerate(given.pins):
        _check_pin(problem, pin, (indexes[pin.aircraft], pin.month), f"pins[{number}]")
    return problem


def _check_pin(problem: Problem, pin: Pin, entry: Entry, where: str) -> None:
    most = float(min(problem.most_hours[entry], problem.monthly_hours[pin.month]))
    if pin.hours is not None and pin.hours > most:
        text = gettext_noop("This aircraft can fly at most %(most)g hours in that month.")
        raise Refusal(text, where=f"{where}.hours", most=most)
    if pin.check and problem.under_way[entry]:
        raise Refusal(gettext_noop("This aircraft is still in check in that month."), where=f"{where}.check")


def _achieved(plan: Plan) -> dict[str, float]:
    return {**dict(zip(GOALS, plan.goals, strict=True)), "stagger_hours": plan.stagger}


def _aircraft_row(plan: Plan, index: int, name: str) -> dict[str, object]:
    return {
        "name": name,
        "hours": plan.hours[index],
        "check_starts": np.flatnonzero(plan.starts[index]),
        "hours_left": plan.hours_left[index],
        "in_check": plan.in_check[index],
        "can_fly": plan.can_fly[index],
    }
