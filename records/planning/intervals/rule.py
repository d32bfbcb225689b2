"""When a task next falls due. Each measure is judged by itself.

Work done close enough to its due point keeps the schedule: the next interval counts from that due point. Any other
work starts the schedule anew from when it was done.
"""

from calendar import monthrange
from dataclasses import dataclass
from datetime import date, timedelta

from django.db import models
from django.utils.translation import gettext_lazy as _


class ToleranceRule(models.TextChoices):
    """Which work is close enough to its due point to keep the schedule."""

    WINDOW = "window", _("work within tolerance, early or late, keeps the schedule")
    OVERRUN = "overrun", _("late work within tolerance keeps the schedule, and early work restarts it")


def _keeps_schedule(late_by: float, tolerance: float, rule: str) -> bool:
    """`late_by` is negative for early work."""
    earliest = -tolerance if rule == ToleranceRule.WINDOW else 0
    return earliest <= round(late_by, 6) <= tolerance


def later(day: date, months: int = 0, days: int = 0, *, end_of_month: bool = False) -> date:
    """So many months and days on. A day that the later month lacks becomes that month's last."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    length = monthrange(year, month + 1)[1]
    return date(year, month + 1, length if end_of_month else min(day.day, length)) + timedelta(days=days)


def next_reading(due: float, done: float, length: float, tolerance: float, rule: str) -> float:
    """Where a task that was `due` at one reading since new, and `done` at another, falls due next."""
    counted_from = due if _keeps_schedule(done - due, tolerance, rule) else done
    return round(counted_from + length, 6)


@dataclass
class Calendar:
    """A task's due dates. Counting whole intervals from one anchor keeps the 31st from sliding to the 28th for good."""

    anchor: date
    months: int
    days: int
    tolerance: int
    rule: str = ToleranceRule.WINDOW
    end_of_month: bool = False
    count: int = 1

    @property
    def due(self) -> date:
        """The day on which it is next due."""
        return later(self.anchor, self.count * self.months, self.count * self.days, end_of_month=self.end_of_month)

    def take(self, done: date) -> None:
        """Move on for work done on that day."""
        if _keeps_schedule((done - self.due).days, self.tolerance, self.rule):
            self.count += 1
        else:
            self.anchor, self.count = done, 1
