"""Where an item is and what state it is in, which is what forms take their defaults and choices from."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from django.db.models import Q

from records.accounts.models import User
from records.catalogue.models import Aircraft, Device
from records.common.bulk import batches
from records.journal import times
from records.journal.models import Event, EventQuerySet, Stay
from records.timelines.build import failure_ends
from records.timelines.load import EVENT_COLUMNS
from records.timelines.logs import TimelineEvent

# Work that goes on until it is given an end.
LASTING = ("maintenance", "diagnosis", "awaiting_parts", "repair", "service")
MAX_SPARES = 200


@dataclass(frozen=True)
class Condition:
    """The failures and the work that are going on at one moment."""

    failures: list[TimelineEvent]
    work: list[TimelineEvent]

    @property
    def fit(self) -> bool:
        return not self.failures and not self.work


def conditions(device_ids: Iterable[int], at: datetime | None = None) -> dict[int, Condition]:
    second = times.seconds(at) if at else times.now() - 1
    events: dict[int, list[TimelineEvent]] = {pk: [] for pk in device_ids}
    telling = Event.objects.in_force().filter(kind__in=["failure", "release", *LASTING])
    columns = "device", *EVENT_COLUMNS
    for ids in batches(events):
        for pk, *row in telling.filter(device__in=ids).order_by("start", "id").values_list(*columns):
            events[pk].append(TimelineEvent._make(row))
    return {
        pk: Condition(
            [failure for failure, end in failure_ends(own) if failure.start <= second < end],
            [e for e in own if e.kind in LASTING and e.start <= second and (e.end is None or e.end > second)],
        )
        for pk, own in events.items()
    }


def condition(device: Device, at: datetime | None = None) -> Condition:
    return conditions([device.pk], at)[device.pk]


def failed_modules(device: Device) -> list[Device]:
    modules = list(device.modules.select_related("type").order_by("position", "serial"))
    states = conditions(module.pk for module in modules)
    return [module for module in modules if states[module.pk].failures]


def fit_spares(user: User, device: Device) -> list[Device]:
    """Devices of its type that are fit, with fit modules, in its unit's store and then in the depot's."""
    loose = Device.objects.for_user(user).filter(type=device.type_id, aircraft=None, parent=None, retired=False)
    near = loose.filter(Q(unit=device.unit_id) | Q(unit__is_depot=True)).exclude(pk=device.pk)
    parts = defaultdict(list)
    for parent, pk in Device.objects.filter(parent__in=near).values_list("parent", "pk"):
        parts[parent].append(pk)
    spares = list(near.select_related("type", "unit").order_by("unit__is_depot", "serial"))
    states = conditions([*(spare.pk for spare in spares), *(pk for ids in parts.values() for pk in ids)])
    return [spare for spare in spares if all(states[pk].fit for pk in (spare.pk, *parts[spare.pk]))][:MAX_SPARES]


def stay_at(device: Device, at: datetime) -> Stay | None:
    stays = device.stays.filter(start__lte=at).exclude(end__lte=at)
    return stays.select_related("aircraft", "parent__type").first()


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
    if holds(user, event.subject):
        return True
    own = Q(device=event.device_id) if event.device_id else Q(aircraft=event.aircraft_id, device=None)
    then = Stay.objects.filter(own, unit__in=user.unit_ids, start__lte=event.start).exclude(end__lt=event.start)
    return user.may_record and then.exists()
