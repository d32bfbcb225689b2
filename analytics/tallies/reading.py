"""Tally rows for a report: the stored ones grown by the clock, or fresh ones for an earlier moment."""

from datetime import datetime
from typing import NamedTuple

import numpy as np
from django.db.models import QuerySet

from analytics.tallies.counting import AIRCRAFT_TYPE, AIRFRAME_WORK, DEVICE, SECONDS, UNIT, WIDTH, YEAR, count_all
from analytics.tallies.models import Tally
from analytics.tallies.packing import unpacked
from analytics.tallies.refresh import basis, stale
from records.catalogue.models import Device
from records.common.bulk import fetched
from records.journal import times
from records.journal.selectors import submission_at, until_at
from records.timelines.load import timelines
from records.timelines.years import year_of


class Reading(NamedTuple):
    """Tally rows, with the moment and the submission up to which they count."""

    rows: np.ndarray
    until: int
    # The last submission that counts, and how many devices do not show it yet.
    as_of: int
    pending: int


def read(devices: QuerySet[Device], known_at: datetime | None = None) -> Reading:
    """The devices' tallies: the stored ones, or a replay as known at an earlier moment."""
    as_of = submission_at(known_at)
    if known_at:
        until = until_at(known_at)
        lines = timelines(set(devices.values_list("id", flat=True)), until, as_of)
        return Reading(count_all(lines), until, as_of, 0)
    pending = stale(devices).count()
    present = "present_activity", "present_unit", "present_aircraft_type", "present_airframe_work"
    stored = Tally.objects.filter(basis=basis(), counted_until__lte=times.latest_count())
    if devices.query.has_filters():
        stored = stored.filter(device__in=devices)
    tallies = fetched(stored.values_list("rows", "device", "counted_until", "steady_until", *present))
    # Again, in case a rebuild or a slow worker took a current result away meanwhile.
    pending = pending or stale(devices).count()
    until = times.now()
    recent = _since_counted([tally[1:] for tally in tallies if tally[4] is not None], until)
    rows = unpacked((tally[0] for tally in tallies), len(recent))
    rows[len(rows) - len(recent) :] = recent
    return Reading(rows, until, as_of, pending)


def _since_counted(running: list[tuple[int | None, ...]], until: int) -> np.ndarray:
    """Rows for the time that each device has gone on in its present activity."""
    # NumPy reads None as NaN, and no aircraft type is 0.
    table = np.nan_to_num(np.array(running, float).reshape(-1, 7)).astype(np.int64)
    device, start, steady, activity, unit, aircraft_type, airframe_work = table.T
    years = np.arange(year_of(int(start.min(initial=until))), year_of(until - 1) + 1)
    edges = np.array([(times.year_start(year), times.year_start(year + 1)) for year in years.tolist()]).reshape(-1, 2)
    seconds = np.minimum(steady.clip(max=until), edges[:, 1:]) - np.maximum(start, edges[:, :1])
    year, one = np.nonzero(seconds > 0)
    rows = np.zeros((len(one), WIDTH), order="F")
    rows[:, DEVICE], rows[:, YEAR] = device[one], years[year]
    rows[:, UNIT], rows[:, AIRCRAFT_TYPE] = unit[one], aircraft_type[one]
    rows[np.arange(len(one)), SECONDS.start + activity[one]] = seconds[year, one]
    rows[:, AIRFRAME_WORK] = seconds[year, one] * airframe_work[one]
    return rows
