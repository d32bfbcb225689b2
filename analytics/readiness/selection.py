"""The tally rows that a readiness request covers, and ways to add them up."""

from functools import cached_property

import numpy as np

from analytics.readiness import positions
from analytics.readiness.figures import FigureCalculator
from analytics.readiness.results import ReadinessPeriod
from analytics.reports.forms import Asked, chosen_devices, chosen_holders
from analytics.states.graph import Graph
from analytics.tallies.counting import AIRCRAFT_TYPE, DEVICE, FAILURES, SECONDS, UNIT, YEAR
from analytics.tallies.reading import read
from records.accounts.models import User
from records.catalogue.models import Clock, Device
from records.journal import times


class Selection:
    """The tally rows and the years that a question covers, within what the user may see."""

    def __init__(self, user: User, asked: Asked) -> None:
        devices, holders = chosen_devices(user, asked), chosen_holders(user, asked)
        self._of_type = devices
        if holders is not None and not asked["known_at"]:
            devices = devices.filter(id__in=Device.objects.filter(stays__unit__in=holders))
        self.reading = read(devices, asked["known_at"])
        self.devices = devices
        self.holders = holders
        self._asked = asked
        self.graph = Graph(asked["model"])
        self.calculator = FigureCalculator(self.graph, asked["mission_hours"], asked["confidence"])

        rows = self.reading.rows
        keep = (rows[:, YEAR] >= (asked["from"] or 0)) & (rows[:, YEAR] <= (asked["to"] or times.LAST_YEAR))
        if holders is not None:
            keep &= np.isin(rows[:, UNIT], list(holders))
        if asked["aircraft_type"]:
            keep &= rows[:, AIRCRAFT_TYPE] == asked["aircraft_type"].pk
        self.rows = rows if keep.all() else rows[keep]

        self._clock = asked["device_type"].clock if asked["device_type"] else None
        on_calendar = devices.none() if self._clock else devices.filter(type__clock=Clock.CALENDAR)
        self._on_calendar = list(on_calendar.values_list("id", flat=True))
        this_year, seen = times.local(self.reading.until - 1).year, self.rows[:, YEAR]
        last = min(asked["to"] or int(seen.max(initial=0)) or this_year, this_year)
        self.years = range(asked["from"] or int(seen.min(initial=last + 1)), last + 1)

    def clock(self, rows: np.ndarray) -> str | None:
        """What these rows' failures are counted against, or None if their types disagree."""
        if self._clock:
            return self._clock
        calendar = np.isin(rows[:, DEVICE], self._on_calendar)
        return Clock.FLIGHT if not calendar.any() else Clock.CALENDAR if calendar.all() else None

    @cached_property
    def aboard(self) -> positions.Positions:
        """The chosen aircraft's positions for the chosen types. One serial number has none of its own."""
        asked = self._asked
        if asked["serial"]:
            return positions.NONE
        if asked["known_at"]:
            found = positions.Installations(self._of_type, self.reading.until, self.reading.as_of).aboard()
        else:
            found = positions.aboard_now(self._of_type, self.reading.until)
        if self.holders is not None:
            found = found.of(positions.UNIT, self.holders)
        if asked["aircraft_type"]:
            found = found.of(positions.AIRCRAFT_TYPE, [asked["aircraft_type"].pk])
        return found

    def figures(self, rows: np.ndarray, position_seconds: float = 0) -> ReadinessPeriod:
        """The figures of some rows taken together."""
        totals, seconds = summed_by(rows, np.zeros(len(rows), np.int64), 1, self.calculator.is_up)
        return self.calculator.period(totals[0], seconds[0], self.clock(rows), position_seconds)


def summed_by(rows: np.ndarray, periods: np.ndarray, count: int, is_up: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each of `count` periods: the sum of its rows, and each device's seconds up and then down."""
    ids = rows[:, DEVICE].astype(np.int64)
    lowest = ids.min() if len(ids) else 0
    # Numbers the devices from 0 without sorting the rows.
    numbers = (np.bincount(ids - lowest) > 0).cumsum() - 1
    devices = int(numbers.max(initial=-1)) + 1
    cells = periods * devices + numbers[ids - lowest]
    seconds = np.empty((count, 2, devices))
    for side, activities in enumerate([is_up, 1 - is_up]):
        seconds[:, side] = np.bincount(cells, rows[:, SECONDS] @ activities, count * devices).reshape(count, devices)
    totals = np.zeros((count, rows.shape[1]))
    for column in FAILURES + np.flatnonzero(rows[:, FAILURES:].max(0, initial=0)):
        totals[:, column] = np.bincount(periods, rows[:, column], count)
    return totals, seconds
