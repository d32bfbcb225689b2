"""What a flying plan must respect, and what a given plan achieves. Arrays are aircraft by month."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

# An aircraft's index and a month.
Entry = tuple[int, int]
PLACES = 6


@dataclass(frozen=True)
class Airframe:
    """One aircraft at the start of month 0."""

    hours_left: float
    # How many months it may still fly in before the calendar calls for a check. None is no limit.
    months_left: int | None = None
    # How many months a check under way still takes.
    in_check_months: int = 0
    # How many months it cannot fly for another reason, which takes no dock.
    grounded_months: int = 0


@dataclass(frozen=True)
class Problem:
    """A unit's aircraft, its programme and its rules."""

    aircraft: Sequence[Airframe]
    monthly_hours: Sequence[float]
    interval_hours: float
    check_months: int
    docks: int
    max_hours: float
    bank_hours: float = 0.0
    # How many months an aircraft may fly in after a check ends. None is no limit.
    interval_months: int | None = None
    # The part of month 0 that is still to come. It scales `max_hours`.
    first_month_share: float = 1.0
    pinned_hours: Mapping[Entry, float] = field(default_factory=dict)
    pinned_checks: Mapping[Entry, bool] = field(default_factory=dict)

    @property
    def shape(self) -> tuple[int, int]:
        """The number of aircraft and of months."""
        return len(self.aircraft), len(self.monthly_hours)

    @cached_property
    def opening_hours(self) -> np.ndarray:
        """Each aircraft's hours left at the start. A check under way has already renewed them."""
        return np.array(
            [self.interval_hours if one.in_check_months else one.hours_left for one in self.aircraft], float
        )

    @cached_property
    def under_way(self) -> np.ndarray:
        """Where a check that began before the plan holds a dock."""
        return np.array([np.arange(self.shape[1]) < one.in_check_months for one in self.aircraft])

    @cached_property
    def free_docks(self) -> np.ndarray:
        """For each month, the docks that the checks under way leave."""
        return np.maximum(self.docks - self.under_way.sum(axis=0), 0)

    @cached_property
    def most_hours(self) -> np.ndarray:
        """The most that can be flown, new checks and hours left aside."""
        most = np.full(self.shape, float(self.max_hours))
        most[:, 0] *= self.first_month_share
        for index, one in enumerate(self.aircraft):
            most[index, : max(one.in_check_months, one.grounded_months)] = 0
        return most

    @cached_property
    def in_date(self) -> np.ndarray:
        """Where the calendar limit holds with no new check."""
        within = np.ones(self.shape, bool)
        for index, one in enumerate(self.aircraft):
            if one.in_check_months and self.interval_months:
                within[index, one.in_check_months + self.interval_months :] = False
            elif not one.in_check_months and one.months_left is not None:
                within[index, one.months_left :] = False
            if self.interval_months and not one.in_check_months:
                # Or else an early check would bring the limit nearer, and the later one would still be trusted.
                within[index, self.check_months + self.interval_months :] = False
        return within

    @cached_property
    def diagonal(self) -> np.ndarray:
        """The hours left of an evenly staggered fleet, from the least."""
        count = self.shape[0]
        return self.interval_hours * np.arange(1, count + 1) / count

    def docking_starts(self, month: int) -> slice:
        """The months in which a check that still runs in this month began."""
        return slice(max(month - self.check_months + 1, 0), month + 1)

    def renewing_starts(self, month: int) -> slice:
        """The months in which a check that keeps an aircraft within its calendar limit in this month began."""
        if self.interval_months is None:
            return slice(0, month + 1)
        return slice(max(month - self.check_months - self.interval_months + 1, 0), month + 1)


@dataclass(frozen=True)
class Plan:
    """The hours to fly, and the months in which checks start."""

    problem: Problem
    hours: np.ndarray
    starts: np.ndarray

    @cached_property
    def hours_left(self) -> np.ndarray:
        """At the end of each month."""
        left, found = self.problem.opening_hours, []
        for flown, starting in zip(self.hours.T, self.starts.T, strict=True):
            left = np.where(starting, self.problem.interval_hours, np.maximum(left - flown, 0))
            found.append(left)
        return np.column_stack(found).round(PLACES)

    @cached_property
    def in_check(self) -> np.ndarray:
        """Where an aircraft holds a dock."""
        months = range(self.problem.shape[1])
        docked = [self.starts[:, self.problem.docking_starts(month)].any(axis=1) for month in months]
        return self.problem.under_way | np.column_stack(docked)

    @cached_property
    def in_date(self) -> np.ndarray:
        """Where an aircraft is within its calendar limit, or in check."""
        months = range(self.problem.shape[1])
        renewed = [self.starts[:, self.problem.renewing_starts(month)].any(axis=1) for month in months]
        return self.problem.in_date | np.column_stack(renewed)

    @cached_property
    def can_fly(self) -> np.ndarray:
        """Where an aircraft is out of check, within its calendar limit, and starts the month with hours left."""
        has_hours = self.hours_left + self.hours > 0
        return ~self.in_check & self.in_date & has_hours & (self.problem.most_hours > 0)

    @property
    def short(self) -> np.ndarray:
        """For each month, the programme's hours that are not flown."""
        return _above_rounding(np.asarray(self.problem.monthly_hours) - self.hours.sum(axis=0))

    @property
    def bank(self) -> np.ndarray:
        """The hours left at each month's end, without those of aircraft that are past their calendar limit."""
        return (self.hours_left * self.in_date).sum(axis=0)

    @property
    def goals(self) -> tuple[float, float, int]:
        """The hours short, the hours that the bank is short at the end, and the number of checks."""
        bank_short = _above_rounding(self.problem.bank_hours - self.bank[-1])
        return round(float(self.short.sum()), PLACES), float(bank_short), int(self.starts.sum())

    @property
    def stagger(self) -> float:
        """The mean distance of the hours left from the diagonal, weighted by `stagger_weights`."""
        distance = np.abs(np.sort(self.hours_left, axis=0) - self.problem.diagonal[:, None])
        return float(distance.mean(axis=0) @ stagger_weights(self.problem.shape[1]))


def stagger_weights(months: int) -> np.ndarray:
    """Half is shared by all months. Half goes to the last, from which the next plan starts."""
    weights = np.full(months, 0.5 / months)
    weights[-1] += 0.5
    return weights


def _above_rounding(shortfall: np.ndarray) -> np.ndarray:
    return np.maximum(np.round(shortfall, PLACES - 2), 0) + 0.0
