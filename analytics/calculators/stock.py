"""The stock of spares with the fewest backorders for a budget or a target, or what a given stock achieves."""

from collections.abc import Iterable, Sequence
from typing import Annotated, Any

from pydantic import Field

from analytics.calculators._schema import Amount, Name, Probability, Schema
from analytics.methods.backorders import Holding, Item, Module
from analytics.methods.errors import Refusal, gettext_noop
from analytics.methods.lifetimes import spaced
from analytics.methods.stock import NOT_PROVED, Curve, Outcome, Planner, evaluate

DEPOT = "depot"
MOST_ITEMS = 1000
MOST_UNITS = 30
MOST_MODULES = 20
MOST_POINTS = 300

Price = Annotated[float, Field(ge=0.01, le=1e10)]
Days = Annotated[float, Field(ge=0, le=36_500)]
Count = Annotated[int, Field(ge=0, le=10_000)]
Stock = dict[str, dict[str, int]]

ONE_QUESTION = gettext_noop("Give exactly one of budget, target and stock.")
UNKNOWN = gettext_noop("This name is not known here.")


class StockUnit(Schema):
    """A flying unit, and the days in which a device reaches it from the depot."""

    name: Name
    aircraft: Annotated[int, Field(ge=1, le=100_000)]
    ship_days: Days = 0.0


class StockModule(Schema):
    """A module, which `share` of its device's depot repairs need."""

    name: Name
    price: Price
    share: Probability
    repair_days: Days
    owned: Count = 0


class StockItem(Schema):
    """A type of device. The spares `owned` cost nothing, and may be placed anywhere."""

    name: Name
    price: Price
    demands_per_year: dict[str, Annotated[float, Field(ge=0, le=1e6)]]
    depot_repair_days: Days
    unit_repair_share: Probability = 0.0
    unit_repair_days: Days = 0.0
    per_aircraft: Annotated[float, Field(ge=0.001, le=1000)] = 1.0
    owned: Count = 0
    modules: Annotated[list[StockModule], Field(max_length=MOST_MODULES)] = []


class Input(Schema):
    """The network, with a `budget`, a `target` availability, or a `stock` by item and place."""

    units: Annotated[list[StockUnit], Field(min_length=1, max_length=MOST_UNITS)]
    items: Annotated[list[StockItem], Field(min_length=1, max_length=MOST_ITEMS)]
    budget: Amount | None = None
    target: Annotated[float, Field(gt=0, lt=1)] | None = None
    stock: dict[str, dict[str, Count]] | None = None


def calculate(given: Input) -> dict[str, Any]:
    """The stock, its cost, backorders and availability. With a budget or a target, the curve too.

    The answer has `cost`, `backorders`, `availability` and `stock`, such as `{"radio": {"depot": 1, "North": 2}}`.
    `exact` is false if the stock was built by gain for money. The `curve` is the convex hull, so an exact answer can
    lie between its points.
    """
    if [given.budget, given.target, given.stock].count(None) != 2:
        raise Refusal(ONE_QUESTION)
    _check_names(given)
    units = [unit.name for unit in given.units]
    items = [_item(one, given.units) for one in given.items]
    aircraft = sum(unit.aircraft for unit in given.units)
    if given.stock is not None:
        holdings = [_holding(item, units, given.stock) for item in items]
        return _described(items, units, evaluate(items, aircraft, holdings))
    planner = Planner(items, aircraft)
    outcome, exact = planner.for_target(given.target) if given.target else planner.for_budget(given.budget or 0)
    return {
        **_described(items, units, outcome),
        "exact": exact,
        "curve": curve_points(planner.curve),
        "warnings": [] if exact else [NOT_PROVED],
    }


def curve_points(curve: Curve) -> dict[str, list[float]]:
    """The curve's columns, thinned to at most `MOST_POINTS`."""
    kept = spaced(len(curve.cost), MOST_POINTS)
    return {name: column[kept].tolist() for name, column in curve._asdict().items()}


def _described(items: Sequence[Item], units: list[str], outcome: Outcome) -> dict[str, Any]:
    stock: Stock = {}
    for item, holding in zip(items, outcome.holdings, strict=True):
        stock[item.name] = {DEPOT: holding.depot, **dict(zip(units, holding.units, strict=True))}
        for module, held in zip(item.modules, holding.modules, strict=True):
            stock[module.name] = {DEPOT: held}
    return {
        "cost": outcome.cost,
        "backorders": outcome.backorders,
        "availability": outcome.availability,
        "stock": stock,
        "backorders_by_item": {item.name: left for item, left in zip(items, outcome.by_item, strict=True)},
    }


def _item(given: StockItem, units: list[StockUnit]) -> Item:
    return Item(
        **given.model_dump(exclude={"demands_per_year", "modules"}),
        demands=[given.demands_per_year.get(unit.name, 0.0) for unit in units],
        ship_days=[unit.ship_days for unit in units],
        modules=[Module(**module.model_dump()) for module in given.modules],
    )


def _holding(item: Item, units: list[str], stock: Stock) -> Holding:
    held = stock.get(item.name, {})
    modules = tuple(stock.get(module.name, {}).get(DEPOT, 0) for module in item.modules)
    return Holding(held.get(DEPOT, 0), tuple(held.get(unit, 0) for unit in units), modules)


def _check_names(given: Input) -> None:
    places = [DEPOT]
    for index, unit in enumerate(given.units):
        _check_new(unit.name, places, f"units[{index}]")
        places.append(unit.name)
    places_by_name: dict[str, list[str]] = {}
    for index, item in enumerate(given.items):
        _check_new(item.name, places_by_name, f"items[{index}]")
        _check_known(item.demands_per_year, places[1:], f"items[{index}].demands_per_year")
        places_by_name[item.name] = places
        for number, module in enumerate(item.modules):
            _check_new(module.name, places_by_name, f"items[{index}].modules[{number}]")
            places_by_name[module.name] = [DEPOT]
    _check_known(given.stock or {}, places_by_name, "stock")
    for name, held in (given.stock or {}).items():
        _check_known(held, places_by_name[name], f"stock.{name}")


def _check_new(name: str, taken: Iterable[str], where: str) -> None:
    if name in taken:
        raise Refusal(gettext_noop("The name %(name)s is used twice."), where=f"{where}.name", name=name)


def _check_known(names: Iterable[str], known: Iterable[str], where: str) -> None:
    for name in names:
        if name not in known:
            raise Refusal(UNKNOWN, where=f"{where}.{name}")
