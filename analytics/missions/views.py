"""The board, the capability report, the targets, the forecast and the time behind a figure."""

from collections.abc import Collection
from itertools import groupby, zip_longest
from typing import Any

from django.core.paginator import Page, Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from analytics.missions import outages as stretches
from analytics.missions import tables
from analytics.missions.board import Board
from analytics.missions.charts import yearly_charts
from analytics.missions.definition import Standing
from analytics.missions.forms import BoardForm, CapabilityForm, PeriodForm, TargetsForm
from analytics.missions.models import System
from analytics.missions.outlook import presentation
from analytics.missions.outlook.form import OutlookForm
from analytics.missions.reports import CAPABILITY, OUTLOOK, TARGETS
from analytics.missions.selection import Selection
from analytics.missions.tables import Linker, Period
from analytics.missions.tabs import mission_tabs
from analytics.reports.about import years_chosen
from analytics.reports.pages import counted, filters
from records.common.web.access import actor
from records.common.web.lists import PAGE

RANKED = 15
MAIN_FILTERS = ("system", "unit", "aircraft_type", "from", "to", "by", "horizon")


def board(request: HttpRequest) -> HttpResponse:
    """The page of what each aircraft can fly now."""
    form, live = BoardForm(request.GET, user=actor(request)), Board(actor(request))
    aircraft = live.aircraft if form.is_valid() else live.aircraft.none()
    asked = form.cleaned_data
    for field, name in ("unit", "unit"), ("type", "aircraft_type"):
        aircraft = aircraft.filter(**{field: asked[name]}) if asked.get(name) else aircraft
    aircraft = aircraft.order_by("type__fitment__system__name", "tail")
    if asked.get("limited"):
        limited = [line for line in live.lines(list(aircraft)) if line.standing != Standing.FULL]
        page: Page[Any] = Paginator(limited, PAGE).get_page(request.GET.get("page"))
        lines = list(page)
    else:
        page = Paginator(aircraft, PAGE).get_page(request.GET.get("page"))
        lines = live.lines(list(page))
    sections = []
    for definition, group in groupby(lines, lambda line: line.definition):
        members = list(group)
        able = [sum(line.verdicts[i].capable for line in members) for i in range(len(definition.missions))]
        sections.append(
            {
                "system": definition.system,
                "lines": members,
                "missions": list(zip(definition.missions, able, strict=True)),
            }
        )
    context = {
        **mission_tabs(request),
        **filters(form, ("unit", "aircraft_type", "limited")),
        "page": page,
        "sections": sections,
        "has_systems": bool(live.systems),
        "uncovered": live.uncovered.order_by("type__name").values_list("type__name", flat=True).distinct(),
    }
    return render(request, "missions/board.html", context)


def report(request: HttpRequest) -> HttpResponse:
    """The capability report's page."""
    form = _period_form(request, CapabilityForm)
    context = _frame(request, form)
    if form.is_valid():
        answer, link = CAPABILITY.answer(form), _linker(form)
        total = answer["total"]
        context |= _stamp(answer) | {
            "total": total,
            "download": reverse("api-missions", query=form.query()),
            "standings": [(kind, total["shares"][kind.value], link(total, kind.value)) for kind in Standing],
            "missions": [
                (defined, total["missions"][index], link(total, f"mission.{index}"))
                for index, defined in enumerate(answer["system"]["missions"])
            ],
            "links": {key: link(total, key) for key in ("full", "unlisted")},
            "charts": yearly_charts(answer, link),
            "years_table": tables.years_table(answer, link),
            "groups_table": answer["by"] and tables.groups_table(answer, link),
            "states_table": tables.states_table(answer, link),
            "positions_table": tables.positions_table(answer, link),
            "ranking_table": tables.ranking_table(answer, link, RANKED),
            "more_ranked": len(answer["ranking"]) > RANKED,
        }
    return render(request, "missions/report.html", context)


