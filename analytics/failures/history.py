"""One device's timeline, read as operating hours, failures and what was done about them.

Moments are seconds since 1970, as in timelines. An age is operating hours since new.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analytics.failures.handling import DAY, Removal, Work, ended_as_no_fault, read_handling
from analytics.failures.renewals import DUST, UNKNOWN_START, Cause, Interval, Renewal, in_order, intervals
from analytics.failures.scope import Scope, chosen_pieces
from records.catalogue.names import folded
from records.journal import times
from records.journal.kinds import SERVICING, Kind
from records.journal.placements import Placement
from records.journal.times import HOUR
from records.timelines.activities import COUNT, FIT, Activity
from records.timelines.build import Timeline
from records.timelines.failures import Failure
from records.timelines.gaps import Gap

HANDS_ON = [Activity.DIAGNOSIS, Activity.REPAIR]
# A total that is awaited for less time than this is not late, and hides too few hours to spoil a life.
LATE = 31 * DAY


class Fault(NamedTuple):
    """A failure. While it is not `mended`, its hours are those so far. Repair hours include diagnosis."""

    event: int
    device: int
    at: int
    year: int
    age: float
    code: str
    module: str
    unit: int
    aircraft: int | None
    mended: bool
    waiting_hours: float
    repair_hours: float
    no_fault: bool
    # False if it fell in time for which no hours are on record. It then counts in no rate.
    has_hours: bool

    @property
    def down_hours(self) -> float:
        return self.waiting_hours + self.repair_hours


@dataclass(frozen=True)
class Life:
    """What one device did within a scope. `age`, `since_failure` and `present` describe it at the end, in any scope."""

    device: int
    calendar: bool
    placements: list[Placement]
    present: Activity | None
    age: float
    since_failure: float
    # By year: hours in each `Activity`.
    activity_hours: dict[int, np.ndarray]
    # The spans in which it ran, and the operating hours in each.
    running: np.ndarray
    running_hours: np.ndarray
    # The ranges of age over which it was watched.
    windows: list[tuple[float, float]]
    intervals: list[Interval]
    failures: list[Fault]
    removals: list[Removal]
    repairs: list[Work]
    services: list[Work]
    # The time in which no hours are on record for it.
    gaps: list[Gap]
    # What ends its lives, and the services that would too if they renewed it. Both are in order, and in any scope.
    renewals: list[Renewal]
    service_renewals: list[Renewal]
    # Its age at its first receipt, and at the end of each year on record.
    received_age: float
    year_end_ages: dict[int, float]

    @property
    def came_used(self) -> bool:
        return self.received_age > 0

    def age_after(self, year: int) -> float:
        """Its age at the end of a year, or now if that year has not ended."""
        return next((age for when, age in reversed(self.year_end_ages.items()) if when <= year), 0.0)

    @property
    def rated_failures(self) -> list[Fault]:
        """The failures to set against its operating hours."""
        return [one for one in self.failures if one.has_hours]

    @property
    def operating_hours(self) -> float:
        return float(self.running_hours.sum())

    @property
    def hours_by_year(self) -> dict[int, float]:
        counted = list(FIT) if self.calendar else [Activity.FLIGHT]
        return {year: float(hours[counted].sum()) for year, hours in self.activity_hours.items()}

    def hours_before(self, moments: list[int] | np.ndarray) -> np.ndarray:
        """Operating hours within the scope before each moment."""
        if not len(self.running):
            return np.zeros(len(moments))
        after = self.running_hours.cumsum()
        return np.interp(moments, self.running.ravel(), np.column_stack([after - self.running_hours, after]).ravel())


def read_life(line: Timeline, scope: Scope, calendar: bool, module_of: Callable[[int, Failure], str]) -> Life:
    """One device's operating hours, failures, removals and work, from its timeline."""
    seconds, chosen = line.end - line.start, chosen_pieces(line, scope)
    run = (seconds * (line.activity <= max(FIT)) if calendar else line.flight_seconds) / HOUR
    ages = _Ages(line, run)
    hands_on = np.concatenate([[0], (seconds * np.logical_or(*(line.activity == one for one in HANDS_ON))).cumsum()])

    faults = []
    for failure in line.failures:
        placement = line.placements[failure.placement]
        if scope.matches(failure.code) and scope.includes(failure.start, placement):
            first, last = line.start.searchsorted([failure.start, failure.end])
            down, worked = int(seconds[first:last].sum()), int(hands_on[last] - hands_on[first])
            faults.append(
                Fault(
                    event=failure.id,
                    device=line.item,
                    at=failure.start,
                    year=times.local(failure.start).year,
                    age=ages.at(failure.start),
                    code=failure.code,
                    module=module_of(line.item, failure),
                    unit=placement.unit,
                    aircraft=placement.aircraft,
                    mended=failure.end <= line.until,
                    waiting_hours=(down - worked) / HOUR,
                    repair_hours=worked / HOUR,
                    no_fault=ended_as_no_fault(line, failure.start, failure.end),
                    has_hours=calendar or line.has_hours(failure.start, failure.placement),
                )
            )

    # A calendar clock never stops, so its hours cannot be missing.
    gaps = [] if calendar else line.gaps
    renewals = _renewals(line, scope, ages, faults, gaps)
    renewed = [renewal.age for renewal in renewals if renewal.cause != Cause.LOST]
    running = chosen & (run > 0)
    windows, age = ages.windows(running), ages.at(line.until)
    removals, repairs, services = read_handling(line, scope, calendar)
    serviced = [work.start for work in line.events if work.kind == Kind.SERVICE]
    years = np.unique(line.year).tolist()
    return Life(
        device=line.item,
        calendar=calendar,
        placements=line.placements,
        present=line.present,
        age=age,
        since_failure=age - max(renewed, default=0.0),
        activity_hours=_activity_hours(line, chosen),
        running=np.column_stack([line.start[running], line.end[running]]),
        running_hours=run[running],
        windows=windows,
        intervals=list(intervals(windows, renewals)),
        failures=faults,
        removals=removals,
        repairs=repairs,
        services=services,
        gaps=[gap for gap in gaps if scope.includes(gap.start, line.placements[gap.placement])],
        renewals=renewals,
        service_renewals=in_order(Renewal(start, Cause.WORK, ages.at(start)) for start in serviced),
        received_age=ages.at(line.placements[0].start),
        year_end_ages={year: ages.at(min(times.year_start(year + 1), line.until)) for year in years},
    )


