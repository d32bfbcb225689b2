"""What falls due on each aircraft, and on the devices aboard, if a plan is flown."""

import math
from collections import Counter
from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any, TypedDict

import numpy as np

from analytics.flying.past import Experience
from analytics.methods.errors import Note, gettext_noop
from analytics.methods.flying.outlook import Allowance, due_days
from records.catalogue.models import Device
from records.planning.intervals.models import Interval, IntervalKind
from records.planning.intervals.rule import later
from records.planning.intervals.work import including
from records.status.aircraft import AircraftStatus
from records.status.limits import Limit

NO_USE = gettext_noop("No use is on record for these measures, so their limits are not projected: %(names)s.")
LIFE_ENDS = gettext_noop("These aircraft reach a life limit, which the plan does not stop at: %(names)s.")


class Due(TypedDict):
    """One task on one item in one month. `device` and `device_type` are empty for the aircraft's own."""

    month: int
    aircraft: str
    device: str
    device_type: str
    task: str
    times: int
    takes_a_spare: bool
    at_depot: bool


class Projection:
    """Each month's hours are spread evenly over its days, and each task is done on the day that it falls due."""

    def __init__(self, experience: Experience, plans: list[dict[str, Any]]) -> None:
        self.experience, self.squadron = experience, experience.squadron
        self.months = self.squadron.months
        self.tasks = Interval.objects.in_bulk()
        self.unprojected: set[str] = set()
        self.expiring: set[str] = set()
        self.rows: list[Due] = []
        for status, plan in zip(self.squadron.statuses, plans, strict=True):
            self._add_aircraft(status, plan)
        self.rows.sort(key=lambda row: (row["month"], row["aircraft"], row["device"], row["task"]))

    def warnings(self) -> list[Note]:
        """What the projection leaves out, and what the plan does."""
        found = {NO_USE: self.unprojected, LIFE_ENDS: self.expiring}
        return [Note(text, {"names": ", ".join(sorted(names))}) for text, names in found.items() if names]

    def _add_aircraft(self, status: AircraftStatus, plan: dict[str, Any]) -> None:
        lengths = self.months.days
        flown = np.repeat(plan["hours"] / lengths, lengths).cumsum()
        checks = [self._day(self.months.start(month)) for month in plan["check_starts"].tolist()]
        under_way = [0] if plan["in_check"][0] and 0 not in checks else []
        # By the ids of an item and a task: the days on which it is done.
        done = {(status.aircraft.pk, self.squadron.inspection.pk): under_way + checks}
        # A task comes after all those that include it.
        for limit in sorted(status.limits, key=lambda limit: len(self._including(limit))):
            if limit.interval == self.squadron.inspection.pk:
                days = checks
            else:
                cleared = [day for task in self._including(limit) for day in done.get((limit.item.pk, task.pk), [])]
                days = self._due_days(limit, status.aircraft.pk, flown, cleared)
                done[limit.item.pk, limit.interval or 0] = days
            self._add_rows(status.aircraft.tail, limit, days)

    def _including(self, limit: Limit) -> list[Interval]:
        if not (task := self.tasks.get(limit.interval)):
            return []
        owner = task.device_type_id, task.aircraft_type_id
        alike = [one for one in self.tasks.values() if (one.device_type_id, one.aircraft_type_id) == owner]
        return including(task, alike)

    def _due_days(self, limit: Limit, aircraft_id: int, flown: np.ndarray, cleared: list[int]) -> list[int]:
        task = self.tasks.get(limit.interval)
        rates = {measure: self.experience.per_hour(limit, aircraft_id, measure) for measure in limit.left}
        self.unprojected.update(measure for measure, rate in rates.items() if not rate)

        def renewed(day: int) -> Allowance | None:
            # A device whose life ends is replaced by a new one. An aircraft is not.
            if task is None or (task.kind == IntervalKind.LIFE and task.aircraft_type_id):
                return None
            hours = _in_hours(task.lengths, rates)
            if not (task.months or task.days):
                return Allowance(hours, math.inf)
            done_on = self.months.today + timedelta(day)
            due = later(done_on, task.months or 0, task.days or 0, end_of_month=task.end_of_month)
            return Allowance(hours, self._day(due))

        first = Allowance(_in_hours(limit.left, rates), self._day(limit.last_day) if limit.last_day else math.inf)
        return due_days(flown, first, renewed, cleared)

    def _add_rows(self, tail: str, limit: Limit, days: list[int]) -> None:
        task = self.tasks.get(limit.interval)
        device = limit.item if isinstance(limit.item, Device) else None
        is_life = task is not None and task.kind == IntervalKind.LIFE
        needs_depot = task is not None and task.needs_depot
        comes_off = bool(device and task and (needs_depot or task.kind != IntervalKind.MAINTENANCE))
        if days and is_life and not device:
            self.expiring.add(tail)
        by_month = Counter(self.months.index(self.months.today + timedelta(day)) for day in days)
        for month, count in by_month.items():
            self.rows.append(
                {
                    "month": month,
                    "aircraft": tail,
                    "device": str(device or ""),
                    "device_type": device.type.name if device else "",
                    "task": limit.name,
                    "times": count,
                    "takes_a_spare": comes_off,
                    "at_depot": needs_depot or (comes_off and not is_life),
                }
            )

    def _day(self, day: date) -> int:
        return (day - self.months.today).days


def _in_hours(amounts: Mapping[str, float], rates: Mapping[str, float]) -> float:
    """The flight hours in which the first of these amounts is used up."""
    if any(amount <= 0 for amount in amounts.values()):
        return 0
    return min((amount / rates[measure] for measure, amount in amounts.items() if rates.get(measure)), default=math.inf)
