"""The measured rows that a request covers: stored ones grown by the clock, or fresh ones for an earlier moment."""

from collections.abc import Iterable

import numpy as np
from django.db.models import QuerySet

from analytics.missions.definition import Definition, by_aircraft_type
from analytics.missions.layout import (
    AIRCRAFT_TYPE,
    COMBINATION_WIDTH,
    DOUBLE,
    END,
    FLOWN,
    LOST,
    OUTAGE_WIDTH,
    SECONDS,
    UNIT,
    YEAR,
)
from analytics.missions.measuring import measure
from analytics.missions.models import Measurement
from analytics.missions.refresh import BATCH, stale
from analytics.reports.forms import Asked
from records.accounts.models import User
from records.catalogue.models import Aircraft
from records.common.bulk import batches
from records.journal import times
from records.journal.models import Stay
from records.journal.selectors import submission_at


class Selection:
    """A user's totals cover the time in their own units. An aircraft that they may open shows its whole history."""

    def __init__(self, user: User, asked: Asked, *, with_outages: bool = False) -> None:
        self.asked = asked
        self.definition: Definition = asked["definition"]
        self.holders = None if user.sees_everything or asked["aircraft"] else set(user.unit_ids)
        if unit := asked["unit"]:
            self.holders = {unit.pk} if self.holders is None else self.holders & {unit.pk}
        aircraft = Aircraft.objects.filter(type__in=self.definition.type_ids)
        if asked["aircraft"]:
            aircraft = aircraft.filter(pk=asked["aircraft"].pk)
        self.as_of, self.pending, self.until = submission_at(asked["known_at"]), 0, times.now()
        self._combinations: list[np.ndarray] = []
        self._elements: list[np.ndarray] = []
        self._outages: list[np.ndarray] = []
        if asked["known_at"]:
            self._measure(aircraft)
        else:
            self._read(aircraft, with_outages)
        self.combinations = self._kept(self._combinations, COMBINATION_WIDTH)
        self.elements = self._kept(self._elements, LOST + len(self.definition.missions))
        self.outages = self._kept(self._outages, OUTAGE_WIDTH)

        this_year, seen = times.local(self.until - 1).year, self.combinations[:, YEAR]
        last = min(asked["to"] or int(seen.max(initial=0)) or this_year, this_year)
        self.years = range(asked["from"] or int(seen.min(initial=last + 1)), last + 1)

    def _measure(self, aircraft: QuerySet[Aircraft]) -> None:
        self.until = min(times.seconds(self.asked["known_at"]) + 1, self.until)
        for ids in batches(list(aircraft.values_list("id", flat=True)), BATCH):
            for one in measure(dict.fromkeys(ids, self.definition), self.until, self.as_of):
                self._combinations.append(one.combinations)
                self._elements.append(one.elements)
                self._outages.append(one.outages)

    def _read(self, aircraft: QuerySet[Aircraft], with_outages: bool) -> None:
        if self.holders is not None:
            aircraft = aircraft.filter(
                id__in=Stay.objects.filter(device=None, unit__in=self.holders).values("aircraft")
            )
        systems = by_aircraft_type([self.definition])
        self.pending = stale(systems).filter(id__in=aircraft).count()
        stored = Measurement.objects.filter(aircraft__in=aircraft, basis=self.definition.basis).order_by("aircraft")
        stored = stored.filter(counted_until__lte=times.latest_count())
        found = list(stored if with_outages else stored.defer("outages"))
        # Again, in case a rebuild or a slow worker took a current result away meanwhile.
        self.pending = self.pending or stale(systems).filter(id__in=aircraft).count()
        self.until, width = times.now(), LOST + len(self.definition.missions)
        for one in found:
            grown = max(min(one.steady_until, self.until) - one.counted_until, 0)
            combinations, elements = (
                _rows(one.present_combinations, COMBINATION_WIDTH),
                _rows(one.present_elements, width),
            )
            combinations[:, SECONDS] *= grown
            elements[:, FLOWN:] *= grown
            self._combinations += [_rows(one.combinations, COMBINATION_WIDTH), combinations]
            self._elements += [_rows(one.elements, width), elements]
            if with_outages:
                outages = _rows(one.outages, OUTAGE_WIDTH)
                outages[outages[:, END] == one.counted_until, END] += grown * len(combinations)
                self._outages.append(outages)

    def _kept(self, parts: Iterable[np.ndarray], width: int) -> np.ndarray:
        rows, asked = np.concatenate([np.zeros((0, width)), *parts]), self.asked
        keep = (rows[:, YEAR] >= (asked["from"] or 0)) & (rows[:, YEAR] <= (asked["to"] or times.LAST_YEAR))
        if self.holders is not None:
            keep &= np.isin(rows[:, UNIT], list(self.holders))
        if asked["aircraft_type"]:
            keep &= rows[:, AIRCRAFT_TYPE] == asked["aircraft_type"].pk
        return rows[keep]


def _rows(stored: bytes | memoryview, width: int) -> np.ndarray:
    return np.frombuffer(bytes(stored), DOUBLE).reshape(-1, width).copy()
