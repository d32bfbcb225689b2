from typing import Any

from django import forms
from django.db.models.functions import Coalesce
from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from records.accounts.models import User
from records.catalogue.models import Aircraft, AircraftType, Device, DeviceType, Unit
from records.common.files.responses import FORMATS
from records.common.files.tables import Cell, Column
from records.common.web.access import actor
from records.common.web.forms import NameField
from records.common.web.lists import Listing, list_page
from records.planning.intervals.compute import RECENT_DAYS, SOON_DAYS
from records.planning.intervals.models import Interval, IntervalKind
from records.planning.intervals.points import PRESSING, DuePoint, DueState, Subject
from records.planning.intervals.refresh import pending
from records.planning.intervals.wording import spelt_out
from records.planning.pages import due_tables as tables

SORTS = {
    "state": ("overdue_from", "due_from", "soon_from"),
    "device": ("type_name", "number"),
    "task": ("interval__name",),
    "unit": ("unit_name",),
    "aircraft": ("tail",),
    "when": ("soon_from",),
    "hours_left": ("hours_left",),
    "flights_left": ("flights_left",),
    "last_done": ("last_done",),
}
# What is sorted by, for a device or else for an aircraft.
NAMES = {
    "type_name": Coalesce("device__type__name", "aircraft__type__name"),
    "number": Coalesce("device__serial", "aircraft__tail"),
    "unit_name": Coalesce("device__unit__name", "aircraft__unit__name"),
    "tail": Coalesce("device__aircraft__tail", "aircraft__tail"),
}


class DueFilter(forms.Form):
    """Narrows the due list."""

    subject = forms.ChoiceField(
        label=pgettext_lazy("due list", "Due on"),
        required=False,
        choices=[("", _("all")), *Subject.choices[:2]],
    )
    state = forms.ChoiceField(
        label=pgettext_lazy("due list", "State"),
        required=False,
        choices=[("", _("all")), ("pressing", _("needs attention")), *DueState.choices],
    )
    within = forms.IntegerField(label=_("due within days"), required=False, min_value=0, max_value=36_500)
    kind = forms.ChoiceField(label=_("kind"), required=False, choices=[("", _("all")), *IntervalKind.choices])
    device_type = NameField(DeviceType, label=_("device type"), required=False)
    aircraft_type = NameField(AircraftType, label=_("aircraft type"), required=False)
    unit = NameField(Unit, label=_("unit"), required=False)
    aircraft = forms.CharField(label=_("tail number"), required=False, max_length=64)
    in_doubt = forms.BooleanField(label=_("only those in doubt"), required=False)

    def clean_subject(self) -> str:
        return self.cleaned_data["subject"] or Subject.ALL


def due_list(request: HttpRequest) -> HttpResponseBase:
    """List what falls due on aircraft and devices, soonest first."""
    user, asked = actor(request), request.GET.copy()
    if asked.get("subject") == Subject.ALL:
        del asked["subject"]
    form = DueFilter(asked)
    is_valid = form.is_valid()
    # Counted before any point is read, so that a refresh in between cannot pass old figures off as current.
    waiting = pending_counts(user)
    points = DuePoint.objects.for_user(user, form.cleaned_data.get("subject", Subject.ALL))
    chosen = points.narrowed(form.cleaned_data) if is_valid else points.none()
    scope = points.narrowed(form.cleaned_data | {"state": "", "within": None, "in_doubt": False})
    counts = {state.value: scope.in_state(state).count() for state in PRESSING}
    counts["in_doubt"] = scope.narrowed({"in_doubt": True}).count()

    programme = list(Interval.objects.for_user(user).filter(active=True))
    has_aircraft = any(one.aircraft_type_id for one in programme)
    for name, is_of_use in ("subject", has_aircraft), ("in_doubt", counts["in_doubt"]):
        if not is_of_use and name not in asked:
            del form.fields[name]

    in_file = asked.get("format") in FORMATS
    counters = sorted({name for one in programme for name in one.counts})
    keys = [*tables.IN_FILE, *tables.counter_keys(counters)] if in_file else _page_keys(has_aircraft, counters)
    listing = Listing(
        _("Due list"),
        tables.columns(keys),
        chosen.with_names().alias(**NAMES).order_by("soon_from", "device", "aircraft", "interval"),
        lambda page: tables.due_rows(user, page, keys, offer_cards=not in_file),
        SORTS,
    )
    return list_page(
        request,
        listing,
        "planning/due.html",
        form=form,
        counts=counts,
        pending=waiting,
        planned=bool(programme),
        soon_days=SOON_DAYS,
        recent_days=RECENT_DAYS,
    )


def pending_counts(user: User) -> dict[str, int]:
    """How many of the user's "devices" and "aircraft" await recomputing. Empty if none does."""
    counts = {"devices": pending(Device.objects.for_user(user)), "aircraft": pending(Aircraft.objects.for_user(user))}
    return {name: count for name, count in counts.items() if count}


def _page_keys(has_aircraft: bool, counters: list[str]) -> list[str]:
    keys = ["state", "item" if has_aircraft else "device", "task", "unit", "aircraft", "when"]
    keys += ["hours_left", "flights_left"]
    if counters:
        keys.append("counts_left")
    return [*keys, "last_done", "card"]


def intervals(request: HttpRequest) -> HttpResponseBase:
    """List the intervals and life limits in use."""
    user = actor(request)

    def row(one: Interval) -> list[Any]:
        return [
            str(one.item_type),
            Cell(one.name, reverse("admin:planning_interval_change", args=[one.pk]) if user.is_administrator else ""),
            one.code,
            _("main service") if one.is_main else one.get_kind_display(),
            spelt_out(one),
            one.template and one.template.name,
        ]

    columns = [
        Column("device_type", pgettext_lazy("due list", "Type")),
        *tables.columns(["task", "code"]),
        Column("kind", pgettext_lazy("planning", "Kind")),
        Column("interval", _("Whichever comes first")),
        Column("template", _("Card template")),
    ]
    listed = Interval.objects.for_user(user).filter(active=True)
    listed = listed.select_related("device_type", "aircraft_type", "template")
    listing = Listing(_("Intervals and life limits"), columns, listed, lambda page: map(row, page))
    return list_page(request, listing, "planning/intervals.html")
