"""What deserves a second thought in a submission: flying a grounded aircraft, or fitting an unfit device.

The journal never refuses what really happened. Forms ask again, by storing the events in a transaction that they roll
back, and the API answers with warnings.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from django.db.models import Q
from django.utils.translation import gettext as _
from rest_framework.response import Response

from records.catalogue.models import Aircraft, Device, DeviceType, Item, ItemModel
from records.common.files.formats import formatted
from records.common.web.warnings import warn
from records.journal import times
from records.journal.kinds import Kind
from records.journal.models import Event, Stay
from records.journal.write import Receipt
from records.status import positions
from records.status.fitness import fitness
from records.status.past import Past, flights_during
from records.status.reasons import Reason
from records.timelines.load import timelines

# Of each kind of event, and of the concerns listed. Whatever lies beyond is still found by the data-quality check.
MAX_FLIGHTS = 2000
MAX_INSTALLS = 25
MAX_LISTED = 100


class Concern(NamedTuple):
    """`code` is `flown_grounded`, `fitted_unfit`, `wrong_type` or `not_all_checked`."""

    code: str
    message: str
    event: int | None = None


def concerns(receipt: Receipt) -> list[Concern]:
    """The concerns about what a submission stored."""
    if not receipt.submission:
        return []
    stored = receipt.submission.events.select_related("aircraft", "device__type").order_by("id")
    flights = list(stored.filter(kind=Kind.FLIGHT)[: MAX_FLIGHTS + 1])
    installs = list(stored.filter(kind=Kind.INSTALL)[: MAX_INSTALLS + 1])
    found = [*_flown_grounded(flights[:MAX_FLIGHTS]), *_badly_fitted(installs[:MAX_INSTALLS])]
    if len(flights) > MAX_FLIGHTS or len(installs) > MAX_INSTALLS or len(found) > MAX_LISTED:
        message = _("Not every flight and installation was checked here. The data-quality list has the rest.")
        return [*found[:MAX_LISTED], Concern("not_all_checked", message)]
    return found


def add_warnings(response: Response, receipt: Receipt) -> None:
    """Put the concerns about a submission into the API's answer."""
    for concern in concerns(receipt):
        warn(response, concern.code, concern.message, event=concern.event)


def _flown_grounded(flights: list[Event]) -> Iterator[Concern]:
    if not flights:
        return
    by_takeoff = {(one.aircraft_id, times.seconds(one.start)): one.pk for one in flights if not one.untimed}
    aircraft = {flight.aircraft.pk: flight.aircraft for flight in flights if flight.aircraft}
    first = min(flight.start for flight in flights)
    last = max(flight.end or flight.start for flight in flights)
    aboard = Stay.objects.filter(Q(end=None) | Q(end__gt=first), aircraft__in=list(aircraft), start__lte=last)
    devices = Device.objects.filter(pk__in=aboard.values("device")).select_related("type")

    past, reasons = Past(), defaultdict(list)
    groups: list[tuple[ItemModel, dict[int, Item]]] = [(Aircraft, dict(aircraft)), (Device, dict(devices.in_bulk()))]
    for model, items in groups:
        lines = list(timelines(items, model=model))
        groundings = past.groundings(lines, past.bars(lines, {pk: item.type_id for pk, item in items.items()}))
        for line in lines:
            item = items[line.item]
            for barred in groundings[line.item]:
                takeoffs, untimed = flights_during(line, barred)
                recent = takeoffs[takeoffs >= times.seconds(first)].tolist()
                flown = [by_takeoff.get((line.aircraft_at(takeoff), takeoff)) for takeoff in recent]
                reason = Reason(barred.code, barred.subject, item if isinstance(item, Device) else None)
                for pk in (*flown, *untimed.tolist()):
                    reasons[pk].append(reason.message)

    for flight in flights:
        if flight.pk in reasons:
            values = {
                "aircraft": flight.aircraft,
                "time": formatted(flight.start, "date" if flight.untimed else "time"),
                "reasons": "; ".join(dict.fromkeys(reasons[flight.pk])),
            }
            message = _("%(aircraft)s was grounded at the flight of %(time)s: %(reasons)s.") % values
            yield Concern("flown_grounded", message, flight.pk)


def _badly_fitted(installs: list[Event]) -> Iterator[Concern]:
    by_time = defaultdict(list)
    for install in installs:
        by_time[times.seconds(install.start)].append(install)
    systems = positions.systems() if installs else {}
    for second, group in by_time.items():
        found = fitness([install.device_id or 0 for install in group], second + 1)
        for install in group:
            state = found[install.device_id or 0]
            if not state.fit_to_install:
                values = {"device": install.device, "reasons": "; ".join(state.why_unfit)}
                yield Concern(
                    "fitted_unfit", _("%(device)s was not fit when installed: %(reasons)s.") % values, install.pk
                )
            if expected := _other_type(install, systems):
                message = _("Position “%(position)s” takes %(expected)s, and %(device)s is of another type.")
                values = {"position": install.position, "expected": expected.name, "device": install.device}
                yield Concern("wrong_type", message % values, install.pk)


def _other_type(install: Event, systems: positions.Systems) -> DeviceType | None:
    """The type that the position's system expects, or else that it last held, if the device is of another."""
    if not (install.position and install.device):
        return None
    system = systems.get(install.aircraft.type_id, {}) if install.aircraft else {}
    expected = system.get(install.position.casefold())
    type_id = expected.device_type if expected else None
    if type_id is None:
        host = Q(parent=install.parent_id) if install.parent_id else Q(aircraft=install.aircraft_id, parent=None)
        earlier = Stay.objects.filter(host, device__isnull=False, start__lt=install.start).order_by("-start")
        held = earlier.values_list("position", "device__type")
        type_id = next((of for name, of in held if name.casefold() == install.position.casefold()), None)
    return None if type_id in (None, install.device.type_id) else DeviceType.objects.get(pk=type_id)
