"""The pages that list cards and templates, and those that open a card."""

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _

from records.catalogue.models import Aircraft, Device, DeviceType, Item, ItemModel
from records.catalogue.names import tidy
from records.common.files.formats import formatted
from records.common.web.access import actor, requires
from records.common.web.forms import NameField
from records.common.web.lists import PAGE, Listing, list_page
from records.planning.access import may_work_on
from records.planning.bulletins.compliance import item_bulletins
from records.planning.intervals.models import IntervalKind
from records.planning.intervals.refresh import points_now
from records.planning.workcards.forms import CardFilter, show_refusal
from records.planning.workcards.locking import CardError
from records.planning.workcards.models import WorkCard
from records.planning.workcards.offering import is_offered, own_templates
from records.planning.workcards.opening import Source, open_card, opening_url, source_name, templates_for
from records.planning.workcards.tables import COLUMNS, card_rows

FILTERED = {
    "year": "year",
    "state": "state",
    "kind": "kind",
    "unit": "unit",
    "device_type": "device__type",
}
SORTS = {
    "number": ("year", "sequence"),
    "state": ("state",),
    "device": ("device__type__name", "device__serial", "aircraft__tail"),
    "title": ("title",),
    "unit": ("unit__name",),
    "opened": ("opened_at",),
}


class DeviceForm(forms.Form):
    """Names the device, or else the aircraft, to open a card for."""

    serial = forms.CharField(label=_("serial number"), max_length=64, required=False)
    device_type = NameField(DeviceType, label=_("device type"), required=False)
    aircraft = forms.CharField(label=_("tail number"), max_length=64, required=False)

    def clean(self) -> None:
        if not self.errors and bool(self.cleaned_data["serial"]) == bool(self.cleaned_data["aircraft"]):
            self.add_error("serial", _("Give either a serial number or a tail number."))


def card_list(request: HttpRequest) -> HttpResponseBase:
    """List the work cards."""
    user, form = actor(request), CardFilter(request.GET)
    cards = WorkCard.objects.for_user(user)
    years = cards.order_by("-year").values_list("year", flat=True).distinct()
    if form.is_valid():
        asked = dict(form.cleaned_data)
        if asked["state"] == "mine":
            cards, asked["state"] = cards.awaiting(user), ""
        cards = cards.filter(**{path: asked[name] for name, path in FILTERED.items() if asked[name]})
        if asked["serial"]:
            cards = cards.about(Device.objects.filter(serial=asked["serial"]))
        if asked["aircraft"]:
            cards = cards.about(Aircraft.objects.filter(tail=asked["aircraft"]))
    else:
        cards = cards.none()
    listing = Listing(_("Work cards"), list(COLUMNS.values()), cards.with_names(), card_rows, SORTS)
    context = {"form": form, "years": [str(year) for year in years]}
    return list_page(request, listing, "planning/cards.html", **context)


def template_list(request: HttpRequest) -> HttpResponseBase:
    """List the card templates in use."""
    templates = own_templates(actor(request))
    page = Paginator(templates.select_related("device_type", "aircraft_type"), PAGE).get_page(request.GET.get("page"))
    return render(request, "planning/templates.html", {"page": page})


@requires("may_record")
def choose_device(request: HttpRequest) -> HttpResponseBase:
    """Ask which device or aircraft a new card is for."""
    user, form = actor(request), DeviceForm(request.GET or None)
    if form.is_valid() and form.cleaned_data["aircraft"]:
        aircraft = Aircraft.objects.for_user(user).filter(tail=tidy(form.cleaned_data["aircraft"])).first()
        if aircraft and may_work_on(user, aircraft):
            return redirect(opening_url(aircraft))
        form.add_error("aircraft", _("No aircraft that you can work on has this tail number."))
    elif form.is_valid():
        asked = form.cleaned_data
        named = Device.objects.for_user(user).filter(serial=tidy(asked["serial"])).select_related("type")
        found = [one for one in named if asked["device_type"] in (None, one.type) and may_work_on(user, one)]
        if len(found) == 1:
            return redirect(opening_url(found[0]))
        if found:
            message = _("Several types have this serial number: %(types)s. Choose one.")
            form.add_error("device_type", message % {"types": ", ".join(sorted(one.type.name for one in found))})
        else:
            form.add_error("serial", _("No device that you can work on has this type and serial number."))
    return render(request, "planning/choose_device.html", {"form": form})


@requires("may_record")
def choose_work(request: HttpRequest, pk: int, model: ItemModel = Device) -> HttpResponseBase:
    """Ask what work a new card is for, and open it."""
    user = actor(request)
    item: Item | None = model.objects.for_user(user).filter(pk=pk).first()
    if item is None:
        raise Http404
    if not may_work_on(user, item):
        raise PermissionDenied
    offers = {name: offer for name, offer in _offers(item).items() if is_offered(user, offer[0])}
    form = forms.Form(request.POST if request.method == "POST" else None, initial={"source": request.GET.get("source")})
    form.fields["source"] = forms.ChoiceField(
        label=_("What is the card for?"),
        choices=[(key, label) for key, (_source, label) in offers.items()],
        widget=forms.RadioSelect,
    )
    if form.is_valid():
        try:
            card, is_new = open_card(user, item, offers[form.cleaned_data["source"]][0])
        except CardError as error:
            show_refusal(form, error)
        else:
            if not is_new:
                messages.info(request, _("This work already has a card, so no second one was opened."))
            return redirect(card)
    return render(request, "planning/choose_work.html", {"form": form, "item": item, "offers": offers})


def _offers(item: Item) -> dict[str, tuple[Source, str]]:
    offers: dict[str, tuple[Source, str]] = {}
    taken = set()
    for point in points_now(type(item).objects.filter(pk=item.pk)):
        if point.interval.kind != IntervalKind.LIFE:
            label = f"{point.interval.name} · {point.state.label} · {formatted(point.expected_on, 'date')}"
            offers[source_name(point.interval)] = point.interval, label
            taken.add(point.interval.template_id)
    for row in item_bulletins(item):
        if row.is_owed:
            label = f"{row.bulletin.number} {row.bulletin.title} · {row.standing.label}"
            offers[source_name(row.bulletin)] = row.bulletin, label
    return offers | {source_name(one): (one, one.name) for one in templates_for(item) if one.pk not in taken}
