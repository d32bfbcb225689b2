from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from records.catalogue.models import Device, DeviceType, Unit
from records.common.files.responses import FORMATS
from records.common.files.tables import Cell, Column
from records.common.web.access import actor
from records.common.web.forms import NameField
from records.common.web.lists import Listing, list_page
from records.planning.intervals.compute import RECENT_DAYS, SOON_DAYS
from records.planning.intervals.models import Interval, IntervalKind
from records.planning.intervals.points import PRESSING, DuePoint, DueState
from records.planning.intervals.refresh import pending
from records.planning.pages import due_tables as tables

SORTS = {
    "state": ("overdue_from", "due_from", "soon_from"),
    "device": ("device__type__name", "device__serial"),
    "task": ("interval__name",),
    "unit": ("device__unit__name",),
    "aircraft": ("device__aircraft__tail",),
    "when": ("soon_from",),
    "hours_left": ("hours_left",),
    "flights_left": ("flights_left",),
    "last_done": ("last_done",),
}


class DueFilter(forms.Form):
    """Narrows the due list."""

    state = forms.ChoiceField(
        label=pgettext_lazy("due list", "State"),
        required=False,
        choices=[("", _("all")), ("pressing", _("needs attention")), *DueState.choices],
    )
    within = forms.IntegerField(label=_("due within days"), required=False, min_value=0, max_value=36_500)
    kind = forms.ChoiceField(label=_("kind"), required=False, choices=[("", _("all")), *IntervalKind.choices])
    device_type = NameField(DeviceType, label=_("device type"), required=False)
    unit = NameField(Unit, label=_("unit"), required=False)
    aircraft = forms.CharField(label=_("tail number"), required=False, max_length=64)


def due_list(request: HttpRequest) -> HttpResponseBase:
    """List what falls due, soonest first."""
    user, form = actor(request), DueFilter(request.GET)
    points = DuePoint.objects.for_user(user)
    chosen = points.narrowed(form.cleaned_data) if form.is_valid() else points.none()
    keys = tables.IN_FILE if request.GET.get("format") in FORMATS else tables.ON_PAGE
    listing = Listing(
        _("Due list"),
        tables.columns(keys),
        chosen.with_names().order_by("soon_from", "device", "interval"),
        lambda page: tables.due_rows(user, page, keys),
        SORTS,
    )
    scope = points.narrowed(form.cleaned_data | {"state": "", "within": None})
    return list_page(
        request,
        listing,
        "planning/due.html",
        form=form,
        counts={state.value: scope.in_state(state).count() for state in PRESSING},
        pending=pending(Device.objects.for_user(user)),
        planned=Interval.objects.for_user(user).filter(active=True).exists(),
        soon_days=SOON_DAYS,
        recent_days=RECENT_DAYS,
    )


def intervals(request: HttpRequest) -> HttpResponseBase:
    """List the intervals and life limits in use."""
    user = actor(request)

    def row(one: Interval) -> list[Any]:
        return [
            one.device_type.name,
            Cell(one.name, reverse("admin:planning_interval_change", args=[one.pk]) if user.is_administrator else ""),
            one.code,
            _("main service") if one.is_main else one.get_kind_display(),
            tables.spelt_out(one),
            one.template and one.template.name,
        ]

    columns = [
        *tables.columns(["device_type", "task", "code"]),
        Column("kind", pgettext_lazy("planning", "Kind")),
        Column("interval", _("Whichever comes first")),
        Column("template", _("Card template")),
    ]
    listed = Interval.objects.for_user(user).filter(active=True).select_related("device_type", "template")
    listing = Listing(_("Intervals and life limits"), columns, listed, lambda page: map(row, page))
    return list_page(request, listing, "planning/intervals.html")
