"""A simulated fleet whose records are as untidy as real ones, and whose truth is known.

Devices wear, are overhauled, scrapped, shipped, and wait in a backlog. Some arrive used, some are removed with nothing
wrong, and spares pile up on the shelf. Flying is reported by quarter: one year's totals are lost for a third of the
aircraft, and the last two quarters have not come in. Times are hours from `FIRST_DAY`.
"""

import heapq
import math
import random
from collections import Counter, deque
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from itertools import count, pairwise

FIRST_DAY = datetime(2010, 1, 1, tzinfo=UTC)
DAY, YEAR = 24, 8766
TYPE, UNIT, DEPOT = "Pump", "Unit 1", "Depot"


@dataclass(frozen=True)
class Truth:
    """What the reports should find. Lives are Weibull, in operating hours, and a repair makes a device as new."""

    shape: float = 1.0
    scale: float = 600.0
    aircraft: int = 12
    years: int = 6
    hours_per_year: float = 400.0
    spares: int = 4
    late_spares: int = 10
    overhaul_hours: float = 700.0
    false_alarm_hours: float = 2500.0
    scrap_share: float = 0.1
    shipping_days: float = 6.0
    backlog_days: float = 30.0
    work_days: float = 10.0

    @property
    def turnaround_days(self) -> float:
        return 2 * self.shipping_days + self.backlog_days + self.work_days

    def chance_of_failing(self, age: float, hours: float) -> float:
        return -math.expm1((age / self.scale) ** self.shape - ((age + hours) / self.scale) ** self.shape)


@dataclass
class Device:
    serial: str
    # Operating hours: since the last failure or overhaul, at which it will next fail, and since the last overhaul.
    age: float
    life: float
    since_overhaul: float = 0.0


def moment(hours: float) -> datetime:
    return FIRST_DAY + timedelta(seconds=round(hours * 3600))


def hours_to(year: int, month: int = 1) -> float:
    """The hours from the first day to the start of a month."""
    return (datetime(year, month, 1, tzinfo=UTC) - FIRST_DAY) / timedelta(hours=1)


