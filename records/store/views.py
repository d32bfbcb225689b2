"""The three tabs of "Store and depot"."""

from typing import Any

from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from records.catalogue.models import Device
from records.common.bulk import batches
from records.common.files.tables import Cell, Column, Table, bare
from records.common.web.access import actor
from records.common.web.filters import accepted
from records.common.web.lists import Listing, list_page
from records.logcards.card_tables import place_cell, wording
from records.logcards.forms import HoldingFilter
from records.logcards.links import Links
from records.logcards.status_cells import device_state_cell
from records.status.causes import Cause
from records.status.devices import down
from records.store import figures
from records.store.forms import PeriodFilter


def _listing(title: str, columns: list[Column], rows: list[list[object]]) -> Listing:
    """Sortable by every column, with missing values first."""

    def by(index: int) -> Any:
        return lambda row: (bare(row[index]) is not None, bare(row[index]))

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
    causes: dict[int, Cause] = {pk: state.cause for pk, state in unfit.items() if state.cause and state.needs_depot}
    devices = [device for ids in batches(causes) for device in Device.objects.filter(pk__in=ids).with_names()]
    links, now = Links(user, (host for d in devices for host in (d.aircraft, d.parent))), timezone.now()
    rows: list[list[object]] = []
    for device in sorted(devices, key=lambda device: (causes[device.pk].start, str(device))):
        cause = causes[device.pk]
        rows.append(
            [
                Cell(str(device), device.get_absolute_url()),
                device_state_cell(unfit[device.pk]),
                str(device.unit),
                place_cell(device, links),
                wording(cause.code_label, cause.description),
                Cell(cause.start, reverse("event", args=[cause.id])),
                round((now - cause.start).total_seconds() / figures.DAY, 1),
            ]
        )
    columns = [
        Column("device", _("Device")),
        Column("state", _("State")),
        Column("unit", _("Unit")),
        Column("place", _("Place")),
        Column("details", _("Details")),
        Column("since", _("Down since"), "time"),
        Column("days", _("Days down"), "hours"),
    ]
    listing = _listing(_("Repair queue"), columns, rows)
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
