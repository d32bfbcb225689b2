"""Drafts that keep what was typed away from the network and then refused, until somebody puts it right."""

from collections.abc import Sequence

from django.db import transaction

from records.accounts.models import User
from records.common.messages import stored
from records.drafts.models import Draft, Typed
from records.drafts.proposals import Proposal


@transaction.atomic
def keep(user: User, typed: Typed, proposals: Sequence[Proposal], why: str) -> Draft:
    """Leave a draft, however many the user has. The refused steps of one card share a draft."""
    draft = Draft(author=user, lines=[proposal.stored() for proposal in proposals])
    if typed["card"] and (earlier := _of_card(user, typed["card"])) and earlier.typed:
        draft = earlier
        typed["values"] = earlier.typed["values"] | typed["values"]
        typed["shown"] = [list(pair) for pair in dict([*earlier.typed["shown"], *typed["shown"]]).items()]
        why = "\n".join(dict.fromkeys([*earlier.refusal.splitlines(), why]))
    draft.typed, draft.refusal, draft.coded_refusal = typed, why, stored(why)
    user.answers_for(draft)
    draft.save()
    return draft


def _of_card(user: User, card_id: int) -> Draft | None:
    return user.drafts.waiting().select_for_update().filter(typed__card=card_id).first()
