"""The forecast of a system as tables and charts."""

from django.utils.translation import gettext as _

from analytics.missions.definition import Standing
from analytics.readiness.tables import pick
from analytics.reports.about import about
from analytics.reports.base import Answer
from analytics.reports.units import FAILURE_RATE, per_thousand
from records.common.files.tables import Cell, Column, Table
from records.common.web.charts import Chart, Series, Values

EDGES = ("value", "low", "high")


def _figures(answer: Answer) -> list[Column]:
    """The figures of a year, each keyed by its path."""
    figures = [
        Column("full", Standing.FULL.label, "percent"),
        Column("total_readiness", _("Total readiness"), "percent"),
    ]
    for index, mission in enumerate(answer["system"]["missions"]):
        figures.append(Column(f"missions.{index}.capable_share", _("%(name)s: can start") % mission, "percent"))
        figures.append(Column(f"missions.{index}.readiness", _("%(name)s: readiness") % mission, "percent"))
    return [*figures, Column("failures", _("Failures"), "hours")]


def _bounds() -> list[Column]:
    return [Column("low", _("Lower bound"), "number"), Column("high", _("Upper bound"), "number")]


def years_table(answer: Answer) -> Table:
    """The expected figures of each year ahead."""
    figures = _figures(answer)
    rows = [[str(year["year"]), *(pick(year, one.key)["value"] for one in figures)] for year in answer["years"]]
    return Table(_("Year by year"), [Column("year", _("Year")), *figures], rows)


def positions_table(answer: Answer) -> Table:
    """What each position's forecast rests on, and its time to the next failure."""
    columns = [
        Column("position", _("Position")),
        Column("failures", _("Failures"), "count"),
        Column("operating_hours", _("Operating hours"), "hours"),
        FAILURE_RATE,
        Column("yearly_factor", _("Yearly factor of the rate"), "rate"),
        Column("median", _("Median operating hours to failure"), "hours"),
        *(column._replace(style="hours") for column in _bounds()),
    ]
    why = answer["reasons"].get("positions.operating_hours_to_failure", "")
    rows = []
    for one in answer["positions"]:
        row = [one["name"], one["failures"], one["operating_hours"], per_thousand(one["failure_rate"]["value"])]
        wait = [Cell(one["operating_hours_to_failure"][edge], note="" if one["failures"] else why) for edge in EDGES]
        rows.append([*row, one["yearly_factor"], *wait])
    return Table(_("The next failure at each position"), columns, rows)


def next_failures(answer: Answer) -> list[tuple[str, Answer]]:
    """The days to the next failure, each under its label."""
    if not (found := answer["next_failure"]):
        return []
    return [
        (_("Days to the next failure in the fleet"), found["fleet_days"]),
        (_("Days to the next failure on one aircraft"), found["aircraft_days"]),
    ]


def brief(answer: Answer) -> list[Table]:
    """The tables for a terminal or a PDF."""
    columns = [Column("figure", _("Figure")), Column("value", _("Estimate"), "number"), *_bounds()]
    rows = [[label, *(days[edge] for edge in EDGES)] for label, days in next_failures(answer)]
    notes = about(answer | {"mission_hours": None}, answer["basis"], *answer["warnings"], *answer["reasons"].values())
    return [years_table(answer), Table(_("The next failure"), columns, rows), positions_table(answer), notes]


def tables(answer: Answer) -> list[Table]:
    """Every figure with its bounds, a row for each year and figure, and then the brief tables."""
    columns = [Column("year", _("Year"), "exact"), Column("figure", _("Figure"))]
    columns += [Column("value", _("Estimate"), "number"), *_bounds()]
    rows = []
    for year in answer["years"]:
        for figure in _figures(answer):
            rows.append([year["year"], str(figure.label), *(pick(year, figure.key)[edge] for edge in EDGES)])
    return [Table(_("All figures"), columns, rows), *brief(answer)]


def charts(answer: Answer) -> list[Chart]:
    """The recorded years, continued by the forecast with its band."""
    recorded, years = answer["recorded"], answer["years"]
    if not years:
        return []
    labels = [str(year["year"]) for year in [*recorded, *years]]

    def pair(name: str, past: Values, path: str, colour: int) -> list[Series]:
        value, low, high = ([None] * len(past) + [pick(year, path)[edge] for year in years] for edge in EDGES)
        ahead = _("%(name)s, forecast") % {"name": name}
        return [
            Series(name, [*past, *[None] * len(years)], colour=colour),
            Series(ahead, value, low=low, high=high, dashed=True, colour=colour),
        ]

    missions = []
    for index, mission in enumerate(answer["system"]["missions"]):
        path = f"missions.{index}.readiness"
        missions += pair(mission["name"], [pick(year, path) for year in recorded], path, index)
    system = pair(str(Standing.FULL.label), [year["shares"]["full"] for year in recorded], "full", 0)
    system += pair(_("Total readiness"), [year["total_readiness"] for year in recorded], "total_readiness", 1)
    counts = [sum(position["failures"] for position in year["positions"]) for year in recorded]
    drawn = [
        Chart(_("Readiness for each mission"), labels, missions, style="percent"),
        Chart(_("Readiness of the whole system"), labels, system, style="percent"),
        Chart(_("Failures"), labels, pair(_("Failures"), counts, "failures", 2), style="count"),
    ]
    return [chart for chart in drawn if chart.series]
