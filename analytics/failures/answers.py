"""What the failure reports' answers and tables have in common."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from django.utils.functional import Promise
from django.utils.translation import gettext as _

from analytics.failures.lives import Lives
from analytics.failures.results import FailureHeading
from analytics.methods.life import Bounded, LifeFit
from analytics.readiness.tables import pick
from analytics.reports.forms import Asked
from analytics.reports.results import Estimate
from analytics.reports.stamp import name_of, stamp
from records.common.files.formats import formatted
from records.common.files.tables import Cell, Column, Style, Table

Row = Mapping[str, Any]
# Gives the address of the records behind one figure of a row, or "".
Linker = Callable[[Row, str], str]
# A page shows no smaller p-value than this. Files keep them whole.
LEAST_P = 0.001
# With no failure these have no value, and a page shows their lower bound in its place.
AT_LEAST = {"mtbf.value": "mtbf.low", "mtbur.value": "mtbur.low"}


def heading(asked: Asked, lives: Lives) -> FailureHeading:
    """What every failure report begins with."""
    return {
        "device_type": asked["device_type"].name,
        "unit": name_of(asked["unit"]),
        "aircraft_type": name_of(asked["aircraft_type"]),
        "serial": asked["serial"] or None,
        "from": asked["from"],
        "to": asked["to"],
        "code": asked.get("code") or None,
        "confidence": asked.get("confidence"),
        "clock": str(asked["device_type"].clock),
        **stamp(asked, lives.until, lives.as_of),
        "devices": len(lives.devices),
        "operating_hours": lives.operating_hours,
        "failures": len(lives.failures),
    }


def estimate(value: float | None = None, low: float | None = None, high: float | None = None) -> Estimate:
    """A figure with its bounds. With no arguments, one that is not known."""
    return {"value": value, "low": low, "high": high}


def estimate_of(figure: Bounded) -> Estimate:
    """A figure of a life model, with its bounds."""
    return estimate(figure.value, figure.low, figure.high)


def parameters_of(fit: LifeFit) -> dict[str, Estimate]:
    """A life model's parameters, by name."""
    return {name: estimate_of(figure) for name, figure in fit.parameters.items()}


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
        value, reasons = pick(row, key), row.get("reasons", {})
        reason = reasons.get(key) or reasons.get(key.partition(".")[0], "")
        if link and key == "p_value" and value is not None and value < LEAST_P:
            value = f"< {formatted(LEAST_P, 'exact')}"
        if link and value is None and key in AT_LEAST and (low := pick(row, AT_LEAST[key])):
            return Cell(f"> {formatted(low, 'hours')}", link(row, key), reason)
        if link and key == "task_reliability" and value == 1 and (low := row.get("task_reliability_low")):
            return Cell(f"> {formatted(low, 'percent')}", link(row, key))
        return Cell(value, link(row, key) if link else "", reason if value is None else "")

    flat = [column._replace(key=column.key.removesuffix(".value").replace(".", "_")) for column in columns]
    return Table(title, flat, [[cell(row, column.key) for column in columns] for row in rows])
