from collections.abc import Iterable, Sequence

from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext, pgettext_lazy

from records.accounts.models import User
from records.common.files.formats import formatted
from records.common.files.tables import Cell, Column
from records.planning.cells import device_cell, event_cell, tag
from records.planning.intervals.models import Interval, IntervalKind
from records.planning.intervals.points import NO_PROJECTION, DuePoint
from records.planning.pages.card_links import CardLinks

COLUMNS = {
    column.key: column
    for column in [
        Column("state", pgettext_lazy("due list", "State")),
        Column("device", pgettext_lazy("due list", "Device")),
        Column("device_type", pgettext_lazy("due list", "Device type")),
        Column("serial", pgettext_lazy("due list", "Serial number")),
        Column("task", pgettext_lazy("due list", "Task")),
        Column("code", pgettext_lazy("due list", "Code")),
        Column("unit", pgettext_lazy("due list", "Unit")),
        Column("aircraft", pgettext_lazy("due list", "Aircraft")),
        Column("when", pgettext_lazy("due list", "Due"), "date"),
        Column("expected_on", pgettext_lazy("due list", "Due"), "date"),
        Column("decided_by", pgettext_lazy("due list", "Decided by")),
        Column("due_date", pgettext_lazy("due list", "Calendar limit"), "date"),
        Column("due_hours", pgettext_lazy("due list", "Due at hours"), "hours"),
        Column("due_flights", pgettext_lazy("due list", "Due at flights"), "count"),
        Column("hours_left", pgettext_lazy("due list", "Hours left"), "hours"),
        Column("flights_left", pgettext_lazy("due list", "Flights left"), "count"),
        Column("last_done", pgettext_lazy("due list", "Last done"), "date"),
        Column("card", pgettext_lazy("due list", "Work card")),
    ]
}
ON_PAGE = ["state", "device", "task", "unit", "aircraft", "when", "hours_left", "flights_left", "last_done", "card"]
IN_FILE = [key for key in COLUMNS if key not in ("device", "when")]


def columns(keys: Sequence[str]) -> list[Column]:
    """The due list's columns with these keys."""
    return [COLUMNS[key] for key in keys]


def due_rows(user: User, points: Sequence[DuePoint], keys: Sequence[str]) -> Iterable[list[object]]:
    """A row of the cells with these keys for each due point."""
    links = CardLinks(user, (point.device_id for point in points), offer=keys != IN_FILE)
    for point in points:
        device, interval = point.device, point.interval
        cells = {
            "state": tag(point.state, point.state.label),
            "device": device_cell(device),
            "device_type": device.type.name,
            "serial": device.serial,
            "task": interval.name,
            "code": interval.code,
            "unit": str(device.unit),
            "aircraft": device.aircraft and device.aircraft.tail,
            "when": _when(point),
            "decided_by": point.get_decided_by_display(),
            "last_done": event_cell(point.last_done, point.last_event),
            "card": links.cell(device.pk, f"interval-{interval.pk}", interval.kind != IntervalKind.LIFE),
        }
        yield [cells[key] if key in cells else getattr(point, key) for key in keys]


def _when(point: DuePoint) -> Cell:
    if point.expected_on is None:
        return Cell(None, note=str(NO_PROJECTION))
    day = formatted(point.expected_on, "date")
    if point.is_projected:
        note = _("Projected from recent use: %(measure)s.") % {"measure": point.get_decided_by_display()}
        return Cell(f"≈\N{NO-BREAK SPACE}{day}", note=note)
    return Cell(day)


def spelt_out(interval: Interval) -> str:
    """An interval in words, such as "24 months ± 30 days / 600 h"."""

    def days(count: int) -> str:
        return ngettext("%(count)s day", "%(count)s days", count) % {"count": count}

    def flights(count: int) -> str:
        return ngettext("%(count)s flight", "%(count)s flights", count) % {"count": count}

    def hours(count: int) -> str:
        return f"{formatted(count, 'count')}\N{NO-BREAK SPACE}h"

    def months(count: int) -> str:
        return ngettext("%(count)s month", "%(count)s months", count) % {"count": count}

    measures = [
        (interval.months, months, interval.tolerance_days, days),
        (interval.days, days, interval.tolerance_days, days),
        (interval.hours, hours, interval.tolerance_hours, hours),
        (interval.flights, flights, interval.tolerance_flights, flights),
    ]
    parts = []
    for limit, format_limit, tolerance, format_tolerance in measures:
        if limit and tolerance:
            parts.append(f"{format_limit(limit)} ± {format_tolerance(tolerance)}")
        elif limit:
            parts.append(format_limit(limit))
    return " / ".join(parts)
