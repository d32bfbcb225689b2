from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _

from analytics.readiness import charts, drilldown, tables, trend
from analytics.readiness.diagram import diagram
from analytics.readiness.form import ReadinessForm
from analytics.readiness.report import READINESS
from analytics.readiness.tables import FIGURES, Period, group_name, pick
from analytics.reports.about import years_chosen
from analytics.reports.forms import first_type
from analytics.reports.pages import counted, filters
from analytics.reports.units import per_thousand
from analytics.states.graph import Graph
from records.catalogue.models import Device
from records.common.files.tables import Cell, Column, Table
from records.common.web.access import actor

PAGE = 100
MAIN_FILTERS = ("device_type", "unit", "aircraft_type", "from", "to", "by")


def readiness(request: HttpRequest) -> HttpResponse:
    """The readiness report's page."""
    user, asked = actor(request), request.GET.dict()
    first = first_type(user)
    form = ReadinessForm({"device_type": first, **asked}, user=user)
    context = filters(form, MAIN_FILTERS) | {"has_devices": bool(first)}
    if form.is_valid():
        answer = READINESS.answer(form)

        def link(period: Period, path: str) -> str:
            years = dict.fromkeys(["from", "to"], period["year"]) if "year" in period else {}
            group = {name: period[name] for name in tables.GROUP_TITLES if period.get(name)}
            return reverse("readiness-devices", query=_query(form, by="", figure=path, **years, **group))

        total = answer["total"]
        context |= {
            **counted(answer),
            "total": total,
            "rates": [per_thousand(pick(total, f"intervals.failure_rate.{edge}")) for edge in ("low", "high")],
            "hours_per_failure": total["failure_rate"] and 1 / total["failure_rate"],
            "reasons": {key.replace(".", "_"): reason for key, reason in total["reasons"].items()},
            "links": {key: link(total, key) for key in ("down_hours", "failures")},
            "download": reverse("api-readiness", query=_query(form)),
            "readiness_chart": charts.readiness_chart(answer, link),
            "charts": [
                charts.state_chart(answer, link),
                charts.levels_chart(answer),
                *charts.transition_charts(answer, link),
            ],
            "diagram": diagram(answer, link),
            "years_table": tables.summary_table(answer, link),
            "states_table": tables.states_table(answer, link),
            "groups_table": answer["by"] and tables.groups_table(answer, link),
        }
        if answer["rate_trend"]:
            context |= {"trend_chart": trend.trend_chart(answer), "trend_table": trend.trend_table(answer)}
    return render(request, "readiness/report.html", context)


def devices(request: HttpRequest) -> HttpResponse:
    """The first step of a drill-down: the devices, ranked by one figure."""
    form = _valid_form(request, by="serial")
    answer = READINESS.answer(form)
    path = request.GET.get("figure", "")
    column = drilldown.figure(path, Graph(form.cleaned_data["model"])).column
    groups = sorted(answer["groups"], key=lambda group: -(pick(group, column.key) or 0))
    page = Paginator(groups, PAGE).get_page(request.GET.get("page"))
    listed = Device.objects.for_user(form.user).filter(serial__in=[group["serial"] for group in page])
    ids = {(kind, serial): pk for kind, serial, pk in listed.values_list("type__name", "serial", "id")}
    columns = [column, *(FIGURES[key] for key in tables.HEADLINE[1:5] if key != column.key)]
    rows = []
    for group in page:
        pk = ids.get((group["device_type"], group["serial"]))
        url = reverse("readiness-events", args=[pk], query=_query(form, by="", figure=path)) if pk else ""
        cells = [Cell(pick(group, c.key), note=group["reasons"].get(c.key, "")) for c in columns]
        rows.append([Cell(group_name(answer, group), url), *cells])
    context = {
        **_trail(form, column),
        "value": pick(answer["total"], column.key),
        "page": page,
        "table": Table(column.label, [Column("device", _("Device")), *columns], rows),
    }
    return render(request, "readiness/devices.html", context)


def events(request: HttpRequest, pk: int) -> HttpResponse:
    """The second step of a drill-down: one device's events that make up the figure."""
    form = _valid_form(request)
    device = get_object_or_404(Device.objects.for_user(form.user), pk=pk)
    figure = drilldown.figure(request.GET.get("figure", ""), Graph(form.cleaned_data["model"]))
    kinds = None if request.GET.get("all") else figure.kinds
    found = drilldown.events_of_figure(form.user, device, form.cleaned_data, kinds).with_names()
    context = {
        **_trail(form, figure.column),
        "device": device,
        "narrowed": kinds is not None,
        "devices_url": reverse("readiness-devices", query=_query(form, figure=request.GET.get("figure"))),
        "page": Paginator(found, PAGE).get_page(request.GET.get("page")),
    }
    return render(request, "readiness/events.html", context)


def _valid_form(request: HttpRequest, **fixed: str) -> ReadinessForm:
    form = ReadinessForm(request.GET.dict() | fixed, user=actor(request))
    if not form.is_valid():
        raise Http404
    return form


def _query(form: ReadinessForm, **changes: object) -> dict[str, Any]:
    # Without this key, the page would pick a type by itself.
    return {"device_type": "", **form.query(**changes)}


def _trail(form: ReadinessForm, column: Column) -> dict[str, Any]:
    asked = form.cleaned_data
    scope = [asked[name] for name in ("device_type", "serial", "unit", "aircraft_type")]
    return {
        "column": column,
        "scope": [*filter(None, scope), years_chosen(asked["from"], asked["to"])],
        "report_url": reverse("readiness", query=_query(form, by="", **{"from": "", "to": ""})),
    }
