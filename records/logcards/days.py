"""A device's state on every day of a year."""

from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
from django.utils.translation import pgettext_lazy

from records.journal import times
from records.journal.times import HOUR, OPEN
from records.timelines import spans
from records.timelines.activities import Activity
from records.timelines.build import WORK, Timeline
from records.timelines.years import year_of

# Colour is never the only sign of a state.
MARKS = {
    Activity.STORED: "",
    Activity.STANDBY: "·",
    Activity.FLIGHT: pgettext_lazy("calendar mark: flight", "F"),
    Activity.MAINTENANCE: pgettext_lazy("calendar mark: maintenance", "M"),
    Activity.FAILED: "×",
    Activity.DIAGNOSIS: pgettext_lazy("calendar mark: diagnosis", "D"),
    Activity.SERVICE: pgettext_lazy("calendar mark: service", "S"),
    Activity.REPAIR: pgettext_lazy("calendar mark: repair", "R"),
}


class Day(NamedTuple):
    """`activity` is the highest that took any time, or None outside the record. `event` is what caused it."""

    date: date
    activity: Activity | None
    hours: dict[Activity, float]
    event: int | None

    @property
    def mark(self) -> str:
        """The letter or sign in the day's square."""
        return "" if self.activity is None else str(MARKS[self.activity])


def years(line: Timeline) -> range:
    """The years that a device was in the record, or else just the present one."""
    if line.stretches:
        return range(year_of(line.stretches[0].start), year_of(line.stretches[-1].end - 1) + 1)
    this_year = times.local(line.until).year
    return range(this_year, this_year + 1)


def days(line: Timeline, year: int) -> list[Day]:
    """Every day of a year, with the hours that the device spent in each activity."""
    first = date(year, 1, 1)
    length = (date(year + 1, 1, 1) - first).days
    dates = [first + timedelta(offset) for offset in range(length + 1)]
    midnights = np.array([times.day_start(day) for day in dates])
    pieces = np.column_stack([line.pieces.start, line.pieces.end])
    seconds_by_day = {}
    for activity in Activity:
        running_total = spans.covered_before(pieces[line.pieces.activity == activity], midnights)
        seconds_by_day[activity] = np.diff(running_total).tolist()
    causes = [cause for cause in _causes(line) if cause.overlaps(midnights[0], midnights[-1])]
    found = []
    for index, day in enumerate(dates[:-1]):
        hours = {activity: seconds[index] / HOUR for activity, seconds in seconds_by_day.items() if seconds[index]}
        top = max(hours, default=None)
        start, end = midnights[index : index + 2]
        events = (cause.event for cause in causes if cause.activity == top and cause.overlaps(start, end))
        found.append(Day(day, top, hours, next(events, None)))
    return found


class _Cause(NamedTuple):
    activity: Activity
    start: int
    end: int
    event: int

    def overlaps(self, start: int, end: int) -> bool:
        return max(self.start, start) < min(self.end, end)


def _causes(line: Timeline) -> list[_Cause]:
    causes = []
    for event in line.events:
        if event.kind in WORK:
            end = OPEN if event.end is None else event.end
            causes.append(_Cause(WORK[event.kind], event.start, end, event.id))
    return causes + [_Cause(Activity.FAILED, failure.start, failure.end, failure.id) for failure in line.failures]
