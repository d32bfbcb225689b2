"""When a task next falls due.

Work done within tolerance of its due point, early or late, keeps the schedule: the next interval counts from that due
point. Any other work starts the schedule anew from when it was done. Each measure is judged by itself.
"""

from calendar import monthrange
from collections.abc import Iterable
from datetime import date, timedelta


def later(day: date, months: int = 0, days: int = 0) -> date:
    """A day that the later month lacks becomes that month's last."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1])) + timedelta(days=days)


def next_date(received: date, done: Iterable[date], months: int, days: int, tolerance: int) -> date:
    # Counting whole intervals from one anchor keeps the 31st from sliding to the 28th for good.
    anchor, count = received, 1
    for day in done:
        due = later(anchor, count * months, count * days)
        anchor, count = (anchor, count + 1) if abs((day - due).days) <= tolerance else (day, 1)
    return later(anchor, count * months, count * days)


def next_reading(done: Iterable[float], length: int, tolerance: int) -> float:
    """In hours or flights since new, which is also how `done` is given."""
    due: float = length
    for reading in done:
        due = (due if round(abs(reading - due), 6) <= tolerance else reading) + length
    return due
