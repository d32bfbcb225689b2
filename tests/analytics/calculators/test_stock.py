import itertools
from collections import deque

import numpy as np
import pytest

from analytics.calculators import run
from analytics.methods import stock
from analytics.methods.backorders import Holding, Item, Module, Network
from analytics.methods.errors import Refusal

FIVE_BASES = {
    "units": [{"name": name, "aircraft": 24, "ship_days": 3.65} for name in "ABCDE"],
    "items": [
        {
            "name": "x",
            "price": 1,
            "demands_per_year": dict.fromkeys("ABCDE", 23.2),
            "unit_repair_share": 0.2,
            "unit_repair_days": 3.65,
            "depot_repair_days": 9.23815,
        }
    ],
}
ONE_BASE = [{"name": "A", "aircraft": 10}]


def item(name, price, demands, days, **more):
    return {"name": name, "price": price, "demands_per_year": demands, "depot_repair_days": days, **more}


TWO_ITEMS = {"units": ONE_BASE, "items": [item("a", 5000, {"A": 1}, 365), item("b", 1000, {"A": 4}, 365)]}
CARD = {"name": "card", "price": 2, "share": 0.7, "repair_days": 90}
THREE_UNITS = {
    "units": [{"name": name, "aircraft": 8, "ship_days": days} for name, days in {"N": 6, "S": 20, "E": 4}.items()],
    "items": [
        item("a", 10, {"N": 3, "S": 9, "E": 9}, 40, modules=[CARD]),
        item("b", 15, {"N": 8, "S": 5, "E": 3}, 41),
        item("c", 6, {"N": 8, "S": 8, "E": 2}, 38),
    ],
}


@pytest.mark.parametrize(
    ("network", "budget", "backorders"),
    [
        (FIVE_BASES, 0, 3.508768),
        (FIVE_BASES, 3, 1.507167),
        (FIVE_BASES, 6, 0.607830),
        (FIVE_BASES, 8, 0.226067),
        (TWO_ITEMS, 17000, 0.188399),
        (THREE_UNITS, 150, 0.871096),
    ],
)
def test_a_budget_buys_the_known_best(network, budget, backorders):
    answer = run("stock", network | {"budget": budget})
    assert answer["backorders"] == pytest.approx(backorders, rel=1e-5)
    assert answer["exact"] and answer["cost"] <= budget
    again = run("stock", network | {"stock": answer["stock"]})
    assert (again["cost"], again["backorders"]) == (answer["cost"], answer["backorders"])


def test_a_device_waits_for_its_modules():
    modules = [{"name": name, "price": 1, "share": 0.5, "repair_days": 365} for name in ("m1", "m2")]
    held = {"x": {"depot": 4}, "m1": {"depot": 10}, "m2": {"depot": 10}}
    answer = run(
        "stock", {"units": ONE_BASE, "items": [item("x", 1, {"A": 16}, 22.8125, modules=modules)], "stock": held}
    )
    assert answer["backorders"] == pytest.approx(0.2027336)
    assert answer["availability"] == pytest.approx(1 - 0.02027336)


def test_a_target_is_met_and_less_money_misses_it():
    answer = run("stock", THREE_UNITS | {"target": 0.95})
    assert answer["availability"] >= 0.95 > run("stock", THREE_UNITS | {"budget": answer["cost"] - 1})["availability"]


@pytest.mark.parametrize("owned", [6, 5000])
def test_spares_already_owned_are_placed_at_no_cost(owned):
    answer = run("stock", FIVE_BASES | {"items": [FIVE_BASES["items"][0] | {"owned": owned}], "budget": 0})
    assert (answer["cost"], sum(answer["stock"]["x"].values())) == (0, owned)
    assert answer["backorders"] == pytest.approx(0.607830 if owned == 6 else 0, abs=1e-6)


def test_an_item_with_no_demand_is_not_bought():
    answer = run("stock", {"units": ONE_BASE, "items": [item("x", 1, {}, 30, modules=[CARD])], "budget": 9})
    assert (answer["cost"], answer["availability"]) == (0, 1)


def test_past_the_limit_the_answer_is_near_the_best_and_says_so(monkeypatch):
    monkeypatch.setattr(stock, "MOST_PAIRS", 0)
    answer = run("stock", THREE_UNITS | {"budget": 150})
    assert not answer["exact"] and "not proved best" in answer["warnings"][0]
    assert answer["cost"] <= 150 and 0.871095 < answer["backorders"] < 0.871096 * 1.1


