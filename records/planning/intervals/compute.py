"""Due points from the journal, and the times in the past when a task was overdue."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from records.catalogue.models import Device
from records.journal import times
from records.journal.counts import FLIGHTS, HOURS
from records.planning.intervals.models import Interval
from records.planning.intervals.points import NEVER, Caveat, DuePoint, Measure, Point
from records.planning.intervals.schedule import Limits, limits_through
from records.planning.intervals.work import Cleared
from records.timelines.build import Timeline

SOON_DAYS = 30
# With no recent use there is no projection, so this share of an interval left counts as soon.
SOON_SHARE = 0.05
RECENT_DAYS = 90
LEAST_RECENT_DAYS = 30
HORIZON_DAYS = 36_500
DAY = 86_400


class Outlook(NamedTuple):
    """One measure's view of a task."""

    measure: str
    expected_on: date
    soon_from: date
    due_from: date
    overdue_from: date


def due_point(line: Timeline, interval: Interval, cleared: Cleared, until: int) -> DuePoint:
    """Where one task stood on an item just before `until`, which is at or before the end of its timeline."""
    *_earlier, limits = limits_through(line, interval, cleared.done, until)
    point = DuePoint(interval=interval)
    fill_in(point, line, interval, limits, until)
    last_end = limits.last_work.end if limits.last_work else -times.OPEN
    if any(last_end < other.end <= until for other in cleared.not_accepted):
        point.caveats.append(Caveat.WORK_NOT_ACCEPTED.value)
    return point


def fill_in(point: Point, line: Timeline, interval: Interval, limits: Limits, until: int) -> None:
    """Give a new point its item, and its figures against these limits just before `until`."""
    setattr(point, "device_id" if line.model is Device else "aircraft_id", line.item)
    point.due_date, point.extensions = limits.due_date, limits.extensions
    if work := limits.last_work:
        point.last_event, point.last_done = work.event.id, work.day
    point.caveats = [caveat.value for caveat in limits.caveats]

    outlooks = []
    if limits.due_date and limits.overdue_from:
        outlooks.append(calendar_outlook(limits.due_date, limits.overdue_from))
    for measure, due_reading in limits.due_readings.items():
        gauge = _Gauge(line, interval, measure, due_reading, until)
        gauge.write_to(point)
        outlooks.append(gauge.outlook(limits))
    decide(point, outlooks)


def calendar_outlook(due: date, overdue_from: date) -> Outlook:
    """The calendar's view of a task with this last day."""
    return Outlook(Measure.CALENDAR, due, due - timedelta(SOON_DAYS), due, overdue_from)


def overdue_spans(line: Timeline, interval: Interval, cleared: Cleared) -> Iterator[tuple[int, int]]:
    """Each span in which a task was past its limit and its tolerance. The last ends at `OPEN` if it still is."""
    return spans_past(line, interval, list(limits_through(line, interval, cleared.done, line.until)))


def spans_past(line: Timeline, interval: Interval, history: Sequence[Limits]) -> Iterator[tuple[int, int]]:
    """Each span past the limits that held at the time, with the interval's tolerances."""
    for limits, end in zip(history, [*(later.since for later in history[1:]), times.OPEN], strict=False):
        first, last = max(limits.since, line.placements[0].start), min(end, line.until)
        crossings = [times.day_start(limits.overdue_from)] if limits.overdue_from else []
        for measure, due_reading in limits.due_readings.items():
            gauge = _Gauge(line, interval, measure, due_reading, last)
            if gauge.is_overdue(last):
                crossings.append(first + bisect_left(range(first, last), True, key=gauge.is_overdue))
        start = max(min(crossings, default=times.OPEN), first)
        if start < end and start <= line.until:
            yield start, end


def decide(point: Point, outlooks: Sequence[Outlook]) -> None:
    """The first measure to run out decides."""
    first = min(outlooks, key=lambda outlook: outlook.expected_on)
    if first.expected_on != NEVER:
        point.expected_on, point.decided_by = first.expected_on, first.measure
    point.soon_from = min(outlook.soon_from for outlook in outlooks)
    point.due_from = min(outlook.due_from for outlook in outlooks)
    point.overdue_from = min(outlook.overdue_from for outlook in outlooks)


class _Gauge:
    """One measure of use against one task, as it stood just before `until`."""

    def __init__(self, line: Timeline, interval: Interval, measure: str, due: float, until: int) -> None:
        self.line, self.measure, self.due, self.until = line, measure, due, until
        self.interval, self.tolerance = interval, interval.tolerance(measure)

    def left_at(self, moment: int) -> float:
        return round(self.due - self.line.meter.since_new(self.measure, min(moment, self.until)), 6)

    def is_overdue(self, moment: int) -> bool:
        return self.left_at(moment) < -self.tolerance

    def write_to(self, point: Point) -> None:
        left = self.left_at(self.until)
        if self.measure == HOURS:
            point.due_hours, point.hours_left = self.due, left
        elif self.measure == FLIGHTS:
            point.due_flights, point.flights_left = round(self.due), round(left)
        else:
            point.due_counts[self.measure], point.counts_left[self.measure] = self.due, left

    def outlook(self, limits: Limits) -> Outlook:
        label = self.measure if self.measure in (HOURS, FLIGHTS) else Measure.COUNTS
        left, today = self.left_at(self.until), times.local(self.until - 1).date()
        received = self.line.placements[0].start
        if left <= 0:
            since = limits.last_work.day if limits.last_work else limits.not_before
            since = max(since, times.local(received).date())
            due = _first_day(lambda moment: self.left_at(moment) <= 0, since, today)
            overdue = _first_day(self.is_overdue, since, today) if self.is_overdue(self.until) else NEVER
            return Outlook(label, due, due - timedelta(SOON_DAYS), due, overdue)
        days = min(max((self.until - received) / DAY, LEAST_RECENT_DAYS), RECENT_DAYS)
        daily = self.line.meter.run(self.measure, self.until - RECENT_DAYS * DAY, self.until) / days
        if left >= daily * HORIZON_DAYS:
            is_soon = left <= SOON_SHARE * self.interval.lengths[self.measure]
            return Outlook(label, NEVER, today if is_soon else NEVER, NEVER, NEVER)
        expected = today + timedelta(int(round(left / daily, 6)))
        return Outlook(label, expected, expected - timedelta(SOON_DAYS), NEVER, NEVER)


def _first_day(holds: Callable[[int], bool], since: date, today: date) -> date:
    """The first day by whose end something holds, or else today."""

    def by_end_of(offset: int) -> bool:
        return holds(times.day_start(since + timedelta(offset + 1)))

    return since + timedelta(bisect_left(range((today - since).days), True, key=by_end_of))
