"""Flights and readings that are allowed but doubtful."""

from collections.abc import Iterator
from datetime import timedelta

import numpy as np

from records.journal import times
from records.journal.flight_rules import is_too_long
from records.journal.kinds import Kind
from records.journal.times import HOUR
from records.quality.doubts import Flight, Found
from records.quality.models import Doubt
from records.timelines import readings
from records.timelines.build import Timeline


def of_aircraft(line: Timeline, limit_hours: float) -> Iterator[Found]:
    """What is doubtful among an aircraft's own flights and totals."""
    yield from _too_long(line, limit_hours)
    yield from _hours_beside_times(line)
    yield from _totals_of_one_day(line)


def of_device(line: Timeline) -> Iterator[Found]:
    """The untimed flights that count for a device although it came or went on their day."""
    logged = line.meter.logged
    for pk in logged.partly_aboard:
        (day,) = logged.untimed_days[logged.untimed.events == pk]
        yield Found(Doubt.PARTLY_ABOARD, int(day[0]), pk)


def of_readings(line: Timeline) -> Iterator[Found]:
    """The readings on an item's papers that the journal does not bear out. One finding is enough for an event."""
    for event in (*line.earlier, *line.events):
        if not event.has_amounts:
            continue
        if difference := next(readings.differences(line.meter, event), None):
            doubt = Doubt.RECEIPT_LOWER if event.kind == Kind.RECEIVE else Doubt.READING_DIFFERS
            details = {"measure": difference.measure, "journal": round(difference.journal, 2)}
            yield Found(doubt, event.start, event.id, amount=difference.paper, details=details)


def _too_long(line: Timeline, limit_hours: float) -> Iterator[Found]:
    logged, details = line.meter.logged, {"limit": limit_hours}
    by_clock = logged.spans[:, 1] - logged.spans[:, 0]
    long = by_clock > limit_hours * HOUR
    for takeoff, seconds in zip(logged.spans[long, 0].tolist(), by_clock[long].tolist(), strict=True):
        yield Found(Doubt.FLIGHT_TOO_LONG, takeoff, Flight(line.item, takeoff), None, round(seconds / HOUR, 2), details)
    for pk, start, clock_seconds, hours, sorties in _stated(line):
        if clock_seconds <= limit_hours * HOUR and is_too_long(0, hours, sorties, limit_hours):
            yield Found(Doubt.FLIGHT_TOO_LONG, start, pk, None, round(hours, 2), details)


def _hours_beside_times(line: Timeline) -> Iterator[Found]:
    for aboard in line.meter.logged.corrected:
        corrections = aboard.aircraft.stated.corrections
        apart = corrections.chosen(np.abs(corrections.seconds).round(3) > HOUR)
        for pk, (start, end), extra in zip(apart.events.tolist(), apart.spans.tolist(), apart.seconds, strict=True):
            hours, details = round((end - start + extra) / HOUR, 2), {"clock": round((end - start) / HOUR, 2)}
            yield Found(Doubt.FLIGHT_HOURS_DIFFER, start, pk, amount=float(hours), details=details)


def _stated(line: Timeline) -> Iterator[tuple[int, int, int, float, int]]:
    """(id, start, seconds by the clock, hours, sorties) for each flight that states more than its times."""
    logged = line.meter.logged
    for aboard in logged.corrected:
        timed = aboard.aircraft.stated.corrections
        rows = zip(
            timed.events.tolist(), timed.spans.tolist(), timed.seconds.tolist(), timed.sorties.tolist(), strict=True
        )
        for pk, (start, end), extra_seconds, extra_sorties in rows:
            yield pk, start, end - start, (end - start + extra_seconds) / HOUR, extra_sorties + (end > start)
    untimed, starts = logged.untimed, logged.untimed_days[:, 0].tolist()
    rows = zip(untimed.events.tolist(), starts, untimed.seconds.tolist(), untimed.sorties.tolist(), strict=True)
    for pk, start, seconds, sorties in rows:
        yield pk, start, 0, seconds / HOUR, sorties


def _totals_of_one_day(line: Timeline) -> Iterator[Found]:
    """Release 1.0.0 stored an untimed flight as a total, so the day's other flights are taken off it."""
    logged, totals = line.meter.logged, line.meter.totals
    short = totals.chosen(totals.spans[:, 1] - totals.spans[:, 0] <= 25 * HOUR)
    if not len(short):
        return
    flown = np.sort(np.concatenate([logged.takeoffs(), logged.untimed.spans[:, 0]]))
    for pk, (start, end) in zip(short.events.tolist(), short.spans.tolist(), strict=True):
        first, last = flown.searchsorted([start, end])
        if first < last:
            day_end = times.day_start(times.local(start).date() + timedelta(days=1))
            if end == min(day_end, line.until):
                yield Found(Doubt.TOTAL_OR_FLIGHT, start, pk, amount=int(last - first))
