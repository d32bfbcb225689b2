from django.http import HttpRequest
from django.template.loader import render_to_string

from records.catalogue.models import Device
from records.common.web.access import actor
from records.common.web.panels import panel
from records.exchange import ids
from records.exchange.models import Arrival
from records.journal.models import Event


@panel("device-actions", order=80)
def hand_over_button(request: HttpRequest, device: Device) -> str:
    return render_to_string("exchange/button.html", {"device": device}) if actor(request).at_depot else ""


@panel("event", order=70)
def origins(request: HttpRequest, event: Event) -> str:
    """Who entered an imported event at the site that sent it."""
    origins = list(event.origins.filter(parcel__submission=event.submission_id).select_related("parcel"))
    if not origins:
        return ""
    arrival = Arrival.objects.filter(key__in=[ids.submission_in(origin.key) for origin in origins]).first()
    context = {"exchange_file": origins[0].parcel, "arrival": arrival, "may_open": actor(request).is_administrator}
    return render_to_string("exchange/origin.html", context)
