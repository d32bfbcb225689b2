"""A forecast's answer as tables, charts and sentences."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from analytics.failures.answers import bounded, table_of
from analytics.failures.links import Links
from analytics.forecasts.outlook import FIGURES, OF_A_CODE
from analytics.reports.about import about
from analytics.reports.base import Answer
from records.common.files.formats import formatted
from records.common.files.tables import Cell, Column, Style, Table
from records.common.web.charts import Chart, Series

Row = Mapping[str, Any]
GREY = 8


def columns() -> dict[str, Column]:
    """The column of each figure that is forecast, by its key."""
    chosen = [
        Column("functional_readiness", _("Readiness"), "percent"),
        Column("task_reliability", _("Task reliability"), "percent"),
        Column("operational_readiness", _("Operational readiness"), "percent"),
        Column("failures", _("Failures"), "hours"),
        Column("services", pgettext("forecast", "Services"), "hours"),
        Column("depot_hours", _("Depot load, hours"), "count"),
    ]
    return {column.key: column for column in chosen}


def figures(answer: Answer) -> Sequence[str]:
    """The figures that this answer can have. One for a single code has fewer."""
    return OF_A_CODE if answer.get("code") else FIGURES


def drilldown_url(links: Links, figure: str, first: int, last: int) -> str:
    """The records behind a figure of some recorded years."""
    years: dict[str, Any] = {"from": first, "to": last}
    return links.records(**years) if figure in ("failures", "task_reliability") else links.hours("down_hours", **years)


def span(band: Row, style: Style) -> str:
    """A band's two edges as text."""
    edges = band["low"], band["high"]
    low, high = (formatted(edge, style) if style == "percent" else formatted(round(edge), "count") for edge in edges)
    # A dash would be lost among minus signs.
    return _("%(low)s to %(high)s") % {"low": low, "high": high} if band["low"] < 0 else f"{low} – {high}"


def chart(figure: str, past: Sequence[Row], futures: Mapping[str, Sequence[Row]], links: Links) -> Chart:
    """Each future starts from the last recorded point, so that it reads as a continuation. The last has the band."""
    column, by_year = columns()[figure], {row["year"]: row for row in past}
    known = range(past[0]["year"], past[-1]["year"] + 1)
    values = [by_year[year][figure] if year in by_year else None for year in known]
    urls = [drilldown_url(links, figure, year, year) for year in known]
    series = [Series(_("Recorded years"), values, links=urls, colour=GREY)]
    lead = [*[None] * (len(known) - 1), values[-1]]
    for index, (name, rows) in enumerate(futures.items()):
        mean, low, high = ([*lead, *(row[figure][edge] for row in rows)] for edge in ("value", "low", "high"))
        banded = index == len(futures) - 1
        basis = [drilldown_url(links, figure, known[0], known[-1])] * len(mean)
        series.append(
            Series(
                name,
                mean,
                links=basis,
                low=low if banded else None,
                high=high if banded else None,
                dashed=True,
                colour=index,
            )
        )
    labels = [str(known[0] + offset) for offset in range(len(series[-1].values))]
    return Chart(column.label, labels, series, style=column.style)


def charts(answer: Answer, links: Links) -> list[Chart]:
    """A chart of each figure that was forecast."""
    years = answer["years"]
    return [chart(name, answer["recorded"], {_("Forecast"): years}, links) for name in columns() if years[0][name]]


def years_table(title: str, years: Sequence[Row], *, full: bool = False) -> Table:
    """With `full`, each figure has its bounds in columns of their own."""
    chosen = [Column("year", _("Year"))]
    for key, label, style in columns().values():
        value, low, high = bounded(key, label, style)
        edges = [edge._replace(label=f"{label}: {str(edge.label).lower()}") for edge in (low, high)]
        chosen += [value, *edges] if full else [value]
    return table_of(title, chosen, years)


def banded_table(title: str, years: Sequence[Row], figures: Sequence[str]) -> Table:
    """For reading: each figure with its band beside it."""
    chosen = [columns()[name] for name in figures]
    headings = [Column("year", _("Year"))]
    for column in chosen:
        headings += [column, Column(f"{column.key}_band", pgettext("forecast", "Band"), column.style)]

    rows = []
    for row in years:
        cells: list[object] = [str(row["year"])]
        for column in chosen:
            if band := row[column.key]:
                cells += [band["value"], span(band, column.style)]
            else:
                gap = Cell(None, note=row["reasons"][column.key])
                cells += [gap, gap]
        rows.append(cells)
    return Table(title, headings, rows)


def recorded_table(answer: Answer) -> Table:
    """The recorded years."""
    chosen = [c._replace(style="count") if c.style == "hours" else c for c in columns().values()]
    return table_of(_("Recorded years"), [Column("year", _("Year")), *chosen], answer["recorded"])


def coverage_table(answer: Answer) -> Table:
    """How often each figure fell inside its band in the back-test."""
    headings = [
        Column("figure", pgettext("forecast", "Figure")),
        Column("years", _("Years tested"), "count"),
        Column("inside", _("Inside the band"), "count"),
        Column("verdict", _("What it shows")),
    ]
    verdicts = {
        True: Cell(_("too many misses"), tone="bad"),
        False: Cell(_("as expected"), tone="good"),
    }
    rows = [
        [columns()[row["figure"]].label, row["years"], row["inside"], verdicts[row["too_narrow"]]]
        for row in answer["back_test"]["coverage"]
    ]
    return Table(_("Back-test"), headings, rows)


