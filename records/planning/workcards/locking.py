"""What every change to a card shares: the lock, the rights, and the ways to be refused."""

from django.core.exceptions import PermissionDenied
from django.utils.translation import gettext as _

from records.accounts.models import User
from records.errors import Refused
from records.planning.workcards.models import CardState, WorkCard


class CardError(Refused):
    """`fields` has a message for each entry at fault."""

    def __init__(self, code: str, message: str, fields: dict[str, str] | None = None) -> None:
        super().__init__(message)
        self.code, self.fields = code, fields or {}


def may_work(user: User, card: WorkCard) -> bool:
    """Whether the user may fill in, sign or cancel the card."""
    return WorkCard.objects.workable_by(user).filter(pk=card.pk).exists()


def locked(actor: User, pk: int, *states: CardState) -> WorkCard:
    """The card as it is now, held until the transaction ends. It must be in one of `states`."""
    card = WorkCard.objects.select_for_update().get(pk=pk)
    if not may_work(actor, card):
        raise PermissionDenied
    if card.state not in states:
        names = {"number": card.number, "state": card.get_state_display()}
        raise CardError("locked", _("That cannot be done, because card %(number)s is now: %(state)s.") % names)
    return card


def save(actor: User, card: WorkCard) -> WorkCard:
    """Store the card as its next version, in the actor's name."""
    if card.pk:
        card.version += 1
    actor.answers_for(card)
    card.save()
    return card


def signature(user: User) -> str:
    """A user's name as it stands on a card."""
    return f"{user.full_name} ({user.username})" if user.full_name else user.username
