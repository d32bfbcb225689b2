"""Checks the corrections and voids of a submission, and finds the events that they take out of force."""

from collections.abc import Sequence
from typing import NamedTuple

from django.utils.translation import gettext_lazy

from records.accounts.models import User
from records.catalogue.names import tidy
from records.common.bulk import batches
from records.common.messages import Message, Sentence
from records.journal.directory import Directory
from records.journal.events import NamedEvent
from records.journal.models import Amendment, Event
from records.journal.problems import JournalError, Problem
from records.journal.rights import Rights
from records.journal.values import UNPRINTABLE

MAX_REASON = 500


class Amend(NamedTuple):
    """Take an event out of force. For a correction, `line` is that of its replacement in the batch."""

    event: int
    reason: str
    line: int = 0


def check_reason(reason: str) -> None:
    """Refuse a missing or overlong reason, for callers that must do so before the work starts."""
    if problem := _reason_problem(reason):
        raise JournalError([problem])


def amended_events(
    actor: User, directory: Directory, amends: Sequence[Amend], added: Sequence[NamedEvent]
) -> tuple[list[NamedEvent], list[Problem]]:
    """The events that may be taken out of force, and why any other may not. `added` has their replacements."""
    found: dict[int, NamedEvent] = {}
    earlier: dict[int, Amendment] = {}
    for ids in batches(amend.event for amend in amends):
        for stored in directory.events(Event.objects.filter(id__in=ids)):
            found[stored.id] = stored
        for amendment in Amendment.objects.filter(event__in=ids).select_related("submission"):
            earlier[amendment.event_id] = amendment
    keys = {key for event in found.values() for key in (event.subject, *event.others)}
    directory.find(keys)
    rights = Rights(actor, directory, keys, ())
    by_line = {event.line: event for event in added} if found else {}

    withdrawn, problems = [], []
    for amend in amends:
        event = found.get(amend.event)
        if problem := _amend_problem(amend, event, earlier.get(amend.event), by_line.get(amend.line), rights):
            problems.append(problem)
        elif event:
            withdrawn.append(event)
    return withdrawn, problems


def _reason_problem(reason: str, line: int = 0) -> Problem | None:
    reason = tidy(reason)
    if 0 < len(reason) <= MAX_REASON and not UNPRINTABLE.search(reason):
        return None
    text = Message("reason_required", "Give a reason, in at most %(limit)s characters.", limit=MAX_REASON)
    return Problem(line, "no_reason", text, "reason")


def _amend_problem(
    amend: Amend, event: NamedEvent | None, earlier: Amendment | None, replacement: NamedEvent | None, rights: Rights
) -> Problem | None:
    number = {"number": amend.event}
    refusal = rights.problem(event) if event and not rights.actor.is_administrator else None
    if event is None or (refusal and not Event.objects.for_user(rights.actor).filter(id=event.id).exists()):
        return Problem(amend.line, "unknown_event", Sentence("unknown_event", "There is no event %(number)s.") % number)
    if refusal:
        return Problem(amend.line, refusal.code, refusal.message)
    if earlier:
        names = {"author": earlier.submission.author_name or gettext_lazy("the command line"), "reason": earlier.reason}
        message = Sentence(
            "already_amended", "Event %(number)s was already corrected or voided by %(author)s at %(time)s: %(reason)s"
        )
        text = message % {**number, **names, "time": earlier.submission.recorded_at}
        return Problem(amend.line, "already_amended", text, conflicts_with=earlier.replacement_id)
    if problem := _reason_problem(amend.reason, amend.line):
        return problem
    if replacement and replacement.content == event.content:
        return Problem(amend.line, "unchanged", Message("correction_unchanged", "The correction changes nothing."))
    return None
