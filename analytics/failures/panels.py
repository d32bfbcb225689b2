from datetime import datetime

from django.http import HttpRequest
from django.template.loader import render_to_string

from analytics.failures import alerts
from analytics.failures.answers import Row
from analytics.failures.links import Links
from records.common.web.access import actor
from records.common.web.panels import panel

MOST_OFFENDERS = 6


@panel("home", order=60)
def reliability_alerts(request: HttpRequest) -> str:
    """The home page's panel of alerts and repeat offenders, for administrators."""
    if not actor(request).is_administrator or not (types := alerts.stored(actor(request))["types"]):
        return ""
    links = Links({})
    raised = [
        {**kind["judged"], "device_type": kind["device_type"], "url": links.quarter(kind, "device_type")}
        for kind in types
        if kind["judged"] and kind["judged"]["exceeded"]
    ]
    flagged: list[Row] = []
    for kind in types:
        flagged += [{**row, "device_type": kind["device_type"]} for row in kind["offenders"] if row["flagged"]]
    flagged.sort(key=lambda row: row["p_value"])
    context = {
        "raised": raised,
        "offenders": [{**row, "url": links.offender(row, "failures")} for row in flagged[:MOST_OFFENDERS]],
        "more": len(flagged[MOST_OFFENDERS:]),
        "judged": any(kind["judged"] and kind["judged"]["level"] is not None for kind in types),
        "counted_until": max(datetime.fromisoformat(kind["counted_until"]) for kind in types),
    }
    return render_to_string("failures/home.html", context, request)
