"""Putting right a draft that came from an outbox: in its own form, or on its card."""

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import HttpRequest, QueryDict
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from records.accounts.models import User
from records.common.web.access import actor
from records.drafts import settling
from records.drafts.models import Draft
from records.entry.forms.base import EntryForm
from records.journal.problems import JournalError
from records.planning.workcards import editing
from records.planning.workcards.models import WorkCard


def asked_draft(request: HttpRequest) -> Draft | None:
    """The draft that an entry form's address names, if it was typed in that form."""
    number = request.GET.get("draft", "")
    if not number.isdecimal() or len(number) > 15:
        return None
    return get_object_or_404(Draft.objects.for_user(actor(request)), pk=int(number), typed__url=request.path)


def typed_values(draft: Draft) -> QueryDict:
    """What was typed, as a form takes it."""
    values = QueryDict(mutable=True)
    for name, texts in draft.typed["values"].items() if draft.typed else ():
        values.setlist(name, texts)
    return values


def show_faults(request: HttpRequest, form: EntryForm, draft: Draft) -> None:
    """Lay on a draft's form whatever still stands in its way."""
    messages.info(request, _("%(draft)s: put it right and save it. Until then it does not count.") % {"draft": draft})
    if form.is_valid():
        proposals = list(form.proposals())
        try:
            form.submit(proposals, dry_run=True)
        except JournalError as refusal:
            form.show(refusal.problems, proposals)


@transaction.atomic
def put_on_card(user: User, draft: Draft) -> None:
    """Write a draft's steps over the card's. Only their author may, as each step bears a name."""
    if not draft.typed or draft.author_id != user.pk:
        raise PermissionDenied
    settling.put_right(user, draft.pk)
    card = get_object_or_404(WorkCard.objects.for_user(user), pk=draft.typed["card"])
    for name, (value,) in draft.typed["values"].items():
        card = editing.change_step(user, card, name, editing.entries(card).get(name, ""), value)
