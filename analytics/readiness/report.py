"""The readiness report: each year, the years so far, and the total."""

from collections import defaultdict

import numpy as np
from django.utils.translation import gettext_lazy as _

from analytics.methods.errors import Note
from analytics.readiness import charts, positions, tables
from analytics.readiness.form import ReadinessForm
from analytics.readiness.results import GroupName, ReadinessGroup, ReadinessPeriod, ReadinessResult, ReadinessYear
from analytics.readiness.selection import Selection, summed_by
from analytics.readiness.trend import rate_trend
from analytics.reports.base import Report
from analytics.reports.caveats import hours_missing, no_failure_yet, open_findings, runs
from analytics.reports.forms import Asked
from analytics.reports.stamp import name_of, stamp
from analytics.tallies.counting import AIRCRAFT_TYPE, DEVICE, UNIT, YEAR
from records.accounts.models import User
from records.catalogue.models import AircraftType, Device, Unit
from records.journal import times


def build(user: User, asked: Asked) -> ReadinessResult:
    """The readiness report."""
    chosen = Selection(user, asked)
    rows, graph, clock = chosen.rows, chosen.graph, chosen.clock(chosen.rows)
    year_numbers = rows[:, YEAR].astype(np.int64) - chosen.years.start
    totals, seconds = summed_by(rows, year_numbers, len(chosen.years), chosen.calculator.is_up)

    places = np.array([_position_seconds(chosen.aboard, range(year, year + 1)) for year in chosen.years])

    def yearly(totals: np.ndarray, seconds: np.ndarray, places: np.ndarray) -> list[ReadinessYear]:
        found: list[ReadinessYear] = []
        for year, total, spent, position_seconds in zip(chosen.years, totals, seconds, places.tolist(), strict=True):
            found.append({"year": year, **chosen.calculator.period(total, spent, clock, position_seconds)})
        return found

    years = yearly(totals, seconds, places)
    total = chosen.calculator.period(totals.sum(0), seconds.sum(0), clock, float(places.sum()))
    trend, reasons = rate_trend(years, asked["mission_hours"], asked["confidence"])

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
        "years": years,
        "cumulative": yearly(totals.cumsum(0), seconds.cumsum(0), places.cumsum()),
        "total": total,
        "by": asked["by"] or None,
        "groups": _groups(user, chosen, asked["by"]) if asked["by"] else [],
        "rate_trend": trend,
        "reasons": reasons,
        "warnings": [*_warnings(years, total, asked["confidence"]), *open_findings(user, asked, chosen.reading.until)],
    }


def _position_seconds(aboard: positions.Positions, years: range) -> float:
    return aboard.seconds(times.year_start(years.start), times.year_start(years.stop))


def _warnings(years: list[ReadinessYear], total: ReadinessPeriod, confidence: float) -> list[Note]:
    warnings = []
    if unrated := total["failures_without_hours"]:
        periods = runs(period["year"] for period in years if period["failures_without_hours"])
        warnings.append(hours_missing([(str(first), str(last)) for first, last in periods], unrated))
    if total["operating_hours"] and total["failures"] == unrated:
        warnings.append(no_failure_yet(total["operating_hours"], confidence))
    return warnings


def _groups(user: User, chosen: Selection, by: str) -> list[ReadinessGroup]:
    """Totals for each value of `by`. No name stands for time aboard no aircraft, or for devices now held elsewhere."""
    column, names = _names(user, chosen, by)
    members = defaultdict(list)
    for index, key in enumerate(chosen.rows[:, column].astype(int).tolist()):
        members[names.get(key, ())].append(index)
    groups: list[ReadinessGroup] = []
    for name in sorted(members, key=lambda name: (not name, name)):
        rows = chosen.rows[members[name]]
        figures = chosen.figures(rows, _group_position_seconds(chosen, by, rows[0]))
        groups.append({**_group_name(by, *name), **figures})
    return groups


def _group_position_seconds(chosen: Selection, by: str, row: np.ndarray) -> float:
    """The time of the positions in the group that a tally row belongs to."""
    match by:
        case "unit":
            column, value = positions.UNIT, int(row[UNIT])
        case "aircraft_type":
            column, value = positions.AIRCRAFT_TYPE, int(row[AIRCRAFT_TYPE])
        case "device_type":
            column, value = positions.DEVICE_TYPE, Device.objects.get(pk=int(row[DEVICE])).type_id
        case _:
            return 0.0
    return _position_seconds(chosen.aboard.of(column, [value]), chosen.years)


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
