from collections import defaultdict
from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from records.accounts.models import User
from records.catalogue.models import Aircraft, AircraftType, Device, DeviceType, Unit
from records.common.files.responses import FORMATS
from records.common.files.tables import Cell, Column
from records.common.web.access import actor
from records.common.web.forms import NameField
from records.common.web.lists import Listing, list_page
from records.planning.bulletins import tables
from records.planning.bulletins.compliance import Compliance, Progress, Standing, by_unit, compliance, in_service
from records.planning.bulletins.items import ItemRow
from records.planning.bulletins.models import Bulletin, BulletinKind, ranges_of, with_details
from records.planning.bulletins.terms import limits_in_words
from records.planning.intervals.points import NEVER
from records.planning.intervals.refresh import Items
from records.planning.pages.compliance_tables import COLUMNS, compliance_rows
from records.planning.pages.due_tables import columns

SORTS = {
    "state": lambda row: (Standing.values.index(row.standing), row.point.soon_from if row.point else NEVER),
    "device": lambda row: row.item.order,
    "unit": lambda row: row.item.unit,
    "done_on": lambda row: str(row.done_on or ""),
    "when": lambda row: row.point.soon_from if row.point else NEVER,
}


class BulletinFilter(forms.Form):
    """Narrows bulletins by kind, and their items by type and holder."""

    kind = forms.ChoiceField(label=_("kind"), required=False, choices=[("", _("all")), *BulletinKind.choices])
    device_type = NameField(DeviceType, label=_("device type"), required=False)
    aircraft_type = NameField(AircraftType, label=_("aircraft type"), required=False)
    unit = NameField(Unit, label=_("unit"), required=False)

    def chosen(self, user: User) -> tuple[QuerySet[Bulletin], list[Items]]:
        """The user's bulletins, and their aircraft and devices, that pass the filter."""
        bulletins = with_details(Bulletin.objects.for_user(user))
        if not self.is_valid():
            return bulletins.none(), []
        asked = self.cleaned_data
        if asked["kind"]:
            bulletins = bulletins.filter(kind=asked["kind"])
        types = {Aircraft: asked["aircraft_type"], Device: asked["device_type"]}
        groups = list(in_service(user))
        if any(types.values()):
            groups = [items.filter(type=types[items.model]) for items in groups if types[items.model]]
            ranges = [ranges_of(one) for one in types.values() if one]
            bulletins = bulletins.filter(Q(*ranges, _connector=Q.OR)).distinct()
        if asked["unit"]:
            groups = [items.filter(unit=asked["unit"]) for items in groups]
        return bulletins, groups


class ComplianceFilter(forms.Form):
    """Narrows one bulletin's items by state and holder."""

    state = forms.ChoiceField(
        label=pgettext_lazy("due list", "State"), required=False, choices=[("", _("all")), *Standing.choices]
    )
    unit = NameField(Unit, label=_("unit"), required=False)

    def admits(self, row: Compliance) -> bool:
        """Whether a row passes the filter."""
        state, unit = self.cleaned_data["state"], self.cleaned_data["unit"]
        return state in ("", row.standing) and (not unit or unit.name == row.item.unit)


def bulletin_list(request: HttpRequest) -> HttpResponseBase:
    """List the bulletins, each with its progress."""
    form = BulletinFilter(request.GET)
    bulletins, groups = form.chosen(actor(request))
    # A file has no lines beneath a cell, so the limits get a column there.
    in_file = request.GET.get("format") in FORMATS
    with_limits = in_file and any(limits_in_words(one) for one in bulletins)

    def rows(page: list[Bulletin]) -> list[list[object]]:
        found = defaultdict(list)
        for row in compliance(page, *groups):
            found[row.bulletin.pk].append(row)
        return [
            [
                tables.bulletin_cell(one),
                one.title,
                pgettext_lazy("bulletin", "withdrawn") if one.withdrawn else one.get_kind_display(),
                one.current and one.current.code,
                Cell(one.deadline, remarks=tuple(map(Cell, limits_in_words(one)))),
                *tables.progress_cells(Progress.of(found[one.pk])),
                *(["; ".join(limits_in_words(one))] if with_limits else []),
            ]
            for one in page
        ]

    headings = [tables.BULLETIN, tables.TITLE, tables.KIND, tables.REVISION, tables.DEADLINE, *tables.PROGRESS]
    if with_limits:
        headings.append(Column("limits", pgettext_lazy("bulletin", "Limits")))
    sorts = {"bulletin": ("number",), "title": ("title",), "kind": ("kind",)}
    listing = Listing(_("Bulletins"), headings, bulletins, rows, sorts)
    return list_page(request, listing, "planning/bulletins.html", form=form, tab="list")


