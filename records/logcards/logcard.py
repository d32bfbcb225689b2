"""A device's log card, read from its timeline. The page, the PDF and the API all show this one thing."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from records.catalogue.models import Aircraft, Device, Unit
from records.journal.kinds import PLACING, Kind
from records.journal.models import Event, Head
from records.journal.placements import Placement
from records.journal.times import HOUR, OPEN, moment, seconds
from records.logcards.fitted import Fitting
from records.planning.bulletins.compliance import Compliance, device_bulletins
from records.planning.intervals.points import DuePoint
from records.planning.intervals.refresh import points_now
from records.status.devices import DeviceStatus, present
from records.timelines.build import Timeline
from records.timelines.load import timeline

WORK_KINDS = (
    Kind.DIAGNOSIS,
    Kind.AWAITING_PARTS,
    Kind.REPAIR,
    Kind.SERVICE,
    Kind.MAINTENANCE,
    Kind.ACCEPTANCE,
    Kind.RELEASE,
    Kind.SOFTWARE,
)


class Counter(NamedTuple):
    """Hours and flights since `event`. Where there is nothing to count from, `reason` says so."""

    key: str
    label: str
    hours: float | None = None
    flights: int | None = None
    since: datetime | None = None
    event: Event | None = None
    reason: str = ""


class Rotation(NamedTuple):
    """A stay in one place. `opened_by` and `closed_by` are None where the device merely moved with its host."""

    unit: Unit
    aircraft: Aircraft | None
    parent: Device | None
    position: str
    start: datetime
    end: datetime | None
    hours: float
    flights: int
    opened_by: Event | None
    closed_by: Event | None


class Fault(NamedTuple):
    """A failure, with where it happened and how long it lasted."""

    event: Event
    aircraft: Aircraft | None
    hours_since_new: float
    fit_again: datetime | None
    down_hours: float


@dataclass(frozen=True)
class LogCard:
    """Lists run from the newest. It checks no rights: take the device from `Device.objects.for_user`."""

    device: Device
    line: Timeline
    as_of: int
    state: DeviceStatus | None
    modules: list[Fitting]
    counters: list[Counter]
    rotations: list[Rotation]
    failures: list[Fault]
    events: list[Event]

    @property
    def counted_until(self) -> datetime:
        """The last second that the figures include."""
        return moment(self.line.until - 1)

    @property
    def software(self) -> Event | None:
        """The latest loading of software."""
        return next((event for event in self.events if event.kind == Kind.SOFTWARE), None)

    @property
    def work(self) -> list[Event]:
        """The repairs, services, tests and other work."""
        return [event for event in self.events if event.kind in WORK_KINDS]

    @property
    def bulletins(self) -> list[Event]:
        """The work recorded for bulletins."""
        return [event for event in self.events if event.kind == Kind.BULLETIN]

    @cached_property
    def due(self) -> list[DuePoint]:
        """Soonest first."""
        return points_now(Device.objects.filter(pk=self.device.pk))

    @cached_property
    def compliance(self) -> list[Compliance]:
        """How far each bulletin that applies is done."""
        return device_bulletins(self.device)


def log_card(device: Device) -> LogCard:
    """Read a device's log card as it stands now."""
    as_of, line = Head.read().number, timeline(device.pk)
    own = Event.objects.in_force().filter(device=device).exclude(kind=Kind.USAGE).select_related("unit")
    # Ties fall to the content, so that the order of entry changes nothing.
    events = sorted(own, key=lambda event: (event.start, event.kind, event.code), reverse=True)
    modules = list(Device.objects.filter(parent=device).select_related("type").order_by("position", "serial"))
    states = present([device.pk, *(module.pk for module in modules)], line.until)
    aircraft = _by_id(Aircraft.objects.all(), line.placements, "aircraft")
    return LogCard(
        device=device,
        line=line,
        as_of=as_of,
        state=states.get(device.pk),
        modules=[Fitting(module.position, module, None, states.get(module.pk)) for module in modules],
        counters=_counters(device, line, events),
        rotations=_rotations(line, events, aircraft),
        failures=_failures(line, events, aircraft),
        events=events,
    )


def _by_id(rows: QuerySet, placements: list[Placement], field: str) -> dict:
    return rows.in_bulk({getattr(placement, field) for placement in placements} - {None})


def _counters(device: Device, line: Timeline, events: list[Event]) -> list[Counter]:
    meter = line.meter

    def since(key: str, label: str, marks: list[tuple[datetime, Event]], reason: str) -> Counter:
        if not marks:
            return Counter(key, label, reason=reason)
        at, event = max(marks, key=lambda mark: mark[0])
        return Counter(key, label, meter.hours(seconds(at)), meter.flights(seconds(at)), at, event)

    def finished(kind: str) -> list[tuple[datetime, Event]]:
        return [(e.end, e) for e in events if e.kind == kind and e.end and seconds(e.end) < line.until]

    receipt = next((event for event in reversed(events) if event.kind == Kind.RECEIVE), None)
    fittings = [(e.start, e) for e in events if e.kind == Kind.INSTALL and (device.aircraft_id or device.parent_id)]
    return [
        Counter("new", _("Since new"), meter.hours_since_new(), meter.flights_since_new(), None, receipt),
        since("service", _("Since service"), finished(Kind.SERVICE), _("No finished service is on record.")),
        since("repair", _("Since repair"), finished(Kind.REPAIR), _("No finished repair is on record.")),
        since("installation", _("Since installation"), fittings, _("It is not installed.")),
    ]


def _rotations(line: Timeline, events: list[Event], aircraft: dict[int | None, Aircraft]) -> list[Rotation]:
    units = _by_id(Unit.objects.all(), line.placements, "unit")
    parents = _by_id(Device.objects.select_related("type"), line.placements, "parent")
    moves = {(event.kind, seconds(event.start)): event for event in events if event.kind in PLACING}

    def move(at: int, *kinds: str) -> Event | None:
        return next((moves[kind, at] for kind in kinds if (kind, at) in moves), None)

    rotations = []
    for p in reversed(line.placements):
        installed = p.aircraft or p.parent
        rotations.append(
            Rotation(
                unit=units[p.unit],
                aircraft=aircraft.get(p.aircraft),
                parent=parents.get(p.parent),
                position=p.position,
                start=moment(p.start),
                end=moment(p.end) if p.end < OPEN else None,
                hours=line.meter.hours(p.start, p.end),
                flights=line.meter.flights(p.start, p.end),
                opened_by=move(p.start, Kind.INSTALL)
                if installed
                else move(p.start, Kind.TRANSFER, Kind.REMOVE, Kind.RECEIVE),
                closed_by=move(p.end, Kind.REMOVE)
                if installed
                else move(p.end, Kind.RETIRE, Kind.TRANSFER, Kind.INSTALL),
            )
        )
    return rotations


def _failures(line: Timeline, events: list[Event], aircraft: dict[int | None, Aircraft]) -> list[Fault]:
    by_id = {event.pk: event for event in events}
    lives = {placement.life: placement.end for placement in line.placements}
    faults = []
    for failure in reversed(line.failures):
        placement = line.placements[failure.placement]
        if event := by_id.get(failure.id):
            down = max(min(failure.end, line.until, lives[placement.life]) - failure.start, 0) / HOUR
            fit_again = moment(failure.end) if failure.end < line.until else None
            hours = line.meter.hours_since_new(failure.start)
            faults.append(Fault(event, aircraft.get(placement.aircraft), hours, fit_again, down))
    return faults