@pytest.mark.parametrize(
    ("change", "refusal"),
    [
        ({}, "exactly one"),
        ({"budget": 1, "target": 0.5}, "exactly one"),
        ({"stock": {"a": {"W": 1}}}, r"stock\.a\.W"),
        ({"stock": {"card": {"N": 1}}}, r"stock\.card\.N"),
        ({"budget": 1, "items": [item("a", 1, {"W": 1}, 1)]}, r"items\[0\]\.demands_per_year\.W"),
        ({"budget": 1, "items": [item("a", 1, {}, 1)] * 2}, "used twice"),
        ({"budget": 1, "items": [item("a", 1, {"N": 1e6}, 365)]}, "away at once"),
    ],
)
def test_bad_input_is_refused(change, refusal):
    with pytest.raises(Refusal, match=refusal):
        run("stock", THREE_UNITS | change)


def every_stock(one, budget):
    """The cost and backorders of every stock of an item at two units that the budget allows."""
    network, counts = Network(one), range(budget // 2 + 1)
    for depot, first, second, *modules in itertools.product(counts, repeat=3 + len(one.modules)):
        cost = one.price * (depot + first + second) + 2 * sum(modules)
        if cost <= budget:
            yield cost, network.backorders(Holding(depot, (first, second), tuple(modules)))


@pytest.mark.parametrize("seed", range(8))
def test_small_random_cases_agree_with_enumeration(seed):
    rng = np.random.default_rng(seed)
    budget, items = int(rng.integers(6, 15)), []
    for modules in [], [Module("m", 2, rng.random(), rng.uniform(10, 90))]:
        demands, ship_days = rng.uniform(0, 15, 2), rng.uniform(0, 20, 2)
        items.append(
            Item("x", int(rng.integers(2, 5)), demands, ship_days, rng.uniform(5, 60), rng.random(), 5, modules)
        )
    pairs = itertools.product(*(every_stock(one, budget) for one in items))
    least = min(first[1] + second[1] for first, second in pairs if first[0] + second[0] <= budget)
    assert stock.Planner(items, 10).for_budget(budget).outcome.backorders == pytest.approx(least)


def served(requests, returns, spares):
    """When each request is met, first come first served, from a shelf that starts with some spares."""
    shelf = deque([0.0] * spares + sorted(returns))
    return np.array([max(at, shelf.popleft()) for at in requests])


def simulated_backorders(one, holding, days, rng):
    """Follows every failed device through its unit, the depot and the module shop."""
    count = rng.poisson(sum(one.demands) * days / 365)
    failed = np.sort(rng.uniform(0, days, count))
    unit = rng.choice(len(one.demands), count, p=np.array(one.demands) / sum(one.demands))
    sent = rng.random(count) >= one.unit_repair_share
    (module,) = one.modules
    at_depot = failed[sent]
    needs_module = rng.random(len(at_depot)) < module.share
    asked = at_depot[needs_module]
    begun = at_depot.copy()
    begun[needs_module] = served(asked, asked + module.repair_days, holding.modules[0])
    back = failed + rng.exponential(one.unit_repair_days, count)
    shipped = served(at_depot, begun + one.depot_repair_days, holding.depot)
    back[sent] = shipped + np.array(one.ship_days)[unit[sent]]
    waited = 0.0
    for index, spares in enumerate(holding.units):
        own = unit == index
        waited += (served(failed[own], back[own], spares) - failed[own]).sum()
    return waited / days


@pytest.mark.parametrize(
    "holding", [Holding(0, (0, 0, 0), (0,)), Holding(2, (1, 2, 0), (2,)), Holding(4, (1, 1, 1), (4,))]
)
def test_a_simulated_network_agrees_within_its_own_error(holding):
    one = Item("x", 1, [10, 20, 6], [3, 10, 6], 25, 0.25, 4, [Module("m", 1, 0.6, 60)])
    rng = np.random.default_rng(1)
    runs = [simulated_backorders(one, holding, 365 * 400, rng) for _ in range(20)]
    error = np.std(runs, ddof=1) / np.sqrt(len(runs))
    assert error < 0.02 * np.mean(runs)
    assert Network(one).backorders(holding) == pytest.approx(np.mean(runs), abs=3 * error)
