"""The rules of a flying plan as a mixed-integer linear programme, after Kozanidis (2009) and Pippin (1998)."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from analytics.methods.flying.problem import PLACES, Plan, Problem, stagger_weights

OPTIMAL, INFEASIBLE = 0, 2
# Goals that differ by less than this many hours are equal.
SLACK = 1e-3
# With the checks fixed, an hour not flown adds at most an hour to the bank, and moves the stagger by at most an
# hour. So these weights keep the goals in their order.
SHORT_WEIGHT, BANK_WEIGHT = 100, 10


class Search(NamedTuple):
    """The best check starts found, if any, and whether the search was finished."""

    starts: np.ndarray | None
    finished: bool


class Rows:
    """Linear constraints, gathered one at a time."""

    def __init__(self) -> None:
        self.entries: list[tuple[int, int, float]] = []
        self.lows: list[float] = []
        self.highs: list[float] = []

    def add(self, *terms: tuple[ArrayLike, float], low: float = -np.inf, high: float = np.inf) -> None:
        """Each term is one variable or several, with their factor."""
        for variables, factor in terms:
            self.entries += [(len(self.lows), variable, factor) for variable in np.ravel(variables).tolist()]
        self.lows.append(low)
        self.highs.append(high)

    def constraint(self, size: int) -> LinearConstraint:
        """All of them, over this many variables."""
        rows, columns, factors = zip(*self.entries, strict=True)
        matrix = sparse.csr_matrix((factors, (rows, columns)), shape=(len(self.lows), size))
        return LinearConstraint(matrix, self.lows, self.highs)


class Model:
    """Each named array holds the numbers of its variables."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.size = problem, 0
        count, months = problem.shape
        self.hours = self._variables(count, months)
        self.starts = self._variables(count, months)
        # At the start of each month, and at the end of the last.
        self.left = self._variables(count, months + 1)
        # The hours that an aircraft still had when its check began.
        self.unused = self._variables(count, months)
        self.off_diagonal = self._variables(count, months)
        self.banked = self._variables(count)
        self.short = self._variables(months)
        self.bank_short = self._variables(1)
        self.goals = (self.short, self.bank_short, self.starts)
        self.low, self.high = self._bounds()
        rows = Rows()
        for index in range(count):
            self._add_aircraft(rows, index)
        self._add_fleet(rows)
        self.rules = rows.constraint(self.size)

    def search(self, ceilings: Sequence[float], seconds: float) -> Search:
        """Minimise the last goal that has a ceiling, with the goals held under their ceilings."""
        held = Rows()
        for goal, ceiling in zip(self.goals, ceilings, strict=False):
            held.add((goal, 1), high=ceiling)
        cost, whole = np.zeros(self.size), np.zeros(self.size)
        cost[self.goals[len(ceilings) - 1]] = 1
        whole[self.starts] = 1
        result = milp(
            cost,
            integrality=whole,
            bounds=Bounds(self.low, self.high),
            constraints=[self.rules, self._cuts, held.constraint(self.size)],
            options={"time_limit": seconds, "mip_rel_gap": 0},
        )
        starts = None if result.x is None else result.x[self.starts] > 0.5
        return Search(starts, result.status in (OPTIMAL, INFEASIBLE))

    def share_hours(self, starts: np.ndarray) -> Plan | None:
        """The best hours for these check starts, or None if they break a rule or a pin."""
        if (starts < self.low[self.starts]).any() or (starts > self.high[self.starts]).any():
            return None
        low, high = self.low.copy(), self.high.copy()
        low[self.starts] = high[self.starts] = starts
        count, months = self.problem.shape
        cost = np.zeros(self.size)
        cost[self.short], cost[self.bank_short] = SHORT_WEIGHT, BANK_WEIGHT
        cost[self.off_diagonal] = stagger_weights(months) / count
        result = milp(cost, bounds=Bounds(low, high), constraints=[self.rules, self._distances(starts)])
        if result.status != OPTIMAL:
            return None
        return Plan(self.problem, np.abs(result.x[self.hours].round(PLACES)), starts)

    def _variables(self, *shape: int) -> np.ndarray:
        first = self.size
        self.size += int(np.prod(shape))
        return np.arange(first, self.size).reshape(shape)

    def _bounds(self) -> tuple[np.ndarray, np.ndarray]:
        problem = self.problem
        low, high = np.zeros(self.size), np.full(self.size, np.inf)
        high[self.hours] = problem.most_hours
        high[self.starts] = ~problem.under_way
        high[self.left] = np.maximum(problem.opening_hours, problem.interval_hours)[:, None]
        low[self.left[:, 0]] = high[self.left[:, 0]] = problem.opening_hours
        for variables, pins in (self.hours, problem.pinned_hours), (self.starts, problem.pinned_checks):
            for entry, value in pins.items():
                low[variables[entry]] = value
                high[variables[entry]] = min(value, high[variables[entry]])
        return low, high

    def _add_aircraft(self, rows: Rows, index: int) -> None:
        problem, interval = self.problem, self.problem.interval_hours
        hours, starts, left, unused = self.hours[index], self.starts[index], self.left[index], self.unused[index]
        fullest = max(problem.opening_hours[index], interval)
        most = min(problem.max_hours, fullest)
        for month, start in enumerate(starts):
            before, after = left[month], left[month + 1]
            rows.add((after, 1), (before, -1), (hours[month], 1), (unused[month], 1), (start, -interval), low=0, high=0)
            rows.add((unused[month], 1), (start, -fullest), high=0)
            docked = starts[problem.docking_starts(month)]
            rows.add((hours[month], 1), (docked, most), high=most)
            # An aircraft in check has exactly one interval left.
            rows.add((after, 1), (docked, -interval), low=0)
            if fullest > interval:
                rows.add((after, 1), (docked, fullest - interval), high=fullest)
            if not problem.in_date[index, month]:
                rows.add((hours[month], 1), (starts[problem.renewing_starts(month)], -most), high=0)
        rows.add((self.banked[index], 1), (left[-1], -1), high=0)
        if not problem.in_date[index, -1]:
            rows.add((self.banked[index], 1), (starts[problem.renewing_starts(len(starts) - 1)], -interval), high=0)

    def _add_fleet(self, rows: Rows) -> None:
        problem = self.problem
        for month, wanted in enumerate(problem.monthly_hours):
            rows.add((self.hours[:, month], 1), (self.short[month], 1), low=wanted, high=wanted)
            rows.add((self.starts[:, problem.docking_starts(month)], 1), high=problem.free_docks[month])
        rows.add((self.banked, 1), (self.bank_short, 1), low=problem.bank_hours)

    @cached_property
    def _cuts(self) -> LinearConstraint:
        """Rules that follow from the others, but shorten the search: a late check leaves little time to fly."""
        problem, rows = self.problem, Rows()
        for index, month in np.ndindex(problem.shape):
            most = problem.most_hours[index, : month + 1]
            opening = min(problem.opening_hours[index], most @ problem.in_date[index, : month + 1])
            terms = [(self.hours[index, : month + 1], 1.0)]
            for start in range(month + 1):
                back = start + problem.check_months
                gained = min(problem.interval_hours, most[back:][: problem.interval_months].sum())
                terms.append((self.starts[index, start], -gained))
            rows.add(*terms, high=opening)
        return rows.constraint(self.size)

    def _distances(self, starts: np.ndarray) -> LinearConstraint:
        """Makes `off_diagonal` at least each aircraft's distance from its place on the diagonal."""
        places = self.problem.diagonal[_queue(self.problem, starts)].ravel()
        identity = sparse.identity(self.size, format="csr")
        distance, left = identity[self.off_diagonal.ravel()], identity[self.left[:, 1:].ravel()]
        return LinearConstraint(sparse.vstack([distance + left, distance - left]), np.concatenate([places, -places]))


def _queue(problem: Problem, starts: np.ndarray) -> np.ndarray:
    """Each aircraft's place in the queue for a check at each month's end: by its next check, and then by its last."""
    months = np.arange(problem.shape[1])
    places = []
    for month in months:
        coming = np.where(starts & (months > month), months, len(months)).min(axis=1)
        last = np.where(starts & (months <= month), months, -1).max(axis=1)
        places.append(np.argsort(np.lexsort((problem.opening_hours, last, coming))))
    return np.column_stack(places)
