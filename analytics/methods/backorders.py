"""Backorders of one item in a network of a depot and its units (docs/methods/stock.md).

With X away and s in stock, the backorders are max(X - s, 0). Distributions are convolved exactly.

References: Sherbrooke, "METRIC" (1968) and "VARI-METRIC" (1986).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

DAYS_PER_YEAR = 365
# A distribution ends where less than this chance is left.
TAIL = 1e-13


@dataclass(frozen=True)
class Module:
    """`share` of the item's depot repairs need one. `owned` spares cost nothing."""

    name: str
    price: float
    share: float
    repair_days: float
    owned: int = 0


@dataclass(frozen=True)
class Item:
    """A type of device. `demands` a year and `ship_days` have a value for each unit. `owned` spares cost nothing."""

    name: str
    price: float
    demands: Sequence[float]
    ship_days: Sequence[float]
    depot_repair_days: float
    unit_repair_share: float = 0.0
    unit_repair_days: float = 0.0
    modules: Sequence[Module] = ()
    per_aircraft: float = 1.0
    owned: int = 0

    @property
    def depot_demand_per_day(self) -> float:
        return sum(self.demands) * (1 - self.unit_repair_share) / DAYS_PER_YEAR

    @property
    def in_depot_repair(self) -> float:
        return self.depot_demand_per_day * self.depot_repair_days

    @property
    def modules_away(self) -> list[float]:
        return [self.depot_demand_per_day * module.share * module.repair_days for module in self.modules]

    @property
    def units_away(self) -> np.ndarray:
        """The mean number that each unit is mending, or has on the way from the depot."""
        mending = self.unit_repair_share * self.unit_repair_days
        shipping = (1 - self.unit_repair_share) * np.asarray(self.ship_days)
        return np.asarray(self.demands) * (mending + shipping) / DAYS_PER_YEAR

    @property
    def away(self) -> float:
        """The mean number away with no stock anywhere."""
        return self.in_depot_repair + sum(self.modules_away) + float(self.units_away.sum())


@dataclass(frozen=True)
class Holding:
    """The spares of one item at the depot and at each unit, and those of its modules at the depot."""

    depot: int
    units: tuple[int, ...]
    modules: tuple[int, ...] = ()

    @property
    def spares(self) -> int:
        return self.depot + sum(self.units)


def poisson(mean: float) -> np.ndarray:
    """The chances of 0, 1, 2 and so on, as far as they matter."""
    counts = np.arange(int(mean + 9 * math.sqrt(mean)) + 20)
    chances = np.exp(special.xlogy(counts, mean) - mean - special.gammaln(counts + 1))
    return chances[: np.count_nonzero(at_least(chances) > TAIL)]


def at_least(chances: np.ndarray) -> np.ndarray:
    """The sums from each place to the end, along the last axis."""
    return chances[..., ::-1].cumsum(axis=-1)[..., ::-1]


def beyond(chances: np.ndarray, stock: int) -> np.ndarray:
    """The distribution of the backorders, from that of the number away."""
    return np.concatenate([[chances[: stock + 1].sum()], chances[stock + 1 :]])


class Network:
    """The distributions of one item that no choice of stock changes."""

    def __init__(self, item: Item) -> None:
        self.item = item
        self.modules = [poisson(mean) for mean in item.modules_away]
        self._in_repair = poisson(item.in_depot_repair)
        self.most_at_depot = len(poisson(item.in_depot_repair + sum(item.modules_away)))

    def depot_away(self, module_stock: Sequence[int]) -> np.ndarray:
        """The distribution of the devices that are in repair at the depot, or wait there for a module."""
        chances = self._in_repair
        for away, stock in zip(self.modules, module_stock, strict=True):
            chances = np.convolve(chances, beyond(away, stock))[: self.most_at_depot]
        return np.pad(chances, (0, self.most_at_depot - len(chances)))

    @cached_property
    def shortages(self) -> np.ndarray:
        """At [k, j, s], the chance that unit j has more than s away while the depot owes k in all."""
        demands = np.asarray(self.item.demands)
        shares = (demands / (demands.sum() or 1))[:, None]
        waits = [poisson(mean) for mean in self.item.units_away]
        width = self.most_at_depot + max(map(len, waits))
        away = np.zeros((self.most_at_depot, len(waits), width))
        for unit, chances in enumerate(waits):
            away[0, unit, : len(chances)] = chances
        # Each further backorder of the depot is a unit's own with that unit's share of the demand.
        for owed in range(1, self.most_at_depot):
            away[owed] = away[owed - 1] * (1 - shares)
            away[owed, :, 1:] += away[owed - 1, :, :-1] * shares
        return at_least(away)[..., 1:]

    def gains(self, depot_away: np.ndarray, depot_stock: int) -> np.ndarray:
        """At [j, s], the fall in backorders when unit j goes from s spares to s + 1."""
        owed = beyond(depot_away, depot_stock)
        return np.tensordot(owed, self.shortages[: len(owed)], axes=1)

    def backorders(self, holding: Holding) -> float:
        """The mean number of empty positions at all units."""
        gains = self.gains(self.depot_away(holding.modules), holding.depot)
        return float(sum(row[stock:].sum() for row, stock in zip(gains, holding.units, strict=True)))


def log_availability(item: Item, backorders: np.ndarray | float, aircraft: int) -> np.ndarray:
    """The logarithm of the share of aircraft that lack no device of this item, with no robbing."""
    filled = 1 - np.asarray(backorders) / (aircraft * item.per_aircraft)
    return item.per_aircraft * np.log(np.maximum(filled, 1e-300))
