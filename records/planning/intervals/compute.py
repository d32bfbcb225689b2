"""Due points from the journal."""

from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from records.catalogue.names import folded
from records.common.bulk import Epoch, batches
from records.journal import times
from records.journal.models import Event
from records.planning.intervals import rule
from records.planning.intervals.models import NEVER, DuePoint, Interval, IntervalKind, Measure
from records.timelines.build import Timeline

SOON_DAYS = 30
# With no recent use there is no projection, so this share of an interval left counts as soon.
SOON_SHARE = 0.05
RECENT_DAYS = 90
LEAST_RECENT_DAYS = 30
HORIZON_DAYS = 36_500
DAY = 86_400


class Done(NamedTuple):
    end: int
    start: int
    kind: str
    code: str
    event: int

    @property
    def day(self) -> date:
        return last_day(self.start, self.end)

    def clears(self, interval: Interval) -> bool:
        if interval.kind == IntervalKind.LIFE:
            return False
        return folded(self.code) == folded(interval.code) if self.code else interval.is_main and self.kind == "service"


class Outlook(NamedTuple):
    """One measure's view of a task."""

    measure: str
    expected_on: date
    soon_from: date
    due_from: date
    overdue_from: date


def last_day(start: int, end: int) -> date:
    """Spans are half-open, so work that ends at midnight was done on the day before."""
    return times.local(max(start, end - 1)).date()


class DueCalculator:
    """Gives the due points of one device after another, reading each aircraft's maintenance once."""

    def __init__(self, intervals: Mapping[int, Sequence[Interval]]) -> None:
        """`intervals` are by device id."""
        self._intervals = intervals
        self._on_aircraft: dict[int, list[Done]] = {}

    def points(self, lines: list[Timeline]) -> list[tuple[int, list[DuePoint], int]]:
        """For each timeline: its device, its points, and the moment up to which they hold."""
        self._read_maintenance(lines)
        found = []
        for line in lines:
            today, done = times.local(line.until - 1).date(), _work_done(line, self._on_aircraft)
            points = [_point(line, one, done, today) for one in self._intervals[line.item]] if line.in_record else []
            found.append((line.item, points, min(times.day_start(today + timedelta(days=1)), line.steady_until)))
        return found

    def _read_maintenance(self, lines: list[Timeline]) -> None:
        hosts = {placement.aircraft for line in lines for placement in line.placements if placement.aircraft}
        for ids in batches(hosts - self._on_aircraft.keys()):
            self._on_aircraft |= {pk: [] for pk in ids}
            ended = Event.objects.in_force().filter(
                aircraft__in=ids, kind="maintenance", device=None, end__lte=times.moment(lines[0].until)
            )
            columns = Epoch("end"), Epoch("start"), "kind", "code", "id"
            for pk, *row in ended.exclude(code="").values_list("aircraft", *columns):
                self._on_aircraft[pk].append(Done._make(row))


def _work_done(line: Timeline, on_aircraft: Mapping[int, list[Done]]) -> list[Done]:
    done = [
        Done(event.end, event.start, event.kind, event.code, event.id)
        for event in line.events
        if event.kind in ("service", "maintenance") and event.end is not None and event.end <= line.until
    ]
    for aircraft in {placement.aircraft for placement in line.placements if placement.aircraft}:
        aboard = [placement for placement in line.placements if placement.aircraft == aircraft]
        done += [
            work
            for work in on_aircraft.get(aircraft, ())
            if all(any(p.start <= at < p.end for p in aboard) for at in (work.start, max(work.start, work.end - 1)))
        ]
    return sorted(done)


def _point(line: Timeline, interval: Interval, work: list[Done], today: date) -> DuePoint:
    # Two records of one day, such as one on the aircraft and one on the device, are one piece of work.
    done = list({one.day: one for one in work if one.clears(interval)}.values())
    received = times.local(line.placements[0].start).date()
    point = DuePoint(device_id=line.item, interval=interval)
    if done:
        point.last_event, point.last_done = done[-1].event, done[-1].day
    outlooks = []
    if interval.months or interval.days:
        days, tolerance = [one.day for one in done], interval.tolerance_days
        due = point.due_date = rule.next_date(received, days, interval.months or 0, interval.days or 0, tolerance)
        outlooks.append(Outlook(Measure.CALENDAR, due, due - timedelta(SOON_DAYS), due, due + timedelta(tolerance + 1)))
    meter, since = line.meter, point.last_done or received
    if interval.hours:
        hours = _Gauge(
            Measure.HOURS, meter.hours_since_new, meter.hours, interval.hours, interval.tolerance_hours, done
        )
        point.due_hours, point.hours_left = hours.due, hours.left
        outlooks.append(hours.outlook(line, since, today))
    if interval.flights:
        flights = _Gauge(
            Measure.FLIGHTS, meter.flights_since_new, meter.flights, interval.flights, interval.tolerance_flights, done
        )
        point.due_flights, point.flights_left = int(flights.due), int(flights.left)
        outlooks.append(flights.outlook(line, since, today))
    first = min(outlooks, key=lambda outlook: outlook.expected_on)
    if first.expected_on != NEVER:
        point.expected_on, point.decided_by = first.expected_on, first.measure
    point.soon_from = min(outlook.soon_from for outlook in outlooks)
    point.due_from = min(outlook.due_from for outlook in outlooks)
    point.overdue_from = min(outlook.overdue_from for outlook in outlooks)
    return point


class _Gauge:
    """Hours or flights, against one task."""

    def __init__(
        self,
        measure: str,
        since_new: Callable[[int], float],
        between: Callable[[int, int], float],
        length: int,
        tolerance: int,
        done: list[Done],
    ) -> None:
        self.measure, self.since_new, self.between = measure, since_new, between
        self.length, self.tolerance = length, tolerance
        self.due = round(rule.next_reading([since_new(one.end) for one in done], length, tolerance), 6)
        self.left = self._left_at(times.OPEN)

    def outlook(self, line: Timeline, since: date, today: date) -> Outlook:
        if self.left <= 0:
            due = self._first_day(lambda left: left <= 0, since, today)
            past = self.left < -self.tolerance
            overdue = self._first_day(lambda left: left < -self.tolerance, since, today) if past else NEVER
            return Outlook(self.measure, due, due - timedelta(SOON_DAYS), due, overdue)
        days = min(max((line.until - line.placements[0].start) / DAY, LEAST_RECENT_DAYS), RECENT_DAYS)
        daily = self.between(line.until - RECENT_DAYS * DAY, line.until) / days
        if self.left >= daily * HORIZON_DAYS:
            return Outlook(self.measure, NEVER, today if self.left <= SOON_SHARE * self.length else NEVER, NEVER, NEVER)
        expected = today + timedelta(int(round(self.left / daily, 6)))
        return Outlook(self.measure, expected, expected - timedelta(SOON_DAYS), NEVER, NEVER)

    def _left_at(self, moment: int) -> float:
        return round(self.due - self.since_new(moment), 6)

    def _first_day(self, holds: Callable[[float], bool], since: date, today: date) -> date:
        def by_end_of(offset: int) -> bool:
            return holds(self._left_at(times.day_start(since + timedelta(offset + 1))))

        return since + timedelta(bisect_left(range((today - since).days), True, key=by_end_of))
