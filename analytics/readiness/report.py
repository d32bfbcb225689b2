"""The readiness report: each year, the years so far, and the total."""

from collections import defaultdict

import numpy as np
from django.utils.translation import gettext_lazy as _

from analytics.readiness import charts, tables
from analytics.readiness.form import ReadinessForm
from analytics.readiness.results import GroupName, ReadinessGroup, ReadinessResult, ReadinessYear
from analytics.readiness.selection import Selection, summed_by
from analytics.reports.base import Report
from analytics.reports.forms import Asked
from analytics.reports.stamp import name_of, stamp
from analytics.tallies.counting import AIRCRAFT_TYPE, DEVICE, UNIT, YEAR
from records.accounts.models import User
from records.catalogue.models import AircraftType, Device, Unit


def build(user: User, asked: Asked) -> ReadinessResult:
    """The readiness report."""
    chosen = Selection(user, asked)
    rows, graph, clock = chosen.rows, chosen.graph, chosen.clock(chosen.rows)
    totals, seconds = summed_by(rows, rows[:, YEAR].astype(np.int64) - chosen.years.start, len(chosen.years))

    def yearly(totals: np.ndarray, seconds: np.ndarray) -> list[ReadinessYear]:
        periods = zip(chosen.years, totals, seconds, strict=True)
        return [{"year": year, **chosen.calculator.period(total, spent, clock)} for year, total, spent in periods]

    return {
        "device_type": name_of(asked["device_type"]),
        "unit": name_of(asked["unit"]),
        "aircraft_type": name_of(asked["aircraft_type"]),
        "serial": asked["serial"] or None,
        "model": str(graph.model),
        "states": graph.codes,
        "state_titles": [state.local_title for state in graph.states],
        "up": [state.code for state in graph.states if state.is_up],
        "bridge": None if graph.bridge is None else graph.codes[graph.bridge],
        "allowed": graph.allowed,
        "mission_hours": asked["mission_hours"],
        "confidence": asked["confidence"],
        "clock": clock and str(clock),
        **stamp(asked, chosen.reading.until, chosen.reading.as_of),
        "pending": chosen.reading.pending,
        "years": yearly(totals, seconds),
        "cumulative": yearly(totals.cumsum(0), seconds.cumsum(0)),
        "total": chosen.calculator.period(totals.sum(0), seconds.sum(0), clock),
        "by": asked["by"] or None,
        "groups": _groups(user, chosen, asked["by"]) if asked["by"] else [],
    }


def _groups(user: User, chosen: Selection, by: str) -> list[ReadinessGroup]:
    """Totals for each value of `by`. No name stands for time aboard no aircraft, or for devices now held elsewhere."""
    column, names = _names(user, chosen, by)
    members = defaultdict(list)
    for index, key in enumerate(chosen.rows[:, column].astype(int).tolist()):
        members[names.get(key, ())].append(index)
    groups: list[ReadinessGroup] = []
    for name in sorted(members, key=lambda name: (not name, name)):
        figures = chosen.figures(chosen.rows[members[name]])
        groups.append({**_group_name(by, *name), **figures})
    return groups


def _names(user: User, chosen: Selection, by: str) -> tuple[int, dict[int, tuple[str, ...]]]:
    """The column to group by, and the name of each value in it."""
    if by == "unit":
        return UNIT, {pk: (name,) for pk, name in Unit.objects.values_list("id", "name")}
    if by == "aircraft_type":
        return AIRCRAFT_TYPE, {pk: (name,) for pk, name in AircraftType.objects.values_list("id", "name")}
    devices = chosen.devices
    if by == "device_type":
        return DEVICE, {pk: (name,) for pk, name in devices.values_list("id", "type__name")}
    if not user.sees_everything:
        devices = devices.filter(id__in=Device.objects.for_user(user))
    return DEVICE, {pk: (name, serial) for pk, name, serial in devices.values_list("id", "type__name", "serial")}


def _group_name(by: str, name: str | None = None, serial: str | None = None) -> GroupName:
    match by:
        case "unit":
            return {"unit": name}
        case "aircraft_type":
            return {"aircraft_type": name}
        case "device_type":
            return {"device_type": name}
    return {"device_type": name, "serial": serial}


READINESS = Report(
    name="readiness",
    title=_("Readiness"),
    summary=_("Readiness by year, from the records."),
    form=ReadinessForm,
    build=build,
    tables=tables.full,
    charts=charts.printed,
    brief=tables.brief,
)
