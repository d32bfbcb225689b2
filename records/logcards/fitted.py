"""What an aircraft carried in each position, and how much it had flown, at one moment."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, datetime
from typing import NamedTuple

from django.db.models import Max, Q, QuerySet
from django.utils.translation import get_language

from records.catalogue.models import Aircraft, Device, Unit
from records.defects.progress import DefectProgress, by_urgency
from records.journal import times
from records.journal.kinds import Kind
from records.journal.models import Event, Stay
from records.logcards.life import LIFE_KINDS, Life, life_of
from records.status.aircraft import AircraftStatus, status_of
from records.status.devices import DeviceStatus, present
from records.timelines.load import aircraft_meter


class Fitting(NamedTuple):
    """A position with its device, or empty. `since` is when it was installed, or when the position was left empty."""

    position: str
    device: Device | None
    since: datetime | None
    state: DeviceStatus | None = None
    modules: tuple["Fitting", ...] = ()

    @property
    def inside(self) -> list["Fitting"]:
        """Its modules, and theirs."""
        return [inner for module in self.modules for inner in (module, *module.inside)]


class Month(NamedTuple):
    """What an aircraft flew in one calendar month."""

    start: date
    hours: float
    flights: int


@dataclass(frozen=True)
class AircraftCard:
    """`unit` and `status` are None where the aircraft was not in the record at that moment."""

    aircraft: Aircraft
    at: datetime
    unit: Unit | None
    life: Life
    months: list[Month]
    positions: list[Fitting]
    status: AircraftStatus | None
    # Those not rectified, the most urgent first.
    defects: list[DefectProgress]


def month_starts(at: datetime, count: int = 12) -> list[date]:
    """The first days of `count` months up to that of `at`, and of the next."""
    local = at.astimezone(times.site_zone())
    last = local.year * 12 + local.month
    return [date(month // 12, month % 12 + 1, 1) for month in range(last - count, last + 1)]


def month_label(start: date) -> str:
    """A month as the reader's language writes it in figures."""
    return f"{start:%m.%Y}" if get_language() == "pl" else f"{start:%Y-%m}"


def aircraft_card(aircraft: Aircraft, until: int, readable: QuerySet[Device]) -> AircraftCard:
    """As it stood just before `until`. Devices outside `readable` are named, but their state is not told."""
    at, meter = times.moment(until - 1), aircraft_meter(aircraft.pk)
    begun = Stay.objects.filter(aircraft=aircraft, start__lte=at)
    current = begun.filter(Q(end=None) | Q(end__gt=at))
    stays = list(current.select_related("unit", "device__type", "device__unit", "device__aircraft"))
    aboard = [stay.device_id for stay in stays if stay.device_id]
    states = present(list(readable.filter(pk__in=aboard).values_list("pk", flat=True)), until)
    # A stay also begins when the aircraft changes hands, so the date comes from the event.
    installs = Event.objects.in_force().filter(device__in=aboard, kind=Kind.INSTALL, start__lte=at)
    installed = dict(installs.values_list("device").annotate(Max("start")))
    inside = defaultdict(list)
    for stay in sorted(stays, key=lambda stay: (stay.position.casefold(), stay.device_id or 0)):
        if stay.device:
            inside[stay.parent_id].append((stay.position, stay.device))

    def fittings(parent: int | None) -> list[Fitting]:
        return [
            Fitting(name, d, installed.get(d.pk), states.get(d.pk), tuple(fittings(d.pk))) for name, d in inside[parent]
        ]

    unit = next((stay.unit for stay in stays if not stay.device), None)
    positions = fittings(None)
    if unit:
        taken = [fitting.position for fitting in positions]
        vacated = (
            begun.filter(parent=None).exclude(position__in=["", *taken]).values_list("position").annotate(Max("end"))
        )
        positions += [Fitting(name, None, since) for name, since in vacated]
    own = Event.objects.in_force().filter(aircraft=aircraft, device=None, kind__in=LIFE_KINDS)
    status = status_of(aircraft, until)
    starts = month_starts(at)
    edges = [min(times.day_start(start), until) for start in starts]
    return AircraftCard(
        aircraft=aircraft,
        at=at,
        unit=unit,
        life=life_of(aircraft, meter, list(own.order_by("-start", "kind", "code")), until),
        months=[
            Month(day, meter.hours(*span), meter.flights(*span))
            for day, *span in zip(starts, edges, edges[1:], strict=False)
        ],
        positions=sorted(positions, key=lambda fitting: (not fitting.position, fitting.position.casefold())),
        status=status,
        defects=by_urgency(status.defects if status else [], [aircraft], until),
    )
