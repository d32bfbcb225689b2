"""The second yes that a page asks for before it saves a doubtful entry."""

import hashlib
import json
from typing import NamedTuple

from django.http import HttpRequest

from records.drafts.proposals import Proposal
from records.entry import outcome
from records.entry.forms.base import Caution, EntryForm
from records.journal.kinds import Kind
from records.journal.problems import JournalError
from records.status.concerns import concerns


class Question(NamedTuple):
    """The cautions about an entry. The tick sends `seal`, so it answers those that were shown and no others."""

    cautions: list[Caution]
    seal: str
    is_open: bool


def question(request: HttpRequest, form: EntryForm, proposals: list[Proposal]) -> Question:
    """What there is to ask about a valid form, and whether the request has still to answer it."""
    cautions = [*form.cautions(proposals), *_concerns(form, proposals)]
    seal = hashlib.sha256(json.dumps([caution.message for caution in cautions]).encode()).hexdigest()[:16]
    return Question(cautions, seal, bool(cautions) and request.POST.get("insist") != seal)


def _concerns(form: EntryForm, proposals: list[Proposal]) -> list[Caution]:
    """What the API would warn of, once the entry was stored."""
    if not any(one.event and one.event["kind"] in (Kind.FLIGHT, Kind.INSTALL) for one in proposals):
        return []
    try:
        with outcome.trial():
            return [Caution(concern.code, concern.message) for concern in concerns(form.submit(proposals))]
    except JournalError:
        # Saving meets the same refusal, and deals with it.
        return []
