"""The three tabs of "Defects"."""

from functools import partial

from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from records.common.files.formats import formatted
from records.common.files.tables import Cell, Column
from records.common.web.access import actor
from records.common.web.filters import accepted
from records.common.web.lists import Listing, list_page
from records.defects import patterns, tables
from records.defects.filters import DefectFilter, DefectPeriodFilter
from records.defects.progress import DefectState

TEMPLATE = "defects/defects.html"


def defects(request: HttpRequest) -> HttpResponseBase:
    """List the defects, with what grounds an aircraft and what expires next on top."""
    form = DefectFilter(request.GET)
    rows = form.defects(actor(request)) if accepted(request, form) else []
    keys = tables.ON_PAGE
    if "format" in request.GET:
        keys = list(tables.COLUMNS)
    elif any(row.state == DefectState.RECTIFIED for row in rows):
        keys = [*keys, "rectified"]
    sorts = {
        "aircraft": lambda row: row.aircraft.tail,
        "reported": lambda row: row.defect.event.start,
        "code": lambda row: row.defect.event.code,
    }
    columns = [tables.COLUMNS[key] for key in keys]
    listing = Listing(_("Defects"), columns, rows, partial(tables.defect_rows, keys=keys), sorts)
    return list_page(request, listing, TEMPLATE, form=form, tab="defects")


def returning(request: HttpRequest) -> HttpResponseBase:
    """List the defects that keep returning."""
    form = DefectPeriodFilter(request.GET)
    found = patterns.returning(form.defects(actor(request))) if accepted(request, form) else []
    columns = [
        *(tables.COLUMNS[key] for key in ("aircraft", "code", "description")),
        Column("reports", pgettext("defect", "Reports"), "count"),
        Column("first", pgettext("defect", "First"), "date"),
        Column("latest", pgettext("defect", "Latest"), "date"),
        tables.COLUMNS["state"],
    ]
    listing = Listing(_("Returning defects"), columns, [_recurrence_row(one) for one in found])
    limits = {"least": patterns.LEAST_REPORTS, "days": patterns.LONGEST_GAP.days}
    return list_page(request, listing, TEMPLATE, form=form, tab="returning", **limits)


def _recurrence_row(one: patterns.Recurrence) -> list[object]:
    first, latest, progress = one.first, one.latest, one.reports[-1]
    period = {"since": formatted(first.start, "date"), "until": formatted(latest.start, "date")}
    reports = reverse("defects", query={"state": "all", "aircraft": one.aircraft.tail, "code": latest.code, **period})
    return [
        Cell(one.aircraft.tail, one.aircraft.get_absolute_url()),
        latest.code,
        latest.description,
        Cell(len(one.reports), reports),
        Cell(first.start, first.get_absolute_url()),
        Cell(latest.start, latest.get_absolute_url()),
        Cell(progress.state.label, tone=progress.tone),
    ]


def systems(request: HttpRequest) -> HttpResponseBase:
    """Rank the system codes by their defects."""
    form = DefectPeriodFilter(request.GET)
    ranking = patterns.by_system(form.defects(actor(request))) if accepted(request, form) else []
    columns = [
        tables.COLUMNS["code"],
        Column("defects", _("Defects"), "count"),
        Column("aircraft", pgettext("defect", "Aircraft affected"), "count"),
        Column("unrectified", _("Not rectified"), "count"),
        Column("grounding_hours", _("Hours of grounding"), "hours"),
    ]
    rows = []
    for code, *figures in ranking:
        asked = {name: request.GET[name] for name in form.fields if request.GET.get(name)}
        asked.setdefault("since", form.cleaned_data["since"].isoformat())
        listed = reverse("defects", query=asked | {"state": "all", "code": code})
        rows.append([Cell(code, listed) if code else _("no code"), *figures])
    return list_page(request, Listing(_("Defects by system"), columns, rows), TEMPLATE, form=form, tab="systems")
