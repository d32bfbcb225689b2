"""Where an item is, who holds it and what work is open on it, which forms take their defaults and choices from."""

from datetime import datetime

from django.db.models import Q

from records.accounts.models import User
from records.catalogue.models import Aircraft, Device
from records.journal import grants
from records.journal.kinds import Kind
from records.journal.models import Event, EventQuerySet, Stay, about
from records.status.fitness import fitness

# Work that goes on until it is given an end.
LASTING = (Kind.MAINTENANCE, Kind.DIAGNOSIS, Kind.AWAITING_PARTS, Kind.REPAIR, Kind.SERVICE, Kind.OVERHAUL)


def failed_modules(device: Device) -> list[Device]:
    """The modules directly in a device that are failed now."""
    modules = list(device.modules.select_related("type").order_by("position", "serial"))
    states = fitness([module.pk for module in modules])
    return [module for module in modules if states[module.pk].failures]


def stay_at(device: Device, at: datetime) -> Stay | None:
    """Where a device was at a moment, or None if it was not in the record."""
    stays = device.stays.filter(start__lte=at).exclude(end__lte=at)
    return stays.select_related("aircraft", "parent__type").first()


def own_events(item: Device | Aircraft) -> EventQuerySet:
    """The events in force that are about the item itself, earliest first."""
    return Event.objects.in_force().filter(about(type(item), [item.pk])).order_by("start", "id")


def first_receipt(item: Device | Aircraft) -> Event:
    """The event that brought an item of the record into it."""
    return own_events(item).filter(kind=Kind.RECEIVE)[0]


def open_work(user: User, item: Device | Aircraft | None = None) -> EventQuerySet:
    """Work with no end yet, on one item or on all that the user may record for."""
    work = Event.objects.in_force().filter(kind__in=LASTING, end=None)
    if isinstance(item, Device):
        work = work.filter(device=item)
    elif item:
        work = work.filter(aircraft=item, device=None)
    if not user.at_depot:
        work = work.filter(Q(device__unit__in=user.unit_ids) | Q(device=None, aircraft__unit__in=user.unit_ids))
    return work.select_related("device__type", "aircraft").order_by("start", "id")


def holds(user: User, item: Device | Aircraft | None) -> bool:
    """Whether the user may record anything for it today. The write path has the last word."""
    return item is not None and user.may_record and (user.at_depot or item.unit_id in user.unit_ids)


def may_amend(user: User, event: Event) -> bool:
    """Also true for what the user's unit has since sent away, if the event dates from before that."""
    if event.kind == Kind.EXTENSION:
        return user.is_administrator
    right = grants.RIGHT_FOR_KIND.get(event.kind)
    if right and event.subject and not grants.has_right(user, right, event.subject):
        return False
    if holds(user, event.subject):
        return True
    own = Q(device=event.device_id) if event.device_id else Q(aircraft=event.aircraft_id, device=None)
    then = Stay.objects.filter(own, unit__in=user.unit_ids, start__lte=event.start).exclude(end__lt=event.start)
    return user.may_record and then.exists()
