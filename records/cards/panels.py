from django.http import HttpRequest
from django.template.loader import render_to_string

from records.cards.search import MAX_LENGTH
from records.catalogue.models import Aircraft, Device
from records.common.web.access import actor
from records.common.web.panels import panel


@panel("topbar", order=10)
def search_box(request: HttpRequest) -> str:
    searching = request.resolver_match and request.resolver_match.url_name == "search"
    return render_to_string(
        "cards/search_box.html", {"q": request.GET.get("q", "") if searching else "", "limit": MAX_LENGTH}
    )


@panel("aircraft", order=0)
def first_device(request: HttpRequest, aircraft: Aircraft) -> str:
    """Receiving the first aircraft ends on its page, so the next of the first steps is offered there."""
    is_next = actor(request).is_administrator and not Device.objects.exists()
    return render_to_string("cards/first_device.html") if is_next else ""
