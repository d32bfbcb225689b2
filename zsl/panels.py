from django.http import HttpRequest
from django.template.loader import render_to_string

from records.common.jobs.running import title
from records.common.web.access import actor
from records.common.web.panels import panel
from zsl.operations.upkeep import failing


@panel("home", order=0)
def failed_upkeep(request: HttpRequest) -> str:
    failed = [(job, title(job)) for job in failing()] if actor(request).is_administrator else []
    return render_to_string("operations/failed.html", {"failed": failed}) if failed else ""
