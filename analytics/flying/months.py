"""The calendar months of a plan, which are written as 2030-01."""

from dataclasses import dataclass
from datetime import date, timedelta

from records.planning.intervals.rule import later


def first_day(month: str) -> date:
    """The day on which a month begins."""
    return date.fromisoformat(f"{month}-01")


def months_between(earlier: date, day: date) -> int:
    """How many new months have begun from one day to another."""
    return (day.year - earlier.year) * 12 + day.month - earlier.month


@dataclass(frozen=True)
class Months:
    """Month 0 is what remains of today's month."""

    today: date
    count: int

    def start(self, month: int) -> date:
        """A month's first day within the plan."""
        return max(later(self.today.replace(day=1), month), self.today)

    def index(self, day: date) -> int:
        """The month that a day falls in. It is negative for an earlier one."""
        return months_between(self.today, day)

    def whole_until(self, last_day: date) -> int:
        """How many months end on or before a day."""
        return max(self.index(last_day + timedelta(days=1)), 0)

    @property
    def names(self) -> list[str]:
        """The name of each month."""
        return [f"{self.start(month):%Y-%m}" for month in range(self.count)]

    @property
    def days(self) -> list[int]:
        """The days of each month that are in the plan."""
        return [(self.start(month + 1) - self.start(month)).days for month in range(self.count)]

    @property
    def first_share(self) -> float:
        """The part of today's month that remains, with today."""
        return self.days[0] / (self.days[0] + self.today.day - 1)