def targets(request: HttpRequest) -> HttpResponse:
    """The page takes a percentage for each state, and hands them to the report as one list."""
    period, typed = _period_form(request, CapabilityForm), [text.strip() for text in request.GET.getlist("target")]
    context = _frame(request, period, left_out=["by"])
    if not period.is_valid():
        return render(request, "missions/targets.html", context)
    today, states = CAPABILITY.answer(period), period.cleaned_data["definition"].states
    context |= _stamp(today) | {
        "has_hours": bool(today["total"]["hours"]),
        "inputs": list(zip_longest(states, today["total"]["states"], typed[: len(states)], fillvalue="")),
    }
    if any(typed):
        # An empty box must not shift the later targets to other states.
        given = " ".join("".join(text.split()).replace(",", ".").removesuffix("%") + "%" for text in typed if text)
        form = TargetsForm({**period.data, "targets": given}, user=actor(request))
        if form.is_valid() and not all(typed):
            form.add_error("targets", _("Fill in the target of every state."))
        context["form"] = form
        if form.is_valid():
            answer = TARGETS.answer(form)
            context |= {
                "solved": answer,
                "tables": tables.target_tables(answer, _linker(period)),
                "short": [position["name"] for position in answer["positions"] if position["falls_short"]],
                "download": reverse("api-mission-targets", query=form.query()),
                "report_url": reverse("missions-report", query=period.query()),
            }
    return render(request, "missions/targets.html", context)


def forecast(request: HttpRequest) -> HttpResponse:
    """The page of the system's forecast."""
    form = _period_form(request, OutlookForm)
    context = _frame(request, form)
    if form.is_valid():
        answer = OUTLOOK.answer(form)
        context |= _stamp(answer) | {
            "download": reverse("api-mission-forecast", query=form.query()),
            "next_failures": presentation.next_failures(answer),
            "charts": presentation.charts(answer),
            "positions_table": presentation.positions_table(answer),
            "years_table": presentation.years_table(answer),
        }
    return render(request, "missions/forecast.html", context)


def outages(request: HttpRequest) -> HttpResponse:
    """The page that lists the outages of one figure."""
    user = actor(request)
    form = PeriodForm(request.GET, user=user)
    if not form.is_valid():
        raise Http404
    asked = form.cleaned_data
    chosen = Selection(user, asked, with_outages=True)
    try:
        title, found = stretches.drill_down(user, chosen, request.GET.get("figure", "full"))
    except LookupError:
        raise Http404 from None
    page, aircraft = Paginator(found, PAGE).get_page(request.GET.get("page")), stretches.by_aircraft(user, found)
    scope = [chosen.definition.system, asked["unit"], asked["aircraft_type"], asked["aircraft"]]
    context = {
        "title": title,
        "scope": [*filter(None, scope), years_chosen(asked["from"], asked["to"])],
        "hours": sum(one["hours"] for one in aircraft),
        "pending": chosen.pending,
        "aircraft": [] if asked["aircraft"] else aircraft[:PAGE],
        "page": page,
        "outages": stretches.described(user, chosen, list(page)),
        "report_url": reverse("missions-report", query=form.query(**{"from": "", "to": ""})),
    }
    return render(request, "missions/outages.html", context)


def _period_form(request: HttpRequest, kind: type[PeriodForm]) -> PeriodForm:
    """A page opens on the first system, where a program would be asked to choose."""
    asked = request.GET.dict()
    form = kind(asked, user=actor(request))
    if not asked.get("system"):
        first = System.objects.exclude(positions=None).first()
        system = form.cleaned_data["definition"].system if form.is_valid() else first
        form = kind(asked | {"system": system and system.name}, user=actor(request))
    return form


def _frame(request: HttpRequest, form: PeriodForm, left_out: Collection[str] = ()) -> dict[str, Any]:
    main = [name for name in MAIN_FILTERS if name not in left_out]
    has_systems = System.objects.exclude(positions=None).exists()
    return mission_tabs(request) | filters(form, main, left_out) | {"has_systems": has_systems}


def _stamp(answer: dict[str, Any]) -> dict[str, Any]:
    return counted(answer) | {"pending": answer["pending"]}


def _linker(form: PeriodForm) -> Linker:
    def link(period: Period, figure: str) -> str:
        group = {name: period[name] for name in ("unit", "aircraft_type", "aircraft") if name in period}
        if None in group.values():
            return ""
        years = dict.fromkeys(["from", "to"], period["year"]) if "year" in period else {}
        return reverse("missions-outages", query=form.query(by="", figure=figure, **years, **group))

    return link
