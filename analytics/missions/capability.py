"""The capability report: each year, the total, groups, and the devices that cost the most."""

from collections import defaultdict
from typing import Any

import numpy as np

from analytics.missions.definition import Definition
from analytics.missions.figures import FigureCalculator
from analytics.missions.layout import (
    AIRCRAFT,
    AIRCRAFT_TYPE,
    DEVICE,
    FAILURES,
    LOST,
    POSITION,
    UNIT,
    VACANT,
    WHOLE_AIRCRAFT,
    YEAR,
    summed,
)
from analytics.missions.selection import Selection
from analytics.reports.base import Answer
from analytics.reports.stamp import stamp
from records.accounts.models import User
from records.catalogue.models import Aircraft, AircraftType, Clock, Device, Unit
from records.common.bulk import batches
from records.journal.times import HOUR


def build(user: User, asked: dict[str, Any]) -> Answer:
    chosen = Selection(user, asked)
    calculator = figuring_of(chosen)

    def period(column: int, values: list[int]) -> dict[str, Any]:
        return calculator.period(
            *(rows[np.isin(rows[:, column], values)] for rows in (chosen.combinations, chosen.elements))
        )

    column, members = _groups(user, chosen, asked["by"])
    return {
        **heading(chosen),
        "years": [{"year": year, **period(YEAR, [year])} for year in chosen.years],
        "total": calculator.period(chosen.combinations, chosen.elements),
        "by": asked["by"] or None,
        "groups": [
            {asked["by"]: name or None, **period(column, members[name])}
            for name in sorted(members, key=lambda name: (not name, name))
        ],
        "ranking": _ranking(user, chosen),
    }


def figuring_of(chosen: Selection) -> FigureCalculator:
    on_calendar = Device.objects.filter(type__clock=Clock.CALENDAR).values_list("id", flat=True)
    return FigureCalculator(chosen.definition, chosen.asked["mission_hours"], list(on_calendar))


def heading(chosen: Selection) -> Answer:
    asked = chosen.asked
    return {
        "system": described(chosen.definition),
        **{name: asked[name] and str(asked[name]) for name in ("unit", "aircraft_type", "aircraft")},
        **{name: asked[name] for name in ("from", "to", "mission_hours")},
        **stamp(asked, chosen.until, chosen.as_of),
        "pending": chosen.pending,
    }


def described(definition: Definition) -> dict[str, Any]:
    return {
        "id": definition.system.pk,
        "name": definition.system.name,
        "aircraft_types": [kind.name for kind in definition.aircraft_types],
        "positions": [
            {"name": position.name, "device_type": position.device_type and position.device_type.name}
            for position in definition.positions
        ],
        "states": [{"title": s.local_title, "down": s.down, "weight": s.weight} for s in definition.states],
        "missions": [{"name": m.name, "hours": m.hours, "requires": m.requires} for m in definition.missions],
    }


def visible_devices(user: User, ids: np.ndarray) -> dict[int, Device]:
    devices = Device.objects.for_user(user).select_related("type")
    return {d.pk: d for some in batches(np.unique(ids).astype(int).tolist()) for d in devices.filter(id__in=some)}


def _groups(user: User, chosen: Selection, by: str) -> tuple[int, dict[str, list[int]]]:
    """The column to group by, and its values under each name. No name stands for aircraft now held elsewhere."""
    if not by:
        return AIRCRAFT, {}
    if by == "aircraft":
        column, names = AIRCRAFT, dict(Aircraft.objects.for_user(user).values_list("id", "tail"))
    else:
        column, model = (UNIT, Unit) if by == "unit" else (AIRCRAFT_TYPE, AircraftType)
        names = dict(model.objects.values_list("id", "name"))
    members = defaultdict(list)
    for key in np.unique(chosen.combinations[:, column]).astype(int).tolist():
        members[names.get(key, "")].append(key)
    return column, members


def _ranking(user: User, chosen: Selection) -> list[dict[str, Any]]:
    """Whatever cost any mission time, the dearest first. The rows add up to the hours that the missions lost."""
    rows = summed(chosen.elements[:, POSITION:], 2)
    rows = rows[rows[:, LOST - POSITION :].any(1)]
    devices = visible_devices(user, rows[:, DEVICE - POSITION])
    totals: dict[tuple[str, int], np.ndarray] = {}
    positions = defaultdict(list)
    for row in rows:
        position, pk = int(row[0]), int(row[DEVICE - POSITION])
        keys = {VACANT: ("empty_position", position), WHOLE_AIRCRAFT: ("aircraft_maintenance", 0)}
        key = keys.get(pk) or (("device", pk) if pk in devices else ("held_elsewhere", 0))
        totals[key] = totals.get(key, 0) + row
        positions[key].append(chosen.definition.names[position])
    ranking = []
    for (kind, pk), row in totals.items():
        device, lost = devices[pk] if kind == "device" else None, row[LOST - POSITION :] / HOUR
        ranking.append(
            {
                "kind": kind,
                "device_id": device and device.pk,
                "device_type": device and device.type.name,
                "serial": device and device.serial,
                "positions": list(dict.fromkeys(positions[kind, pk])),
                "failures": round(row[FAILURES - POSITION]) if kind in ("device", "held_elsewhere") else None,
                "lost_hours": float(lost.sum()),
                "lost_hours_by_mission": lost,
            }
        )
    return sorted(ranking, key=lambda entry: -entry["lost_hours"])
