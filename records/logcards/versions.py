"""An event with those that it corrected and those that corrected it."""

from records.accounts.models import User
from records.journal.models import Event


def versions(user: User, event: Event) -> list[Event]:
    """Oldest first. A correction can move an event to an item that the user may not see: the chain stops there."""
    readable = Event.objects.for_user(user).with_names().select_related("amendment__submission")
    chain = [event]
    while hasattr(chain[0], "replaces") and (earlier := readable.filter(pk=chain[0].replaces.event_id).first()):
        chain.insert(0, earlier)
    while not chain[-1].in_force and (later := readable.filter(pk=chain[-1].amendment.replacement_id or 0).first()):
        chain.append(later)
    return chain
