"""Defects as tables, for their list, an aircraft's page and the prints."""

from collections.abc import Sequence

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from records.common.files.formats import formatted
from records.common.files.tables import Cell, Column, Table
from records.defects.progress import DefectProgress

COLUMNS = {
    column.key: column
    for column in [
        Column("state", _("State")),
        Column("aircraft", _("Aircraft")),
        Column("unit", _("Unit")),
        Column("number", pgettext_lazy("defect", "Number")),
        Column("reported", pgettext_lazy("defect", "Reported"), "date"),
        Column("code", _("System code")),
        Column("description", pgettext_lazy("defect", "What is wrong")),
        Column("category", pgettext_lazy("deferral", "Category")),
        Column("last_day", _("Last day"), "date"),
        Column("left", pgettext_lazy("deferral", "Left")),
        Column("restriction", pgettext_lazy("deferral", "Restriction")),
        Column("approver", pgettext_lazy("deferral", "Approver")),
        Column("rectified", pgettext_lazy("defect", "Rectified"), "date"),
    ]
}
ON_PAGE = ["state", "aircraft", "number", "reported", "code", "description", "last_day", "left", "restriction"]
OF_ONE_AIRCRAFT = [key for key in ON_PAGE if key != "aircraft"]


def defect_rows(rows: Sequence[DefectProgress], keys: Sequence[str]) -> list[list[object]]:
    """A row of the cells with these keys for each defect."""
    return [[cells.get(key, "") for key in keys] for cells in map(_cells, rows)]


def open_defects_table(rows: Sequence[DefectProgress], keys: Sequence[str]) -> Table:
    """These defects, without the columns that none of them fills."""
    every = [_cells(row) for row in rows]
    filled = [key for key in keys if any(cells.get(key) for cells in every)]
    return Table(_("Open defects"), [COLUMNS[key] for key in filled], defect_rows(rows, filled))


def _cells(row: DefectProgress) -> dict[str, object]:
    event, rectification = row.defect.event, row.defect.rectification
    cells: dict[str, object] = {
        "state": Cell(row.state.label, tone=row.tone),
        "aircraft": Cell(row.aircraft.tail, row.aircraft.get_absolute_url()),
        "unit": str(row.aircraft.unit),
        "number": Cell(row.defect.number, event.get_absolute_url()),
        "reported": event.start,
        "code": event.code,
        "description": event.description,
    }
    if rectification:
        cells["rectified"] = Cell(rectification.start, rectification.get_absolute_url())
    if deferral := row.deferral:
        barred = [_("no %(name)s") % {"name": name} for name in deferral.barred_missions]
        cells["category"] = deferral.event.code
        cells["last_day"] = Cell(row.last_day, deferral.event.get_absolute_url()) if row.last_day else ""
        cells["left"] = _left(row)
        cells["restriction"] = " · ".join(filter(None, [deferral.event.description, *barred]))
        cells["approver"] = deferral.event.approver or ""
    return cells


def _left(row: DefectProgress) -> str:
    parts = []
    if row.hours_left is not None:
        parts.append(f"{formatted(row.hours_left, 'hours')}\N{NO-BREAK SPACE}h")
    if row.flights_left is not None:
        parts.append(f"{_('flights')}: {row.flights_left}")
    parts += [f"{name}: {formatted(left, 'exact')}" for name, left in row.counts_left.items()]
    return " · ".join(parts)
