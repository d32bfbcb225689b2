"""A device's status as pages show it: its fitness, and the activity that `Timeline.present` would give."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from records.catalogue.models import Device
from records.common.files.tables import Cell
from records.journal.kinds import Kind
from records.status import reading
from records.status.fitness import Fitness, read_fitness
from records.status.moment import Moment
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
        if self.awaiting_parts:
            return _("awaiting parts")
        if not self.own_causes and (reasons := self.bars or (not self.causes and self.cautions)):
            return str(reasons[0].code.label)
        return str(self.activity.label)

    @property
    def tone(self) -> str:
        """The colour of its badge. It is green only with nothing at all against it."""
        if self.fit:
            return "warning" if self.cautions else "good"
        is_barred = self.bars and not self.own_causes
        return "bad" if is_barred or self.activity == Activity.FAILED else "warning"


def present(device_ids: Collection[int], until: int | None = None) -> dict[int, DeviceStatus]:
    """The status of each device just before `until` (now). Those not in the record then are left out."""
    moment = Moment(until)
    at = moment.at
    found = read_fitness(device_ids, moment)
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
    return down_among(read_fitness(devices.filter(retired=False), Moment()))


def down_among(found: Mapping[int, Fitness]) -> dict[int, DeviceStatus]:
    """The status of those that are not fit, from a fitness that has already been read."""
    return {pk: _status(one) for pk, one in found.items() if not one.fit}


def state_cell(status: DeviceStatus | None) -> Cell:
    """A status as a badge in a table."""
    if status is None:
        return Cell(_("out of the record"), tone="plain")
    return Cell(status.label, tone=status.tone)


def _status(fitness: Fitness, if_fit: Activity = Activity.STORED) -> DeviceStatus:
    activity = max((cause.activity for cause in fitness.causes), default=if_fit)
    return DeviceStatus(fitness.causes, fitness.waits, fitness.bars, fitness.cautions, activity=activity)
