"""The reliability report's answer as tables, charts and a document."""

from typing import Any

from django.utils.translation import gettext as _

from analytics.failures import charts as failure_charts
from analytics.failures.answers import Linker, bounded, table_of
from analytics.failures.links import Links
from analytics.failures.overview import pareto_table, pareto_titles
from analytics.reports.about import about, stamp_facts
from analytics.reports.base import Answer
from analytics.reports.files import stamped_document
from records.common.files.formats import formatted
from records.common.files.tables import Column, Table
from records.common.pdf.document import Document
from records.common.web.charts import Chart, Series

Section = dict[str, Any]


def _headline() -> list[Column]:
    return [
        Column("readiness", _("Readiness"), "percent"),
        Column("task_reliability", _("Task reliability"), "percent"),
        Column("operational_readiness", _("Operational readiness"), "percent"),
        Column("operating_hours", _("Operating hours"), "hours"),
        Column("failures", _("Failures"), "count"),
        *bounded("mtbf", "MTBF", "hours"),
    ]


def _upkeep() -> list[Column]:
    return [
        Column("unscheduled_removals", _("Unscheduled removals"), "count"),
        Column("mtbur.value", "MTBUR", "hours"),
        Column("no_fault_rate", _("No-fault rate"), "percent"),
        Column("mean_waiting_hours", _("Mean wait, hours"), "hours"),
        Column("mean_repair_hours", _("Mean repair, hours"), "hours"),
        Column("inherent_availability", _("Inherent availability"), "percent"),
    ]


def _of_type() -> Column:
    return Column("device_type", _("Device type"))


def _listed(answer: Answer, key: str) -> list[dict[str, Any]]:
    return [{"device_type": section["device_type"], **row} for section in answer["types"] for row in section[key]]


def summary_table(answer: Answer, link: Linker | None = None, *, full: bool = False) -> Table:
    """Each device type's totals."""
    rows = [{**section, **section["total"]} for section in answer["types"]]
    columns = [_of_type(), Column("devices", _("Devices"), "count"), *_headline(), *(_upkeep() if full else [])]
    return table_of(_("The period at a glance"), columns, rows, link)


def year_tables(section: Section, link: Linker | None = None) -> list[Table]:
    """One device type's figures by year."""
    rows = [{**row, "period": str(row["year"])} for row in section["years"]]
    rows = [
        {"device_type": section["device_type"], **row} for row in (*rows, {**section["total"], "period": _("Total")})
    ]
    parts = (_("Readiness and failures"), _headline()), (_("Removals and repairs"), _upkeep())
    name, year = section["device_type"], Column("period", _("Year"))
    return [table_of(f"{name}: {title}", [year, *columns], rows, link) for title, columns in parts]


def alerts_table(answer: Answer, link: Linker | None = None) -> Table:
    """The quarters above their alert level."""
    columns = [
        _of_type(),
        Column("quarter", _("Quarter")),
        Column("removals", _("Unscheduled removals"), "count"),
        Column("rate", _("Removals per 1,000 hours"), "rate"),
        Column("level", _("Alert level"), "rate"),
    ]
    return table_of(_("Quarters above the alert level"), columns, _listed(answer, "alerts"), link)


def offenders_table(answer: Answer, link: Linker | None = None) -> Table:
    """The devices that fail too often."""
    columns = [
        _of_type(),
        Column("name", _("Serial number")),
        Column("operating_hours", _("Operating hours"), "hours"),
        Column("failures", _("Failures"), "count"),
        Column("expected", _("Expected for its hours"), "hours"),
    ]
    rows = [{**row, "name": row["serial"]} for row in _listed(answer, "offenders")]
    return table_of(_("Devices that fail too often"), columns, rows, link)


def alert_summary(answer: Answer) -> str:
    """How many quarters were judged and what was found, in words."""
    if not (judged := sum(section["quarters_judged"] for section in answer["types"])):
        return _("An alert level needs four earlier quarters with operating hours.")
    return _(
        "Quarters judged, over all types: %(judged)s. Above the alert level: %(alerts)s. "
        "Devices that fail too often: %(offenders)s."
    ) % {"judged": judged, **{key: len(_listed(answer, key)) for key in ("alerts", "offenders")}}


