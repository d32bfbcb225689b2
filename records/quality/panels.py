from django.http import HttpRequest
from django.template.loader import render_to_string

from records.catalogue.models import Device, Item
from records.common.web.panels import panel
from records.quality.models import Finding


@panel("device", 80)
@panel("aircraft", 80)
def doubts(request: HttpRequest, item: Item) -> str:
    """Draw the latest unchecked findings on a device's or an aircraft's page."""
    own = Finding.objects.filter(device=item) if isinstance(item, Device) else Finding.objects.filter(aircraft=item)
    findings = list(own.checked(False).order_by("-start")[:5])
    return render_to_string("quality/findings_panel.html", {"findings": findings}) if findings else ""
