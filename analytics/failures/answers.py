"""What the failure reports' answers and tables have in common."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from django.utils.functional import Promise
from django.utils.translation import gettext as _

from analytics.failures.lives import Lives
from analytics.readiness.tables import pick
from analytics.reports.base import Answer
from analytics.reports.stamp import stamp
from records.common.files.formats import formatted
from records.common.files.tables import Cell, Column, Style, Table

Row = Mapping[str, Any]
# Gives the address of the records behind one figure of a row, or "".
Linker = Callable[[Row, str], str]
# A page shows no smaller p-value than this. Files keep them whole.
LEAST_P = 0.001


def heading(asked: Mapping[str, Any], lives: Lives) -> Answer:
    return {
        **{name: asked[name] and asked[name].name for name in ("device_type", "unit", "aircraft_type")},
        **{name: asked.get(name) or None for name in ("serial", "from", "to", "code", "confidence")},
        "clock": str(asked["device_type"].clock),
        **stamp(asked, lives.until, lives.as_of),
        "devices": len(lives.devices),
        "operating_hours": lives.operating_hours,
        "failures": len(lives.failures),
    }


def bounded(key: str, label: str | Promise, style: Style) -> list[Column]:
    """The columns of a figure given as `value`, `low` and `high`."""
    return [
        Column(f"{key}.value", label, style),
        Column(f"{key}.low", _("Lower bound"), style),
        Column(f"{key}.high", _("Upper bound"), style),
    ]


def table_of(title: str | Promise, columns: Sequence[Column], rows: Iterable[Row], link: Linker | None = None) -> Table:
    """Each column's key is a dotted path into a row. A missing value carries the reason that the row gives."""

    def cell(row: Row, key: str) -> Cell:
        value, reasons = pick(dict(row), key), row.get("reasons", {})
        reason = reasons.get(key) or reasons.get(key.partition(".")[0], "")
        if link and key == "p_value" and value is not None and value < LEAST_P:
            value = f"< {formatted(LEAST_P, 'exact')}"
        return Cell(value, link(row, key) if link else "", reason if value is None else "")

    flat = [column._replace(key=column.key.removesuffix(".value").replace(".", "_")) for column in columns]
    return Table(title, flat, [[cell(row, column.key) for column in columns] for row in rows])
