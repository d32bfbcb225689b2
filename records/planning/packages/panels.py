"""What work packages put on an aircraft's page."""

from django.http import HttpRequest
from django.template.loader import render_to_string

from records.catalogue.models import Aircraft
from records.common.web.access import actor
from records.planning.access import may_work_on
from records.planning.bulletins.models import Bulletin
from records.planning.intervals.models import Interval
from records.planning.packages import tables
from records.planning.packages.progress import progress


def latest_package(request: HttpRequest, aircraft: Aircraft) -> str:
    """Draw the progress of an aircraft's latest package."""
    package = aircraft.work_packages.first()
    if package is None:
        return ""
    found = progress(package, actor(request))
    context = {
        "package": package,
        "count": aircraft.work_packages.count(),
        "within": tables.window_text(package),
        "progress": found,
        "progress_text": tables.progress_text(found),
    }
    return render_to_string("planning/package_panel.html", context)


def plan_a_package(request: HttpRequest, aircraft: Aircraft) -> str:
    """Draw the button that leads to a new package, on a site that has anything to gather."""
    if not may_work_on(actor(request), aircraft):
        return ""
    if not (Interval.objects.filter(active=True).exists() or Bulletin.objects.filter(withdrawn=False).exists()):
        return ""
    return render_to_string("planning/package_button.html", {"aircraft": aircraft})
