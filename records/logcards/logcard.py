"""A device's log card, read from its timeline. The page, the PDF and the API all show this one thing."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from records.catalogue.models import Aircraft, Device, Unit
from records.journal.kinds import PLACING, SERVICING, Kind
from records.journal.models import Event, Head
from records.journal.placements import Placement
from records.journal.times import HOUR, OPEN, moment, seconds
from records.logcards.fitted import Fitting
from records.logcards.life import Life, Reading, Total, finished, life_of, since, unknown_total
from records.planning.bulletins.compliance import Compliance, item_bulletins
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
    Kind.OVERHAUL,
    Kind.MAINTENANCE,
    Kind.ACCEPTANCE,
    Kind.RELEASE,
    Kind.SOFTWARE,
    Kind.MODIFICATION,
)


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
    counts: dict[str, float]
    reading_at_start: Reading
    reading_at_end: Reading | None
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
    life: Life
    counters: list[Total]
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

    @cached_property
    def part_number(self) -> str:
        """The part number that it has now."""
        return part_number(self.device)

    @property
    def totals(self) -> list[Total]:
        """The counters in the order in which people read them."""
        return [*self.life.totals, *(total for total in self.counters if total not in self.life.totals)]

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
        return item_bulletins(self.device)


def log_card(device: Device) -> LogCard:
    """Read a device's log card as it stands now."""
    as_of, line = Head.read().number, timeline(device.pk)
    own = Event.objects.in_force().filter(device=device).exclude(kind=Kind.USAGE).select_related("unit")
    # Ties fall to the content, so that the order of entry changes nothing.
    events = sorted(own, key=lambda event: (event.start, event.kind, event.code), reverse=True)
    modules = list(Device.objects.filter(parent=device).select_related("type").order_by("position", "serial"))
    states = present([device.pk, *(module.pk for module in modules)], line.until)
    aircraft = _by_id(Aircraft.objects.all(), line.placements, "aircraft")
    life = life_of(device, line.meter, events, line.until)
    return LogCard(
        device=device,
        line=line,
        as_of=as_of,
        state=states.get(device.pk),
        modules=[Fitting(module.position, module, None, states.get(module.pk)) for module in modules],
        life=life,
        counters=_totals(device, line, events, life),
        rotations=_rotations(line, events, aircraft),
        failures=_failures(line, events, aircraft),
        events=events,
    )


def part_number(device: Device) -> str:
    """The part number that a device has now: its type's, until it is modified."""
    modifications = Event.objects.in_force().filter(device=device, kind=Kind.MODIFICATION)
    return modifications.order_by("start", "code").values_list("code", flat=True).last() or device.type.part_number


def _by_id(rows: QuerySet, placements: list[Placement], field: str) -> dict:
    return rows.in_bulk({getattr(placement, field) for placement in placements} - {None})


def _totals(device: Device, line: Timeline, events: list[Event], life: Life) -> list[Total]:
    def since_latest(key: str, label: str, newest_first: list[Event], reason: str) -> Total:
        if not newest_first:
            return unknown_total(line.meter, key, label, reason)
        return since(line.meter, key, label, newest_first[0], line.until)

    services = finished(events, SERVICING, line.until)
    repairs = finished(events, {Kind.REPAIR}, line.until)
    is_installed = device.aircraft_id or device.parent_id
    fittings = [event for event in events if event.kind == Kind.INSTALL and is_installed]
    totals = [
        life.since_new,
        since_latest("service", _("Since service"), services, _("No finished service is on record.")),
        since_latest("repair", _("Since repair"), repairs, _("No finished repair is on record.")),
        since_latest("installation", _("Since installation"), fittings, _("It is not installed.")),
    ]
    # It comes last, since programs may know the others by their places in the list.
    return [*totals, life.since_overhaul] if life.since_overhaul else totals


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
                counts=line.meter.counts(p.start, p.end),
                reading_at_start=Reading.at(line.meter, p.start),
                reading_at_end=Reading.at(line.meter, p.end) if p.end < OPEN else None,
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
