"""The study of specialists' availability and of complete crews."""

import re
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analytics.methods.errors import Refusal, gettext_noop
from analytics.studies.calculating import Places, calculate, distinct
from analytics.studies.crews import examples, logs
from analytics.studies.crews.crew_sheets import AVAILABILITY, NEED, ROLE, SIZE, SPECIALISTS, TEAM, TEAMS, CrewSheet
from analytics.studies.kinds import Answer, Inputs, Kind, Panel, Presentation, Progress, Tile
from records.accounts.models import User
from records.common.files.formats import formatted
from records.common.files.tables import Cell, Column, Table
from records.common.web.charts import Chart, Series
from records.journal.times import HOUR, seconds

NOT_A_STATE = gettext_noop("%(state)s is not one of the states.")
IN_LINE = gettext_noop("Line %(line)s of the log: %(cause)s")


class Crew(Kind):
    """The kind of study that runs the `crew` calculator."""

    name = "crew"
    title = _("Crew availability")
    summary = _("How often a specialist can be called on, and how likely a whole crew is to be complete.")
    editor = CrewSheet
    examples = [examples.HELICOPTER_CREW]

    def compute(self, inputs: Inputs, user: User, progress: Progress) -> Answer:
        distinct({"specialists": inputs["specialists"]}, "role")
        distinct({"teams": inputs["teams"]})
        specialists = [_specialist(one, f"specialists[{i}]") for i, one in enumerate(inputs["specialists"])]
        teams = [{key: value for key, value in team.items() if key != "staff"} for team in inputs["teams"]]
        try:
            return calculate("crew", {"specialists": specialists, "teams": teams}, Places())
        except Refusal as refusal:
            if not (row := re.match(r"(specialists\[(\d+)\]\.log)\[(\d+)\]", refusal.where)):
                raise
            line = logs.changes(inputs["specialists"][int(row[2])]["log"])[int(row[3])].line
            raise Refusal(IN_LINE, where=row[1], line=line, cause=refusal.note.worded(gettext)) from None

    def show(self, inputs: Inputs, answer: Answer) -> Presentation:
        tiles, panels, specialists = [], [], answer["specialists"]
        if answer["names"]:
            meaning = answer["reasons"].get("system") or _("The chance that every team has enough people.")
            tiles.append(Tile(_("Complete crew"), formatted(answer["system"], "percent"), meaning))
            if answer["weakest"]:
                tiles.append(Tile(_("Weakest team"), answer["weakest"], _("It is the least likely to be complete.")))
            panels += [Panel(table=_teams(inputs, answer)), Panel(_head_counts(answer))]
        for one in specialists[: 4 - len(tiles)]:
            meaning = one["reasons"].get("availability") or _("The share of time in which they can be called on.")
            tiles.append(Tile(f"{AVAILABILITY}: {one['role']}", formatted(one["availability"], "percent"), meaning))
        if specialists:
            panels += [Panel(table=_specialists(specialists)), Panel(_shares(specialists))]
            panels.append(Panel(table=_states(inputs, specialists), wide=True))
        return Presentation(tiles, panels)


def _specialist(given: Inputs, place: str) -> dict[str, Any]:
    distinct({f"{place}.states": given["states"]})
    states = [state["name"] for state in given["states"]]
    available = [state["name"] for state in given["states"] if state["available"]]
    if not available:
        raise Refusal(
            gettext_noop("Tick at least one state from which they can be called on."), where=f"{place}.states"
        )
    found = {"role": given["role"], "states": states, "available": available}
    return found | (_logged(given, place) if given["source"] == "log" else _counted(given, states, place))


def _counted(given: Inputs, states: list[str], place: str) -> dict[str, Any]:
    counts = [[0] * len(states) for _state in states]
    for index, change in enumerate(given["changes"]):
        for end in "left", "entered":
            if change[end] not in states:
                raise Refusal(NOT_A_STATE, where=f"{place}.changes[{index}].{end}", state=change[end])
        counts[states.index(change["left"])][states.index(change["entered"])] += change["count"]
    for index, state in enumerate(given["states"]):
        if state["mean_hours"] is None and any(counts[index]):
            raise Refusal(gettext_noop("This value is required."), where=f"{place}.states[{index}].mean_hours")
    return {"counts": counts, "mean_hours": [state["mean_hours"] for state in given["states"]]}


def _logged(given: Inputs, place: str) -> dict[str, Any]:
    changes = logs.changes(given["log"])
    first = min(seconds(change.at) for change in changes)
    log = [{"label": one.label, "at": (seconds(one.at) - first) / HOUR, "state": one.state} for one in changes]
    if not given["until"]:
        return {"log": log}
    end = seconds(logs.moment(given["until"], is_end=True))
    if end < first:
        raise Refusal(gettext_noop("The log ends before it begins."), where=f"{place}.until")
    return {"log": log, "until": (end - first) / HOUR}


def _teams(inputs: Inputs, answer: Answer) -> Table:
    columns = [Column("team", TEAM), Column("need", NEED, "count"), Column("size", SIZE, "count")]
    rows = [
        [team["name"], team["need"], len(counts) - 1, Cell(chance, note=answer["reasons"].get(f"teams[{i}]", ""))]
        for i, (team, counts, chance) in enumerate(
            zip(inputs["teams"], answer["head_counts"], answer["teams"], strict=True)
        )
    ]
    return Table(TEAMS, [*columns, Column("complete", _("Chance of being complete"), "percent")], rows)


def _head_counts(answer: Answer) -> Chart:
    sizes = [str(size) for size in range(max(map(len, answer["head_counts"])))]
    series = [Series(name, counts) for name, counts in zip(answer["names"], answer["head_counts"], strict=True)]
    return Chart(_("How many people can be called on"), sizes, series, "bar", "percent", x_title=_("Number of people"))


def _specialists(specialists: list[Answer]) -> Table:
    columns = [
        Column("role", ROLE),
        Column("availability", AVAILABILITY, "percent"),
        Column("observed", _("Share of the logged hours"), "percent"),
    ]
    rows = [
        [one["role"], *(Cell(one[key], note=one["reasons"].get(key, "")) for key in ("availability", "observed"))]
        for one in specialists
    ]
    width = len(columns) - all(one["observed"] is None for one in specialists)
    return Table(SPECIALISTS, columns[:width], [row[:width] for row in rows])


def _shares(specialists: list[Answer]) -> Chart:
    shares = [dict(zip(one["states"], one["shares"] or [], strict=False)) for one in specialists]
    states = dict.fromkeys(state for one in specialists for state in one["states"])
    series = [Series(state, [one.get(state) for one in shares]) for state in states]
    roles = [one["role"] for one in specialists]
    return Chart(_("Share of time in each state"), roles, series, kind="stacked", style="percent")


def _states(inputs: Inputs, specialists: list[Answer]) -> Table:
    columns = [
        Column("role", ROLE),
        Column("state", _("State")),
        Column("available", _("Can be called on")),
        Column("mean_hours", _("Mean stay, hours"), "hours"),
        Column("share", _("Long-run share of time"), "percent"),
    ]
    rows = []
    for given, one in zip(inputs["specialists"], specialists, strict=True):
        for index, state in enumerate(given["states"]):
            tick = "✓" if state["available"] else ""
            share = Cell(one["shares"] and one["shares"][index], note=one["reasons"].get("availability", ""))
            rows.append([one["role"], state["name"], tick, one["mean_hours"][index], share])
    return Table(_("States"), columns, rows)