def meanings(answer: Answer) -> str:
    """What the main figures mean, in words."""
    return _(
        "Readiness is the share of time fit for use. Task reliability is the chance of no failure in a mission of "
        "%(hours)s h, and operational readiness is their product. MTBF and MTBUR are the mean operating hours between "
        "failures and between unscheduled removals. Bounds are at the %(level)s level."
    ) % {"hours": formatted(answer["mission_hours"], "exact"), "level": formatted(answer["confidence"], "level")}


def warnings(answer: Answer) -> list[str]:
    """The report's warnings and, where it covers all types, each type's under its name."""
    found = list(answer.get("warnings", []))
    if not answer["device_type"]:
        for section in answer["types"]:
            found += [f"{section['device_type']}: {warning}" for warning in section.get("warnings", [])]
    return found


def gaps(section: Section) -> list[str]:
    """Why figures of the whole period are missing."""
    return [f"{section['device_type']}: {why}" for why in sorted(set(section["total"]["reasons"].values()))]


def paretos(section: Section) -> list[str]:
    """Those with something to show. Where every code is a module's name, one says both."""
    counted = section["pareto"]
    named = [key for key in pareto_titles() if any(row["name"] for row in counted[key])]
    return [key for key in named if key != "modules" or counted["codes"] != counted["modules"]]


def charts(section: Section, links: Links) -> list[Chart]:
    """One device type's charts."""
    years = section["years"]
    urls = [links.period(row, "operational_availability") for row in years]
    known = [c for c in (_headline()[0], _headline()[2]) if section["total"][c.key] is not None]
    series = [Series(c.label, [row[c.key] for row in years], links=urls) for c in known]
    drawn = [Chart(_("Readiness by year"), [str(row["year"]) for row in years], series, style="percent")]
    if section["total"]["operating_hours"]:
        drawn.append(failure_charts.intensity(section, links))
    varied = [key for key in paretos(section) if len(section["pareto"][key]) > 1]
    return drawn + [failure_charts.pareto(section, key, links) for key in varied[:1]]


def tables(answer: Answer) -> list[Table]:
    """The tables for a CSV file or a workbook."""
    years = [_of_type(), Column("year", _("Year")), *_headline(), *_upkeep()]
    shares = []
    for section in answer["types"]:
        for key, title in pareto_titles().items():
            shares += [[section["device_type"], title, *row] for row in pareto_table(section, key).rows]
    share_columns = [
        _of_type(),
        Column("group", " "),
        Column("name", " "),
        Column("count", _("Cases"), "count"),
        Column("share", _("Share of cases"), "percent"),
        Column("cumulative", _("Running share"), "percent"),
    ]
    return [
        summary_table(answer, full=True),
        table_of(_("Year by year"), years, _listed(answer, "years")),
        Table("Pareto", share_columns, shares),
        alerts_table(answer),
        offenders_table(answer),
        about(
            answer,
            *warnings(answer),
            meanings(answer),
            alert_summary(answer),
            *(why for one in answer["types"] for why in gaps(one)),
        ),
    ]


def brief(answer: Answer) -> list[Table]:
    """The tables for a terminal."""
    return [
        summary_table(answer),
        alerts_table(answer),
        offenders_table(answer),
        about(answer, *warnings(answer), alert_summary(answer)),
    ]


def document(answer: Answer) -> Document:
    """The report laid out for print."""
    printed = stamped_document(_("Reliability report"), answer)
    for warning in warnings(answer):
        printed.paragraph(warning)
    printed.table(summary_table(answer))
    printed.note(meanings(answer))
    printed.heading(_("Alert levels"))
    printed.paragraph(alert_summary(answer))
    for table in (alerts_table(answer), offenders_table(answer)):
        if table.rows:
            printed.table(table)
    printed.heading(_("How to get these figures again"))
    printed.facts(stamp_facts(answer))
    for section in answer["types"]:
        printed.page_break()
        for table in year_tables(section):
            printed.table(table, total=True)
        for why in gaps(section):
            printed.note(why)
        for chart in charts(section, Links({})):
            printed.chart(chart, height=130)
        for key in paretos(section):
            printed.table(pareto_table(section, key, most=failure_charts.MOST_BARS, worded=True))
    return printed
