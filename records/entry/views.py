import secrets
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from records.catalogue.models import Device
from records.common.web.access import actor, requires
from records.drafts import settling
from records.drafts.models import Draft
from records.drafts.proposals import Proposal, format_proposals
from records.entry import insisting, lookup, putting_right, standing
from records.entry.forms.amending import Amending
from records.entry.forms.base import EntryForm
from records.entry.menu import FORMS, sections
from records.errors import Refused
from records.journal.models import Event, Head
from records.journal.problems import JournalError
from records.journal.write import Receipt
from records.resending.keys import form_values
from records.status.aircraft import status_of
from records.status.fitness import fitness_of


@requires("may_record")
def menu(request: HttpRequest) -> HttpResponse:
    """Show the entry forms, the open work and the user's latest entries."""
    user = actor(request)
    last = user.submissions.order_by("-number").values_list("first_event", "stored")[:8]
    ids: list[int] = []
    for first, stored in last:
        ids += range(first, first + stored)[-8:]
    recent = Event.objects.for_user(user).in_force().filter(pk__in=ids).with_names().order_by("-pk")[:8]
    context: dict[str, object] = {
        "sections": sections(user),
        "open_work": standing.open_work(user)[:10],
        "recent": recent,
    }
    context["drafts"] = Draft.objects.for_user(user).waiting().count()
    return render(request, "entry/menu.html", context)


@requires("may_record")
def entry_form(request: HttpRequest, slug: str) -> HttpResponse:
    """Show or save the entry form with this slug."""
    if slug not in FORMS:
        raise Http404
    if not FORMS[slug].is_offered_to(actor(request)):
        raise PermissionDenied
    draft = putting_right.asked_draft(request)
    if draft and request.method != "POST" and draft.outcome != Draft.Outcome.WAITING:
        return redirect(draft)
    return _form_page(request, FORMS[slug], draft)


@requires("may_record")
def amend(request: HttpRequest, pk: int, form_class: type[Amending]) -> HttpResponse:
    """Show or save the form that corrects or voids an event."""
    event = get_object_or_404(Event.objects.for_user(actor(request)).with_names(), pk=pk)
    if request.method != "POST" and not event.in_force:
        messages.info(request, _("This event has already been corrected or voided."))
        return redirect(event)
    return _form_page(request, form_class, event=event)


@requires("may_record")
def suggest(request: HttpRequest) -> JsonResponse:
    """List the aircraft and devices that match what is being typed."""
    typed = request.GET.get("q", "")[:200]
    found = lookup.suggest(actor(request), typed, request.GET.get("among", "either")) if typed.isprintable() else []
    return JsonResponse({"results": [{"name": name, "where": where} for name, where in found]})


def _form_page(
    request: HttpRequest, form_class: type[EntryForm], draft: Draft | None = None, **given: Any
) -> HttpResponse:
    posted = request.method == "POST"
    values = request.POST if posted else putting_right.typed_values(draft) if draft else None
    form = form_class(values, user=actor(request), asked=request.GET, request=request, **given)
    if draft:
        form.note, form.has_key = settling.origin(draft), True
    context = {"form": form, "ticket": request.POST.get("ticket") or secrets.token_urlsafe(16), **given}
    step = request.POST.get("step")
    if draft and not posted:
        putting_right.show_faults(request, form, draft)
    elif form.is_valid() and step != "change":
        proposals = list(form.proposals())
        try:
            context["question"] = question = insisting.question(request, form, proposals)
            if question.is_open:
                form.submit(proposals, dry_run=True)
            elif form.needs_review() and step not in ("confirm", "draft"):
                context |= form.review(proposals)
                context |= {"proposals": format_proposals(form.user, proposals), "sent": form_values(request)}
                return render(request, "entry/review.html", context)
            else:
                return _save(request, form, proposals, draft)
        except JournalError as refusal:
            form.show(refusal.problems, proposals)
            may_draft = form.may_be_draft and settling.may_wait(refusal)
            context |= {"may_draft": may_draft, "draft_note": request.POST.get("draft_note", "")}
        except Refused as refusal:
            form.add_error(None, str(refusal))
    return render(request, "entry/form.html", context | _about(form))


@transaction.atomic
def _save(request: HttpRequest, form: EntryForm, proposals: list[Proposal], draft: Draft | None) -> HttpResponse:
    Head.lock()
    try:
        receipt = form.submit(proposals)
    except JournalError as refusal:
        if request.POST.get("step") != "draft" or not form.may_be_draft:
            raise
        left = settling.leave(form.user, proposals, refusal, request.POST.get("draft_note", ""))
        if draft:
            settling.reject(form.user, draft.pk, _("Replaced by draft %(number)s.") % {"number": left.pk})
        url = left.get_absolute_url()
        messages.info(request, _("Left as a draft. It does not count until the depot records it."))
    else:
        if draft:
            settling.put_right(form.user, draft.pk, receipt.submission)
        _report(request, receipt)
        subject: Any = form.destination()
        visible = subject and type(subject).objects.for_user(form.user).filter(pk=subject.pk).exists()
        url = form.next_page() or (subject.get_absolute_url() if visible else reverse("record"))
    if request.POST.get("step") == "another":
        return redirect(request.path if draft else request.get_full_path())
    return redirect(url)


def _report(request: HttpRequest, receipt: Receipt) -> None:
    if receipt.submission and receipt.stored:
        events = list(receipt.submission.events.with_names().order_by("pk")[:4])
        if len(events) < 4 and len(set(map(str, events))) == len(events):
            text = _("Saved: %(events)s.") % {"events": "; ".join(map(str, events))}
        else:
            text = ngettext("Saved %(count)s event.", "Saved %(count)s events.", receipt.stored)
            text %= {"count": receipt.stored}
        messages.success(request, text)
    elif receipt.amended:
        messages.success(request, _("Voided. The original stays in the journal."))
    if receipt.skipped:
        text = ngettext(
            "%(count)s entry was already in the journal, and was not saved again.",
            "%(count)s entries were already in the journal, and were not saved again.",
            receipt.skipped,
        )
        advice = _("If it really happened twice, enter it with a different reference.")
        messages.warning(request, f"{text % {'count': receipt.skipped}} {advice}")


def _about(form: EntryForm) -> dict[str, object]:
    """What the page says about the item beside the form, so that a wrong pick is noticed."""
    item = form.about
    if item is None:
        return {}
    about: dict[str, object] = {"about": item, "latest": standing.own_events(item).order_by("-start", "-pk")[:5]}
    if isinstance(item, Device):
        state = fitness_of(item)
        about |= {"where": lookup.whereabouts(item), "state": state, "reasons": [*state.bars, *state.cautions]}
        running = [work.id for work in state.work] + [cause.id for cause in state.causes if cause.on_aircraft]
        return about | {"going_on": Event.objects.filter(pk__in=running)}
    status = status_of(item)
    return about | {"where": f"{item.type} · {item.unit}", "status": status, "reasons": status and status.reasons}
