"""The only ways out of an open card: a signature, or a cancellation with its reason."""

from datetime import datetime

from django.contrib.auth import authenticate
from django.db import transaction
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext as _

from records.accounts.models import Right, User
from records.catalogue.names import tidy
from records.common.web.access import actor as signed_in
from records.errors import Refused
from records.journal import grants
from records.journal.kinds import Kind
from records.journal.models import Head
from records.journal.parsing import Batch
from records.journal.values import UNPRINTABLE
from records.journal.write import MAX_REASON, Amend, submit
from records.planning.intervals.refresh import refresh
from records.planning.intervals.work import SIGNED
from records.planning.workcards.events import planned_events
from records.planning.workcards.locking import CardError, locked, save, signature
from records.planning.workcards.models import CardState, StepResult, WorkCard
from records.planning.workcards.opening import depot_of, depot_only
from records.planning.workcards.snapshots import snapshot

VERDICTS = ("passed", "failed")


def sign(request: HttpRequest, pk: int, version: int, password: str) -> WorkCard:
    """Sign as the request's user, who proves it again. A wrong password counts as a failed sign-in."""
    user = signed_in(request)
    # Outside the transaction, or the refusal would roll back the count of failed attempts.
    try:
        signer = authenticate(request, username=user.username, password=password)
    except Refused as refusal:
        raise CardError(refusal.code, str(refusal), {"password": str(refusal)}) from None
    if not isinstance(signer, User) or signer != user:
        message = _("That is not your password. The card was not signed.")
        raise CardError("wrong_password", message, {"password": message})
    # With the rights that they have now, which the directory may just have changed.
    return sign_as(signer, pk, version)


def sign_as(actor: User, pk: int, version: int, *, at: datetime | None = None) -> WorkCard:
    """Sign the `version` that the actor has read. The last signature needed writes the events."""
    with transaction.atomic():
        Head.lock()
        card = locked(actor, pk, CardState.OPEN, CardState.AWAITING)
        if card.state == CardState.AWAITING and card.signed_by_id == actor.pk:
            raise CardError("same_signer", _("You have signed this card. The second signature must be someone else's."))
        if card.version != version:
            raise CardError("card_changed", _("The card has changed since you read it. Check it again, then sign."))
        now = at or timezone.now()
        if reason := why_not_signer(actor, card, now):
            raise CardError("forbidden", reason)
        if missing := obstacles(card, now):
            raise CardError("incomplete", " ".join(missing))
        card.finished_at = card.finished_at or now.replace(microsecond=0)
        card.snapshot = card.snapshot or snapshot(card.item, card.finished_at)
        if card.needs_depot and not card.unit.is_depot:
            # The card was opened before its task came to need the depot.
            card.unit = depot_of(actor) or card.unit
        if card.state == CardState.OPEN:
            card.signed_by, card.signed_name, card.signed_at = actor, signature(actor), now
            card.state = CardState.AWAITING if card.needs_second_signer else CardState.SIGNED
        else:
            card.countersigned_by, card.countersigned_name, card.countersigned_at = actor, signature(actor), now
            card.state = CardState.SIGNED
        _record(actor, card, now)
        save(actor, card)
    if card.state == CardState.SIGNED:
        _refresh_due_points(card)
    return card


def why_not_signer(user: User, card: WorkCard, now: datetime) -> str | None:
    """Why a user who may work on the card may not sign it, if they may not."""
    if card.needs_depot and not depot_of(user):
        return depot_only(card)
    if not grants.has_right(user, Right.SIGN, card.item, timezone.localdate(now)):
        return grants.refusal(Right.SIGN, card.item)
    return None


def obstacles(card: WorkCard, now: datetime) -> list[str]:
    """What keeps a card from being signed."""
    found = []
    if blank := [str(number) for number, step in enumerate(card.steps, 1) if not step["result"]]:
        found.append(_("Steps not yet answered: %(numbers)s.") % {"numbers": ", ".join(blank)})
    elif all(step["result"] == StepResult.SKIPPED for step in card.steps):
        found.append(_("No step was done. Cancel the card if the work is not needed."))
    if card.kind == Kind.ACCEPTANCE and card.code not in VERDICTS:
        found.append(_("Say whether the device passed the test."))
    if (card.finished_at or card.started_at) > now:
        found.append(_("The work cannot begin or end in the future."))
    return found


@transaction.atomic
def cancel(actor: User, pk: int, reason: str) -> WorkCard:
    """Close an unfinished card without recording its work."""
    card = locked(actor, pk, CardState.OPEN, CardState.AWAITING)
    card.state = CardState.CANCELLED
    return _explained(actor, card, reason)


@transaction.atomic
def send_back(actor: User, pk: int, reason: str) -> WorkCard:
    """Open a card again that awaits its second signature. The first one lapses."""
    card = locked(actor, pk, CardState.AWAITING)
    if card.signed_at and card.finished_at == card.signed_at.replace(microsecond=0):
        # The signature supplied that end, and the work is not over after all.
        card.finished_at = None
    card.state, card.signed_by, card.signed_name, card.signed_at = CardState.OPEN, None, "", None
    card.snapshot = None
    return _explained(actor, card, reason)


def _explained(actor: User, card: WorkCard, reason: str) -> WorkCard:
    reason = tidy(reason)
    if not reason or len(reason) > MAX_REASON or UNPRINTABLE.search(reason):
        message = _("Give a reason, in at most %(limit)s characters.") % {"limit": MAX_REASON}
        raise CardError("no_reason", message, {"reason": message})
    card.reason, card.reason_name, card.reason_at = reason, signature(actor), timezone.now()
    return save(actor, card)


def _record(actor: User, card: WorkCard, now: datetime) -> None:
    """A first signature of two only tries the events, so that a fault shows while the card can still be changed."""
    planned = planned_events(card, now)
    reason = _("Finished by work card %(number)s.") % {"number": card.number}
    amends = [Amend(one.replaces, reason, line) for line, one in enumerate(planned, 1) if one.replaces]
    batch, dry_run = Batch.of(one.event for one in planned), card.state != CardState.SIGNED
    batch.by_present_name = True
    card.submission = submit(actor, batch, amends, source=SIGNED, note=card.number, dry_run=dry_run).submission


def _refresh_due_points(card: WorkCard) -> None:
    """Work on an aircraft can clear tasks of the devices aboard, too."""
    if card.aircraft:
        refresh(list(card.aircraft.devices.values_list("pk", flat=True)), [card.aircraft.pk])
    else:
        refresh([card.item.pk])
