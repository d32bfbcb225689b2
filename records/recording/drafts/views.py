from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db.models import Case, When
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext

from records.accounts.models import User
from records.catalogue.models import Device
from records.common.files.tables import Cell, Column
from records.common.web.access import actor, requires
from records.common.web.lists import Listing, list_page
from records.errors import Refused
from records.journal.problems import JournalError
from records.recording import lookup
from records.recording.drafts import settling
from records.recording.forms.amending import Settle
from records.recording.lines import joined, shown, submit_lines
from records.recording.models import Draft

TONES = {"waiting": "warning", "recorded": "good", "rejected": "plain"}


class RejectForm(forms.Form):
    reason = forms.CharField(label=gettext_lazy("reason"), max_length=settling.MAX_TEXT)


@requires("may_record")
def drafts(request: HttpRequest) -> HttpResponseBase:
    waiting_first = Case(When(outcome=Draft.Outcome.WAITING, then=0), default=1)
    items = Draft.objects.for_user(actor(request)).select_related("author").order_by(waiting_first, "-pk")
    columns = [
        Column("id", _("No.")),
        Column("events", _("Events")),
        Column("author", pgettext("draft", "Left by")),
        Column("left_at", pgettext("draft", "Left"), "time"),
        Column("outcome", pgettext("draft", "Outcome")),
        Column("reason", pgettext("draft", "Reason")),
    ]
    return list_page(request, Listing(_("Drafts"), columns, items, _rows), "recording/drafts.html")


def _rows(page: list[Draft]) -> Iterator[list[Any]]:
    for d in page:
        outcome = Cell(d.get_outcome_display(), tone=TONES[d.outcome])
        yield [d.pk, Cell(settling.summary(d), d.get_absolute_url()), str(d.author), d.left_at, outcome, d.reason]


@requires("may_record")
def draft(request: HttpRequest, pk: int) -> HttpResponse:
    user = actor(request)
    draft = get_object_or_404(Draft.objects.for_user(user), pk=pk)
    step = request.POST.get("step")
    if step == "record" and not user.at_depot:
        raise PermissionDenied
    reject = RejectForm(request.POST if step == "reject" else None)
    form = Settle(request.POST if step == "record" else None, user=user, draft=draft)
    try:
        if reject.is_valid():
            settling.reject(user, pk, reject.cleaned_data["reason"])
            return redirect(draft)
        if form.is_valid():
            lines = list(form.lines())
            settling.record(user, pk, lines)
            messages.success(request, _("The draft is recorded in the journal."))
            return redirect(draft)
    except JournalError as refusal:
        form.show(refusal.problems, lines)
    except Refused as refusal:
        messages.warning(request, str(refusal))
        return redirect(draft)
    waiting = draft.outcome == Draft.Outcome.WAITING
    context = {"draft": draft, "tone": TONES[draft.outcome], "lines": shown(user, settling.lines_of(draft))}
    context["refusal"] = settling.refusal_for(user, draft)
    context |= {"reject": reject if waiting else None, "form": form if waiting and user.at_depot else None}
    if context["form"]:
        context["items"] = _items(user, draft)
    if context["form"] and not form.is_bound:
        try:
            submit_lines(user, settling.lines_of(draft), dry_run=True)
        except JournalError as refusal:
            context["problems"] = refusal.problems
    if draft.submission:
        context["events"] = draft.submission.events.for_user(user).with_names().order_by("pk")
    return render(request, "recording/draft.html", context)


def _items(user: User, draft: Draft) -> list[tuple[Any, str]]:
    """What the draft names, and where the records have each now."""
    events = [joined(line["event"]) for line in draft.lines if line["event"]]
    columns = {"device": "device", "parent": "device", "aircraft": "aircraft"}
    named = dict.fromkeys(
        (event[name], among) for event in events for name, among in columns.items() if event.get(name)
    )
    found = []
    for text, among in list(named)[:10]:
        with suppress(ValueError):
            if row := lookup.find(user, text, among).row:
                found.append((row, lookup.whereabouts(row) if isinstance(row, Device) else str(row.unit)))
    return found
