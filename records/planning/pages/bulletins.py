from collections import defaultdict
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from records.accounts.models import User
from records.catalogue.models import Device, DeviceType, Unit
from records.common.files.responses import FORMATS
from records.common.files.tables import Cell, Column
from records.common.web.access import actor
from records.common.web.forms import NameField
from records.common.web.lists import Listing, list_page
from records.planning.bulletins import tables
from records.planning.bulletins.compliance import (
    Compliance,
    Item,
    Progress,
    Standing,
    by_unit,
    compliance,
    device_order,
    in_service,
    with_details,
)
from records.planning.bulletins.models import Bulletin, BulletinKind
from records.planning.cells import event_cell
from records.planning.pages.card_links import CardLinks
from records.planning.pages.due_tables import columns


class BulletinFilter(forms.Form):
    """Narrows bulletins by kind, and their devices by type and holder."""

    kind = forms.ChoiceField(label=_("kind"), required=False, choices=[("", _("all")), *BulletinKind.choices])
    device_type = NameField(DeviceType, label=_("device type"), required=False)
    unit = NameField(Unit, label=_("unit"), required=False)

    def chosen(self, user: User) -> tuple[QuerySet[Bulletin], QuerySet[Device]]:
        """The user's bulletins and devices that pass the filter."""
        bulletins, devices = with_details(Bulletin.objects.for_user(user)), in_service(user)
        if not self.is_valid():
            return bulletins.none(), devices.none()
        asked = self.cleaned_data
        if asked["kind"]:
            bulletins = bulletins.filter(kind=asked["kind"])
        if asked["device_type"]:
            bulletins = bulletins.filter(applicability__device_type=asked["device_type"]).distinct()
            devices = devices.filter(type=asked["device_type"])
        return bulletins, devices.filter(unit=asked["unit"]) if asked["unit"] else devices


class ComplianceFilter(forms.Form):
    """Narrows one bulletin's devices by state and holder."""

    state = forms.ChoiceField(
        label=pgettext_lazy("due list", "State"), required=False, choices=[("", _("all")), *Standing.choices]
    )
    unit = NameField(Unit, label=_("unit"), required=False)

    def admits(self, row: Compliance) -> bool:
        """Whether a row passes the filter."""
        state, unit = self.cleaned_data["state"], self.cleaned_data["unit"]
        return state in ("", row.standing) and (not unit or unit.name == row.device.unit)


def bulletin_list(request: HttpRequest) -> HttpResponseBase:
    """List the bulletins, each with its progress."""
    form = BulletinFilter(request.GET)
    bulletins, devices = form.chosen(actor(request))

    def rows(page: list[Bulletin]) -> list[list[object]]:
        found = defaultdict(list)
        for row in compliance(page, devices):
            found[row.bulletin.pk].append(row)
        return [
            [
                tables.bulletin_cell(one),
                one.title,
                pgettext_lazy("bulletin", "withdrawn") if one.withdrawn else one.get_kind_display(),
                one.current and one.current.code,
                one.deadline,
                *tables.progress_cells(Progress.of(found[one.pk])),
            ]
            for one in page
        ]

    headings = [tables.BULLETIN, tables.TITLE, tables.KIND, tables.REVISION, tables.DEADLINE, *tables.PROGRESS]
    sorts = {"bulletin": ("number",), "title": ("title",), "kind": ("kind",)}
    listing = Listing(_("Bulletins"), headings, bulletins, rows, sorts)
    return list_page(request, listing, "planning/bulletins.html", form=form, tab="list")


def unit_matrix(request: HttpRequest) -> HttpResponseBase:
    """Show each bulletin's progress in each unit."""
    form = BulletinFilter(request.GET)
    bulletins, devices = form.chosen(actor(request))
    asking = [one for one in bulletins if one.asks_for_work]
    units = by_unit(compliance(asking, devices))

    def cell(bulletin: Bulletin, unit: str) -> Cell:
        progress = Progress.of(row for row in units[unit] if row.bulletin is bulletin)
        if not progress.required:
            return Cell(None)
        text = pgettext_lazy("compliance", "%(done)s of %(all)s") % {"done": progress.done, "all": progress.required}
        if progress.overdue:
            return Cell(f"{text}, {Standing.OVERDUE.label}", tone="bad")
        return Cell(text, tone="plain" if progress.outstanding else "good")

    rows = [[tables.bulletin_cell(one), one.deadline, *(cell(one, unit) for unit in units)] for one in asking]
    headings = [tables.BULLETIN, tables.DEADLINE, *(Column(unit, unit) for unit in units)]
    listing = Listing(_("Compliance by unit"), headings, rows)
    return list_page(request, listing, "planning/bulletins.html", form=form, tab="units")


def device_matrix(request: HttpRequest) -> HttpResponseBase:
    """Show each bulletin's state on each device."""
    form = BulletinFilter(request.GET)
    bulletins, devices = form.chosen(actor(request))
    found = compliance([one for one in bulletins if one.asks_for_work], devices)
    asking = list(dict.fromkeys(row.bulletin for row in found))
    matrix = {(row.device, row.bulletin): row for row in found}

    def row(item: Item) -> list[Any]:
        cells = [tables.standing_cell(matrix[item, one]) if (item, one) in matrix else None for one in asking]
        return [Cell(str(item), item.url), item.unit, item.aircraft, *cells]

    listing = Listing(
        _("Compliance by device"),
        [*columns(["device", "unit", "aircraft"]), *(Column(one.number, one.number) for one in asking)],
        sorted({item for item, _bulletin in matrix}, key=device_order),
        lambda page: map(row, page),
        {"device": device_order, "unit": lambda item: item.unit, "aircraft": lambda item: item.aircraft or ""},
    )
    return list_page(request, listing, "planning/bulletins.html", form=form, tab="devices")


def bulletin_page(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Show one bulletin and the devices that it applies to."""
    user, form = actor(request), ComplianceFilter(request.GET)
    bulletin = get_object_or_404(with_details(Bulletin.objects.for_user(user)), pk=pk)
    found = compliance([bulletin], in_service(user))

    def rows(page: list[Compliance]) -> list[list[object]]:
        links = CardLinks(user, (row.device.id for row in page), offer=request.GET.get("format") not in FORMATS)
        return [
            [
                tables.standing_cell(row),
                Cell(str(row.device), row.device.url),
                row.device.unit,
                row.device.aircraft,
                row.revision,
                event_cell(row.done_on, row.event),
                links.cell(row.device.id, f"bulletin-{pk}", row.is_outstanding),
            ]
            for row in page
        ]

    sorts = {
        "state": lambda row: Standing.values.index(row.standing),
        "device": lambda row: device_order(row.device),
        "unit": lambda row: row.device.unit,
        "done_on": lambda row: str(row.done_on or ""),
    }
    listing = Listing(
        bulletin.number.replace("/", " "),
        [*columns(["state", "device", "unit", "aircraft"]), tables.REVISION, tables.DONE_ON, *columns(["card"])],
        sorted(filter(form.admits, found), key=sorts["state"]) if form.is_valid() else [],
        rows,
        sorts,
    )
    context = {"bulletin": bulletin, "units": tables.unit_table(bulletin, found), "form": form}
    return list_page(request, listing, "planning/bulletin.html", **context)
