"""One device's timeline, read as operating hours, failures and what was done about them.

Moments are seconds since 1970, as in timelines. An age is operating hours since new.
"""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from django.utils.functional import cached_property

from analytics.failures.handling import DAY, Handling, Removal, Work, ended_as_no_fault, read_handling
from analytics.failures.operating import START, Ages, Run, hours_before, runs_of
from analytics.failures.renewals import DUST, UNKNOWN_START, Cause, Interval, Renewal, in_order, intervals
from analytics.failures.scope import Scope
from records.catalogue.names import folded
from records.journal import times
from records.journal.kinds import SERVICING, Kind
from records.journal.placements import Placement
from records.journal.times import HOUR
from records.timelines.activities import Activity
from records.timelines.build import Timeline
from records.timelines.failures import Failure
from records.timelines.gaps import Gap
from records.timelines.years import year_of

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


@dataclass
class Life:
    """What one device did within a scope. Each part is worked out when it is first asked for.

    `age`, `since_failure` and `present` describe it at the end, in any scope.
    """

    line: Timeline
    scope: Scope
    device_type: int
    calendar: bool
    module_of: Callable[[int, Failure], str]

    def within(self, scope: Scope) -> "Life":
        """The same device in another scope."""
        other = replace(self, scope=scope)
        other._every_run = self._every_run
        return other

    @property
    def device(self) -> int:
        """Its id."""
        return self.line.item

    @property
    def placements(self) -> list[Placement]:
        """All of them, in any scope."""
        return self.line.placements

    @property
    def present(self) -> Activity | None:
        """Its activity at the end, or None if it is retired."""
        return self.line.present

    @property
    def counts(self) -> bool:
        """Whether it has any time, failure or removal within the scope."""
        start, end = self.scope.span
        for one in self.placements:
            if max(one.start, start) < min(one.end, end, self.line.until) and self.scope.covers(one):
                return True
        return bool(self.failures or self.removals)

    @cached_property
    def runs(self) -> list[Run]:
        """The spans within the scope in which it ran at all."""
        start, end = self.scope.span
        runs = []
        for run in self._every_run:
            if run.start < end and run.end > start and self.scope.covers(self.placements[run.placement]):
                part = run.within(start, end)
                if part.first < part.last:
                    runs.append(part)
        return runs

    @property
    def ran_from(self) -> int:
        """When it first ran within the scope, or `OPEN` if it never did."""
        return self.runs[0].timer.runs_from(self.runs[0].start) if self.runs else times.OPEN

    @property
    def ran_until(self) -> int:
        """When it last ran within the scope, or `-OPEN`."""
        return self.runs[-1].timer.ran_until(self.runs[-1].end) if self.runs else -times.OPEN

    @property
    def operating_hours(self) -> float:
        """Flight hours, or up hours on the calendar clock."""
        return sum(run.last - run.first for run in self.runs) / HOUR

    def hours_before(self, moments: list[int] | np.ndarray) -> np.ndarray:
        """Operating hours within the scope before each moment."""
        return hours_before(self.runs, moments)

    @property
    def age(self) -> float:
        """Its age at the end."""
        return self._ages.at(self.line.until)

    @property
    def since_failure(self) -> float:
        """The hours since its last renewal."""
        return self.age - max((renewal.age for renewal in self.renewals if renewal.cause != Cause.LOST), default=0.0)

    @cached_property
    def received_age(self) -> float:
        """Its age at its first receipt."""
        return self._ages.at(self.placements[0].start)

    @property
    def came_used(self) -> bool:
        """Whether it had run before that."""
        return self.received_age > 0

    def age_after(self, year: int) -> float:
        """Its age at the end of a year, or now if that year has not ended."""
        return next((age for when, age in reversed(self._year_end_ages.items()) if when <= year), 0.0)

    @cached_property
    def windows(self) -> list[tuple[float, float]]:
        """The ranges of age over which it was watched."""
        windows: list[tuple[float, float]] = []
        for run in self.runs:
            for first, last in self._ages.over(run.start, run.end):
                goes_on = windows and first <= windows[-1][1] + DUST
                windows.append((windows.pop()[0] if goes_on else first, last))
        return windows

    @cached_property
    def intervals(self) -> list[Interval]:
        """Its lives of known age."""
        return list(intervals(self.windows, self.renewals))

    @cached_property
    def failures(self) -> list[Fault]:
        """Those within the scope."""
        found = []
        for failure in self.line.failures:
            placement = self.placements[failure.placement]
            if self.scope.matches(failure.code) and self.scope.includes(failure.start, placement):
                found.append(self._fault(failure, placement))
        return found

    @property
    def rated_failures(self) -> list[Fault]:
        """The failures to set against its operating hours."""
        return [one for one in self.failures if one.has_hours]

    @property
    def removals(self) -> list[Removal]:
        """Those within the scope."""
        return self._handling.removals

    @property
    def repairs(self) -> list[Work]:
        """Those that count within the scope."""
        return self._handling.repairs

    @property
    def services(self) -> list[Work]:
        """The services and overhauls that count within the scope."""
        return self._handling.services

    @cached_property
    def gaps(self) -> list[Gap]:
        """The time within the scope in which no hours are on record for it. A calendar clock never stops."""
        gaps = [] if self.calendar else self.line.gaps(*self.scope.span)
        return [gap for gap in gaps if self.scope.covers(self.placements[gap.placement])]

    @cached_property
    def renewals(self) -> list[Renewal]:
        """All that ends one of its lives, in order, whether or not it falls within the scope."""
        line, scope, ages = self.line, self.scope, self._ages
        renewals = [UNKNOWN_START] if scope.earlier_failures_unknown and self.came_used else []
        counted = {fault.event for fault in self.rated_failures}
        for failure in line.failures:
            if scope.matches(failure.code):
                event, age = failure.id if failure.id in counted else None, ages.at(failure.start)
                renewals.append(Renewal(failure.start, Cause.FAILURE, age, event, folded(failure.code)))
        renewing = SERVICING if scope.services_renew else {Kind.OVERHAUL}
        for work in line.events:
            if work.kind in renewing:
                renewals.append(Renewal(work.start, Cause.WORK, ages.at(work.start)))
        for gap in [] if self.calendar else line.gaps():
            # A failure at the instant of a removal comes after this, so the life after it starts from a known zero.
            last_second = min(gap.end, line.placements[gap.placement].end) - 1
            has_failed = any(gap.holds(failure.start, failure.placement) for failure in line.failures)
            if has_failed or (gap.awaited and gap.end - gap.start >= LATE):
                renewals.append(Renewal(last_second, Cause.LOST, ages.at(last_second)))
        return in_order(renewals)

    @cached_property
    def service_renewals(self) -> list[Renewal]:
        """The services, which would end its lives too if they renewed it. They are in order, and in any scope."""
        serviced = [work.start for work in self.line.events if work.kind == Kind.SERVICE]
        return in_order(Renewal(start, Cause.WORK, self._ages.at(start)) for start in serviced)

    @cached_property
    def _every_run(self) -> list[Run]:
        return runs_of(self.line, self.calendar)

    @cached_property
    def _ages(self) -> Ages:
        return Ages(self.line, self._every_run)

    @cached_property
    def _handling(self) -> Handling:
        return read_handling(self.line, self.scope, self.calendar)

    @cached_property
    def _year_end_ages(self) -> dict[int, float]:
        years: set[int] = set()
        for stretch in self.line.stretches:
            years.update(range(year_of(stretch.start), year_of(stretch.end - 1) + 1))
        return {year: self._ages.at(min(times.year_start(year + 1), self.line.until)) for year in sorted(years)}

    def _fault(self, failure: Failure, placement: Placement) -> Fault:
        line = self.line
        waited = worked = 0
        first, last = (bisect_left(line.stretches, moment, key=START) for moment in (failure.start, failure.end))
        for stretch in line.stretches[first:last]:
            if stretch.activity in HANDS_ON:
                worked += stretch.end - stretch.start
            else:
                waited += stretch.end - stretch.start
        return Fault(
            event=failure.id,
            device=line.item,
            at=failure.start,
            year=year_of(failure.start),
            age=self._ages.at(failure.start),
            code=failure.code,
            module=self.module_of(line.item, failure),
            unit=placement.unit,
            aircraft=placement.aircraft,
            mended=failure.end <= line.until,
            waiting_hours=waited / HOUR,
            repair_hours=worked / HOUR,
            no_fault=ended_as_no_fault(line, failure.start, failure.end),
            has_hours=self.calendar or line.has_hours(failure.start, failure.placement),
        )
