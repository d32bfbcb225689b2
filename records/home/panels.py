from django.http import HttpRequest
from django.template.loader import render_to_string

from records.catalogue.models import Aircraft, Device
from records.common.web.access import actor
from records.common.web.panels import panel


@panel("aircraft", order=0)
def first_device(request: HttpRequest, aircraft: Aircraft) -> str:
    """Receiving the first aircraft ends on its page, so the next of the first steps is offered there."""
    is_next = actor(request).is_administrator and not Device.objects.exists()
    return render_to_string("home/first_device.html") if is_next else ""
