"""Finds a flying plan: one goal after another, within a time limit."""

import math
from collections.abc import Callable, Iterator
from itertools import product
from time import monotonic
from typing import NamedTuple

import numpy as np

from analytics.methods.errors import Refusal, gettext_noop
from analytics.methods.flying import rules_of_thumb
from analytics.methods.flying.model import SLACK, Model
from analytics.methods.flying.problem import Plan, Problem

GOALS = ("short_hours", "bank_short_hours", "checks")
# By how much a plan must beat another on each goal to be looked for.
STEPS = (0.01, 0.01, 0.5)
# The share of the time left that each goal may take. The stagger has the rest.
TIME_SHARES = (0.5, 0.6, 0.7)
STAGGER_ROUNDS = 3
PINS_CLASH = gettext_noop("No plan keeps all the pinned entries within the limits and the docks. Remove a pin.")
NO_TIME = gettext_noop("No plan that keeps the pinned entries was found in time. Allow more time, or remove a pin.")


class Solution(NamedTuple):
    """A plan, and the names of the goals on which it is not proved best."""

    plan: Plan
    unproved: list[str]


def solve(problem: Problem, seconds: float = math.inf, progress: Callable[[float], object] | None = None) -> Solution:
    """The best plan found in about this time. Raises `Refusal` if the pins allow none."""
    deadline = monotonic() + seconds
    model = Model(problem)
    best = None
    for starts in _first_guesses(problem):
        best = _better(best, model.share_hours(starts))
        if best and monotonic() > deadline:
            break
    unproved: list[str] = []
    for stage, goal in enumerate(GOALS):
        if progress:
            progress((stage + 1) / (len(GOALS) + 2))
        best, is_proved = _improved(model, best, stage, (deadline - monotonic()) * TIME_SHARES[stage])
        # A later goal is best only among the plans that are best on the earlier ones.
        if unproved or not is_proved:
            unproved.append(goal)
    assert best
    return Solution(_staggered(model, best, deadline), unproved)


def _first_guesses(problem: Problem) -> Iterator[np.ndarray]:
    count, months = problem.shape
    lacking = sum(problem.monthly_hours) + problem.bank_hours - problem.opening_hours.sum()
    most = min(problem.docks, count) * math.ceil(months / problem.check_months)
    fewest = min(max(math.ceil(lacking / problem.interval_hours), 0), most)
    yield rules_of_thumb.nearest_first(problem).starts
    yield rules_of_thumb.equal_shares(problem).starts
    for checks, phase in product(range(fewest, min(fewest + 2, most) + 1), (0.5, 0, 0.99)):
        yield rules_of_thumb.evenly_spaced(problem, checks, phase)


def _improved(model: Model, best: Plan | None, stage: int, seconds: float) -> tuple[Plan, bool]:
    """The best plan on one goal that gives up nothing on the earlier ones, and whether that is proved."""
    if best is None:
        found = model.search([math.inf], max(seconds, 1))
        plan = None if found.starts is None else model.share_hours(found.starts)
        if plan is None:
            raise Refusal(PINS_CLASH if found.finished else NO_TIME, where="pins")
        return plan, found.finished
    if best.goals[stage] < STEPS[stage]:
        return best, True
    if seconds <= 0:
        return best, False
    ceilings = [reached + SLACK / 2 for reached in best.goals[:stage]]
    found = model.search([*ceilings, best.goals[stage] - STEPS[stage]], seconds)
    if found.starts is None:
        return best, found.finished
    plan = model.share_hours(found.starts)
    if plan and _beats(plan, best):
        return plan, found.finished
    return best, False


def _staggered(model: Model, best: Plan, deadline: float) -> Plan:
    """Move one check at a time by a month, for as long as that helps."""
    for _round in range(STAGGER_ROUNDS):
        before = best
        for (index, month), step in product(np.argwhere(best.starts), (-1, 1)):
            if monotonic() > deadline:
                return best
            starts, moved = best.starts.copy(), month + step
            if starts[index, month] and 0 <= moved < starts.shape[1] and not starts[index, moved]:
                starts[index, month], starts[index, moved] = False, True
                best = _better(best, model.share_hours(starts)) or best
        if best is before:
            break
    return best


def _better(best: Plan | None, other: Plan | None) -> Plan | None:
    return other if best is None or (other and _beats(other, best)) else best


def _beats(plan: Plan, other: Plan) -> bool:
    for own, others in zip((*plan.goals, plan.stagger), (*other.goals, other.stagger), strict=True):
        if abs(own - others) > SLACK:
            return own < others
    return False