def unit_matrix(request: HttpRequest) -> HttpResponseBase:
    """Show each bulletin's progress in each unit."""
    form = BulletinFilter(request.GET)
    bulletins, groups = form.chosen(actor(request))
    asking = [one for one in bulletins if one.asks_for_work]
    units = by_unit(compliance(asking, *groups))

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
    """Show each bulletin's state on each aircraft and device."""
    form = BulletinFilter(request.GET)
    bulletins, groups = form.chosen(actor(request))
    found = compliance([one for one in bulletins if one.asks_for_work], *groups)
    asking = list(dict.fromkeys(row.bulletin for row in found))
    matrix = {(row.item, row.bulletin): row for row in found}

    def row(item: ItemRow) -> list[Any]:
        cells = [tables.standing_cell(matrix[item, one]) if (item, one) in matrix else None for one in asking]
        return [Cell(str(item), item.url), item.unit, item.aircraft, *cells]

    name = "item" if any(row.item.model is Aircraft for row in found) else "device"
    listing = Listing(
        _("Compliance by item"),
        [*columns([name, "unit", "aircraft"]), *(Column(one.number, one.number) for one in asking)],
        sorted({item for item, _bulletin in matrix}, key=lambda item: item.order),
        lambda page: map(row, page),
        {
            "device": lambda item: item.order,
            "unit": lambda item: item.unit,
            "aircraft": lambda item: item.aircraft or "",
        },
    )
    return list_page(request, listing, "planning/bulletins.html", form=form, tab="devices")


def bulletin_page(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Show one bulletin and the devices and aircraft that it applies to."""
    user, form = actor(request), ComplianceFilter(request.GET)
    bulletin = get_object_or_404(with_details(Bulletin.objects.for_user(user)), pk=pk)
    found = compliance([bulletin], *in_service(user))
    in_file = request.GET.get("format") in FORMATS
    keys = _keys(bulletin, found, in_file)
    if user.is_administrator and not in_file:
        keys.append("exemption")
    listing = Listing(
        bulletin.number.replace("/", " "),
        [COLUMNS[key] for key in keys],
        sorted(filter(form.admits, found), key=SORTS["state"]) if form.is_valid() else [],
        lambda page: compliance_rows(user, page, keys, offer_cards=not in_file),
        SORTS,
    )
    return list_page(
        request,
        listing,
        "planning/bulletin.html",
        bulletin=bulletin,
        form=form,
        units=tables.unit_table(bulletin, found),
        limits=limits_in_words(bulletin),
        cannot_end=_cannot_end(bulletin),
    )


def _keys(bulletin: Bulletin, rows: list[Compliance], in_file: bool) -> list[str]:
    """The columns of a bulletin's page, or of its file."""
    name = "item" if bulletin.type_ids(Aircraft) else "device"
    if in_file:
        return ["state", name, "unit", "aircraft", "revision", "done_on", "card", "expected_on", "left", "remarks"]
    keys = ["state", name, "unit"]
    if bulletin.type_ids(Device):
        keys.append("aircraft")
    keys += ["revision", "done_on"]
    points = [row.point for row in rows if row.point]
    if any(point.expected_on != bulletin.deadline for point in points):
        keys.append("when")
    if any(point.amounts_left for point in points):
        keys.append("left")
    return [*keys, "card"]


def _cannot_end(bulletin: Bulletin) -> bool:
    """Whether it names a terminating action that is withdrawn, or is for none of its types."""
    other = bulletin.terminated_by
    if other is None:
        return False
    shares_a_type = any(bulletin.type_ids(model) & other.type_ids(model) for model in (Device, Aircraft))
    return other.withdrawn or not shares_a_type
