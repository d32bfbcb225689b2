"""The fleet's stock network, and where its spares stand today, from the records."""

from dataclasses import dataclass

from analytics.costs.supply import Supply, read_supply
from analytics.forecasts.stamps import Progress, Source
from analytics.methods.backorders import Holding, Item, Module
from analytics.methods.errors import Note, Refusal, gettext_noop
from records.accounts.models import User
from records.catalogue.models import Aircraft, Device, DeviceType, Unit

NO_PARENT = Note(gettext_noop("It is a module of a type that is left out, or that never goes to the depot."))


@dataclass(frozen=True)
class Fleet:
    """`items` and `today` are in one order, and so are `units` and the values that these have for each unit."""

    units: list[Unit]
    aircraft: int
    items: list[Item]
    today: list[Holding]
    supplies: list[Supply]
    left_out: dict[str, Note]


def read_fleet(user: User, ship_days: float, progress: Progress) -> Fleet:
    """Every type that can be planned, with the reason for each that cannot."""
    fixed = Source.fixed(user, {})
    types = list(DeviceType.objects.filter(pk__in=Device.objects.values("type")))
    supplies, left_out = [], {}
    for done, device_type in enumerate(types, 1):
        try:
            supplies.append(read_supply(Source(user, {"device_type": device_type}, fixed.as_of, fixed.until)))
        except Refusal as refusal:
            left_out[device_type.name] = refusal.note
        progress(done / len(types))

    devices = [one for one in supplies if one.parent is None]
    units = _units(devices)
    aircraft = Aircraft.objects.filter(retired=False, unit__isnull=False).count()
    items, today, planned = [], [], []
    for supply in devices:
        goes_to_depot = supply.unit_repair_share < 1
        modules = [one for one in supplies if one.parent == supply.device_type.pk and goes_to_depot]
        items.append(_item(supply, modules, units, ship_days, aircraft))
        today.append(_today(supply, modules, units))
        planned += [supply, *modules]
    left_out |= {one.device_type.name: NO_PARENT for one in supplies if one not in planned}
    return Fleet(units, aircraft, items, today, planned, left_out)


def _units(supplies: list[Supply]) -> list[Unit]:
    """The units that need spares, and those other than a depot that hold some."""
    needing = {unit for one in supplies for unit in one.demands}
    holding = {unit for one in supplies for unit in one.held}
    return [unit for unit in Unit.objects.all() if unit.pk in needing or (unit.pk in holding and not unit.is_depot)]


def _item(supply: Supply, modules: list[Supply], units: list[Unit], ship_days: float, aircraft: int) -> Item:
    depot_demand = supply.demand * (1 - supply.unit_repair_share)
    return Item(
        name=supply.device_type.name,
        price=supply.price,
        demands=[supply.demands.get(unit.pk, 0.0) for unit in units],
        ship_days=[ship_days] * len(units),
        depot_repair_days=supply.depot_repair_days,
        unit_repair_share=supply.unit_repair_share,
        unit_repair_days=supply.unit_repair_days,
        modules=[
            Module(one.device_type.name, one.price, min(one.demand / depot_demand, 1), one.turnaround_days, one.owned)
            for one in modules
        ],
        per_aircraft=supply.positions / max(aircraft, 1),
        owned=supply.owned,
    )


def _today(supply: Supply, modules: list[Supply], units: list[Unit]) -> Holding:
    held = [0 if unit.is_depot else supply.held.get(unit.pk, 0) for unit in units]
    # A device that another unit's empty position is waiting for is not a spare.
    while sum(held) > supply.owned:
        held[held.index(max(held))] -= 1
    return Holding(supply.owned - sum(held), tuple(held), tuple(one.owned for one in modules))
