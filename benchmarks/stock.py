"""Times the choice of stock for 300 simulated types at 6 units, and compares it with one fill rate for all.

python benchmarks/stock.py
"""

import os
import time
from dataclasses import replace

import numpy as np

from analytics.methods.backorders import Holding, Item, Module, Network, poisson
from analytics.methods.stock import Outcome, Planner, evaluate
from analytics.methods.stock_options import Options

TYPES, UNITS, AIRCRAFT = 300, 6, 144
FILL_RATES = (0.8, 0.95)


def simulated_items() -> list[Item]:
    """Prices and demands spread widely, and every tenth type has three modules."""
    rng = np.random.default_rng(1)
    ship_days, use = rng.uniform(2, 12, UNITS).tolist(), rng.dirichlet([5] * UNITS)
    items = []
    for index in range(TYPES):
        price = round(rng.lognormal(9.5, 1.2))
        demands = (use * min(rng.lognormal(2.3, 1), 150)).tolist()
        names = "abc" if index % 10 == 0 else ""
        modules = [Module(f"{index}{name}", round(price * rng.uniform(0.05, 0.2)), 0.3, 45) for name in names]
        items.append(Item(str(index), price, demands, ship_days, rng.uniform(20, 90), 0.2, 4, modules))
    return items


def for_fill_rate(chances: np.ndarray, fill_rate: float) -> int:
    """The least stock that meets this share of demands from the shelf."""
    return int(chances.cumsum().searchsorted(fill_rate)) + 1


def one_fill_rate(items: list[Item], fill_rate: float) -> Outcome:
    """Stock every module, the depot and every unit to the same fill rate."""
    holdings = []
    for item in items:
        network = Network(item)
        modules = tuple(for_fill_rate(away, fill_rate) for away in network.modules)
        away = network.depot_away(modules)
        depot = for_fill_rate(away, fill_rate)
        units = tuple(int(np.count_nonzero(short > 1 - fill_rate)) + 1 for short in network.gains(away, depot))
        holdings.append(Holding(depot, units, modules))
    return evaluate(items, AIRCRAFT, holdings)


def one_fill_rate_pooled(items: list[Item], fill_rate: float) -> Outcome:
    """Buy what the spares report asks for each type as one pool, and place it as well as can be."""
    holdings = []
    for item in items:
        modules = [
            replace(one, owned=for_fill_rate(poisson(away), fill_rate))
            for one, away in zip(item.modules, item.modules_away, strict=True)
        ]
        away = item.in_depot_repair + item.units_away.sum()
        owned = for_fill_rate(poisson(away), fill_rate)
        holdings.append(Options(replace(item, owned=owned, modules=modules)).holding(0))
    return evaluate(items, AIRCRAFT, holdings)


def main() -> None:
    items = simulated_items()
    began = time.process_time()
    planner = Planner(items, AIRCRAFT)
    planner.for_target(0.95)
    print(f"Curve and one answer: {time.process_time() - began:.1f} s of CPU, at a load of {os.getloadavg()[0]:.0f}")
    for rule in one_fill_rate_pooled, one_fill_rate:
        for fill_rate in FILL_RATES:
            plain = rule(items, fill_rate)
            best = planner.for_budget(plain.cost).outcome
            print(
                f"{rule.__name__} {fill_rate:.0%}: cost {plain.cost:,.0f}, "
                f"backorders {plain.backorders:.2f} -> {best.backorders:.2f}, "
                f"availability {plain.availability:.1%} -> {best.availability:.1%}"
            )


if __name__ == "__main__":
    main()
