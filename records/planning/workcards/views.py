"""One card: reading it, filling it in, signing, cancelling and printing it."""

from collections.abc import Callable

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters

from records.accounts.models import User
from records.catalogue.models import Aircraft
from records.common.web.access import actor
from records.journal.kinds import Kind
from records.journal.problems import JournalError
from records.planning.workcards import editing, signing, tables
from records.planning.workcards.events import open_failures, planned_events
from records.planning.workcards.forms import CardForm, ReasonForm, SignForm, show_refusal
from records.planning.workcards.locking import CardError, may_work
from records.planning.workcards.models import CardState, WorkCard


def card_page(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Show a card, and save what was filled in."""
    card = _card(request, pk, to_work=request.method == "POST")
    if request.method != "POST":
        editable = card.state == CardState.OPEN and may_work(actor(request), card)
        return _show(request, card, CardForm(card) if editable else None)
    form = CardForm(card, request.POST)
    if form.is_valid():
        version, removed = form.cleaned_data["version"], request.POST.getlist("remove_part")
        try:
            editing.edit(actor(request), pk, version, form.given(), form.new_parts(), removed)
        except CardError as error:
            card = _card(request, pk)
            if error.code == "edit_conflict":
                form = _merged(card, form)
            show_refusal(form, error)
        else:
            if "sign" in request.POST:
                return redirect("sign-work-card", pk)
            if "add_part" in request.POST:
                return redirect(f"{card.get_absolute_url()}#parts")
            messages.success(request, _("The card is saved."))
            return redirect(card)
    # On a card that was locked meanwhile, too: what was typed stays on the screen.
    return _show(request, card, form)


@sensitive_post_parameters("password")
def sign_page(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Show what signing would record, and sign."""
    card = _card(request, pk, to_work=True)
    form = SignForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            card = signing.sign(request, pk, form.cleaned_data["version"], form.cleaned_data["password"])
        except CardError as error:
            show_refusal(form, error)
        except JournalError as error:
            for problem in error.problems:
                form.add_error(None, problem.message)
        else:
            _announce(request, card)
            return redirect(card)
        card = _card(request, pk)
    if not _may_sign(request, card):
        for message in form.non_field_errors():
            messages.warning(request, str(message))
        return redirect(card)
    now = timezone.now()
    planned = [
        one.event | {"label": Kind(one.event["kind"]).label, "replaces": one.replaces}
        for one in planned_events(card, now)
    ]
    obstacles = signing.obstacles(card, now)
    if reason := signing.why_not_signer(actor(request), card, now):
        obstacles.insert(0, reason)
    context = {"form": form, "obstacles": obstacles, "planned": planned}
    return render(request, "planning/sign.html", _context(card) | context)


def cancel_page(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Ask for a reason, and cancel the card."""
    return _with_reason(request, pk, signing.cancel, "planning/cancel.html")


def send_back_page(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Ask for a reason, and send the card back for rework."""
    return _with_reason(request, pk, signing.send_back, "planning/send_back.html")


def card_pdf(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Give a card as a PDF."""
    card = _card(request, pk)
    return tables.printed(card).response(card.number)


def _card(request: HttpRequest, pk: int, to_work: bool = False) -> WorkCard:
    card = get_object_or_404(WorkCard.objects.for_user(actor(request)).with_names(), pk=pk)
    if to_work and not may_work(actor(request), card):
        raise PermissionDenied
    return card


def _may_sign(request: HttpRequest, card: WorkCard) -> bool:
    return card.is_unfinished and card.signed_by_id != actor(request).pk


def _context(card: WorkCard) -> dict[str, object]:
    return {
        "card": card,
        "state": tables.state_cell(card),
        "facts": [*tables.work_facts(card), *tables.reading_facts(card)],
        "statement": tables.release_statement(card),
        "signatures": tables.signature_facts(card),
        "steps": tables.step_table(card),
        "parts": tables.part_table(card),
    }


def _show(request: HttpRequest, card: WorkCard, form: CardForm | None) -> HttpResponseBase:
    workable = card.is_unfinished and may_work(actor(request), card)
    events = list(card.submission.events.with_names().order_by("id")) if card.submission else []
    in_packages = card.package_lines.filter(package__aircraft__in=Aircraft.objects.for_user(actor(request)))
    context = {
        "form": form,
        "workable": workable,
        "may_sign": workable and _may_sign(request, card),
        "events": events,
        "package_line": in_packages.last(),
        "amended": any(not event.in_force for event in events),
        "superseded": workable and card.revision and card.revision not in card.revision.bulletin.accepted,
    }
    return render(request, "planning/card_form.html" if form else "planning/card.html", _context(card) | context)


def _merged(card: WorkCard, form: CardForm) -> CardForm:
    """The card's present version, with the user's own changes typed over it."""
    seen, data = editing.entries_at(card, form.cleaned_data["version"]), dict(form.data.items())
    for name, value in editing.entries(card).items():
        mine = form.cleaned_data[name]
        if editing.same(mine.replace("\r\n", "\n") if isinstance(mine, str) else mine, seen[name]):
            data[name] = form.fields[name].prepare_value(value)
    merged = CardForm(card, data | {"version": card.version})
    merged.is_valid()
    return merged


def _announce(request: HttpRequest, card: WorkCard) -> None:
    if card.state == CardState.AWAITING:
        messages.success(request, _("You have signed. The journal gets the work once a second person signs."))
        return
    messages.success(request, _("The card is signed, and its work is in the journal."))
    if card.device and card.kind == Kind.REPAIR and open_failures(card.device):
        messages.warning(request, _("The device is still unfit: it has a failure from after the end of this repair."))


def _with_reason(
    request: HttpRequest, pk: int, act: Callable[[User, int, str], WorkCard], template: str
) -> HttpResponseBase:
    card = _card(request, pk, to_work=True)
    form = ReasonForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            return redirect(act(actor(request), pk, form.cleaned_data["reason"]))
        except CardError as error:
            show_refusal(form, error)
    return render(request, template, {"card": card, "form": form})
