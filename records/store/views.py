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
from records.status.causes import Cause
from records.status.devices import down, state_cell
from records.store import figures
from records.store.forms import PeriodFilter


def _listing(title: str, columns: list[Column], rows: list[list[Any]]) -> Listing:
    """Sortable by every column, with missing values first."""

    def by(index: int) -> Any:
        return lambda row: (bare(row[index]) is not None, bare(row[index]))

    return Listing(title, columns, rows, sorts={column.key: by(index) for index, column in enumerate(columns)})


def spares(request: HttpRequest) -> HttpResponseBase:
    form, rows = HoldingFilter(request.GET), []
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
    user, form = actor(request), HoldingFilter(request.GET)
    unfit = down(form.devices(user)) if accepted(request, form) else {}
    causes: dict[int, Cause] = {pk: state.cause for pk, state in unfit.items() if state.cause and state.needs_depot}
    devices = [device for ids in batches(causes) for device in Device.objects.filter(pk__in=ids).with_names()]
    links, now = Links(user, (host for d in devices for host in (d.aircraft, d.parent))), timezone.now()
    rows: list[list[Any]] = []
    for device in devices:
        cause = causes[device.pk]
        rows.append(
            [
                Cell(str(device), device.get_absolute_url()),
                state_cell(unfit[device.pk]),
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
    listing = _listing(_("Repair queue"), columns, sorted(rows, key=lambda row: (row[-2].value, row[0].value)))
    return list_page(request, listing, "store/store.html", form=form, tab="queue")


def turnaround(request: HttpRequest) -> HttpResponseBase:
    form = PeriodFilter(request.GET)
    jobs = form.jobs(actor(request)) if accepted(request, form) else []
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
        "device": lambda job: str(job.event.device),
        "kind": lambda job: job.event.kind,
        "start": lambda job: job.event.start,
        "end": lambda job: job.event.end,
        "work_days": lambda job: job.work_days,
        "turnaround_days": lambda job: (job.turnaround_days is not None, job.turnaround_days),
    }
    listing = Listing(_("Turnaround times"), columns, jobs, _job_rows, sorts)
    return list_page(request, listing, "store/store.html", form=form, tab="turnaround", summary=_summary(request, jobs))


def _job_rows(jobs: list[figures.Job]) -> list[list[Any]]:
    return [
        [
            Cell(str(event.device), reverse("device", args=[event.device_id])),
            Cell(event.get_kind_display(), event.get_absolute_url()),
            failed_at,
            event.start,
            event.end,
            *days,
        ]
        for event, failed_at, *days in jobs
    ]


def _summary(request: HttpRequest, jobs: list[figures.Job]) -> Table:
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
        for one in figures.turnaround(jobs)
    ]
    return Table(_("By device type"), [Column("device_type", _("Device type")), *columns], rows)
