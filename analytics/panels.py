from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone

from analytics.readiness import tables
from analytics.readiness.form import ReadinessForm
from analytics.readiness.report import READINESS
from analytics.reports.pages import counted
from records.common.web.access import actor
from records.common.web.panels import panel


@panel("home-figures", order=10)
def recent_readiness(request: HttpRequest) -> str:
    """Draw the readiness of last year and this one, in all and by device type."""
    since = timezone.localdate().year - 1
    asked = {"device_type": "", "from": str(since), "by": "device_type"}
    form = ReadinessForm(asked, user=actor(request))
    answer = READINESS.answer(form) if form.is_valid() else None
    if not answer or not answer["total"]["devices"]:
        return ""

    def link(group: tables.Period, _figure: str) -> str:
        return reverse("readiness", query={"device_type": group["device_type"], "from": since})

    context = {
        **counted(answer),
        "since": since,
        "total": answer["total"],
        "url": reverse("readiness", query=asked),
        "types": tables.groups_table(answer, link),
    }
    return render_to_string("readiness/home.html", context, request)