class _Ages:
    """The age at each piece's edges. Hours stated at a receipt move it on, never back."""

    def __init__(self, line: Timeline, run: np.ndarray) -> None:
        total = np.concatenate([[0.0], run.cumsum()])
        before = np.zeros(len(run))
        for receipt in line.meter.receipts:
            first = line.start.searchsorted(receipt.start)
            before[first:] = np.maximum(before[first:], (receipt.hours or 0) - total[first])
        self.start, self.first, self.last = line.start, total[:-1] + before, total[1:] + before

    def at(self, moment: int) -> float:
        piece = int(self.start.searchsorted(moment))
        if piece < len(self.start) and (self.start[piece] == moment or not piece):
            return float(self.first[piece])
        return float(self.last[piece - 1]) if piece else 0.0

    def windows(self, watched: np.ndarray) -> list[tuple[float, float]]:
        first, last = self.first[watched], self.last[watched]
        if not len(first):
            return []
        breaks = first[1:] > last[:-1] + DUST
        return list(zip(first[np.append(True, breaks)].tolist(), last[np.append(breaks, True)].tolist(), strict=True))


def _renewals(line: Timeline, scope: Scope, ages: _Ages, faults: list[Fault], gaps: list[Gap]) -> list[Renewal]:
    """All that ends one of the device's lives, in order, whether or not it falls within the scope."""
    renewals = []
    if scope.earlier_failures_unknown and ages.at(line.placements[0].start) > 0:
        renewals.append(UNKNOWN_START)
    counted = {fault.event for fault in faults if fault.has_hours}
    for failure in line.failures:
        if scope.matches(failure.code):
            event = failure.id if failure.id in counted else None
            renewals.append(Renewal(failure.start, Cause.FAILURE, ages.at(failure.start), event, folded(failure.code)))
    renewing = SERVICING if scope.services_renew else {Kind.OVERHAUL}
    for work in line.events:
        if work.kind in renewing:
            renewals.append(Renewal(work.start, Cause.WORK, ages.at(work.start)))
    for gap in gaps:
        # A failure at the instant of a removal comes after this, so the life after it starts from a known zero.
        last_second = min(gap.end, line.placements[gap.placement].end) - 1
        has_failed = any(gap.holds(failure.start, failure.placement) for failure in line.failures)
        if has_failed or (gap.awaited and gap.end - gap.start >= LATE):
            renewals.append(Renewal(last_second, Cause.LOST, ages.at(last_second)))
    return in_order(renewals)


def _activity_hours(line: Timeline, chosen: np.ndarray) -> dict[int, np.ndarray]:
    if not chosen.any():
        return {}
    year, flown = line.year[chosen], line.flown[chosen]
    row, count = year - year[0], int(year[-1] - year[0]) + 1
    seconds = np.bincount(row * COUNT + line.activity[chosen], (line.end - line.start)[chosen] - flown, count * COUNT)
    seconds = seconds.reshape(count, COUNT)
    seconds[:, Activity.FLIGHT] += np.bincount(row, flown, count)
    return {int(year[0]) + index: hours for index, hours in enumerate(seconds / HOUR) if hours.any()}
