"""The stock with the fewest backorders for a budget, over all items (docs/methods/stock.md).

Reference: Kettelle, "Least-cost allocations of reliability investment" (1962).
"""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analytics.methods.backorders import Holding, Item, Network, log_availability
from analytics.methods.errors import Note, Refusal, gettext_noop
from analytics.methods.stock_options import Options, undominated

MOST_AWAY = 150
# Kettelle's merge gives way to the convex hull after comparing this many pairs.
MOST_PAIRS = 3_000_000
MOST_SECONDS = 120
# Costs are compared to this many decimals, so that 3 × 0.1 fits a budget of 0.3.
COST_DECIMALS = 6

TOO_MANY_AWAY = gettext_noop("More than %(limit)s devices of %(name)s would be away at once. Check its times.")
TOO_SLOW = gettext_noop("This takes more than %(limit)s seconds to solve. Leave out some types.")
OUT_OF_REACH = gettext_noop("No stock reaches this availability. Choose a lower target.")
NOT_PROVED = Note(
    gettext_noop("There are too many choices to try all, so this stock is built by gain for money, not proved best.")
)


@dataclass(frozen=True)
class Outcome:
    """What a stock achieves. `cost` leaves out the spares already owned."""

    holdings: Sequence[Holding]
    cost: float
    by_item: Sequence[float]
    availability: float

    @property
    def backorders(self) -> float:
        return sum(self.by_item)


class Curve(NamedTuple):
    """The convex hull of the best stocks, by rising cost."""

    cost: np.ndarray
    backorders: np.ndarray
    availability: np.ndarray


class Solution(NamedTuple):
    """The stock chosen, and whether it is proved best."""

    outcome: Outcome
    exact: bool


class _Step(NamedTuple):
    """One item's move to the next corner of its hull."""

    gain: float
    item: int
    before: int
    after: int


def evaluate(items: Sequence[Item], aircraft: int, holdings: Sequence[Holding]) -> Outcome:
    """The cost, backorders and supply availability of a given stock."""
    _check_size(items)
    cost, logarithm, by_item = 0.0, 0.0, []
    for item, holding in zip(items, holdings, strict=True):
        cost += item.price * max(holding.spares - item.owned, 0)
        for module, held in zip(item.modules, holding.modules, strict=True):
            cost += module.price * max(held - module.owned, 0)
        by_item.append(Network(item).backorders(holding))
        logarithm += float(log_availability(item, by_item[-1], aircraft))
    return Outcome(holdings, round(cost, COST_DECIMALS), by_item, math.exp(logarithm))


def _check_size(items: Sequence[Item]) -> None:
    for item in items:
        if item.away > MOST_AWAY:
            raise Refusal(TOO_MANY_AWAY, limit=MOST_AWAY, name=item.name)


