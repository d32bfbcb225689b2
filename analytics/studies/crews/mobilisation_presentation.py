"""A mobilisation study's answer as a page and as tables."""

from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from analytics.readiness.tables import LEVELS, pick
from analytics.studies.crews.crew_sheets import NEED, SIZE, TEAM, TEAMS
from analytics.studies.diagram import diagram
from analytics.studies.kinds import Answer, Inputs, Panel, Presentation, Tile
from records.common.files.formats import formatted
from records.common.files.tables import Cell, Column, Table
from records.common.web.charts import Chart, Series

SMALLEST_GAIN = 1e-9


def page(inputs: Inputs, answer: Answer) -> Presentation:
    """The tiles, charts and tables of a mobilisation study's page."""

    def chart(title: str, series: list[Series], hint: str = "") -> Panel:
        drawn = Chart(
            title, answer["times"], series, style="percent", x_scale="linear", x_title=_("Hours from the alarm")
        )
        return Panel(drawn, hint=hint)

    def by_team(key: str) -> list[Series]:
        return [Series(one["name"], one[key], colour=i) for i, one in enumerate(answer["teams"]) if one[key]]

    system = [Series(name, answer[key], dashed=key == "system_given_crew") for key, name in _system_curves(answer)]
    ends = [0, answer["times"][-1]]
    system.append(Series(_("Chance wanted"), [inputs["target"]] * 2, x=ends, dashed=True, shape="steps", colour=8))
    chances = {team["name"]: formatted(team["within_norm"], "percent") for team in answer["teams"]}
    hint = _("Under each team is its chance of being ready within the norm, before any travel.")
    weakest = [answer["weakest"]] if _has_weakest(answer) else []
    hint += " " + _("The weakest is yellow.") if weakest else ""
    left_out = [f"{one['name']}: {why}" for one in answer["teams"] if (why := one["reasons"].get("ready_given_crew"))]
    panels = [
        chart(_("Readiness of the whole system"), system, answer["reasons"].get("system_given_crew", "")),
        diagram(_("Block diagram"), inputs["blocks"], chances, hint, weakest),
        Panel(table=_teams(inputs, answer), wide=True),
        *(Panel(table=table, wide=True) for table in _levels(answer)),
        chart(_("Each team ready"), by_team("ready")),
        chart(_("Each team ready, given that enough people come"), by_team("ready_given_crew"), " ".join(left_out)),
        chart(_("Enough people there"), by_team("crew")),
        chart(_("One specialist there"), by_team("specialist")),
    ]
    return Presentation(_questions(inputs, answer), panels, answer["warnings"])


def tables(inputs: Inputs, answer: Answer) -> list[Table]:
    """The tables of a mobilisation study's files."""
    curves = [(_("whole system"), name, answer[key]) for key, name in _system_curves(answer)]
    names = _curve_names()
    keys = ("ready", "ready_given_crew", "crew", "specialist")
    curves += [(team["name"], names[key], team[key]) for team in answer["teams"] for key in keys if team[key]]
    columns = [
        Column("team", TEAM),
        Column("curve", pgettext("study", "Curve")),
        Column("hours", _("Hours from the alarm"), "exact"),
        Column("chance", pgettext("study", "Chance"), "percent"),
    ]
    rows = ([team, name, *point] for team, name, curve in curves for point in zip(answer["times"], curve, strict=True))
    asked = [Column("question", pgettext("study", "Question")), Column("answer", pgettext("study", "Answer"))]
    answers = Table(_("The planner's questions"), [*asked, Column("meaning", " ")], _questions(inputs, answer))
    return [Table(pgettext("study", "Curves"), columns, rows), _teams(inputs, answer), answers, *_levels(answer)]


def _curve_names() -> dict[str, str]:
    return {
        "on_scene": _("At the scene"),
        "ready": _("Ready to set out"),
        "ready_given_crew": _("Ready, given that enough people come"),
        "crew": _("Enough people there"),
        "specialist": _("One specialist there"),
    }


def _system_curves(answer: Answer) -> list[tuple[str, str]]:
    keys = {"on_scene": "on_scene", "system": "ready", "system_given_crew": "ready_given_crew", "crew": "crew"}
    return [(key, _curve_names()[name]) for key, name in keys.items() if answer[key]]


