"""The readiness report as tables."""

from collections.abc import Callable, Iterator, Mapping
from itertools import product
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analytics.readiness.trend import trend_table
from analytics.reports.about import about
from analytics.reports.base import Answer
from analytics.reports.units import FAILURE_RATE, per_thousand
from records.common.files.formats import formatted
from records.common.files.tables import Cell, Column, Table

Period = dict[str, Any]
# Gives the address of the records behind a figure of a period.
Linker = Callable[[Period, str], str]

FIGURES = {
    column.key: column
    for column in [
        Column("devices", _("Devices"), "count"),
        Column("up_hours", _("Up hours"), "hours"),
        Column("down_hours", _("Down hours"), "hours"),
        Column("operating_hours", _("Operating hours"), "hours"),
        Column("failures", _("Failures"), "count"),
        Column("failure_rate", _("Failures per hour"), "rate"),
        Column("intervals.failure_rate.low", _("Failures per hour, lower bound"), "rate"),
        Column("intervals.failure_rate.high", _("Failures per hour, upper bound"), "rate"),
        Column("readiness.observed", _("Readiness"), "percent"),
        Column("intervals.availability.low", _("Readiness, lower bound"), "percent"),
        Column("intervals.availability.high", _("Readiness, upper bound"), "percent"),
        Column("readiness.by_time", _("Model readiness"), "percent"),
        Column("readiness.by_counts", _("Readiness by counts"), "percent"),
        Column("task_reliability.by_rate", _("Task reliability"), "percent"),
        Column("task_reliability.by_counts", _("Task reliability by counts"), "percent"),
        Column("operational_readiness.by_time", _("Model operational readiness"), "percent"),
        Column("operational_readiness.by_counts", _("Operational readiness by counts"), "percent"),
        Column("implied_passages", _("Implied passages"), "count"),
        Column("off_graph", _("Changes off the graph"), "count"),
    ]
}
LEVELS = [
    Column("levels.immediate", _("Ready at once"), "percent"),
    Column("levels.initial", _("Initial readiness"), "percent"),
    Column("levels.not_ready", _("Not ready"), "percent"),
]
# These follow the states' columns in a file, so that the older columns keep their places.
LATER_FIGURES = [
    Column("position_availability", _("Positions filled"), "percent"),
    Column("airframe_hours", _("Hours in the aircraft's maintenance"), "hours"),
    Column("readiness.without_airframe_work", _("Readiness without the aircraft's maintenance"), "percent"),
    Column("failures_without_hours", _("Failures with no hours on record"), "count"),
    Column("intervals.task_reliability.low", _("Task reliability, lower bound"), "percent"),
    Column("operational_readiness.observed", _("Observed operational readiness"), "percent"),
    *LEVELS,
]
HEADLINE = [
    "devices",
    "readiness.observed",
    "down_hours",
    "operating_hours",
    "failures",
    "failure_rate",
    "readiness.by_time",
    "task_reliability.by_rate",
    "operational_readiness.observed",
]
_SHOWN = FIGURES | {
    "failure_rate": FAILURE_RATE,
    "operational_readiness.observed": Column("operational_readiness.observed", _("Operational readiness"), "percent"),
}
HEADLINE_COLUMNS = [_SHOWN[key] for key in HEADLINE]
GROUP_TITLES = {
    "device_type": _("Device type"),
    "unit": _("Unit"),
    "aircraft_type": _("Aircraft type"),
    "serial": _("Serial number"),
}


def pick(period: Mapping[str, object], path: str) -> Any:
    """The value at a dotted path such as `counts.0.3`, or None where any step is missing."""
    value: Any = period
    for step in path.split("."):
        value = None if value is None else value[int(step) if step.isdigit() else step]
    return value


def group_name(answer: Answer, group: Period) -> str:
    """A group's name, or what it stands for if it has none."""
    if group[answer["by"]] is None:
        return gettext("devices now held elsewhere") if answer["by"] == "serial" else gettext("aboard no aircraft")
    return f"{group['device_type']} {group['serial']}" if answer["by"] == "serial" else group[answer["by"]]


def _row(name: str, period: Period, link: Linker | None) -> list[object]:
    values = {key: pick(period, key) for key in HEADLINE} | {"failure_rate": per_thousand(period["failure_rate"])}
    if link and period["failure_rate"] == 0:
        # No failure is no proof of none, so a page gives the bounds.
        bounds = period["intervals"]
        values["failure_rate"] = f"< {formatted(per_thousand(bounds['failure_rate']['high']), 'rate')}"
        values["task_reliability.by_rate"] = f"> {formatted(bounds['task_reliability']['low'], 'percent')}"
    return [
        name,
        *(Cell(values[key], link(period, key) if link else "", period["reasons"].get(key, "")) for key in values),
    ]


def summary_table(answer: Answer, link: Linker | None = None) -> Table:
    """The main figures of each year and of the total."""
    rows = [_row(str(period["year"]), period, link) for period in answer["years"]]
    rows.append(_row(gettext("Total"), answer["total"], link))
    return Table(gettext("Year by year"), [Column("year", _("Year")), *HEADLINE_COLUMNS], rows)


