"""Each task and bulletin of an aircraft and some devices, and whether it falls due within a package's hours or days."""

from datetime import datetime, timedelta
from typing import NamedTuple

from django.db.models import QuerySet
from django.utils import timezone

from records.catalogue.models import Aircraft, Device, Item
from records.journal.counts import HOURS
from records.journal.models import Event
from records.planning.bulletins.compliance import compliance
from records.planning.bulletins.models import Bulletin, with_details
from records.planning.intervals.models import Interval
from records.planning.intervals.points import Point
from records.planning.intervals.programme import Programme
from records.planning.intervals.refresh import Items, points_now
from records.planning.packages.models import WorkPackage
from records.timelines.load import aircraft_meter, timelines
from records.timelines.meter import PLACES, Meter

# An item, and the task or bulletin that asks for work on it.
WorkKey = tuple[Item, Interval | Bulletin]


class Outlook(NamedTuple):
    """Where one task or bulletin stands on one item."""

    # None for a bulletin that asks for no more work, or has no limit.
    point: Point | None
    last_event: int | None


class Window:
    """The outlooks of a package's aircraft and of `devices`, today, against the package's hours and days."""

    def __init__(self, package: WorkPackage, devices: QuerySet[Device]) -> None:
        aircraft = Aircraft.objects.filter(pk=package.aircraft_id)
        programme, bulletins = Programme(), list(with_details(Bulletin.objects.filter(withdrawn=False)))
        self.outlooks = _outlooks(aircraft, programme, bulletins) | _outlooks(devices, programme, bulletins)
        self._last_day = timezone.localdate(package.opened_at) + timedelta(package.days or 0)
        self._by_days = package.days is not None
        self._hours_left: float | None = None
        self._meters: dict[Item, Meter] = {}
        if package.hours is not None:
            self._meters = {package.aircraft: aircraft_meter(package.aircraft_id)}
            flown = self._meters[package.aircraft].hours_since_new() - package.opening_hours
            self._hours_left = round(package.hours - flown, PLACES)
            self._read_meters()
        events = Event.objects.filter(pk__in={one.last_event for one in self.outlooks.values() if one.last_event})
        self._ends: dict[int | None, datetime | None] = dict(events.values_list("pk", "end"))

    def takes_in(self, key: WorkKey) -> bool:
        """Whether any of the work's limits has been reached, or will be within the hours or the days."""
        point = self.point(key)
        if point is None:
            return False
        counts_by_day = self._by_days or not point.is_projected
        if counts_by_day and point.expected_on and point.expected_on <= self._last_day:
            return True
        return any(left <= self._expected_use(key[0], measure) for measure, left in point.amounts_left.items())

    def point(self, key: WorkKey) -> Point | None:
        """When the work next falls due, if it does."""
        return self.outlooks[key].point if key in self.outlooks else None

    def last_done(self, key: WorkKey) -> datetime | None:
        """When the last work that counts for it ended."""
        return self._ends.get(self.outlooks[key].last_event) if key in self.outlooks else None

    def _expected_use(self, item: Item, measure: str) -> float:
        """How much of a measure the hours that are left will take. Flights and counts go by the item's rate so far."""
        if self._hours_left is None:
            return 0
        if measure == HOURS:
            return self._hours_left
        meter = self._meters[item]
        flown = meter.hours()
        return self._hours_left * meter.run(measure) / flown if flown else 0

    def _read_meters(self) -> None:
        """Those of the devices that have a limit in flights or counts."""
        devices = {}
        for (item, _source), (point, _event) in self.outlooks.items():
            if isinstance(item, Device) and point and point.amounts_left.keys() - {HOURS}:
                devices[item.pk] = item
        for line in timelines(devices) if devices else ():
            self._meters[devices[line.item]] = line.meter


def _outlooks(items: Items, programme: Programme, bulletins: list[Bulletin]) -> dict[WorkKey, Outlook]:
    found: dict[WorkKey, Outlook] = {}
    for point in points_now(items, programme):
        found[point.item, point.interval] = Outlook(point, point.last_event)
    if rows := compliance(bulletins, items):
        by_id: dict[int, Item] = dict(items.select_related("type", "unit").in_bulk())
        for row in rows:
            found[by_id[row.item.id], row.bulletin] = Outlook(row.point, row.event)
    return found
