"""The tally rows that a readiness request covers, and ways to add them up."""

from typing import Any

import numpy as np

from analytics.readiness.figures import Figuring
from analytics.reports.forms import chosen_devices, chosen_holders
from analytics.states.graph import Graph
from analytics.tallies.counting import AIRCRAFT_TYPE, DEVICE, UNIT, WIDTH, YEAR
from analytics.tallies.reading import read
from records.accounts.models import User
from records.catalogue.models import Clock, Device
from records.journal import times


class Selection:
    def __init__(self, user: User, asked: dict[str, Any]) -> None:
        devices, holders = chosen_devices(user, asked), chosen_holders(user, asked)
        if holders is not None and not asked["known_at"]:
            devices = devices.filter(id__in=Device.objects.filter(stays__unit__in=holders))
        self.reading = read(devices, asked["known_at"])
        self.devices = devices
        self.graph = Graph(asked["model"])
        self.figuring = Figuring(self.graph, asked["mission_hours"], asked["confidence"])

        rows = self.reading.rows
        keep = (rows[:, YEAR] >= (asked["from"] or 0)) & (rows[:, YEAR] <= (asked["to"] or times.LAST_YEAR))
        if holders is not None:
            keep &= np.isin(rows[:, UNIT], list(holders))
        if asked["aircraft_type"]:
            keep &= rows[:, AIRCRAFT_TYPE] == asked["aircraft_type"].pk
        self.rows = rows[keep]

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

    def figures(self, rows: np.ndarray) -> dict[str, Any]:
        return self.figuring.period(summed_by(rows, rows[:, DEVICE])[1], self.clock(rows))


def summed_by(rows: np.ndarray, keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct keys, and the sum of the rows that have each."""
    if not len(rows):
        return np.zeros(0, np.int64), np.zeros((0, WIDTH))
    order = keys.argsort(kind="stable")
    distinct, firsts = np.unique(keys[order], return_index=True)
    return distinct.astype(np.int64), np.add.reduceat(rows[order], firsts)
