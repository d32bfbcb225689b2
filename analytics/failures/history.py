"""One device's timeline, read as operating hours, failures and what was done about them.

Moments are seconds since 1970, as in timelines. An age is operating hours since new.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from records.catalogue.names import folded
from records.journal import times
from records.journal.kinds import SERVICING, Kind
from records.journal.placements import Placement
from records.journal.times import HOUR, OPEN
from records.timelines.activities import COUNT, FIT, Activity
from records.timelines.build import Timeline
from records.timelines.failures import Failure
from records.timelines.logs import TimelineEvent

UNSCHEDULED = frozenset({"failed", "unscheduled"})
NO_FAULT = "no-fault"
HANDS_ON = [Activity.DIAGNOSIS, Activity.REPAIR]
# Hours. A shorter life is rounding left by spreading usage totals, not time run.
DUST = 1e-7


@dataclass(frozen=True)
class Scope:
    """The time and the failures that count. None stands for any, and `code` is folded."""

    holders: set[int] | None = None
    aircraft_type: int | None = None
    first_year: int = times.FIRST_YEAR
    last_year: int = times.LAST_YEAR
    code: str | None = None

    def covers(self, placement: Placement) -> bool:
        held = self.holders is None or placement.unit in self.holders
        return held and self.aircraft_type in (None, placement.aircraft_type)

    def includes(self, at: int, placement: Placement) -> bool:
        return self.covers(placement) and self.first_year <= times.local(at).year <= self.last_year

    def matches(self, code: str) -> bool:
        return self.code is None or folded(code) == self.code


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

    @property
    def down_hours(self) -> float:
        return self.waiting_hours + self.repair_hours


class Removal(NamedTuple):
    """`turnaround_hours` runs until the device is next fit, and is None until then."""

    event: int
    device: int
    at: int
    year: int
    reason: str
    unscheduled: bool
    turnaround_hours: float | None


class Work(NamedTuple):
    """A repair or a service. `hours` is None while it goes on."""

    event: int
    device: int
    at: int
    year: int
    code: str
    hours: float | None


class Interval(NamedTuple):
    """A life watched from `entry` to `time` operating hours after the failure or overhaul before it, or after new."""

    entry: float
    time: float
    # The event that ended it, or None for a survivor.
    failure: int | None


class Renewal(NamedTuple):
    """A moment from which a life starts anew. `failure` is the event, if it was a failure that counts."""

    at: int
    age: float
    is_work: bool
    failure: int | None = None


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


def chosen_pieces(line: Timeline, scope: Scope) -> np.ndarray:
    """Which pieces of a timeline fall within the scope's years, holders and aircraft type."""
    covered = np.array([scope.covers(placement) for placement in line.placements], bool)
    return covered[line.placement] & (line.year >= scope.first_year) & (line.year <= scope.last_year)


