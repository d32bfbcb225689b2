from django.http import HttpRequest
from django.template.loader import render_to_string

from records.catalogue.models import Device
from records.common.web.panels import panel
from records.quality.models import Finding


@panel("device", 80)
def doubts(request: HttpRequest, device: Device) -> str:
    """Draw a device's latest unchecked findings on its log card."""
    findings = list(Finding.objects.filter(device=device).checked(False).order_by("-start")[:5])
    return render_to_string("quality/findings_panel.html", {"findings": findings}) if findings else ""
