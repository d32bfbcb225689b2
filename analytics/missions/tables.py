"""The two reports as tables."""

from collections.abc import Callable
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from analytics.missions.causes import Cause
from analytics.missions.definition import Standing
from analytics.reports.about import about
from analytics.reports.base import Answer
from analytics.reports.units import FAILURE_RATE, per_thousand
from records.common.files.tables import Cell, Column, Table

Period = dict[str, Any]
# Gives the address of the records behind a period's figure, which is named as `outages.drill_down` reads it.
Linker = Callable[[Period, str], str]


def no_link(period: Period, figure: str) -> str:
    """The linker for files, whose figures lead nowhere."""
    return ""


def cell(source: Period, key: str, url: str = "") -> Cell:
    """One figure, with its reason if it is missing. A failure rate is given per 1,000 hours."""
    value = per_thousand(source[key]) if key.endswith("failure_rate") else source[key]
    return Cell(value, url, source["reasons"].get(key, ""))


def verdict(source: Period, key: str, good: bool = True) -> Cell:
    """A yes or a no, marked as good or bad."""
    if source[key] is None:
        return cell(source, key)
    word = pgettext("verdict", "yes") if source[key] else pgettext("verdict", "no")
    return Cell(word, tone="good" if source[key] == good else "bad")


def _periods(
    answer: Answer, title: str, first: Column, periods: list[tuple[str, Period]], link: Linker, whole: bool
) -> Table:
    columns = [first, *(Column(kind.value, kind.label, "percent") for kind in Standing)]
    for mission in answer["system"]["missions"]:
        name = mission["name"]
        columns.append(Column(f"{name}.capable_share", _("%(name)s: can start") % {"name": name}, "percent"))
        columns.append(Column(f"{name}.readiness", _("%(name)s: readiness") % {"name": name}, "percent"))
    columns.append(Column("total_readiness", _("Total readiness"), "percent"))
    columns.append(Column("weighted_readiness", _("Weighted readiness"), "percent"))
    symbols = {"share": "K", "reliability": "R", "operational_readiness": "G"} if whole else {}
    for symbol in symbols.values():
        columns += [
            Column(f"{symbol}{m}", f"{symbol}{m}", "percent") for m, _s in enumerate(answer["system"]["states"], 1)
        ]
    if whole:
        columns.append(Column("hours", _("Aircraft hours on record"), "hours"))
    rows = []
    for name, period in [*periods, (_("Total"), answer["total"])]:
        why = period["reasons"].get("shares", "")
        row = [name, *(Cell(period["shares"][kind], link(period, kind), why) for kind in Standing.values)]
        for index, mission in enumerate(period["missions"]):
            row += [cell(mission, key, link(period, f"mission.{index}")) for key in ("capable_share", "readiness")]
        row += [cell(period, "total_readiness", link(period, "unlisted"))]
        row += [cell(period, "weighted_readiness", link(period, "full"))]
        row += [cell(state, key) for key in symbols for state in period["states"]]
        if whole:
            row.append(period["hours"])
        rows.append(row)
    return Table(title, columns, rows)


def years_table(answer: Answer, link: Linker = no_link, whole: bool = False) -> Table:
    """Capability by year. `whole` adds each state's figures and the hours on record."""
    periods = [(str(period["year"]), period) for period in answer["years"]]
    return _periods(answer, _("Capability by year"), Column("year", _("Year")), periods, link, whole)


def groups_table(answer: Answer, link: Linker = no_link, whole: bool = False) -> Table:
    """Capability for each unit, aircraft type or aircraft."""
    by = answer["by"]
    label = {"unit": _("Unit"), "aircraft_type": _("Aircraft type"), "aircraft": _("Tail number")}[by]
    periods = [(group[by] or _("Aircraft now held elsewhere"), group) for group in answer["groups"]]
    return _periods(answer, _("Capability compared"), Column(by, label), periods, link, whole)


def states_table(answer: Answer, link: Linker = no_link) -> Table:
    """The figures of each capability state."""
    columns = [
        Column("state", _("Capability state")),
        Column("weight", pgettext("missions", "Weight"), "exact"),
        Column("share", _("Share of time, K"), "percent"),
        Column("reliability", _("Reliability, R"), "percent"),
        Column("operational_readiness", _("Cumulative operational readiness, G"), "percent"),
    ]
    total, rows = answer["total"], []
    for index, (defined, state) in enumerate(zip(answer["system"]["states"], total["states"], strict=True)):
        figures = cell(state, "share", link(total, f"state.{index}")), *(cell(state, c.key) for c in columns[3:])
        rows.append([f"{index + 1}. {defined['title']}", defined["weight"], *figures])
    rows.append([_("Any other combination"), "", cell(total, "unlisted_share", link(total, "unlisted")), "", ""])
    return Table(_("Capability states"), columns, rows)


