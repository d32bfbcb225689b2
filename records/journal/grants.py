"""Whether a user may sign, defer or release on an item. Pages, cards and the write path all ask here."""

from collections.abc import Iterable
from datetime import date

from django.utils import timezone

from records.accounts.models import Right, User
from records.catalogue.models import Aircraft, Item
from records.common.bulk import batches
from records.common.messages import Sentence
from records.journal.kinds import Kind
from records.journal.models import Stay

# The right that it takes to record, correct or void an event of each kind.
RIGHT_FOR_KIND: dict[str, Right] = {
    Kind.DEFERRAL: Right.DEFER,
    Kind.RELEASE: Right.RELEASE,
    Kind.RECTIFICATION: Right.RELEASE,
}
REFUSALS = {
    Right.SIGN: Sentence("may_not_sign", "You hold no valid grant to sign for %(item)s. Ask an administrator."),
    Right.DEFER: Sentence(
        "may_not_defer", "You hold no valid grant to defer the defects of %(item)s. Ask an administrator."
    ),
    Right.RELEASE: Sentence(
        "may_not_release", "You hold no valid grant to release %(item)s to service. Ask an administrator."
    ),
}


def has_right(user: User, right: Right, item: Item, on: date | None = None) -> bool:
    """Whether the user may use the right on the item, today or `on` that day. Who holds the item is not asked here."""
    if not (user.may_record and user.needs_grant):
        return user.may_record
    grants = Grants(user, on)
    if isinstance(item, Aircraft):
        return grants.cover_aircraft(right, item.type_id)
    return grants.cover_device(right, last_aircraft_types([item.pk]).get(item.pk))


def refusal(right: Right, item: object) -> str:
    """What to tell a user who lacks the right on the item."""
    return REFUSALS[right] % {"item": str(item)}


class Grants:
    """The grants of a user who needs them, as far as they are valid today or `on` that day."""

    def __init__(self, user: User, on: date | None = None) -> None:
        day = on or timezone.localdate()
        self.valid = [grant for grant in user.grants.all() if grant.is_valid_on(day)]

    def cover_aircraft(self, right: Right, aircraft_type: int | None) -> bool:
        """Whether one gives the right for that type, or for every type."""
        return any(right in grant.rights and grant.aircraft_type_id in (None, aircraft_type) for grant in self.valid)

    def cover_device(self, right: Right, last_aircraft_type: int | None) -> bool:
        """Whether one gives the right for the type that a device was last aboard. With none, any type will do."""
        if last_aircraft_type is None:
            return any(right in grant.rights for grant in self.valid)
        return self.cover_aircraft(right, last_aircraft_type)


def last_aircraft_types(device_ids: Iterable[int]) -> dict[int, int]:
    """For each device that has ever been aboard an aircraft: the type of the one that it is on, or last came off."""
    found: dict[int, int] = {}
    for ids in batches(device_ids):
        aboard = Stay.objects.filter(device__in=ids, aircraft__type__isnull=False).order_by("start", "id")
        found.update(aboard.values_list("device", "aircraft__type"))
    return found
