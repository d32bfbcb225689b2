"""Takes one entry from an outbox. It is stored, or kept as a draft: nobody is there to answer a refusal."""

from dataclasses import asdict, dataclass, field
from datetime import datetime, timedelta

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import QueryDict
from django.urls import reverse
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from records.accounts.models import User
from records.common.messages import Joined
from records.drafts import refused
from records.drafts.models import Draft, Typed
from records.drafts.proposals import Proposal
from records.entry.forms.base import EntryForm
from records.entry.menu import form_url
from records.journal.problems import JournalError
from records.offline import clock
from records.planning.workcards import editing
from records.planning.workcards.forms import CardForm
from records.planning.workcards.locking import CardError
from records.planning.workcards.models import StepResult, WorkCard
from records.resending.keys import Pairs
from records.status.concerns import concerns


@dataclass
class Outcome:
    """What became of an entry. `state` is "saved" or "draft", and `notes` are its warnings or its refusal."""

    state: str
    url: str = ""
    notes: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, draft: Draft) -> "Outcome":
        return cls("draft", draft.get_absolute_url(), draft.translated_refusal().splitlines())

    def as_json(self) -> dict[str, object]:
        return asdict(self)


class TooEarly(Exception):
    """The entry tells of a time that the server's clock has nearly reached."""

    def __init__(self, wait: timedelta) -> None:
        self.wait = wait


def take_form(user: User, form_class: type[EntryForm], pairs: Pairs, typed_at: datetime) -> Outcome:
    """Store a form that was filled in at `typed_at`."""
    now = timezone.now()
    values = QueryDict(mutable=True)
    for name, value in pairs:
        values.appendlist(name, value)
    as_typed = _read(user, form_class, values, min(typed_at, now))
    last = clock.last_moment(as_typed)
    if now < last <= now + clock.FAST_BY_AT_MOST:
        raise TooEarly(last - now)
    form = _read(user, form_class, clock.pinned(as_typed), min(last, now))
    if not form.is_valid():
        return _as_draft(form, [], _faults(form))
    proposals = list(form.proposals())
    try:
        with transaction.atomic():
            notes = [caution.message for caution in form.cautions(proposals)]
            receipt = form.submit(proposals)
    except JournalError as refusal:
        return _as_draft(form, proposals, Joined("\n", dict.fromkeys(one.message for one in refusal.problems)))
    notes += [concern.message for concern in concerns(receipt)]
    if receipt.skipped:
        notes.append(_("What was already in the journal was not saved again."))
    url = reverse("event", args=[receipt.event_ids[0]]) if receipt.stored else ""
    return Outcome("saved", url, notes)


def take_step(user: User, card_id: int, name: str, was: str, value: str) -> Outcome:
    """Change one step's result or note from what the user saw, unless somebody else has changed it meanwhile."""
    card = WorkCard.objects.for_user(user).select_for_update(of=["self"]).filter(pk=card_id).first()
    try:
        if card is None:
            raise PermissionDenied
        editing.change_step(user, card, name, was, value)
    except PermissionDenied:
        why = _("You may no longer work on this card.")
    except CardError as error:
        why = error.fields.get(name) or str(error)
    else:
        return Outcome("saved", card.get_absolute_url())
    label = CardForm.step_label(name)
    shown = str(StepResult(value).label) if name.startswith("result_") and value in StepResult else value
    typed = Typed(
        title=card.number if card else _("Work card"),
        url=reverse("work-card", args=[card_id]),
        card=card_id,
        values={name: [value]},
        shown=[[label, shown]],
    )
    return Outcome.of(refused.keep(user, typed, [], f"{label}: {why}"))


def _read(user: User, form_class: type[EntryForm], values: QueryDict, now: datetime) -> EntryForm:
    form = form_class(values, user=user, source="outbox")
    form.now = now.replace(microsecond=0)
    form.has_key = True
    form.is_valid()
    return form


def _faults(form: EntryForm) -> str:
    faults = [str(error) for error in form.non_field_errors()]
    for bound in form:
        faults += [f"{capfirst(bound.label)}: {error}" for error in bound.errors]
    return "\n".join(faults)


def _as_draft(form: EntryForm, proposals: list[Proposal], why: str) -> Outcome:
    values, shown = {}, []
    for bound in form:
        if texts := [text for text in form.data.getlist(bound.name) if text]:  # type: ignore[attr-defined]
            values[bound.name] = texts
            shown.append([str(capfirst(bound.label)), ", ".join(texts)])
    typed = Typed(title=str(form.title), url=form_url(form.slug), card=None, values=values, shown=shown)
    return Outcome.of(refused.keep(form.user, typed, proposals, why))
