"""One device type's demand, turnaround and spares, as the spares report finds them, shared out among the units."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from analytics.failures.caveats import caveats
from analytics.failures.handling import Removal
from analytics.failures.lives import Lives
from analytics.forecasts import spares
from analytics.forecasts.stamps import Source
from analytics.forecasts.turnaround import turnaround
from analytics.forecasts.use import YEAR, Use
from analytics.methods.errors import Note, Refusal, gettext_noop
from analytics.methods.life import FEW_FAILURES
from analytics.readiness.positions import UNIT, Installations
from records.catalogue.models import Clock, Device, DeviceType

NO_PRICE = gettext_noop("It has no price.")
ON_THE_GROUND = gettext_noop("It is ground equipment, which keeps no aircraft waiting.")
NOT_IN_USE = gettext_noop("No aircraft has a position for it, or it has no hours on record.")
NONE_BACK = gettext_noop("No removed device is fit again yet, so its turnaround is not known.")
NO_LEAD_TIME = Note(
    gettext_noop("It has no lead time, so a scrapped device is taken to be replaced in one turnaround.")
)
POSITIONS_UNFILLED = gettext_noop("Devices needed just to fill its empty positions, on top of this plan: %(count)s.")


@dataclass(frozen=True)
class Supply:
    """`demands` a year and `held` spares are by unit. A module has the id of its `parent` type."""

    device_type: DeviceType
    price: float
    parent: int | None
    removals: int
    demands: dict[int, float]
    positions: int
    unit_repair_share: float
    unit_repair_days: float
    # With the wait for new devices in place of scrapped ones.
    depot_repair_days: float
    scrap_share: float
    owned: int
    held: dict[int, int]
    doubts: list[Note]

    @property
    def demand(self) -> float:
        return sum(self.demands.values())

    @property
    def turnaround_days(self) -> float:
        share = self.unit_repair_share
        return share * self.unit_repair_days + (1 - share) * self.depot_repair_days


def read_supply(source: Source) -> Supply:
    """Raises `Refusal` with the reason for which the type cannot be planned."""
    device_type: DeviceType = source.asked["device_type"]
    if device_type.clock == Clock.CALENDAR:
        raise Refusal(ON_THE_GROUND)
    if device_type.price is None:
        raise Refusal(NO_PRICE)
    lives, installations = source.lives(), source.installations()
    use = Use(lives, installations)
    positions, yearly_hours = use.places.count_before(use.end), use.hours_per_year()
    if not (positions and yearly_hours and lives.operating_hours):
        raise Refusal(NOT_IN_USE)
    removals = [one for one in lives.removals if one.takes_a_spare]
    if not removals:
        raise Refusal(spares.NO_REMOVALS.text)
    overall = turnaround(lives, removals)
    if overall.days is None:
        raise Refusal(NONE_BACK)
    demand = spares.demand_of(source, use, removals, yearly_hours)
    if not (demand.per_hour or demand.by_calendar):
        raise Refusal(NOT_IN_USE)

    local = _mended_at_unit(lives, removals)
    unit_days = turnaround(lives, [one for one in removals if one.event in local]).days
    depot_days = turnaround(lives, [one for one in removals if one.event not in local]).days or overall.days
    scrapped = demand.scrapped_share if device_type.scrap_share is None else device_type.scrap_share
    returning = sum(not one.absence.scrapped for one in removals)
    unit_share = (1 - scrapped) * len(local) / returning
    if scrapped and device_type.lead_days is not None:
        bought_again = scrapped / (1 - unit_share)
        depot_days = (1 - bought_again) * depot_days + bought_again * device_type.lead_days

    owned = spares.spares_on_hand(source, lives, installations)["owned"]
    doubts = [Note(spares.FEW_REMOVALS, {"removals": len(removals)})] if len(removals) < FEW_FAILURES else []
    if overall.is_least:
        doubts.append(spares.AT_LEAST)
    if scrapped and device_type.lead_days is None:
        doubts.append(NO_LEAD_TIME)
    if owned < 0:
        doubts.append(Note(POSITIONS_UNFILLED, {"count": -owned}))
    return Supply(
        device_type=device_type,
        price=device_type.price,
        parent=_parent_type(lives),
        removals=len(removals),
        demands=_demands(use, demand.per_hour * yearly_hours, demand.by_calendar),
        positions=positions,
        unit_repair_share=unit_share,
        unit_repair_days=unit_days or 0.0,
        depot_repair_days=depot_days,
        scrap_share=scrapped,
        owned=max(owned, 0),
        held=_held(source, lives, installations),
        doubts=[*doubts, *caveats(lives)],
    )


def _mended_at_unit(lives: Lives, removals: list[Removal]) -> set[int]:
    """The removals after which the device was fit again without changing hands."""
    placements = {life.device: life.placements for life in lives.devices}
    found = set()
    for removal in removals:
        if fit_at := removal.absence.fit_at:
            holders = {one.unit for one in placements[removal.device] if one.start < fit_at and one.end >= removal.at}
            if len(holders) == 1:
                found.add(removal.event)
    return found


def _demands(use: Use, by_use: float, by_calendar: float) -> dict[int, float]:
    """Demand by use follows the last year's hours, or else the positions. Demand by the calendar follows those."""
    units = np.unique(use.places.spans[:, UNIT]).tolist()
    counts = {unit: use.places.of(UNIT, [unit]).count_before(use.end) for unit in units}
    positions = {unit: count for unit, count in counts.items() if count}
    hours = dict.fromkeys(positions, 0.0)
    for life in use.lives.devices:
        for placement in life.placements:
            start, end = max(placement.start, use.end - YEAR), min(placement.end, use.end)
            if start < end and placement.unit in hours:
                hours[placement.unit] += float(np.diff(life.hours_before([start, end]))[0])
    # A unit with no hours may only be late in sending them, and must not be left without spares for that.
    weights = hours if all(hours.values()) else positions
    return {
        unit: by_use * weights[unit] / sum(weights.values()) + by_calendar * count / sum(positions.values())
        for unit, count in positions.items()
    }


def _held(source: Source, lives: Lives, installations: Installations) -> dict[int, int]:
    """Each unit's loose devices, less its empty positions."""
    loose: Counter[int] = Counter()
    for life in source.held_now(lives).devices:
        if spares.is_loose(life.placements, source.until):
            begun = [one for one in life.placements if one.start < source.until]
            loose[begun[-1].unit] += 1
    empty = installations.empty()
    return {unit: max(count - empty.of(UNIT, [unit]).count_before(source.until), 0) for unit, count in loose.items()}


def _parent_type(lives: Lives) -> int | None:
    """The type in which these devices are mostly installed, or None if that is an aircraft."""
    installed = [one for life in lives.devices for one in life.placements if one.aircraft or one.parent]
    parents = [one.parent for one in installed if one.parent]
    if 2 * len(parents) <= len(installed):
        return None
    types = {pk: device.type_id for pk, device in Device.objects.only("type").in_bulk(set(parents)).items()}
    return Counter(types[parent] for parent in parents).most_common(1)[0][0]
