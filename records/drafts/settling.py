"""Leaving a draft, and recording or rejecting it."""

from collections.abc import Sequence

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from records.accounts.models import User
from records.common.messages import Joined, Sentence, stored
from records.common.web.uploads import printable
from records.drafts.models import Draft
from records.drafts.proposals import Proposal, joined, submit_proposals
from records.errors import Refused
from records.journal.kinds import Kind
from records.journal.models import Head, Submission
from records.journal.problems import JournalError

MAX_PROPOSALS = 100
MAX_WAITING = 200
MAX_TEXT = 500


class AlreadySettled(Refused):
    """Somebody has recorded or rejected the draft meanwhile."""

    code = "already_settled"


def may_wait(refusal: JournalError) -> bool:
    """Only once the author has put right whatever is theirs to put right."""
    return all(problem.involves_other_unit for problem in refusal.problems)


@transaction.atomic
def leave(user: User, proposals: Sequence[Proposal], refusal: JournalError, note: str = "") -> Draft:
    """Keep proposals that the write path has just refused, or raise that refusal if a draft is no answer to it."""
    if not may_wait(refusal):
        raise refusal
    Head.lock()
    stored_lines, waiting = [proposal.stored() for proposal in proposals], list(user.drafts.waiting())
    if twin := next((draft for draft in waiting if draft.lines == stored_lines and not draft.typed), None):
        return twin
    if len(proposals) > MAX_PROPOSALS or len(waiting) >= MAX_WAITING:
        message = _("A draft holds at most %(events)s events, and one person can have %(drafts)s waiting.")
        raise Refused(message % {"events": MAX_PROPOSALS, "drafts": MAX_WAITING})
    why = Joined("\n", dict.fromkeys(problem.message for problem in refusal.problems))
    return _saved(
        Draft(author=user, lines=stored_lines, note=_text(note), refusal=why, coded_refusal=stored(why)), user
    )


@transaction.atomic
def record(user: User, pk: int, proposals: Sequence[Proposal] | None = None) -> Draft:
    """Put a draft in the journal in the settler's name: as it was left, or as `proposals`."""
    if not user.at_depot:
        raise PermissionDenied
    draft = _waiting(pk)
    if not draft.lines:
        raise Refused(_("This draft holds no events that could be read. Put it right on its page."))
    proposals = proposals or proposals_of(draft)
    receipt = submit_proposals(user, proposals, source="draft", note=origin(draft), has_key=bool(draft.typed))
    draft.submission = receipt.submission
    return _settled(draft, user, Draft.Outcome.RECORDED)


@transaction.atomic
def put_right(user: User, pk: int, submission: Submission | None = None) -> Draft:
    """Mark a draft from an outbox as recorded. Call it in the transaction that stores what was put right."""
    draft = _waiting(pk)
    draft.submission = submission
    return _settled(draft, user, Draft.Outcome.RECORDED)


def origin(draft: Draft) -> str:
    """The note on the submission that records a draft."""
    return _("Draft %(number)s, left by %(author)s") % {"number": draft.pk, "author": draft.author.username}


@transaction.atomic
def reject(user: User, pk: int, reason: str) -> Draft:
    """The depot turns a draft down, or its author takes it back."""
    draft = _waiting(pk)
    if not (user.at_depot or (user.may_record and draft.author_id == user.pk)):
        raise PermissionDenied
    draft.reason = _text(reason)
    if not draft.reason:
        raise Refused(_("Give a reason, in at most %(limit)s characters.") % {"limit": MAX_TEXT})
    return _settled(draft, user, Draft.Outcome.REJECTED)


def proposals_of(draft: Draft) -> list[Proposal]:
    """What a draft asks of the journal."""
    return [Proposal(**proposal) for proposal in draft.lines]


def summary(draft: Draft) -> str:
    """Name a draft's first events in one line."""
    events = [joined(proposal["event"]) for proposal in draft.lines if proposal["event"]]
    names = list(dict.fromkeys(f"{Kind(e['kind']).label} {e['device'] or e.get('aircraft', '')}" for e in events))
    if not names:
        return draft.typed["title"] if draft.typed else _("Void of an event")
    text = "; ".join(names[:3])
    return f"{text}…" if len(names) > 3 else text


def refusal_for(reader: User, draft: Draft) -> str:
    """Its author was told that whatever their unit may not see is not known. The depot must not be told so."""
    unseen = Sentence("unseen_by_author", "The author's unit could not find %(item)s among what it holds.")
    instead = {"unknown_device": unseen, "unknown_aircraft": unseen} if reader.at_depot else None
    return draft.translated_refusal(instead)


def _waiting(pk: int) -> Draft:
    Head.lock()
    draft = Draft.objects.get(pk=pk)
    if draft.outcome != Draft.Outcome.WAITING:
        message = _("%(author)s has already settled this draft: it was %(outcome)s.")
        raise AlreadySettled(message % {"author": draft.settled_by, "outcome": draft.get_outcome_display()})
    return draft


def _settled(draft: Draft, user: User, outcome: str) -> Draft:
    draft.outcome, draft.settled_by, draft.settled_at = outcome, user, timezone.now()
    return _saved(draft, user)


def _saved(draft: Draft, user: User) -> Draft:
    user.answers_for(draft)
    draft.save()
    return draft


def _text(typed: str) -> str:
    if len(text := printable(typed)) > MAX_TEXT:
        raise Refused(_("Too many characters: the limit is %(max_length)s.") % {"max_length": MAX_TEXT})
    return text
