"""The repair queue: what needs the depot, and the next step for each."""

from collections.abc import Mapping
from typing import NamedTuple

from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from records.accounts.models import User
from records.catalogue.models import Device
from records.common.bulk import batches
from records.common.files.tables import Cell, Column
from records.entry import standing
from records.entry.next_steps import is_at_depot, next_steps
from records.logcards.card_tables import place_cell, wording
from records.logcards.links import Links
from records.logcards.status_cells import device_state_cell
from records.status.causes import Cause
from records.status.devices import DeviceStatus
from records.store.figures import DAY

COLUMNS = [
    Column("device", _("Device")),
    Column("state", _("State")),
    Column("unit", _("Unit")),
    Column("place", _("Place")),
    Column("details", _("Details")),
    Column("since", _("Down since"), "time"),
    Column("days", _("Days down"), "hours"),
]
NEXT_STEP = Column("next_step", _("Next step"))


class Waiting(NamedTuple):
    """A device in the queue. A module is worked on with the device that it is `inside`, if that waits too."""

    device: Device
    state: DeviceStatus
    cause: Cause
    inside: "Waiting | None" = None


def waiting(unfit: Mapping[int, DeviceStatus]) -> list[Waiting]:
    """Those of the devices that need the depot, the longest down first."""
    causes = {pk: state.cause for pk, state in unfit.items() if state.cause and state.needs_depot}
    found = {}
    for ids in batches(causes):
        for device in Device.objects.filter(pk__in=ids).with_names():
            found[device.pk] = Waiting(device, unfit[device.pk], causes[device.pk])
    queue = [one._replace(inside=_outermost(one, found)) for one in found.values()]
    return sorted(queue, key=lambda one: (one.cause.start, str(one.device)))


def _outermost(module: Waiting, found: Mapping[int, Waiting]) -> Waiting | None:
    outer = module
    while outer.device.parent_id and outer.device.parent_id in found:
        outer = found[outer.device.parent_id]
    return None if outer is module else outer


def cells(user: User, queue: list[Waiting]) -> list[dict[str, object]]:
    """For each device, its cell in each of `COLUMNS`."""
    links = Links(user, (host for one in queue for host in (one.device.aircraft, one.device.parent)))
    now = timezone.now()
    return [
        {
            "device": Cell(str(device), device.get_absolute_url()),
            "state": device_state_cell(state),
            "unit": str(device.unit),
            "place": place_cell(device, links),
            "details": wording(cause.code_label, cause.description),
            "since": Cell(cause.start, reverse("event", args=[cause.id])),
            "days": round((now - cause.start).total_seconds() / DAY, 1),
        }
        for device, state, cause, _inside in queue
    ]


def next_step_cell(user: User, one: Waiting) -> Cell:
    """The buttons of a device's row. There are none where the user cannot record for it."""
    device, state, _cause, _inside = one.inside or one
    steps = next_steps(user, device, state) if standing.holds(user, device) else []
    # On the bench there is a choice, such as to diagnose first. Before that there is one way on.
    steps = steps[:2] if is_at_depot(device) else steps[:1]
    return Cell("", buttons=tuple(Cell(step.label, step.url, str(device)) for step in steps))
