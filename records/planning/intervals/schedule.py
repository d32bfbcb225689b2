"""Follows one task on one item through its work and extensions, to the limits that held after each."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from itertools import groupby

from records.catalogue.names import folded
from records.journal import times
from records.journal.kinds import Kind
from records.planning.intervals.models import Interval, IntervalKind
from records.planning.intervals.points import Caveat
from records.planning.intervals.rule import Calendar, next_reading
from records.planning.intervals.work import Work, last_day
from records.timelines import readings
from records.timelines.build import Timeline
from records.timelines.logs import TimelineEvent


@dataclass(frozen=True)
class Limits:
    """Where a task falls due, from the moment `since` until the next work or extension."""

    since: int
    # The last day, and the first on which it is overdue.
    due_date: date | None
    overdue_from: date | None
    # The reading since new at which it is due, by measure.
    due_readings: dict[str, float]
    last_work: Work | None = None
    extensions: list[int] = field(default_factory=list)
    caveats: list[Caveat] = field(default_factory=list)
    # The first day on which it can be due. A bulletin's limit since new may have been passed before it was issued.
    not_before: date = date.min


def limits_through(line: Timeline, interval: Interval, done: list[Work], until: int) -> Iterator[Limits]:
    """The limits from the beginning, and after each piece of work and each extension up to `until`."""
    schedule = _Schedule(line, interval)
    limits = schedule.limits(-times.OPEN)
    yield limits
    extensions = [event for event in extensions_of(line, interval) if event.start < until]
    # Two records of one day, such as one on the aircraft and one on the device, are one piece of work.
    for _day, group in groupby((work for work in done if work.end <= until), lambda work: work.day):
        records = list(group)
        while extensions and extensions[0].start < records[-1].end:
            yield (limits := _extended(limits, extensions.pop(0)))
        schedule.take(records)
        yield (limits := schedule.limits(records[-1].end))
    for extension in extensions:
        yield (limits := _extended(limits, extension))


def extensions_of(line: Timeline, interval: Interval) -> list[TimelineEvent]:
    """The extensions that name a task."""
    return [e for e in line.events if e.kind == Kind.EXTENSION and folded(e.code) == folded(interval.code)]


def _extended(limits: Limits, extension: TimelineEvent) -> Limits:
    """The schedule itself is left alone, so an extension lasts until the task is next done. A life limit never is."""
    due_readings = {
        measure: round(due + (extension.stated(measure) or 0), 6) for measure, due in limits.due_readings.items()
    }
    moved = replace(limits, since=extension.start, due_readings=due_readings)
    if extension.end is not None and limits.due_date:
        # A last day that an authority has named has no tolerance after it.
        day = last_day(extension.start, extension.end)
        moved = replace(moved, due_date=day, overdue_from=day + timedelta(days=1))
    return replace(moved, extensions=[*limits.extensions, extension.id])


class _Schedule:
    """The due points as the work alone sets them."""

    def __init__(self, line: Timeline, interval: Interval) -> None:
        self.line, self.interval = line, interval
        self.made = next((event for event in line.earlier if event.kind == Kind.MANUFACTURE), None)
        self.calendar: Calendar | None = None
        if interval.months or interval.days:
            self.calendar = Calendar(
                anchor=times.local(self.made.start if self.made else line.placements[0].start).date(),
                months=interval.months or 0,
                days=interval.days or 0,
                tolerance=interval.tolerance_days,
                rule=interval.tolerance_rule,
                end_of_month=interval.end_of_month,
            )
        self.due_readings = dict(interval.lengths)
        self.last_work: Work | None = None
        self.doubts: list[Caveat] = []

    def take(self, records: list[Work]) -> None:
        """Move on for one day's work."""
        interval, work = self.interval, records[-1]
        if self.calendar:
            self.calendar.take(work.day)
        self.last_work, self.doubts = work, []
        for measure, length in interval.lengths.items():
            reading, due = self._reading(records, measure), self.due_readings[measure]
            if reading is None:
                self.doubts.append(Caveat.READING_UNKNOWN)
            else:
                tolerance = interval.tolerance(measure)
                self.due_readings[measure] = next_reading(due, reading, length, tolerance, interval.tolerance_rule)

    def limits(self, since: int) -> Limits:
        due_date = self.calendar.due if self.calendar else None
        overdue_from = due_date + timedelta(self.interval.tolerance_days + 1) if due_date else None
        caveats = list(dict.fromkeys([*self.doubts, *self._doubts_of_origin()]))
        return Limits(since, due_date, overdue_from, dict(self.due_readings), self.last_work, caveats=caveats)

    def _reading(self, records: list[Work], measure: str) -> float | None:
        """That of the day's last record, or the lowest that any of its papers states."""
        meter, found = self.line.meter, []
        for work in records:
            paper = work.event.stated(measure)
            if paper is None and work is not records[-1]:
                continue
            reading = readings.reading_at(meter, work.event, measure)
            if reading is not None:
                found.append(reading)
            if paper is not None and any(one.measure == measure for one in readings.differences(meter, work.event)):
                self.doubts.append(Caveat.READING_DIFFERS)
        return min(found, default=None)

    def _doubts_of_origin(self) -> Iterator[Caveat]:
        """Until the task is done in the record, its limits rest on what the item came with."""
        meter, work = self.line.meter, self.last_work
        if work and not readings.is_earlier(meter, work.event):
            return
        if not all(readings.is_opening_known(meter, measure) for measure in self.interval.lengths):
            yield Caveat.OPENING_UNKNOWN
        age_matters = self.interval.kind == IntervalKind.LIFE or readings.came_used(meter)
        if self.calendar and not work and not self.made and age_matters:
            yield Caveat.NO_MANUFACTURE
