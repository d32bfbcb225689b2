"""Cuts the hours that one device ran into lives. An age is operating hours since new."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from records.journal.times import OPEN

# Hours. A shorter life is rounding left by spreading usage totals, not time run.
DUST = 1e-7


class Cause(IntEnum):
    """Why a life ends. At one instant they act in this order."""

    FAILURE = 0
    WORK = 1
    # The hours are lost from here, so nobody knows how old the life is until it is renewed.
    LOST = 2


class Renewal(NamedTuple):
    """The end of a life. `failure` is the event, if it was a failure that counts."""

    at: int
    cause: Cause
    age: float
    failure: int | None = None
    # A failure's code, folded.
    code: str = ""


# Put first, it leaves out a device's first life.
UNKNOWN_START = Renewal(-OPEN, Cause.LOST, 0.0)


def in_order(renewals: Iterable[Renewal]) -> list[Renewal]:
    """Renewals in the order in which they act."""
    return sorted(renewals, key=lambda renewal: (renewal.at, renewal.cause))


class Interval(NamedTuple):
    """A life watched from `entry` to `time` operating hours after the failure or overhaul before it, or after new."""

    entry: float
    time: float
    # The event that ended it, or None for a survivor.
    failure: int | None


def intervals(
    windows: list[tuple[float, float]], renewals: list[Renewal], from_new: bool = False
) -> Iterator[Interval]:
    """The lives of known age within the ranges of age watched, given the renewals in order.

    Renewals at one age end one life between them: no hours were run in which another could begin.
    With `from_new`, each life's ages count from new and not from its own start.
    """
    enders: dict[float, int | None] = {}
    last_cause: dict[float, Cause] = {}
    closed = set()
    for renewal in renewals:
        # A failure straight after an overhaul belongs to the new life, which has no hours yet.
        if renewal.age not in closed:
            enders[renewal.age] = enders.get(renewal.age) or renewal.failure
        if renewal.cause != Cause.FAILURE:
            closed.add(renewal.age)
        last_cause[renewal.age] = renewal.cause
    edges = [0.0, *enders, np.inf]
    for first, last in windows:
        for index in range(bisect_right(edges, first), len(edges)):
            born, died = edges[index - 1], edges[index]
            if born >= last:
                break
            zero = 0.0 if from_new else born
            entry, time = max(first, born) - zero, min(last, died) - zero
            if time - entry > DUST and last_cause.get(born) != Cause.LOST:
                yield Interval(entry, time, enders[died] if died <= last else None)
