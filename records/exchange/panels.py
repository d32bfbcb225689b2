from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import reverse

from records.catalogue.models import Aircraft, Device
from records.common.web.access import actor
from records.common.web.panels import panel
from records.exchange import ids
from records.exchange.models import Arrival
from records.journal.models import Event


@panel("device-actions", order=80)
def hand_over_button(request: HttpRequest, device: Device) -> str:
    """The way from a log card to its package."""
    return _button(request, reverse("hand-over", args=[device.pk]))


@panel("aircraft-actions", order=80)
def aircraft_hand_over_button(request: HttpRequest, aircraft: Aircraft) -> str:
    """The way from an aircraft's page to its package."""
    return _button(request, reverse("hand-over-aircraft", args=[aircraft.pk]))


def _button(request: HttpRequest, address: str) -> str:
    return render_to_string("exchange/button.html", {"address": address}) if actor(request).at_depot else ""


@panel("event", order=70)
def origins(request: HttpRequest, event: Event) -> str:
    """Who entered an imported event at the site that sent it."""
    # Not the files that came later, and only knew the event again.
    met = event.origins.filter(parcel__submission__gte=event.submission_id).select_related("parcel")
    origins = [origin for origin in met if (origin.parcel.first_submission or 0) <= event.submission_id]
    if not origins:
        return ""
    arrival = Arrival.objects.filter(key__in=[ids.submission_in(origin.key) for origin in origins]).first()
    context = {"exchange_file": origins[0].parcel, "arrival": arrival, "may_open": actor(request).is_administrator}
    return render_to_string("exchange/origin.html", context)
