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
        return "" if self.activity is None else str(MARKS[self.activity])


def years(line: Timeline) -> range:
    first, last = (line.year[0], line.year[-1]) if len(line.year) else [times.local(line.until).year] * 2
    return range(int(first), int(last) + 1)


def days(line: Timeline, year: int) -> list[Day]:
    first = date(year, 1, 1)
    dates = [first + timedelta(offset) for offset in range((date(year + 1, 1, 1) - first).days + 1)]
    edges = np.array([times.day_start(day) for day in dates])
    pieces = np.column_stack([line.start, line.end])
    spent = {a: np.diff(spans.covered_before(pieces[line.activity == a], edges)).tolist() for a in Activity}
    causes = [(WORK[e.kind], e.start, OPEN if e.end is None else e.end, e.id) for e in line.events if e.kind in WORK]
    causes += [(Activity.FAILED, failure.start, failure.end, failure.id) for failure in line.failures]
    causes = [cause for cause in causes if cause[1] < min(cause[2], edges[-1]) and cause[2] > edges[0]]
    found = []
    for index, day in enumerate(dates[:-1]):
        hours = {activity: each[index] / HOUR for activity, each in spent.items() if each[index]}
        top = max(hours, default=None)
        behind = (
            pk for what, start, end, pk in causes if what == top and start < edges[index + 1] and end > edges[index]
        )
        found.append(Day(day, top, hours, next(behind, None)))
    return found
