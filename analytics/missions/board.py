"""What each aircraft can fly now, straight from the journal. No flight is read: a flying device is a fit one."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from django.db.models import Q, QuerySet

from analytics.missions.causes import FOR_PARTS, Cause
from analytics.missions.definition import Definition, Standing, by_aircraft_type, definitions
from analytics.missions.models import CapabilityState, Mission, Position
from analytics.missions.refresh import current
from records.accounts.models import User
from records.catalogue.models import Aircraft, Device
from records.status.fitness import Fitness, fitness

TONES = {Standing.FULL: "good", Standing.PARTIAL: "warning"}


@dataclass(frozen=True)
class Slot:
    """A position now. It works when there is no `cause`."""

    position: Position
    device: Device | None
    cause: Cause | None = None
    event: int | None = None


@dataclass(frozen=True)
class Verdict:
    """Whether an aircraft can fly one mission, and the positions that stop it."""

    mission: Mission
    blockers: list[Slot]

    @property
    def capable(self) -> bool:
        return not self.blockers

    @property
    def in_maintenance(self) -> bool:
        return any(slot.cause == Cause.AIRCRAFT_MAINTENANCE for slot in self.blockers)

    @property
    def at_fault(self) -> list[Slot]:
        """The blockers that are more than a part of the aircraft's maintenance."""
        return [slot for slot in self.blockers if slot.cause != Cause.AIRCRAFT_MAINTENANCE]


@dataclass(frozen=True)
class AircraftCapability:
    """One aircraft on the board: its positions, and the missions that it can fly."""

    aircraft: Aircraft
    definition: Definition
    slots: list[Slot]
    verdicts: list[Verdict]
    standing: Standing
    state: CapabilityState | None

    @property
    def tone(self) -> str:
        return TONES.get(self.standing, "bad")

    @property
    def harmless(self) -> list[Slot]:
        """Positions that are down and block no mission."""
        blocking = [slot for verdict in self.verdicts for slot in verdict.blockers]
        return [s for s in self.slots if s.cause not in (None, Cause.AIRCRAFT_MAINTENANCE) and s not in blocking]


class Board:
    """The aircraft that a user may see, parted into those that a system covers and the rest."""

    def __init__(self, user: User) -> None:
        self.systems: Mapping[int | None, Definition] = by_aircraft_type(definitions())
        on_record = Aircraft.objects.for_user(user).filter(retired=False)
        self.uncovered = on_record.exclude(type__in=self.systems)
        self.aircraft: QuerySet[Aircraft] = on_record.filter(type__in=self.systems).select_related("type", "unit")

    def maybe_limited(self, aircraft: QuerySet[Aircraft]) -> QuerySet[Aircraft]:
        """Leaves out those that a current measurement shows to be fully capable. `lines` settles the rest."""
        fine = Aircraft.objects.filter(current(self.systems) & Q(measurement__is_limited=False))
        return aircraft.exclude(id__in=fine)

    def lines(self, aircraft: Sequence[Aircraft]) -> list[AircraftCapability]:
        """Judge these aircraft, in a fixed number of queries."""
        fitted = Device.objects.filter(aircraft__in=aircraft, parent=None).exclude(position="")
        devices = list(fitted.select_related("type"))
        # By ids: given a subquery, PostgreSQL walks every device's events.
        fitnesses = fitness([device.pk for device in devices])
        aboard = defaultdict(list)
        for device in devices:
            aboard[device.aircraft_id].append(device)
        lines = []
        for one in aircraft:
            definition = self.systems[one.type_id]
            lines.append(_judged(one, definition, _slots(definition, aboard[one.pk], fitnesses)))
        return lines


def _slots(definition: Definition, aboard: list[Device], fitnesses: Mapping[int, Fitness]) -> list[Slot]:
    slots = [Slot(position, None, Cause.EMPTY) for position in definition.positions]
    for device in aboard:
        index = definition.index(device.position)
        if index is None:
            continue
        position = definition.positions[index]
        if definition.accepts(index, device.type_id):
            slots[index] = Slot(position, device, *_why_down(fitnesses[device.pk]))
        else:
            slots[index] = Slot(position, device, Cause.WRONG_TYPE)
    return slots


def _why_down(found: Fitness) -> tuple[Cause | None, int | None]:
    """The cause that a device's position is down for, and the id of the event that says so."""
    if found.fit:
        return None, None
    if found.bars and not found.own_causes:
        return Cause.FAILED, found.bars[0].event
    if not found.own_causes:
        return Cause.AIRCRAFT_MAINTENANCE, min(cause.id for cause in found.causes)
    if found.awaiting_parts:
        return Cause.AWAITING_PARTS, min(wait.id for wait in found.counted_waits)
    leading = min(found.own_causes, key=lambda cause: (-cause.activity, cause.id))
    return Cause(leading.activity), leading.id


def _judged(aircraft: Aircraft, definition: Definition, slots: list[Slot]) -> AircraftCapability:
    down = np.array([definition.mask(slot.position.name for slot in slots if slot.cause)])
    waiting = np.array([definition.mask(slot.position.name for slot in slots if slot.cause in FOR_PARTS)])
    verdicts = [
        Verdict(mission, [slots[index] for index in np.flatnonzero(blocking[0])])
        for mission, blocking in zip(definition.missions, definition.blockers(down), strict=True)
    ]
    state = next((definition.states[index] for index in np.flatnonzero(definition.state_masks == down[0])), None)
    return AircraftCapability(
        aircraft, definition, slots, verdicts, Standing(definition.standing(down, waiting)[0]), state
    )
