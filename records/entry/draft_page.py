"""The page of one draft, with the form in which the depot records it."""

from contextlib import suppress

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from records.accounts.models import User
from records.catalogue.models import Aircraft, Device
from records.common.web.access import actor, requires
from records.drafts import settling
from records.drafts.models import Draft
from records.drafts.proposals import format_proposals, joined, submit_proposals
from records.drafts.views import TONES
from records.entry import insisting, lookup, putting_right
from records.entry.forms.amending import Settle
from records.errors import Refused
from records.journal.problems import JournalError


class RejectForm(forms.Form):
    """Asks why a draft is turned down."""

    reason = forms.CharField(label=gettext_lazy("reason"), max_length=settling.MAX_TEXT)


@requires("may_record")
def draft(request: HttpRequest, pk: int) -> HttpResponse:
    """Show a draft, and record or reject it."""
    user = actor(request)
    draft = get_object_or_404(Draft.objects.for_user(user), pk=pk)
    if draft.typed:
        return _typed_draft(request, draft)
    step = request.POST.get("step")
    if step == "record" and not user.at_depot:
        raise PermissionDenied
    reject = RejectForm(request.POST if step == "reject" else None)
    form = Settle(request.POST if step == "record" else None, user=user, draft=draft)
    question = None
    try:
        if reject.is_valid():
            settling.reject(user, pk, reject.cleaned_data["reason"])
            return redirect(draft)
        if form.is_valid():
            proposals = list(form.proposals())
            question = insisting.question(request, form, proposals)
            if not question.is_open:
                settling.record(user, pk, proposals)
                messages.success(request, _("The draft is recorded in the journal."))
                return redirect(draft)
    except JournalError as refusal:
        form.show(refusal.problems, proposals)
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect(draft)
    waiting = draft.outcome == Draft.Outcome.WAITING
    context: dict[str, object] = {
        "draft": draft,
        "question": question,
        "tone": TONES[draft.outcome],
        "proposals": format_proposals(user, settling.proposals_of(draft)),
    }
    context["refusal"] = settling.refusal_for(user, draft)
    context |= {"reject": reject if waiting else None, "form": form if waiting and user.at_depot else None}
    if context["form"]:
        context["items"] = _items(user, draft)
    if context["form"] and not form.is_bound:
        try:
            submit_proposals(user, settling.proposals_of(draft), dry_run=True)
        except JournalError as refusal:
            context["problems"] = refusal.problems
    if draft.submission:
        context["events"] = draft.submission.events.for_user(user).with_names().order_by("pk")
    return render(request, "entry/draft.html", context)


def _typed_draft(request: HttpRequest, draft: Draft) -> HttpResponse:
    """The page of a draft from an outbox, which is put right in its own form."""
    user, step = actor(request), request.POST.get("step")
    reject = RejectForm(request.POST if step == "reject" else None)
    try:
        if reject.is_valid():
            settling.reject(user, draft.pk, reject.cleaned_data["reason"])
            return redirect(draft)
        if step == "record":
            putting_right.put_on_card(user, draft)
            messages.success(request, _("The card is saved."))
            return redirect(draft)
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect(draft)
    context = {
        "draft": draft,
        "tone": TONES[draft.outcome],
        "refusal": settling.refusal_for(user, draft),
        "reject": reject if draft.outcome == Draft.Outcome.WAITING else None,
        "events": draft.submission and draft.submission.events.for_user(user).with_names().order_by("pk"),
    }
    return render(request, "drafts/typed.html", context)


def _items(user: User, draft: Draft) -> list[tuple[Device | Aircraft, str]]:
    """What the draft names, and where the records have each now."""
    events = [joined(proposal["event"]) for proposal in draft.lines if proposal["event"]]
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
