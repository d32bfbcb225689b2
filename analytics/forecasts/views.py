"""The forecast pages, in tabs that share their filters."""

from datetime import datetime

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from analytics.failures.answers import Row
from analytics.failures.kept import kept_answer
from analytics.failures.links import Links
from analytics.forecasts import outlook_presentation, reliability_presentation, reports, risk, runs, spares
from analytics.forecasts.scenario import ScenarioKind
from analytics.reports.about import stamp_facts
from analytics.reports.base import Answer
from analytics.reports.files import FORMATS, file_response
from analytics.reports.forms import first_type
from analytics.reports.pages import Context, Tab, counted, filters, tabs
from analytics.studies.models import Study
from records.common.files.tables import Cell, Column, Table
from records.common.jobs.models import Job
from records.common.web.access import actor, requires
from records.common.web.lists import PAGE, Listing, list_page
from records.errors import Refused
from records.journal.selectors import submission_at

SELECTION = ("device_type", "unit", "from", "to", "code")
SHARED = (*SELECTION, "known_at")
MAIN_FILTERS = (*SELECTION, "horizon", "hours", "fill_rate")
# Links set these. People have `known_at`.
EXACT = ("position", "until")


def page(request: HttpRequest, tab: Tab) -> HttpResponseBase:
    """The page of one of the forecast reports."""
    user, asked = actor(request), request.GET.dict()
    first = first_type(user)
    if tab.report.form.base_fields["device_type"].required:
        asked["device_type"] = asked.get("device_type", "").strip() or first
    form = tab.report.form(asked, user=user)
    context = {"tab": tab, **_tabs(request)}
    if first or asked.get("device_type"):
        context |= filters(form, MAIN_FILTERS, left_out=[name for name in EXACT if not asked.get(name)])
    if not ("form" in context and form.is_valid()):
        return _render(request, tab, context)
    here, extension = reverse(tab.route, query=form.data), asked.get("format", "")
    try:
        if tab.report.name in runs.LONG:
            run = runs.run_for(tab.report, form, asked.get("run", ""))
            pinned = reverse(tab.route, query={**form.data, "run": run.pk})
            if run.state != Job.State.DONE:
                # The address names the run, so that new entries cannot keep the page waiting for ever newer ones.
                waiting = asked.get("run") == str(run.pk)
                return _render(request, tab, context | {"job": run, "afresh": here}) if waiting else redirect(pinned)
            answer = run.result
            context |= {"download": pinned, "afresh": here if runs.is_outdated(run) else ""}
        else:
            answer = kept_answer(tab.report, form)
            stamp = {"position": answer["journal_position"], "until": answer["counted_until"]}
            context["download"] = reverse(tab.route, query={**form.data, **stamp})
        if extension in FORMATS:
            return file_response(tab.report, answer, extension)
    except Refused as refusal:
        return _render(request, tab, context | {"refusal": str(refusal)})
    context |= counted(answer) | {"stamp": stamp_facts(answer), "warnings": answer.get("warnings")}
    return _render(request, tab, context | tab.show(request, answer))


@requires("may_study")
def scenarios(request: HttpRequest) -> HttpResponseBase:
    """The list of saved scenarios."""

    def rows(studies: list[Study]) -> list[list[object]]:
        return [
            [Cell(one.name, one.get_absolute_url()), one.inputs["device_type"], str(one.owner), one.updated_at]
            for one in studies
        ]

    columns = [
        Column("name", _("Name of the study")),
        Column("device_type", _("Device type")),
        Column("owner", pgettext_lazy("study", "Owner")),
        Column("updated_at", pgettext_lazy("study", "Changed"), "time"),
    ]
    found = Study.objects.for_user(actor(request)).filter(kind=ScenarioKind.name).select_related("owner")
    listing = Listing(_("Scenarios"), columns, found.defer("stored_answer"), rows)
    return list_page(
        request,
        listing,
        "forecasts/scenarios.html",
        kind=ScenarioKind(),
        has_devices=bool(first_type(actor(request))),
        **_tabs(request),
    )


def _render(request: HttpRequest, tab: Tab, context: Context) -> HttpResponse:
    return render(request, f"forecasts/{tab.template}.html", context)


def _tabs(request: HttpRequest) -> Context:
    places = [(tab.label, tab.route) for tab in TABS]
    if actor(request).may_study:
        places.insert(1, (_("Scenarios"), "forecast-scenarios"))
    return tabs(request, places, {name: request.GET.get(name) for name in SHARED})


def _links(answer: Answer, **changes: str) -> Links:
    """To the records as they were then, where the journal has moved on and a moment can say so."""
    asked = {name: answer.get(name) or "" for name in (*SHARED, "confidence")}
    as_of, until = answer["journal_position"], answer["counted_until"]
    if as_of < submission_at() and as_of == submission_at(datetime.fromisoformat(until)):
        asked["known_at"] = until
    return Links(asked | changes)


