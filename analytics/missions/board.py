"""What each aircraft can fly now: its status and the fitness of its devices, set against its system."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from django.db.models import QuerySet

from analytics.missions.causes import FOR_PARTS, Cause
from analytics.missions.definition import Definition, Standing, by_aircraft_type, definitions
from analytics.missions.models import CapabilityState, Mission, Position
from records.accounts.models import User
from records.catalogue.models import Aircraft, Device
from records.status.aboard import Fitted
from records.status.aircraft import AircraftStatus, statuses
from records.status.fitness import Fitness
from records.status.reasons import Code

TONES = {Standing.FULL: "good", Standing.PARTIAL: "warning"}
# What else bars a device is a limit that it is past.
BARS = {Code.FAILED_TEST: Cause.FAILED_TEST, Code.MODULE_UNFIT: Cause.MODULE_UNFIT}


@dataclass(frozen=True)
class Slot:
    """A position now. It works when there is no `cause`."""

    position: Position
    device: Device | None
    cause: Cause | None = None
    event: int | None = None


@dataclass(frozen=True)
class Verdict:
    """Whether an aircraft can fly one mission, and what stops it: positions, its status or a deferral."""

    mission: Mission
    blockers: list[Slot]
    grounded: bool
    barred: bool

    @property
    def capable(self) -> bool:
        return not (self.blockers or self.grounded or self.barred)

    @property
    def at_fault(self) -> list[Slot]:
        """The blockers that are more than a part of the aircraft's maintenance."""
        return [slot for slot in self.blockers if slot.cause != Cause.AIRCRAFT_MAINTENANCE]


@dataclass(frozen=True)
class AircraftCapability:
    """One aircraft on the board: its positions, and the missions that it can fly."""

    status: AircraftStatus
    definition: Definition
    slots: list[Slot]
    verdicts: list[Verdict]
    standing: Standing
    state: CapabilityState | None

    @property
    def aircraft(self) -> Aircraft:
        return self.status.aircraft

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

    def lines(self, aircraft: Sequence[Aircraft]) -> list[AircraftCapability]:
        """Judge these aircraft, in their order and in a fixed number of queries."""
        found = statuses(Aircraft.objects.filter(pk__in=[one.pk for one in aircraft]))
        by_id = {line.aircraft.pk: line for line in self.judge(found)}
        return [by_id[one.pk] for one in aircraft if one.pk in by_id]

    def judge(self, found: Iterable[AircraftStatus]) -> list[AircraftCapability]:
        """Judge the aircraft with these statuses, leaving out those that have no system."""
        return [
            _judged(one, self.systems[one.aircraft.type_id]) for one in found if one.aircraft.type_id in self.systems
        ]


def _slots(definition: Definition, aboard: list[Fitted]) -> list[Slot]:
    slots = [Slot(position, None, Cause.EMPTY) for position in definition.positions]
    for fitted in aboard:
        index = definition.index(fitted.position)
        if index is None or fitted.is_module:
            continue
        position, device = definition.positions[index], fitted.device
        if definition.accepts(index, device.type_id):
            slots[index] = Slot(position, device, *_why_down(fitted.fitness))
        else:
            slots[index] = Slot(position, device, Cause.WRONG_TYPE)
    return slots


def _why_down(found: Fitness) -> tuple[Cause | None, int | None]:
    """The cause that a device's position is down for, and the id of the event that says so."""
    if found.fit:
        return None, None
    if found.bars and not found.own_causes:
        bar = found.bars[0]
        return BARS.get(bar.code, Cause.PAST_LIMIT), bar.event if bar.code in BARS else None
    if not found.own_causes:
        return Cause.AIRCRAFT_MAINTENANCE, min(cause.id for cause in found.causes)
    if found.awaiting_parts:
        return Cause.AWAITING_PARTS, min(wait.id for wait in found.counted_waits)
    leading = min(found.own_causes, key=lambda cause: (-cause.activity, cause.id))
    return Cause(leading.activity), leading.id


def _judged(status: AircraftStatus, definition: Definition) -> AircraftCapability:
    slots = _slots(definition, status.aboard)
    unfit = definition.mask(slot.position.name for slot in slots if slot.cause)
    down = np.array([unfit | definition.barred_mask(status.barred_missions)])
    waiting = np.array([definition.mask(slot.position.name for slot in slots if slot.cause in FOR_PARTS)])
    verdicts = []
    for mission, blocking, barred in zip(
        definition.missions, definition.blockers(down), definition.barred(down), strict=True
    ):
        blockers = [slots[index] for index in np.flatnonzero(blocking[0])]
        verdicts.append(Verdict(mission, blockers, grounded=not status.can_fly, barred=bool(barred[0])))
    standing = Standing(definition.standing(down, waiting)[0])
    state = next((definition.states[index] for index in np.flatnonzero(definition.state_masks == down[0])), None)
    if not status.can_fly:
        standing = Standing.PARTS if standing == Standing.PARTS else Standing.MAINTENANCE
        state = None
    return AircraftCapability(status, definition, slots, verdicts, standing, state)
