"""A device's status as pages show it: its fitness, and the activity that `Timeline.present` would give."""

from collections.abc import Collection
from dataclasses import dataclass

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from records.catalogue.models import Device
from records.common.files.tables import Cell
from records.journal.kinds import Kind
from records.status import reading
from records.status.fitness import Fitness, last_second, read_fitness
from records.timelines.activities import Activity


@dataclass(frozen=True, kw_only=True)
class DeviceStatus(Fitness):
    """A device's fitness, with what it is doing."""

    activity: Activity

    @property
    def failed(self) -> bool:
        """Whether a failure is what it is down for."""
        return self.activity == Activity.FAILED or bool(self.cause and self.cause.kind == Kind.FAILURE)

    @property
    def needs_depot(self) -> bool:
        """Whether it belongs in the repair queue."""
        return self.activity >= Activity.FAILED

    @property
    def label(self) -> str:
        """The words on its badge."""
        return _("awaiting parts") if self.awaiting_parts else str(self.activity.label)

    @property
    def tone(self) -> str:
        """The colour of its badge."""
        if self.fit:
            return "good"
        return "bad" if self.activity == Activity.FAILED else "warning"


def present(device_ids: Collection[int], until: int | None = None) -> dict[int, DeviceStatus]:
    """The status of each device just before `until` (now). Those not in the record then are left out."""
    at = last_second(until)
    found = read_fitness(device_ids, at)
    airborne = reading.airborne(device_ids, at)
    statuses = {}
    for pk, aircraft in reading.placements(device_ids, at).values_list("device", "aircraft"):
        if aircraft is None:
            if_fit = Activity.STORED
        elif aircraft in airborne:
            if_fit = Activity.FLIGHT
        else:
            if_fit = Activity.STANDBY
        statuses[pk] = _status(found.get(pk, Fitness()), if_fit)
    return statuses


def down(devices: QuerySet[Device]) -> dict[int, DeviceStatus]:
    """The status of those of `devices` that are in the record and not fit now."""
    found = read_fitness(devices.filter(retired=False), last_second(None))
    return {pk: _status(one) for pk, one in found.items() if not one.fit}


def state_cell(status: DeviceStatus | None) -> Cell:
    """A status as a badge in a table."""
    if status is None:
        return Cell(_("out of the record"), tone="plain")
    return Cell(status.label, tone=status.tone)


def _status(fitness: Fitness, if_fit: Activity = Activity.STORED) -> DeviceStatus:
    activity = max((cause.activity for cause in fitness.causes), default=if_fit)
    return DeviceStatus(fitness.causes, fitness.waits, activity=activity)
