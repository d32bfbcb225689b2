"""What follows from a flying plan: when tasks fall due, and how many aircraft are likely to be available."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

RUNS = 2000
BAND = (0.05, 0.95)


class Allowance(NamedTuple):
    """A task is due once this many hours are flown, or on this day, whichever comes first. Either can be infinite."""

    hours: float
    day: float


def due_days(
    flown: np.ndarray, first: Allowance, renewed: Callable[[int], Allowance | None], cleared: Sequence[int] = ()
) -> list[int]:
    """The days on which a task falls due, if it is done each time on that day. It counts at most once a day.

    Parameters
    ----------
    flown : the hours flown by the end of each day, counted from day 0.
    renewed : what the task allows once it is done on a day, or None if it does not recur.
    cleared : the days on which larger work clears it.
    """
    days, done = [], -1
    limit: Allowance | None = first
    while limit:
        by_hours = int(np.searchsorted(flown, limit.hours - 1e-6))
        due = max(int(min(by_hours, limit.day)), done + 1)
        clearing = min((day for day in cleared if done < day <= due), default=None)
        done = due if clearing is None else clearing
        if done >= len(flown):
            break
        if clearing is None:
            days.append(due)
        reading = min(flown[done], max(limit.hours, 0))
        allowed = renewed(done)
        limit = Allowance(reading + allowed.hours, allowed.day) if allowed else None
    return days


def available(
    can_fly: np.ndarray, pace: np.ndarray, outage_hours: Sequence[float], exposure: float
) -> dict[str, np.ndarray]:
    """For each month, the `mean`, `low` and `high` number of aircraft that are available at a random moment.

    By Little's law, the number grounded is outages per flight hour × pace × mean outage. Each run draws the rate from
    Jeffreys' posterior, resamples the outages, and then grounds each aircraft independently.

    Parameters
    ----------
    can_fly : the aircraft that the plan leaves free to fly.
    pace : flight hours per calendar hour.
    outage_hours : the length of each recorded outage. There is at least one.
    exposure : the flight hours in which they arose.
    """
    chance, count = np.random.default_rng(0), len(outage_hours)
    rates = chance.gamma(count + 0.5, 1 / exposure, RUNS)
    outages = np.asarray(outage_hours)
    lengths = np.array([chance.choice(outages, count).mean() for _run in range(RUNS)])
    share_down = np.minimum(np.outer(rates * lengths, pace) / np.maximum(can_fly, 1), 1)
    low, high = np.quantile(chance.binomial(can_fly, 1 - share_down), BAND, axis=0, method="inverted_cdf")
    mean = can_fly * (1 - share_down.mean(axis=0))
    # Where outages are rare, both quantiles are the whole fleet, and the mean lies below them.
    return {"mean": mean, "low": np.minimum(low, mean), "high": np.maximum(high, mean)}
