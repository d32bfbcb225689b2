"""Tally rows for a report: the stored ones grown by the clock, or fresh ones for an earlier moment."""

from datetime import datetime
from typing import NamedTuple

import numpy as np
from django.db.models import QuerySet

from analytics.tallies.counting import AIRCRAFT_TYPE, AIRFRAME_WORK, DEVICE, SECONDS, UNIT, WIDTH, YEAR, count
from analytics.tallies.models import Tally
from analytics.tallies.packing import unpacked
from analytics.tallies.refresh import basis, stale
from records.catalogue.models import Device
from records.journal import times
from records.journal.selectors import submission_at, until_at
from records.timelines.load import timelines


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
        return Reading(np.concatenate([np.zeros((0, WIDTH)), *map(count, lines)]), until, as_of, 0)
    pending = stale(devices).count()
    present = "present_activity", "present_unit", "present_aircraft_type", "present_airframe_work"
    stored = Tally.objects.filter(device__in=devices, basis=basis(), counted_until__lte=times.latest_count())
    tallies = list(stored.values_list("rows", "device", "counted_until", "steady_until", *present))
    # Again, in case a rebuild or a slow worker took a current result away meanwhile.
    pending = pending or stale(devices).count()
    until = times.now()
    running = [[value or 0 for value in tally[1:]] for tally in tallies if tally[4] is not None]
    recent = np.concatenate([np.zeros((0, WIDTH)), *_since_counted(running, until)])
    rows = unpacked((tally[0] for tally in tallies), len(recent))
    rows[len(rows) - len(recent) :] = recent
    return Reading(rows, until, as_of, pending)


def _since_counted(running: list[list[int]], until: int) -> list[np.ndarray]:
    if not running:
        return []
    device, start, steady, activity, unit, aircraft_type, airframe_work = np.array(running, np.int64).T
    end, parts = steady.clip(max=until), []
    for year in range(times.local(start.min()).year, times.local(until - 1).year + 1):
        seconds = end.clip(max=times.year_start(year + 1)) - start.clip(min=times.year_start(year))
        rows = np.zeros((len(device), WIDTH))
        rows[:, DEVICE], rows[:, YEAR], rows[:, UNIT], rows[:, AIRCRAFT_TYPE] = (
            device,
            year,
            unit,
            aircraft_type,
        )
        rows[np.arange(len(device)), SECONDS.start + activity] = seconds
        rows[:, AIRFRAME_WORK] = seconds * airframe_work
        parts.append(rows[seconds > 0])
    return parts