def _has_weakest(answer: Answer) -> bool:
    return answer["gains"][answer["weakest"]] > SMALLEST_GAIN


def _duration(hours: float) -> str:
    if 1 / 6 <= hours < 1:
        return f"{formatted(hours * 60, 'hours')} min"
    return _("%(hours)s h") % {"hours": formatted(hours, "rate")}


def _questions(inputs: Inputs, answer: Answer) -> list[Tile]:
    chance, time, staffing, reasons = (answer[key] for key in ("within_norm", "time_to_target", "staffing", "reasons"))
    values = {
        "norm": formatted(inputs["norm"], "exact"),
        "target": formatted(inputs["target"], "level"),
        "limit": formatted(answer["limit"], "percent"),
        "better": formatted(min(chance + answer["gains"][answer["weakest"]], 1), "percent"),
    }
    in_time = _("At the scene within %(norm)s h?") if inputs["travel"] else _("Ready within %(norm)s h?")
    if chance >= inputs["target"] - SMALLEST_GAIN:
        verdict = _("This meets the %(target)s wanted.")
    else:
        verdict = _("This falls short of the %(target)s wanted.")
    if time is None:
        when = pgettext("study", "Never"), _("However long you wait, the chance does not pass %(limit)s.") % values
    else:
        when = _duration(time), _("From the alarm. In the end the chance tends to %(limit)s.") % values
    if _has_weakest(answer):
        weakest = answer["weakest"], _("If it were always ready at once, the chance would be %(better)s.") % values
    else:
        weakest = formatted(None), _("No single team would raise the chance by being ready sooner.")
    if staffing:
        values |= {
            "now": str(sum(team["size"] for team in answer["teams"] if team["name"] in staffing["sizes"])),
            "sizes": ", ".join(f"{name}: {size}" for name, size in staffing["sizes"].items()),
            "chance": formatted(staffing["chance"], "percent"),
        }
        meaning = _("Today there are %(now)s. The chance is %(chance)s with %(sizes)s.") % values
        people = formatted(staffing["total"], "count"), f"{meaning} {reasons.get('staffing', '')}".strip()
    else:
        people = formatted(None), reasons["staffing"]
    return [
        Tile(in_time % values, formatted(chance, "percent"), verdict % values),
        Tile(_("When is the chance %(target)s?") % values, *when),
        Tile(_("Which team is the weakest?"), *weakest),
        Tile(_("How few people would do?"), *people),
    ]


def _teams(inputs: Inputs, answer: Answer) -> Table:
    columns = [
        Column("team", TEAM),
        Column("need", NEED, "count"),
        Column("size", SIZE, "count"),
        Column("smallest", _("In the smallest staffing"), "count"),
        Column("within_norm", _("Ready within the norm"), "percent"),
        Column("crew_limit", _("Enough people in the end"), "percent"),
        Column("limit", _("Ready in the end"), "percent"),
        Column("gain", _("Gain if always ready"), "percent"),
    ]
    columns += [Column("recorded", _("Equipment fit in the records"), "percent")] if answer["recorded"] else []
    sizes, rows = answer["staffing"]["sizes"] if answer["staffing"] else {}, []
    for given, team in zip(inputs["teams"], answer["teams"], strict=True):
        name = team["name"]
        smallest = Cell(sizes.get(name), note="" if sizes else answer["reasons"]["staffing"])
        row = [name, team["need"], team["size"], smallest, team["within_norm"], team["crew_limit"], team["limit"]]
        row += [answer["gains"].get(name), _recorded(given, answer["recorded"].get(name))]
        rows.append(row[: len(columns)])
    return Table(TEAMS, columns, rows)


def _levels(answer: Answer) -> list[Table]:
    """The table of recorded levels of readiness, if any team takes them."""
    rows = []
    for team, levels in answer.get("recorded_levels", {}).items():
        rows.append([team, *(pick({"levels": levels}, column.key) for column in LEVELS)])
    return [Table(_("Levels of readiness"), [Column("team", TEAM), *LEVELS], rows)] if rows else []


def _recorded(given: Inputs, share: float | None) -> Cell:
    if share is None:
        return Cell("")
    if given["equipment"] == "mission":
        return Cell(share, reverse("missions-report", query={"system": given["system"]}), given["mission"])
    return Cell(share, reverse("readiness", query={"device_type": given["device_type"]}), given["device_type"])