def _outlook(_request: HttpRequest, answer: Answer) -> Context:
    if not (basis := answer["basis"]):
        return {}
    links, columns = _links(answer), outlook_presentation.columns()
    running = datetime.fromisoformat(answer["counted_until"]).year
    first = next((row for row in answer["years"] if row["year"] > running), answer["years"][0])
    load = gettext("The hours that these devices will spend in repair and service.")
    if answer.get("code"):
        load = gettext("The hours of diagnosis and repair after failures with this code.")
    tiles = [
        {
            "column": columns[name],
            "figure": first[name],
            "span": first[name] and outlook_presentation.span(first[name], columns[name].style),
            "meaning": first["reasons"].get(name) or meaning,
            "url": outlook_presentation.drilldown_url(links, name, basis["first_year"], basis["last_year"]),
        }
        for name, meaning in {
            "functional_readiness": gettext("The expected share of time fit for use."),
            "task_reliability": gettext("The chance of getting through a mission without a failure."),
            "failures": gettext("Expected among all these devices."),
            "depot_hours": load,
        }.items()
        if name in outlook_presentation.figures(answer)
    ]
    tested = answer["back_test"]
    return {
        "tiles": tiles,
        "covered": {"first": str(answer["years"][0]["year"]), "last": str(answer["years"][-1]["year"])},
        "from_running_year": answer["years"][0]["year"] == running,
        "tiles_year": str(first["year"]),
        "charts": outlook_presentation.charts(answer, links),
        "tables": outlook_presentation.readable(answer),
        "assumed": outlook_presentation.assumptions(answer),
        "trend_url": links.to("failure-trend"),
        "verdict": outlook_presentation.verdict(answer),
        "coverage": tested and outlook_presentation.coverage_table(answer),
        "back_test_chart": tested and outlook_presentation.back_test_chart(answer, links),
    }


def _risk(request: HttpRequest, answer: Answer) -> Context:
    links = _links(answer)

    def link(row: Row, key: str) -> str:
        if key == "failures":
            return links.records(serial=row["serial"], **{"from": "", "to": ""})
        if key == "chance.value":
            if answer["model"] == "power-law":
                return links.to("failure-trend")
            return links.to("failure-life", renewed_by="service" if answer["renewed_by"] == "service" else "")
        return reverse("device", args=[row["device"]]) if key in ("serial", "age", "since_failure") else ""

    page = Paginator(answer["devices"], PAGE).get_page(request.GET.get("page"))
    table = risk.devices_table(answer | {"devices": list(page)}, link)
    return {
        "page": page,
        "devices": table,
        "bars": risk.chart(answer),
        "fleet": risk.fleet_sentence(answer),
        "failures_url": links.records(),
    }


def _spares(_request: HttpRequest, answer: Answer) -> Context:
    links = _links(answer)
    period = {"since": answer["from"] and f"{answer['from']}-01-01", "until": answer["to"] and f"{answer['to']}-12-31"}
    every_removal = Links({}).to("events", kind="remove", device_type=answer["device_type"], **period)
    context: Context = {
        "removals_url": links.records("removals") if answer["code"] else every_removal,
        "turnaround_url": links.records("removals"),
        "assumption": spares.assumption(),
    }
    if answer["plan"]:
        context |= {"charts": spares.charts(answer), "levels": spares.levels_table(answer)}
    return context


def _reliability(_request: HttpRequest, answer: Answer) -> Context:
    links = _links(answer)
    same = {"position": answer["journal_position"], "until": answer["counted_until"], "known_at": ""}

    def link(row: Row, key: str) -> str:
        of_type = Links(links.asked | {"device_type": row["device_type"]})
        if key == "device_type":
            return of_type.to("reliability-report", mission_hours=answer["mission_hours"], **same)
        return of_type.period(row, "operational_availability" if key.endswith("readiness") or key == "devices" else key)

    found: list[Table] = [
        reliability_presentation.alerts_table(answer, links.quarter),
        reliability_presentation.offenders_table(answer, links.offender),
    ]
    context: Context = {
        "summary": reliability_presentation.summary_table(answer, link),
        "warnings": reliability_presentation.warnings(answer),
        "meanings": reliability_presentation.meanings(answer),
        "alert_summary": reliability_presentation.alert_summary(answer),
        "alert_tables": [table for table in found if table.rows],
    }
    context["charts"] = {
        one["device_type"]: reliability_presentation.charts(
            one, Links(links.asked | {"device_type": one["device_type"]})
        )
        for one in answer["types"]
    }.items()
    if len(answer["types"]) == 1:
        context["tables"] = reliability_presentation.year_tables(answer["types"][0], link)
    return context


TABS = [
    Tab("forecast", "", _("Years ahead"), reports.FORECAST, "outlook", _outlook),
    Tab("forecast-risk", "risk/", _("Chance of failing"), reports.RISK, "risk", _risk),
    Tab("forecast-spares", "spares/", _("Spares needed"), reports.SPARES, "spares", _spares),
    Tab("reliability-report", "report/", _("Reliability report"), reports.RELIABILITY, "reliability", _reliability),
]
