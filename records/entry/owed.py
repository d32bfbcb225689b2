"""What an aircraft is owed: the parts that were robbed from it and have not been replaced."""

from datetime import datetime
from typing import NamedTuple

from django.db.models import OuterRef, Q, Subquery

from records.accounts.models import User
from records.catalogue.models import Aircraft, Device, DeviceType
from records.journal.kinds import Kind
from records.journal.models import Event, Stay

ROBBED = "cannibalised"


class Owed(NamedTuple):
    """One place that robbing left empty. `parent` is the device aboard that a module was taken from."""

    device_type: DeviceType
    position: str
    parent: Device | None
    since: datetime
    removal: int
    # Where the part went next, if the user may see that aircraft.
    taken_for: Aircraft | None


def owed_to(user: User, aircraft: Aircraft) -> list[Owed]:
    """The places of an aircraft that still wait for a part, oldest first."""
    removals = Event.objects.in_force().filter(kind=Kind.REMOVE, code=ROBBED, device=OuterRef("device"))
    ended = Stay.objects.filter(Q(parent=None) | Q(parent__aircraft=aircraft), aircraft=aircraft, end__isnull=False)
    robbed = ended.annotate(removal=Subquery(removals.filter(start=OuterRef("end")).values("pk")[:1]))
    found = []
    for stay in robbed.exclude(removal=None).select_related("device__type", "parent__type").order_by("end", "pk"):
        if stay.device and stay.end and not _is_refilled(stay, stay.device):
            taken_for = _next_aircraft(user, stay.device, stay.end)
            found.append(Owed(stay.device.type, stay.position, stay.parent, stay.end, stay.removal, taken_for))
    return found


def _is_refilled(stay: Stay, device: Device) -> bool:
    """A place with no name is refilled by any device of the type."""
    host = Q(parent=stay.parent_id) if stay.parent_id else Q(aircraft=stay.aircraft_id)
    later = Event.objects.in_force().filter(host, kind=Kind.INSTALL, start__gte=stay.end)
    if not stay.position:
        return later.filter(device__type=device.type_id).exists()
    return any(name.casefold() == stay.position.casefold() for name in later.values_list("position", flat=True))


def _next_aircraft(user: User, device: Device, since: datetime) -> Aircraft | None:
    aboard = device.stays.filter(start__gte=since, aircraft__isnull=False).order_by("start")
    return Aircraft.objects.for_user(user).filter(pk__in=list(aboard.values_list("aircraft", flat=True)[:1])).first()
