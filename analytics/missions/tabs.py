from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from analytics.reports.pages import Context, tabs

SHARED = ("system", "unit", "aircraft_type", "aircraft", "from", "to", "mission_hours", "known_at")
PLACES = [
    (_("Who can fly now"), "missions"),
    (_("Capability by year"), "missions-report"),
    (_("What must improve"), "missions-targets"),
    (_("Forecast of the system"), "missions-forecast"),
    (pgettext_lazy("missions", "Systems"), "systems"),
]


def mission_tabs(request: HttpRequest) -> Context:
    """The tabs of the mission pages, keeping their shared filters."""
    return tabs(request, PLACES, {name: request.GET.get(name) for name in SHARED})
