"""The capability report: each year, the total, groups, and the devices that cost the most."""

from collections import defaultdict

import numpy as np
from django.utils.translation import gettext_lazy

from analytics.missions.definition import Definition
from analytics.missions.figures import FigureCalculator
from analytics.missions.layout import (
    AIRCRAFT,
    AIRCRAFT_TYPE,
    DEFECTS,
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
from analytics.missions.results import (
    AircraftGroupName,
    CapabilityPeriod,
    CapabilityResult,
    LostTime,
    MissionsHeading,
    SystemDescription,
)
from analytics.missions.selection import Selection
from analytics.reports.forms import Asked
from analytics.reports.stamp import name_of, stamp
from records.accounts.models import User
from records.catalogue.models import Aircraft, AircraftType, Clock, Device, Unit
from records.common.bulk import batches
from records.journal.times import HOUR

WHAT_COUNTS = gettext_lazy(
    "Failures, work, empty positions and defects count. Time in which a task, a bulletin or a life limit was overdue "
    "does not, so the aircraft may have been grounded for longer."
)


def build(user: User, asked: Asked) -> CapabilityResult:
    """The capability report."""
    chosen = Selection(user, asked)
    calculator = calculator_for(chosen)

    def period(column: int, values: list[int]) -> CapabilityPeriod:
        combinations = chosen.combinations[np.isin(chosen.combinations[:, column], values)]
        elements = chosen.elements[np.isin(chosen.elements[:, column], values)]
        return calculator.period(combinations, elements)

    column, members = _groups(user, chosen, asked["by"])
    return {
        **heading(chosen),
        "years": [{"year": year, **period(YEAR, [year])} for year in chosen.years],
        "total": calculator.period(chosen.combinations, chosen.elements),
        "by": asked["by"] or None,
        "groups": [
            {**_group_name(asked["by"], name or None), **period(column, members[name])}
            for name in sorted(members, key=lambda name: (not name, name))
        ],
        "ranking": _ranking(user, chosen),
    }


def calculator_for(chosen: Selection) -> FigureCalculator:
    """The calculator of figures for a selection's system and mission hours."""
    on_calendar = Device.objects.filter(type__clock=Clock.CALENDAR).values_list("id", flat=True)
    return FigureCalculator(chosen.definition, chosen.asked["mission_hours"], list(on_calendar))


def heading(chosen: Selection) -> MissionsHeading:
    """What the capability and targets reports begin with."""
    asked = chosen.asked
    return {
        "system": described(chosen.definition),
        "unit": name_of(asked["unit"]),
        "aircraft_type": name_of(asked["aircraft_type"]),
        "aircraft": str(asked["aircraft"]) if asked["aircraft"] else None,
        "from": asked["from"],
        "to": asked["to"],
        "mission_hours": asked["mission_hours"],
        **stamp(asked, chosen.until, chosen.as_of),
        "pending": chosen.pending,
        "basis": str(WHAT_COUNTS),
    }


def described(definition: Definition) -> SystemDescription:
    """A system as a report gives it."""
    return {
        "id": definition.system.pk,
        "name": definition.system.name,
        "aircraft_types": [kind.name for kind in definition.aircraft_types],
        "positions": [
            {"name": position.name, "device_type": name_of(position.device_type), "essential": position.essential}
            for position in definition.positions
        ],
        "states": [{"title": s.local_title, "down": s.down, "weight": s.weight} for s in definition.states],
        "missions": [{"name": m.name, "hours": m.hours, "requires": m.requires} for m in definition.missions],
    }


def visible_devices(user: User, ids: np.ndarray) -> dict[int, Device]:
    """Those of the devices that the user may open, by id."""
    devices = Device.objects.for_user(user).select_related("type")
    found: dict[int, Device] = {}
    for batch in batches(np.unique(ids).astype(int).tolist()):
        found |= {device.pk: device for device in devices.filter(id__in=batch)}
    return found


def _group_name(by: str, name: str | None) -> AircraftGroupName:
    match by:
        case "unit":
            return {"unit": name}
        case "aircraft_type":
            return {"aircraft_type": name}
    return {"aircraft": name}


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


def _ranking(user: User, chosen: Selection) -> list[LostTime]:
    """Whatever cost any mission time, the dearest first. The rows add up to the hours that the missions lost."""
    rows = summed(chosen.elements[:, POSITION:], 2)
    rows = rows[rows[:, LOST - POSITION :].any(1)]
    devices = visible_devices(user, rows[:, DEVICE - POSITION])
    totals: dict[tuple[str, int], np.ndarray] = {}
    positions: dict[tuple[str, int], list[str]] = defaultdict(list)
    for row in rows:
        position, pk = int(row[0]), int(row[DEVICE - POSITION])
        keys = {
            VACANT: ("empty_position", position),
            WHOLE_AIRCRAFT: ("aircraft_maintenance", 0),
            DEFECTS: ("defects", 0),
        }
        key = keys.get(pk) or (("device", pk) if pk in devices else ("held_elsewhere", 0))
        totals[key] = totals.get(key, 0) + row
        # A barred mission's row comes after those of the positions, and names none.
        positions[key] += chosen.definition.names[position : position + 1]
    ranking: list[LostTime] = []
    for (kind, pk), row in totals.items():
        device = devices[pk] if kind == "device" else None
        lost = row[LOST - POSITION :] / HOUR
        ranking.append(
            {
                "kind": kind,
                "device_id": device.pk if device else None,
                "device_type": device.type.name if device else None,
                "serial": device.serial if device else None,
                "positions": list(dict.fromkeys(positions[kind, pk])),
                "failures": round(row[FAILURES - POSITION]) if kind in ("device", "held_elsewhere") else None,
                "lost_hours": float(lost.sum()),
                "lost_hours_by_mission": lost,
            }
        )
    return sorted(ranking, key=lambda entry: -entry["lost_hours"])
