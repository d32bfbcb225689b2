"""The readiness report: each year, the years so far, and the total."""

from collections import defaultdict
from typing import Any

import numpy as np
from django.utils.translation import gettext_lazy as _

from analytics.readiness import charts, tables
from analytics.readiness.form import ReadinessForm
from analytics.readiness.selection import Selection, summed_by
from analytics.reports.base import Answer, Report
from analytics.reports.stamp import stamp
from analytics.tallies.counting import AIRCRAFT_TYPE, DEVICE, UNIT, YEAR
from records.accounts.models import User
from records.catalogue.models import AircraftType, Device, Unit


def build(user: User, asked: dict[str, Any]) -> Answer:
    chosen = Selection(user, asked)
    rows, graph, clock = chosen.rows, chosen.graph, chosen.clock(chosen.rows)
    totals, seconds = summed_by(rows, rows[:, YEAR].astype(np.int64) - chosen.years.start, len(chosen.years))

    def yearly(totals: np.ndarray, seconds: np.ndarray) -> list[dict[str, Any]]:
        periods = zip(chosen.years, totals, seconds, strict=True)
        return [{"year": year, **chosen.calculator.period(total, spent, clock)} for year, total, spent in periods]

    return {
        **{name: asked[name] and asked[name].name for name in ("device_type", "unit", "aircraft_type")},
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


def _groups(user: User, chosen: Selection, by: str) -> list[dict[str, Any]]:
    """Totals for each value of `by`. No name stands for time aboard no aircraft, or for devices now held elsewhere."""
    names: dict[int, tuple[str, ...]]
    if by in ("unit", "aircraft_type"):
        column, model = (UNIT, Unit) if by == "unit" else (AIRCRAFT_TYPE, AircraftType)
        fields, names = [by], {pk: (name,) for pk, name in model.objects.values_list("id", "name")}
    else:
        column, fields = DEVICE, ["device_type", "serial"] if by == "serial" else [by]
        named = chosen.devices
        if by == "serial" and not user.sees_everything:
            named = named.filter(id__in=Device.objects.for_user(user))
        names = {pk: tuple(name[: len(fields)]) for pk, *name in named.values_list("id", "type__name", "serial")}
    members = defaultdict(list)
    for index, key in enumerate(chosen.rows[:, column].astype(int).tolist()):
        members[names.get(key, ())].append(index)
    return [
        {
            **dict.fromkeys(fields),
            **dict(zip(fields, name, strict=False)),
            **chosen.figures(chosen.rows[members[name]]),
        }
        for name in sorted(members, key=lambda name: (not name, name))
    ]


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