def positions_table(answer: Answer, link: Linker = no_link) -> Table:
    """The down time and failures of each position."""
    columns = [
        Column("position", _("Position")),
        Column("down_hours", _("Down hours"), "hours"),
        Column("operating_hours", _("Operating hours"), "hours"),
        Column("failures", _("Failures"), "count"),
        FAILURE_RATE._replace(key="failure_rate"),
    ]
    total = answer["total"]
    rows = [
        [position["name"], cell(position, "down_hours", link(total, f"position.{index}"))]
        + [cell(position, "operating_hours"), cell(position, "failures", link(total, f"failed.{index}"))]
        + [cell(position, "failure_rate")]
        for index, position in enumerate(total["positions"])
    ]
    return Table(pgettext("missions", "Positions"), columns, rows)


def ranking_table(answer: Answer, link: Linker = no_link, limit: int | None = None) -> Table:
    """What cost the most mission hours."""
    system = answer["system"]
    columns = [
        Column("device", _("Device or cause")),
        Column("position", _("Position")),
        Column("failures", _("Failures"), "count"),
        *(Column(f"{mission['name']}.lost_hours", mission["name"], "hours") for mission in system["missions"]),
        Column("lost_hours", _("Mission hours lost"), "hours"),
    ]
    names, rows = [position["name"] for position in system["positions"]], []
    for entry in answer["ranking"][:limit]:
        position = names.index(entry["positions"][0]) if entry["positions"] else 0
        name, figure = {
            "device": (f"{entry['device_type']} {entry['serial']}", f"device.{entry['device_id']}"),
            "empty_position": (Cause.EMPTY.label, f"empty.{position}"),
            "aircraft_maintenance": (Cause.AIRCRAFT_MAINTENANCE.label, "aircraft_maintenance"),
            "defects": (_("defects of the aircraft"), "defects"),
            "held_elsewhere": (_("devices now held by other units"), ""),
        }[entry["kind"]]
        failures = "" if entry["failures"] is None else entry["failures"]
        lost = [*entry["lost_hours_by_mission"], entry["lost_hours"]]
        rows.append(
            [Cell(str(name), figure and link(answer["total"], figure)), ", ".join(entry["positions"]), failures, *lost]
        )
    return Table(_("What cost the most mission hours"), columns, rows)


def full(answer: Answer) -> list[Table]:
    """The tables for a CSV file or a workbook."""
    groups = [groups_table(answer, whole=True)] if answer["by"] else []
    return [
        *groups,
        years_table(answer, whole=True),
        states_table(answer),
        positions_table(answer),
        ranking_table(answer),
        about(answer, answer["basis"]),
    ]


def brief(answer: Answer) -> list[Table]:
    """The tables for a terminal or a PDF."""
    groups = [groups_table(answer)] if answer["by"] else []
    return [
        years_table(answer),
        *groups,
        states_table(answer),
        ranking_table(answer, limit=10),
        about(answer, answer["basis"]),
    ]


def of_targets(answer: Answer) -> list[Table]:
    """The targets report as tables."""
    return [*target_tables(answer), about(answer, *answer["reasons"].values())]


def target_tables(answer: Answer, link: Linker = no_link) -> list[Table]:
    """The targets as minimums, the positions, and the exact solution."""
    state = Column("state", _("Capability state"))
    target = Column("target", pgettext("missions", "Target"), "percent")
    today, needed = (
        Column("reliability", _("Reliability today"), "percent"),
        Column("required_reliability", _("Reliability needed"), "percent"),
    )
    short = Column("falls_short", _("Falls short"))
    minimums = [
        state,
        target,
        Column("operational_readiness", _("Readiness today"), "percent"),
        Column("meets_target", _("Met today")),
        Column("ceiling", _("If nothing failed on a mission"), "percent"),
        Column("reachable", _("Within reach")),
    ]
    exactly = [
        state,
        Column("share", _("Share of time, K"), "percent"),
        needed,
        Column("feasible", _("Can be had")),
        today,
        short,
    ]
    positions = [
        Column("position", _("Position")),
        Column("failures", _("Failures"), "count"),
        FAILURE_RATE._replace(key="failure_rate"),
        Column("highest_failure_rate", _("Most allowed per 1,000 hours"), "rate"),
        today,
        needed,
        short,
    ]
    names = [position["name"] for position in answer["system"]["positions"]]

    def figures(source: Period, columns: list[Column]) -> list[Cell]:
        return [cell(source, c.key) if c.is_numeric else verdict(source, c.key, c != short) for c in columns[1:]]

    return [
        Table(_("The targets as minimums"), minimums, [[s["title"], *figures(s, minimums)] for s in answer["states"]]),
        Table(
            _("What each position needs"),
            positions,
            [
                [Cell(p["name"], link({}, f"position.{names.index(p['name'])}")), *figures(p, positions)]
                for p in answer["positions"]
            ],
        ),
        Table(
            _("Hitting the targets exactly"), exactly, [[s["title"], *figures(s, exactly)] for s in answer["states"]]
        ),
    ]