@dataclass
class Fleet:
    """`events` is the record up to `end`. The fleet lives a year longer, which `failures` counts too."""

    truth: Truth
    seed: int
    events: list[dict] = field(default_factory=list)
    # By year.
    failures: Counter = field(default_factory=Counter)
    # By the moment of each failure, the operating hours that the device had lasted.
    lives: dict[datetime, float] = field(default_factory=dict)
    # Up to `end`: removals by cause, and hours on record, unfit, and aboard.
    removals: Counter = field(default_factory=Counter)
    hours: Counter = field(default_factory=Counter)
    empty_at_end: int = 0

    def __post_init__(self) -> None:
        truth = self.truth
        self.rng = random.Random(self.seed)
        self.last_year = FIRST_DAY.year + truth.years - 1
        self.end = hours_to(self.last_year + 1)
        self.pace = truth.hours_per_year / YEAR
        self.agenda, self.numbers = [], count()
        self.shelf, self.waiting = deque(), deque()
        for index in range(truth.aircraft):
            self.record("receive", 0, aircraft=f"A{index}", aircraft_type="Mi-17", unit=UNIT)
            self.report_flying(f"A{index}", loses_a_year=index % 3 == 0)
            self.waiting.append(f"A{index}")
        for index in range(truth.aircraft + truth.spares):
            self.buy(0, used=index % 2 == 1)
        for _ in range(truth.late_spares):
            self.plan(self.end - 20 * DAY, self.buy)
        self.plan(self.end, self.count_empty)
        while self.agenda[0][0] < hours_to(self.last_year + 2):
            at, _, act, arguments = heapq.heappop(self.agenda)
            act(at, *arguments)

    @property
    def readiness(self) -> float:
        return 1 - self.hours["unfit"] / self.hours["on record"]

    @property
    def position_availability(self) -> float:
        return self.hours["aboard"] / (self.truth.aircraft * self.end)

    def plan(self, at, act, *arguments):
        heapq.heappush(self.agenda, (at, next(self.numbers), act, arguments))

    def record(self, kind, start, end=None, device=None, **fields):
        if start < self.end:
            named = {"device_type": TYPE, "serial": device.serial} if device else {}
            finished = moment(end) if end is not None and end <= self.end else None
            self.events.append({"kind": kind, "start": moment(start), "end": finished, **named, **fields})

    def spend(self, what, start, end):
        self.hours[what] += min(end, self.end) - min(start, self.end)

    def count_empty(self, _at):
        self.empty_at_end = len(self.waiting)

    def report_flying(self, tail, loses_a_year):
        quarters = [(year, month) for year in range(FIRST_DAY.year, self.last_year + 1) for month in (1, 4, 7, 10)]
        for quarter, following in pairwise(quarters[:-1]):
            if not (loses_a_year and quarter[0] == FIRST_DAY.year + 2):
                start, end = hours_to(*quarter), hours_to(*following)
                self.record("usage", start, end, aircraft=tail, hours=round((end - start) * self.pace, 3))

    def new_life(self):
        return self.rng.weibullvariate(self.truth.scale, self.truth.shape)

    def buy(self, at, used=False):
        """A used device has failed and been repaired before, but its papers give only its hours."""
        stated = round(self.rng.uniform(500, 3000)) if used else 0
        device = Device(f"P{next(self.numbers)}", stated, self.new_life())
        while device.age >= device.life:
            device.age -= device.life
            device.life = self.new_life()
        self.record("receive", at, device=device, unit=UNIT, hours=stated)
        self.spend("on record", at, math.inf)
        self.shelve(at, device)

    def shelve(self, at, device):
        self.shelf.append(device)
        self.fill(at)

    def fill(self, at):
        while self.shelf and self.waiting:
            device, tail = self.shelf.popleft(), self.waiting.popleft()
            self.record("install", at, device=device, aircraft=tail, position="pump")
            run, cause = min(
                (device.life - device.age, "failed"),
                (self.truth.overhaul_hours - device.since_overhaul, "scheduled"),
                (self.rng.expovariate(1 / self.truth.false_alarm_hours), "unscheduled"),
            )
            device.age += run
            device.since_overhaul += run
            # The journal needs a moment between two moves.
            removed = at + max(run / self.pace, 0.01)
            self.spend("aboard", at, removed)
            self.plan(removed, self.remove, device, tail, cause)

    def remove(self, at, device, tail, cause):
        if cause == "failed":
            self.record("failure", at, device=device, code="leak")
            self.failures[moment(at).year] += 1
            self.lives[moment(at)] = device.age
        self.record("remove", at, device=device, aircraft=tail, code=cause)
        if at < self.end:
            self.removals[cause] += 1
        self.waiting.append(tail)
        self.fill(at)
        self.send_away(at, device, cause)

    def send_away(self, at, device, cause):
        """To the depot, over its bench, through its backlog, and home again unless it is scrapped."""
        truth = self.truth
        arrived = at + truth.shipping_days * DAY
        checked = arrived + 2
        begun = checked + self.rng.expovariate(1 / (truth.backlog_days * DAY - 2))
        done = begun + truth.work_days * DAY
        home = done + truth.shipping_days * DAY
        self.record("transfer", arrived, device=device, unit=DEPOT)
        self.record("diagnosis", arrived, checked, device=device)
        if cause == "failed" and self.rng.random() < truth.scrap_share:
            self.record("retire", checked + 1, device=device)
            self.spend("unfit", at, checked + 1)
            self.spend("on record", math.inf, checked + 1)
            self.plan(home, self.buy)
            return

        if cause == "scheduled":
            self.record("overhaul", begun, done, device=device)
            device.since_overhaul = 0.0
        else:
            self.record("repair", begun, done, device=device, code="part-replaced" if cause == "failed" else "no-fault")
        if cause == "failed":
            self.spend("unfit", at, done)
        else:
            self.spend("unfit", arrived, checked)
            self.spend("unfit", begun, done)
        if cause != "unscheduled":
            device.age, device.life = 0.0, self.new_life()
        self.record("transfer", home, device=device, unit=UNIT)
        self.plan(home + 1, self.shelve, device)
