"""The three tabs of "Store and depot"."""

from typing import Any

from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext as _

from records.common.files.responses import FORMATS
from records.common.files.tables import Cell, Column, Table, bare
from records.common.web.access import actor
from records.common.web.filters import accepted
from records.common.web.lists import Listing, list_page
from records.logcards.forms import HoldingFilter
from records.status.devices import down
from records.store import figures
from records.store.forms import PeriodFilter
from records.store.queue import COLUMNS, NEXT_STEP, Waiting, cells, next_step_cell, waiting


def _missing_first(cell: object) -> tuple[bool, Any]:
    return bare(cell) is not None, bare(cell)


def _listing(title: str, columns: list[Column], rows: list[list[object]]) -> Listing:
    """Sortable by every column, with missing values first."""

    def by(index: int) -> Any:
        return lambda row: _missing_first(row[index])

    return Listing(title, columns, rows, sorts={column.key: by(index) for index, column in enumerate(columns)})


def spares(request: HttpRequest) -> HttpResponseBase:
    """List the spares on hand."""
    form = HoldingFilter(request.GET)
    rows: list[list[object]] = []
    for stock in figures.spares(form.devices(actor(request))) if accepted(request, form) else ():
        asked = {"device_type": stock.device_type, "unit": stock.unit, "place": "loose"}
        fit, unfit = (reverse("devices", query=asked | {"state": state}) for state in ("fit", "down"))
        counts = (
            Cell(stock.fit, fit) if stock.fit else Cell(0, tone="bad"),
            Cell(stock.down, unfit if stock.down else ""),
        )
        rows.append([stock.device_type, stock.unit, *counts])
    columns = [
        Column("device_type", _("Device type")),
        Column("unit", _("Unit")),
        Column("fit", _("Fit to install"), "count"),
        Column("down", _("Not fit"), "count"),
    ]
    return list_page(request, _listing(_("Spares on hand"), columns, rows), "store/store.html", form=form, tab="spares")


def queue(request: HttpRequest) -> HttpResponseBase:
    """List the devices that need the depot, the longest down first."""
    user, form = actor(request), HoldingFilter(request.GET)
    unfit = down(form.devices(user)) if accepted(request, form) else {}
    members = waiting(unfit)
    items = list(zip(members, cells(user, members), strict=True))
    # A file has no use for buttons.
    has_steps = user.may_record and request.GET.get("format") not in FORMATS

    def rows(page: list[tuple[Waiting, dict[str, object]]]) -> list[list[object]]:
        if has_steps:
            return [[*row.values(), next_step_cell(user, one)] for one, row in page]
        return [list(row.values()) for _one, row in page]

    def by(key: str) -> Any:
        return lambda item: _missing_first(item[1][key])

    columns = [*COLUMNS, NEXT_STEP] if has_steps else COLUMNS
    listing = Listing(_("Repair queue"), columns, items, rows, {column.key: by(column.key) for column in COLUMNS})
    return list_page(request, listing, "store/store.html", form=form, tab="queue")


def turnaround(request: HttpRequest) -> HttpResponseBase:
    """List the repairs and services that ended in a period, and how long they took."""
    form = PeriodFilter(request.GET)
    finished = form.finished_work(actor(request)) if accepted(request, form) else []
    columns = [
        Column("device", _("Device")),
        Column("kind", _("Event")),
        Column("failed_at", _("Failed on"), "time"),
        Column("start", _("Start"), "time"),
        Column("end", _("End"), "time"),
        Column("work_days", _("Days of work"), "hours"),
        Column("turnaround_days", _("Days from failure"), "hours"),
    ]
    sorts = {
        "device": lambda work: str(work.event.device),
        "kind": lambda work: work.event.kind,
        "start": lambda work: work.event.start,
        "end": lambda work: work.event.end,
        "work_days": lambda work: work.work_days,
        "turnaround_days": lambda work: (work.turnaround_days is not None, work.turnaround_days),
    }
    listing = Listing(_("Turnaround times"), columns, finished, _work_rows, sorts)
    return list_page(
        request, listing, "store/store.html", form=form, tab="turnaround", summary=_summary(request, finished)
    )


def _work_rows(finished: list[figures.FinishedWork]) -> list[list[object]]:
    return [
        [
            Cell(str(event.device), reverse("device", args=[event.device_id])),
            Cell(event.get_kind_display(), event.get_absolute_url()),
            failed_at,
            event.start,
            event.end,
            *days,
        ]
        for event, failed_at, *days in finished
    ]


def _summary(request: HttpRequest, finished: list[figures.FinishedWork]) -> Table:
    columns = [
        Column("repairs", _("Repairs"), "count"),
        Column("median_days", _("Median days from failure"), "hours"),
        Column("ninth_decile_days", _("9 in 10 within, days"), "hours"),
        Column("median_repair_days", _("Median days of repair"), "hours"),
        Column("services", _("Services"), "count"),
        Column("median_service_days", _("Median days of service"), "hours"),
    ]
    period = {name: request.GET[name] for name in ("unit", "since", "until") if request.GET.get(name)}
    rows = [
        [
            Cell(one.device_type, reverse("turnaround", query=period | {"device_type": one.device_type})),
            *(Cell(getattr(one, column.key), note=one.reasons.get(column.key, "")) for column in columns),
        ]
        for one in figures.turnaround(finished)
    ]
    return Table(_("By device type"), [Column("device_type", _("Device type")), *columns], rows)