class Planner:
    """Works out each item's options once, and then answers for any budget or target."""

    def __init__(self, items: Sequence[Item], aircraft: int, progress: Callable[[float], None] | None = None) -> None:
        _check_size(items)
        self.items, self.aircraft = items, aircraft
        self._options: list[Options] = []
        deadline = time.monotonic() + MOST_SECONDS
        for item in items:
            if time.monotonic() > deadline:
                raise Refusal(TOO_SLOW, limit=MOST_SECONDS)
            self._options.append(Options(item))
            if progress:
                progress(len(self._options) / len(items))
        self._logarithms = [log_availability(one.item, one.backorders, aircraft) for one in self._options]

        steps = []
        for index, options in enumerate(self._options):
            corners = options.hull()
            for before, after in zip(corners, corners[1:], strict=False):
                steps.append(_Step(options.gain(before, after), index, before, after))
        self._steps = sorted(steps, key=lambda step: -step.gain)
        self.curve = Curve(
            self._along_steps([one.costs for one in self._options]).round(COST_DECIMALS),
            self._along_steps([one.backorders for one in self._options]).clip(min=0),
            np.exp(self._along_steps(self._logarithms).clip(max=0)),
        )

    def for_budget(self, budget: float) -> Solution:
        """The fewest backorders that the budget buys."""
        if merged := self._merged(budget):
            return self._solution(merged.choices(len(merged.costs) - 1), tried_all=True)
        corner = int(self.curve.cost.searchsorted(budget, side="right")) - 1
        choices = self._topped_up(self._at_corner(corner), budget - self.curve.cost[corner])
        return self._solution(choices, tried_all=False)

    def for_target(self, availability: float) -> Solution:
        """The cheapest of the best stocks that reaches an availability."""
        reaching = np.flatnonzero(self.curve.availability >= availability)
        if not len(reaching):
            raise Refusal(OUT_OF_REACH, where="target")
        if merged := self._merged(self.curve.cost[reaching[0]]):
            enough = np.flatnonzero(np.exp(merged.logarithms) >= availability)
            if len(enough):
                return self._solution(merged.choices(enough[0]), tried_all=True)
        return self._solution(self._at_corner(reaching[0]), tried_all=False)

    def _along_steps(self, values: list[np.ndarray]) -> np.ndarray:
        changes = [values[step.item][step.after] - values[step.item][step.before] for step in self._steps]
        return np.cumsum([sum(one[0] for one in values), *changes])

    def _at_corner(self, corner: int) -> list[int]:
        choices = [0] * len(self.items)
        for step in self._steps[:corner]:
            choices[step.item] = step.after
        return choices

    def _topped_up(self, choices: list[int], money: float) -> list[int]:
        """Spend what the hull leaves over, each time on the best gain that still fits."""
        while True:
            steps = []
            for index, (options, now) in enumerate(zip(self._options, choices, strict=True)):
                end = int(options.costs.searchsorted(options.costs[now] + money, side="right"))
                steps += [_Step(options.gain(now, after), index, now, after) for after in range(now + 1, end)]
            if not steps:
                return choices
            best = max(steps)
            costs = self._options[best.item].costs
            money -= costs[best.after] - costs[best.before]
            choices[best.item] = best.after

    def _merged(self, budget: float) -> "_Front | None":
        """Every undominated stock within the budget, or None if they are too many."""
        front, pairs = _Front(), 0
        for options, logarithms in zip(self._options, self._logarithms, strict=True):
            pairs += len(front.costs) * len(options.costs)
            if pairs > MOST_PAIRS:
                return None
            front.add(options, logarithms, budget)
        return front

    def _solution(self, choices: list[int], tried_all: bool) -> Solution:
        holdings = [options.holding(choice) for options, choice in zip(self._options, choices, strict=True)]
        exact = tried_all and all(options.exact for options in self._options)
        return Solution(evaluate(self.items, self.aircraft, holdings), exact)


class _Front:
    """The undominated stocks of the items added so far, by rising cost."""

    def __init__(self) -> None:
        self.costs, self.backorders, self.logarithms = np.zeros(1), np.zeros(1), np.zeros(1)
        self._origins: list[tuple[np.ndarray, np.ndarray]] = []

    def add(self, options: Options, logarithms: np.ndarray, budget: float) -> None:
        costs = np.add.outer(self.costs, options.costs).round(COST_DECIMALS)
        earlier, option = np.nonzero(costs <= budget)
        backorders = self.backorders[earlier] + options.backorders[option]
        kept = undominated(costs[earlier, option], backorders)
        earlier, option = earlier[kept], option[kept]
        self.costs, self.backorders = costs[earlier, option], backorders[kept]
        self.logarithms = self.logarithms[earlier] + logarithms[option]
        self._origins.append((earlier, option))

    def choices(self, point: int) -> list[int]:
        """Each item's option at one point."""
        found = []
        for earlier, option in reversed(self._origins):
            found.append(int(option[point]))
            point = earlier[point]
        return found[::-1]