def checks_table(answer: Answer) -> Table:
    """The back-test, year by year."""
    headings = [
        Column("year", _("Year")),
        Column("name", pgettext("forecast", "Figure")),
        Column("actual", _("Recorded value"), "number"),
        Column("mean", _("Forecast"), "number"),
        Column("low", _("Lower bound"), "number"),
        Column("high", _("Upper bound"), "number"),
        Column("inside", _("Inside the band")),
    ]
    rows = [{**row, "name": columns()[row["figure"]].label} for row in answer["back_test"]["checks"]]
    return table_of(_("Back-test, year by year"), headings, rows)


def back_test_chart(answer: Answer, links: Links) -> Chart:
    """Readiness, or failures where readiness could not be foretold."""
    figure = answer["back_test"]["coverage"][0]["figure"]
    checks = [row for row in answer["back_test"]["checks"] if row["figure"] == figure]
    mean, low, high, actual = ([row[key] for row in checks] for key in ("mean", "low", "high", "actual"))
    urls = [drilldown_url(links, figure, row["year"], row["year"]) for row in checks]
    series = [
        Series(_("Recorded value"), actual, links=urls, shape="points", colour=2),
        Series(_("Forecast from the years before"), mean, low=low, high=high, dashed=True, colour=0),
    ]
    column = columns()[figure]
    return Chart(f"{_('Back-test')}: {column.label}", [str(row["year"]) for row in checks], series, style=column.style)


def verdict(answer: Answer) -> str:
    """What the back-test shows, or why there is none."""
    if not answer["back_test"]:
        return answer["reasons"]["back_test"]
    coverage = answer["back_test"]["coverage"]
    inside, checks = (sum(row[key] for row in coverage) for key in ("inside", "years"))
    told = _(
        "Each past year was forecast from the years before it alone. The band held %(inside)s of the %(checks)s "
        "recorded values, which is %(share)s; it is meant to hold about %(level)s."
    ) % {
        "inside": inside,
        "checks": checks,
        "share": formatted(round(inside / checks, 2), "level"),
        "level": formatted(answer["confidence"], "level"),
    }
    if any(row["too_narrow"] for row in coverage):
        return told + " " + _("Some figures missed too often. If the fleet has been changing, use recent years only.")
    if max(row["years"] for row in coverage) < 5:
        return told + " " + _("So few years are only a weak test.")
    return told


def _rate_assumption(answer: Answer) -> str:
    basis = answer["basis"]
    if not (ageing := basis.get("ageing")):
        values = {"failures": basis["failures"], "hours": formatted(basis["operating_hours"], "count")}
        steady = _(
            "The failure rate stays as it was (failures: %(failures)s in %(hours)s hours). Devices do not wear out."
        )
        sentences = [steady % values]
        if answer.get("rate") == "records":
            sentences.append(_("The records show no ageing or trend that a model can follow."))
        return " ".join(sentences)
    shape = {edge: formatted(round(value, 2), "exact") for edge, value in ageing["parameters"]["shape"].items()}
    sentences = [*ageing["meaning"], _("The shape is %(value)s (%(low)s to %(high)s).") % shape]
    if hours := ageing["hours_between_works"]:
        renewing = _("Work that makes a device as new comes about every %(hours)s operating hours, as in the records.")
        sentences.append(renewing % {"hours": formatted(round(hours), "count")})
    return " ".join(sentences)


def assumptions(answer: Answer) -> list[str]:
    """What a forecast or a scenario takes for granted, as sentences."""
    basis, for_units = answer["basis"], answer["units"] is not None
    values = {
        **basis,
        "rate": _rate_assumption(answer),
        "each": formatted(basis["hours_per_device"], "count"),
        "down": formatted(basis["mean_down_hours"], "hours"),
        "days": formatted(basis["service_interval_days"], "count"),
    }
    services = {
        "planned": _("The planned service interval is %(days)s days, kept as punctually as before."),
        "records": _("Services come about every %(days)s days, as in the records."),
        None: _("No service is recorded or planned by the calendar, so none is expected."),
    }
    lines = [
        _("The future is like the whole years %(first_year)s–%(last_year)s. An unfinished year is not used."),
        _("The number of devices stays at %(devices)s, spares included, and each runs about %(each)s hours a year."),
        "%(rate)s",
        basis["mean_down_hours"] is not None
        and _("A failure costs %(down)s hours on average, however busy the depot is."),
        not basis.get("code") and services[basis["service_source"]],
        for_units and _("Only time held by the chosen units counts. Work after a transfer to the depot is left out."),
    ]
    return [line % values for line in lines if line]


def notes(answer: Answer) -> Table:
    """The stamp, warnings and assumptions as a table."""
    if not answer["basis"]:
        return about(answer, answer["reasons"]["basis"])
    assumed = assumptions(answer)
    return about(answer, *answer["warnings"], *assumed, verdict(answer))


def tables(answer: Answer) -> list[Table]:
    """The tables for a CSV file or a workbook."""
    tested = [coverage_table(answer), checks_table(answer)] if answer["back_test"] else []
    return [years_table(_("Forecast"), answer["years"], full=True), recorded_table(answer), *tested, notes(answer)]


def readable(answer: Answer) -> list[Table]:
    """The years ahead, with each band in one cell."""
    load = _("Failures and depot load in the years ahead")
    if answer.get("code"):
        return [banded_table(load, answer["years"], OF_A_CODE)]
    return [
        banded_table(_("Readiness in the years ahead"), answer["years"], FIGURES[:3]),
        banded_table(load, answer["years"], FIGURES[3:]),
    ]


def brief(answer: Answer) -> list[Table]:
    """The tables for a terminal or a PDF."""
    return [*readable(answer), *([coverage_table(answer)] if answer["back_test"] else []), notes(answer)]
