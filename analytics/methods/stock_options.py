"""The best stock of one item and its modules at each cost (docs/methods/stock.md)."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from analytics.methods.backorders import Holding, Item, Network, at_least

# A spare that removes fewer backorders than this is never bought.
LEAST_GAIN = 1e-7
# Up to this many mixes of an item's modules, every one is tried.
MOST_MIXES = 200


def undominated(costs: np.ndarray, backorders: np.ndarray) -> np.ndarray:
    """The indexes of the points that no other beats, by rising cost."""
    order = np.lexsort((backorders, costs))
    ordered = backorders[order]
    best_before = np.minimum.accumulate(np.concatenate([[np.inf], ordered[:-1]]))
    return order[ordered < best_before]


class Options:
    """`costs` rise from 0 as `backorders` fall. They are `exact` if every mix of modules was tried."""

    def __init__(self, item: Item) -> None:
        self.item = item
        network = Network(item)
        module_gains = [at_least(away)[1:] for away in network.modules]
        levels = [
            range(module.owned, max(module.owned, int(np.count_nonzero(gains > LEAST_GAIN))) + 1)
            for module, gains in zip(item.modules, module_gains, strict=True)
        ]
        self.exact = math.prod(map(len, levels)) <= MOST_MIXES
        mixes = itertools.product(*levels) if self.exact else self._mixes_by_gain(levels, module_gains)

        self._choices: list[tuple[tuple[int, ...], int, int]] = []
        costs, backorders = [], []
        for mix in mixes:
            modules_cost = sum(one.price * (held - one.owned) for one, held in zip(item.modules, mix, strict=True))
            for spares, depot, left in self._splits(network, mix):
                self._choices.append((mix, spares, depot))
                costs.append(modules_cost + item.price * (spares - item.owned))
                backorders.append(left)
        kept = undominated(np.array(costs), np.array(backorders))
        self._choices = [self._choices[index] for index in kept]
        self.costs, self.backorders = np.array(costs, float)[kept], np.array(backorders)[kept]

    def holding(self, index: int) -> Holding:
        """Where the spares of one option stand. Those that no unit gains from stay at the depot."""
        mix, spares, depot = self._choices[index]
        network = Network(self.item)
        gains = network.gains(network.depot_away(mix), depot)
        best = np.argsort(-gains, axis=None, kind="stable")[: spares - depot]
        useful = best[gains.ravel()[best] > 0]
        units = np.bincount(useful // gains.shape[1], minlength=len(gains))
        return Holding(spares - len(useful), tuple(units.tolist()), mix)

    def hull(self) -> list[int]:
        """The options on the lower convex hull of backorders against cost."""
        corners = [0]
        for index in range(1, len(self.costs)):
            while len(corners) > 1 and self.gain(corners[-2], corners[-1]) <= self.gain(corners[-1], index):
                corners.pop()
            corners.append(index)
        return corners

    def gain(self, cheaper: int, dearer: int) -> float:
        """The fall in backorders for each unit of money, from one option to another."""
        return float((self.backorders[cheaper] - self.backorders[dearer]) / (self.costs[dearer] - self.costs[cheaper]))

    def _splits(self, network: Network, mix: tuple[int, ...]) -> Iterator[tuple[int, int, float]]:
        """For each number of spares, the best stock for the depot and the backorders that are left.

        The best depot stock falls as well as rises with the number, so every one is tried. A unit's gains
        only fall with its stock, so the rest go wherever the gain is greatest.
        """
        away = network.depot_away(mix)
        depots = np.count_nonzero(at_least(away) > LEAST_GAIN)
        width = max(network.shortages[0].size + depots, self.item.owned + 1)
        left = np.zeros((depots, width))
        for depot in range(depots):
            gains = np.sort(network.gains(away, depot), axis=None)[::-1]
            left[depot, :depot] = np.inf
            left[depot, depot : depot + len(gains)] = at_least(gains)
        best, least = left.argmin(axis=0), left.min(axis=0)
        most = int(np.count_nonzero(least > LEAST_GAIN))
        for spares in range(self.item.owned, max(most, self.item.owned) + 1):
            yield spares, int(best[spares]), float(least[spares])

    def _mixes_by_gain(self, levels: list[range], gains: list[np.ndarray]) -> Iterator[tuple[int, ...]]:
        """One module more each time: the one that removes the most waiting for its price."""
        steps = []
        for index, module in enumerate(self.item.modules):
            steps += [(-gains[index][held] / module.price, index) for held in levels[index][:-1]]
        mix = [level.start for level in levels]
        yield tuple(mix)
        for _gain, index in sorted(steps):
            mix[index] += 1
            yield tuple(mix)
