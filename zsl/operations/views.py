from datetime import timedelta
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.core.exceptions import DisallowedHost
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext, gettext_lazy
from django.views import defaults
from django.views.decorators.http import require_POST

from records.common.derived.registry import DERIVED
from records.common.files.tables import Cell, Column, Table
from records.common.jobs import running
from records.common.jobs.models import Job
from records.common.web.access import actor, requires
from records.common.web.lists import Listing, list_page
from records.journal.clock import doubt, future_events
from records.journal.times import LARGE_STEP_BACK
from zsl.operations import upkeep
from zsl.operations.clock import confirm
from zsl.operations.health import broker_answers

ON_REQUEST = ("verify", "backup", "rebuild")
EVENTS_SHOWN = 200
TONES = {"waiting": "plain", "running": "warning", "done": "good", "failed": "bad"}


class ClockForm(forms.Form):
    # What the clock read on the page, which is what the administrator vouches for.
    shown = forms.DateTimeField()


class JobFilter(forms.Form):
    state = forms.ChoiceField(
        label=gettext_lazy("State"), required=False, choices=[("", gettext_lazy("all")), *Job.State.choices]
    )


@requires("is_administrator")
def jobs(request: HttpRequest) -> HttpResponseBase:
    """The page of background jobs and pending results."""
    form, listed = JobFilter(request.GET), Job.objects.select_related("owner").defer("arguments", "result")
    if form.is_valid() and form.cleaned_data["state"]:
        listed = listed.filter(state=form.cleaned_data["state"])
    columns = [
        Column("job", gettext("Job")),
        Column("state", gettext("State")),
        Column("progress", gettext("Progress"), "level"),
        Column("started", gettext("Start"), "time"),
        Column("user", gettext("Asked by")),
        Column("error", gettext("Error")),
    ]
    pending = [(derived.title, derived.stale().count()) for derived in DERIVED.values()]
    overlooked = Job.objects.filter(state=Job.State.WAITING, created_at__lt=timezone.now() - timedelta(minutes=10))
    return list_page(
        request,
        Listing(gettext("Jobs"), columns, listed, lambda page: map(_row, page), {"started": ["created_at"]}),
        "operations/jobs.html",
        form=form,
        upkeep=[
            {
                "name": name,
                "title": running.KINDS[name].title,
                "last": upkeep.latest(name),
                "daily": name in upkeep.daily(),
            }
            for name in ON_REQUEST
        ],
        pending=Table(
            gettext("Results waiting to be recomputed"),
            [Column("kind", gettext("Results")), Column("waiting", gettext("Waiting"), "count")],
            pending,
        ),
        broker_down=settings.REDIS_URL and not broker_answers(),
        overlooked=overlooked.exists(),
    )


def _row(one: Job) -> list[Any]:
    return [
        Cell(running.title(one), reverse("job", args=[one.pk])),
        Cell(one.get_state_display(), tone=TONES[one.state]),
        round(one.progress, 2),
        one.created_at,
        str(one.owner or gettext("the schedule")),
        one.translated_error.partition("\n")[0][:200],
    ]


@requires("is_administrator")
def job(request: HttpRequest, pk: int) -> HttpResponse:
    """One job's page."""
    one = get_object_or_404(Job, pk=pk)
    if request.method == "POST":
        running.retry(one)
        return redirect("job", pk)
    result = one.result if one.name in ON_REQUEST else None
    return render(
        request,
        "operations/job.html",
        {"job": one, "title": running.title(one), "tone": TONES[one.state], "result": result},
    )


@require_POST
@requires("is_administrator")
def start(request: HttpRequest) -> HttpResponse:
    """Start a job from the jobs page."""
    if (name := request.POST.get("name", "")) not in ON_REQUEST:
        raise Http404
    last = upkeep.latest(name)
    if last and not last.is_over:
        messages.info(request, gettext("This job is already under way."))
        return redirect("job", last.pk)
    return redirect("job", running.enqueue(name, actor(request)).pk)


@requires("is_administrator")
def clock(request: HttpRequest) -> HttpResponse:
    """What the clock reads, what speaks against it, and the way to confirm it."""
    now = timezone.now()
    if request.method == "POST":
        form = ClockForm(request.POST)
        if not form.is_valid() or abs(now - form.cleaned_data["shown"]) > LARGE_STEP_BACK:
            messages.warning(request, gettext("The clock reads otherwise by now. Compare it once more."))
        elif doubt():
            confirm(actor(request))
            messages.success(request, gettext("The clock is confirmed."))
        return redirect("clock")
    context = {
        "now": now,
        "zone": settings.TIME_ZONE,
        "doubt": doubt(),
        # The page says more than the warning on all others.
        "clock_doubt": None,
        "future": future_events().count(),
        "events": future_events().with_names()[:EVENTS_SHOWN],
    }
    return render(request, "operations/clock.html", context)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    """Names the setting when the site is opened under a name that it does not know."""
    if isinstance(exception, DisallowedHost):
        return HttpResponse(render_to_string("operations/unknown_host.html"), status=400)
    return defaults.bad_request(request, exception)