def read_life(line: Timeline, scope: Scope, calendar: bool, module_of: Callable[[int, Failure], str]) -> Life:
    """One device's operating hours, failures, removals and work, from its timeline."""
    seconds, chosen = line.end - line.start, chosen_pieces(line, scope)
    run = (seconds * (line.activity <= max(FIT)) if calendar else line.flight_seconds) / HOUR
    ages = _Ages(line, run)
    hands_on = np.concatenate([[0], (seconds * np.logical_or(*(line.activity == one for one in HANDS_ON))).cumsum()])

    faults, renewals = [], []
    for failure in line.failures:
        if not scope.matches(failure.code):
            continue
        placement, age = line.placements[failure.placement], ages.at(failure.start)
        counts = scope.includes(failure.start, placement)
        renewals.append(Renewal(failure.start, age, is_work=False, failure=failure.id if counts else None))
        if counts:
            first, last = line.start.searchsorted([failure.start, failure.end])
            down, worked = int(seconds[first:last].sum()), int(hands_on[last] - hands_on[first])
            faults.append(
                Fault(
                    event=failure.id,
                    device=line.item,
                    at=failure.start,
                    year=times.local(failure.start).year,
                    age=age,
                    code=failure.code,
                    module=module_of(line.item, failure),
                    unit=placement.unit,
                    aircraft=placement.aircraft,
                    mended=failure.end <= line.until,
                    waiting_hours=(down - worked) / HOUR,
                    repair_hours=worked / HOUR,
                )
            )

    for event in line.events:
        if event.kind == Kind.OVERHAUL:
            renewals.append(Renewal(event.start, ages.at(event.start), is_work=True))
    renewals.sort(key=lambda renewal: (renewal.at, renewal.is_work))

    running = chosen & (run > 0)
    windows, age = ages.windows(running), ages.at(line.until)
    removals, repairs, services = _handling(line, scope)
    return Life(
        device=line.item,
        calendar=calendar,
        placements=line.placements,
        present=line.present,
        age=age,
        since_failure=age - (renewals[-1].age if renewals else 0.0),
        activity_hours=_activity_hours(line, chosen),
        running=np.column_stack([line.start[running], line.end[running]]),
        running_hours=run[running],
        windows=windows,
        intervals=list(_intervals(windows, renewals)),
        failures=faults,
        removals=removals,
        repairs=repairs,
        services=services,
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


def _intervals(windows: list[tuple[float, float]], renewals: list[Renewal]) -> Iterator[Interval]:
    """Failures at one age end one life between them: no hours were run in which another could begin."""
    enders: dict[float, int | None] = {}
    worked_on = set()
    for renewal in renewals:
        # A failure straight after an overhaul belongs to the new life, which has no hours yet.
        if renewal.age not in worked_on:
            enders[renewal.age] = enders.get(renewal.age) or renewal.failure
        if renewal.is_work:
            worked_on.add(renewal.age)
    edges = [0.0, *enders, np.inf]
    for first, last in windows:
        for index in range(bisect_right(edges, first), len(edges)):
            born, died = edges[index - 1], edges[index]
            if born >= last:
                break
            entry, time = max(first, born) - born, min(last, died) - born
            if time - entry > DUST:
                yield Interval(entry, time, enders[died] if died <= last else None)


def _activity_hours(line: Timeline, chosen: np.ndarray) -> dict[int, np.ndarray]:
    if not chosen.any():
        return {}
    year, flown = line.year[chosen], line.flown[chosen]
    row, count = year - year[0], int(year[-1] - year[0]) + 1
    seconds = np.bincount(row * COUNT + line.activity[chosen], (line.end - line.start)[chosen] - flown, count * COUNT)
    seconds = seconds.reshape(count, COUNT)
    seconds[:, Activity.FLIGHT] += np.bincount(row, flown, count)
    return {int(year[0]) + index: hours for index, hours in enumerate(seconds / HOUR) if hours.any()}


def _handling(line: Timeline, scope: Scope) -> tuple[list[Removal], list[Work], list[Work]]:
    """Removals, repairs and services.

    Work is done at the depot, so it counts where and when the failure or removal that led to it does.
    """
    starts = [placement.start for placement in line.placements]
    removals: list[Removal] = []
    services: list[Work] = []
    work: dict[str, list[Work]] = {Kind.REPAIR: [], **dict.fromkeys(SERVICING, services)}
    taken_out: tuple[int, Placement] | None = None
    for event in sorted(line.events, key=lambda event: (event.start, event.kind != "remove")):
        if event.kind == "install":
            taken_out = None
        if event.kind not in ("remove", *work):
            continue
        during = [f for f in line.failures if f.start <= event.start < max(f.end, f.start + 1)]
        failure = next((f for f in during if scope.matches(f.code)), None)
        # A removal belongs to the place that it ends.
        here = line.placements[max(bisect_right(starts, event.start - (event.kind == "remove")) - 1, 0)]
        if event.kind == "remove":
            at, placement = taken_out = event.start, here
        elif failure and event.kind == "repair":
            at, placement = failure.start, line.placements[failure.placement]
        else:
            at, placement = taken_out or (event.start, here)
        if not scope.includes(at, placement) or (scope.code and not failure and event.kind not in SERVICING):
            continue
        common = event.id, line.item, event.start, times.local(at).year, event.code
        if event.kind == "remove":
            unscheduled = bool(during) or folded(event.code) in UNSCHEDULED
            removals.append(Removal(*common, unscheduled, _turnaround(line, event)))
        else:
            over = event.end is not None and event.end <= line.until
            work[event.kind].append(Work(*common, ((event.end or 0) - event.start) / HOUR if over else None))
    return removals, work[Kind.REPAIR], services


def _turnaround(line: Timeline, removal: TimelineEvent) -> float | None:
    """Until the end of the first spell of being unfit before it is next installed; 0 if there was none."""
    installed = min((e.start for e in line.events if e.kind == "install" and e.start >= removal.start), default=OPEN)
    first, last = line.start.searchsorted([removal.start, installed])
    unfit = (line.activity[first:last] > max(FIT)).nonzero()[0]
    if not len(unfit):
        return 0.0
    down = first + unfit[0]
    fit = down + (line.activity[down:] <= max(FIT)).argmax()
    return float(line.start[fit] - removal.start) / HOUR if fit > down else None
