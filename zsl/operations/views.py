from datetime import timedelta
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext, gettext_lazy
from django.views.decorators.http import require_POST

from records.common.derived.registry import DERIVED
from records.common.files.tables import Cell, Column, Table
from records.common.jobs import running
from records.common.jobs.models import Job
from records.common.web.access import actor, requires
from records.common.web.lists import Listing, list_page
from zsl.operations import upkeep
from zsl.operations.health import broker_answers

ON_REQUEST = ("verify", "backup", "rebuild")
TONES = {"waiting": "plain", "running": "warning", "done": "good", "failed": "bad"}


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