def groups_table(answer: Answer, link: Linker | None = None) -> Table:
    """The main figures of each group."""
    rows = [_row(group_name(answer, group), group, link) for group in answer["groups"]]
    return Table(
        gettext("Comparison"),
        [Column("group", GROUP_TITLES[answer["by"]]), *HEADLINE_COLUMNS],
        rows,
    )


def states_table(answer: Answer, link: Linker | None = None) -> Table:
    """The hours and shares of each state, over all years."""
    total, columns = answer["total"], [Column("state", _("State"))]
    columns += [
        Column("hours", _("Hours"), "hours"),
        Column("mean_hours", _("Mean stay, hours"), "hours"),
        Column("embedded", _("Share of visits"), "percent"),
        Column("limiting", _("Long-run share of time"), "percent"),
    ]
    rows = []
    for index, (code, title) in enumerate(zip(answer["states"], answer["state_titles"], strict=True)):
        url = link(total, f"hours.{index}") if link else ""
        row: list[object] = [f"{code} {title}"]
        for column in columns[1:]:
            value = pick(total, f"{column.key}.{index}")
            reason = total["reasons"].get(column.key, "") if value is None else ""
            row.append(Cell(value, url, reason))
        rows.append(row)
    return Table(gettext("States"), columns, rows)


def changes_seen(answer: Answer) -> list[tuple[int, int]]:
    """The changes of state that happened at all, each as the indexes of the state left and the state entered."""
    pairs = product(range(len(answer["states"])), repeat=2)
    return [(left, entered) for left, entered in pairs if answer["total"]["counts"][left][entered]]


def changes_table(answer: Answer) -> Table:
    """The count of each change of state from the first year to the end of each year."""
    codes, seen = answer["states"], changes_seen(answer)
    columns = [Column("year", _("Year"))]
    columns += [Column(f"counts_{codes[i]}_{codes[j]}", f"{codes[i]} → {codes[j]}", "count") for i, j in seen]
    rows = []
    for period in answer["cumulative"]:
        rows.append([str(period["year"]), *(period["counts"][i][j] for i, j in seen)])
    return Table(gettext("Changes of state so far"), columns, rows)


def brief(answer: Answer) -> list[Table]:
    """The tables for a terminal or a PDF."""
    tables = [summary_table(answer)]
    if answer["by"]:
        tables.append(groups_table(answer))
    tables.append(states_table(answer))
    gaps = []
    for period in *answer["years"], answer["total"]:
        name = str(period.get("year", gettext("Total")))
        for key, column in zip(HEADLINE, HEADLINE_COLUMNS, strict=True):
            if key in period["reasons"]:
                gaps.append((name, column.label, period["reasons"][key]))
    if gaps:
        columns = [Column("year", _("Year")), Column("figure", _("Figure")), Column("reason", _("Reason"))]
        tables.append(Table(gettext("Missing figures"), columns, gaps))
    return [*tables, about(answer, *answer["warnings"])]


def full(answer: Answer) -> list[Table]:
    """Every figure, a row for each period, and then the tables that the page shows."""
    figures = [(column.key, column._replace(key=column.key.replace(".", "_"))) for column in FIGURES.values()]
    figures += _state_columns(answer["states"])
    periods: list[tuple[str, int | None, str | None, Period]] = [("year", p["year"], None, p) for p in answer["years"]]
    periods += [("cumulative", p["year"], None, p) for p in answer["cumulative"]]
    periods += [("total", None, None, answer["total"])]
    periods += [("group", None, group_name(answer, group), group) for group in answer["groups"]]
    columns = [Column("period", _("Period")), Column("year", _("Year"), "exact"), Column("group", _("Group"))]
    columns += [*(column for _path, column in figures), Column("reasons", _("Reason"))]
    columns += [column._replace(key=column.key.replace(".", "_")) for column in LATER_FIGURES]
    rows = []
    for kind, year, group, period in periods:
        values = [pick(period, path) for path, _column in figures]
        reasons = " ".join(dict.fromkeys(period["reasons"].values()))
        rows.append([kind, year, group, *values, reasons, *(pick(period, one.key) for one in LATER_FIGURES)])
    found = [Table(gettext("All figures"), columns, rows), *brief(answer), changes_table(answer)]
    return [*found, trend_table(answer)] if answer["rate_trend"] else found


def _state_columns(codes: list[str]) -> Iterator[tuple[str, Column]]:
    for key, style in (
        ("hours", "hours"),
        ("mean_hours", "hours"),
        ("embedded", "percent"),
        ("limiting", "percent"),
    ):
        for index, code in enumerate(codes):
            yield f"{key}.{index}", Column(f"{key}_{code}", style=style)  # type: ignore[arg-type]
    for key in "counts", "probabilities":
        for (i, source), (j, target) in product(enumerate(codes), repeat=2):
            if i != j:
                yield (
                    f"{key}.{i}.{j}",
                    Column(f"{key}_{source}_{target}", style="count" if key == "counts" else "number"),
                )
