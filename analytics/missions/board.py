"""What each aircraft can fly now, straight from the journal. No flight is read: a flying device is a fit one."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from django.db.models import Q, QuerySet

from analytics.missions.causes import FOR_PARTS, Cause, Span, Unfitness, aircraft_maintenance
from analytics.missions.definition import Definition, Standing, by_aircraft_type, definitions
from analytics.missions.models import CapabilityState, Mission, Position
from analytics.missions.refresh import current
from records.accounts.models import User
from records.catalogue.models import Aircraft, Device
from records.journal import times
from records.journal.indexes import unfinished
from records.journal.models import Event
from records.journal.times import OPEN
from records.timelines import spans
from records.timelines.build import WORK, build, failure_ends
from records.timelines.load import EVENT_COLUMNS
from records.timelines.logs import AircraftLog, DeviceLog, Placement, TimelineEvent
from records.timelines.usage import NO_TOTALS

KINDS = [*WORK, "failure", "release", "awaiting_parts"]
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
class Line:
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
    def __init__(self, user: User) -> None:
        self.systems: Mapping[int | None, Definition] = by_aircraft_type(definitions())
        on_record = Aircraft.objects.for_user(user).filter(retired=False)
        self.uncovered = on_record.exclude(type__in=self.systems)
        self.aircraft: QuerySet[Aircraft] = on_record.filter(type__in=self.systems).select_related("type", "unit")

    def maybe_limited(self, aircraft: QuerySet[Aircraft]) -> QuerySet[Aircraft]:
        """Leaves out those that a current measurement shows to be fully capable. `lines` settles the rest."""
        fine = Aircraft.objects.filter(current(self.systems) & Q(measurement__is_limited=False))
        return aircraft.exclude(id__in=fine)

    def lines(self, aircraft: Sequence[Aircraft]) -> list[Line]:
        """In three queries, which read only the rows of these aircraft and of the devices now in them."""
        now, ids, events = times.now(), [one.pk for one in aircraft], Event.objects.in_force()
        fitted = Device.objects.filter(aircraft__in=ids, parent=None).exclude(position="")
        aboard, logs = defaultdict(list), defaultdict(list)
        for device in fitted.select_related("type"):
            aboard[device.aircraft_id].append(device)
        # By ids: given a subquery, PostgreSQL walks every device's events.
        own = events.filter(device__in=[one.pk for some in aboard.values() for one in some], kind__in=KINDS)
        for pk, *row in own.values_list("device", *EVENT_COLUMNS):
            logs[pk].append(TimelineEvent._make(row))
        work = aircraft_maintenance(events.filter(pk__in=unfinished(["maintenance"], times.moment(now - 1))), ids)
        lines = []
        for one in aircraft:
            definition = self.systems[one.type_id]
            slots = [Slot(position, None, Cause.EMPTY) for position in definition.positions]
            for device in aboard[one.pk]:
                if (index := definition.index(device.position)) is None:
                    continue
                if definition.accepts(index, device.type_id):
                    why = _unfit(one, device, logs[device.pk], work[one.pk], now)
                else:
                    why = Cause.WRONG_TYPE, None
                slots[index] = Slot(definition.positions[index], device, *why)
            lines.append(_judged(one, definition, slots))
        return lines


def _unfit(
    aircraft: Aircraft, device: Device, events: list[TimelineEvent], work: list[Span], now: int
) -> tuple[Cause | None, int | None]:
    ends = [OPEN if event.end is None else event.end for event in events if event.kind in WORK]
    ends += [end for _failure, end in failure_ends(sorted(events, key=lambda event: event.start))]
    if not work and max(ends, default=-OPEN) < now:
        return None, None
    last_second = Placement(now - 1, OPEN, 0, aircraft.pk, aircraft.type_id, None, device.position, 0)
    log = AircraftLog(spans.NONE, spans.spans(span[:2] for span in work), NO_TOTALS)
    spells = Unfitness(build(DeviceLog(device.pk, [last_second], events), {aircraft.pk: log}, now)).spells(0, work)
    return (Cause(spells[0].cause), spells[0].event) if spells else (None, None)


def _judged(aircraft: Aircraft, definition: Definition, slots: list[Slot]) -> Line:
    down = np.array([definition.mask(slot.position.name for slot in slots if slot.cause)])
    waiting = np.array([definition.mask(slot.position.name for slot in slots if slot.cause in FOR_PARTS)])
    verdicts = [
        Verdict(mission, [slots[index] for index in np.flatnonzero(blocking[0])])
        for mission, blocking in zip(definition.missions, definition.blockers(down), strict=True)
    ]
    state = next((definition.states[index] for index in np.flatnonzero(definition.state_masks == down[0])), None)
    return Line(aircraft, definition, slots, verdicts, Standing(definition.standing(down, waiting)[0]), state)
