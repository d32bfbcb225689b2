"""Plans made without a solver. They start the search, and show what it gains."""

import numpy as np

from analytics.methods.flying.problem import PLACES, Plan, Problem


def equal_shares(problem: Problem) -> Plan:
    """Share each month's hours equally, and start a check once an aircraft has run out and a dock is free.

    Of the pins, it keeps only those that bar a check.
    """
    return _month_by_month(problem, equally=True)


def nearest_first(problem: Problem) -> Plan:
    """As `equal_shares`, but fly the aircraft that are nearest to their checks first."""
    return _month_by_month(problem, equally=False)


def evenly_spaced(problem: Problem, checks: int, phase: float) -> np.ndarray:
    """Starts for about this many checks, in turn and at even steps. The first comes after `phase` of a step."""
    months = problem.shape[1]
    starts = _pinned_starts(problem)
    pace = max(float(np.mean(problem.monthly_hours)) / problem.shape[0], 1e-9)
    months_in_date = np.where(problem.in_date[:, -1], np.inf, problem.in_date.sum(axis=1))
    order = np.argsort(np.minimum(problem.opening_hours / pace, months_in_date), kind="stable")
    queue = [index for index in order if not starts[index].any()] + [index for index in order if starts[index].any()]
    unpinned = checks - int(starts.sum())
    for turn in range(unpinned):
        index = queue[turn % len(queue)]
        for month in range(int((turn + phase) * months / unpinned), months):
            if _has_room(problem, starts, index, month):
                starts[index, month] = True
                break
    return starts


def _pinned_starts(problem: Problem) -> np.ndarray:
    starts = np.zeros(problem.shape, bool)
    for entry, is_start in problem.pinned_checks.items():
        starts[entry] = is_start
    return starts


def _has_room(problem: Problem, starts: np.ndarray, index: int, month: int) -> bool:
    if problem.under_way[index, month] or (index, month) in problem.pinned_checks:
        return False
    for later in range(month, min(month + problem.check_months, problem.shape[1])):
        docked = starts[:, problem.docking_starts(later)]
        if docked[index].any() or docked.sum() >= problem.free_docks[later] or problem.pinned_hours.get((index, later)):
            return False
    return True


def _month_by_month(problem: Problem, equally: bool) -> Plan:
    hours, starts = np.zeros(problem.shape), np.zeros(problem.shape, bool)
    left = problem.opening_hours.copy()
    for month, wanted in enumerate(problem.monthly_hours):
        in_date = problem.in_date[:, month] | starts[:, problem.renewing_starts(month)].any(axis=1)
        free = problem.free_docks[month] - starts[:, problem.docking_starts(month)].sum()
        run_out = np.flatnonzero((left.round(PLACES) <= 0) | ~in_date)
        waiting = [index for index in run_out.tolist() if problem.pinned_checks.get((index, month), True)]
        starts[waiting[:free], month] = True
        left[starts[:, month]] = problem.interval_hours
        docked = starts[:, problem.docking_starts(month)].any(axis=1)
        most = np.minimum(problem.most_hours[:, month], left) * (in_date & ~docked)
        for turn, index in enumerate(np.argsort(most if equally else left, kind="stable")):
            share = wanted / (len(left) - turn) if equally else wanted
            hours[index, month] = min(most[index], share)
            wanted -= hours[index, month]
        left -= hours[:, month]
    return Plan(problem, hours.round(PLACES), starts)
