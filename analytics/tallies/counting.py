"""From a timeline to tally rows: one for each year, holder and aircraft type that the device has seen."""

import numpy as np

from records.journal import times
from records.journal.kinds import Kind
from records.timelines.activities import COUNT, Activity
from records.timelines.build import Timeline

# The columns of a row. No aircraft type is 0. Raise LAYOUT with any change to them or to how they are counted.
LAYOUT = 5
DEVICE, YEAR, UNIT, AIRCRAFT_TYPE, FAILURES = range(5)
SECONDS = slice(5, 5 + COUNT)
CHANGES = slice(SECONDS.stop, SECONDS.stop + COUNT * COUNT)
# Parts of the above: failures in time with no hours on record, seconds in the aircraft's own maintenance, and seconds
# run aboard no aircraft.
FAILURES_WITHOUT_HOURS, AIRFRAME_WORK, RUN_ALONE = range(CHANGES.stop, CHANGES.stop + 3)
WIDTH = RUN_ALONE + 1
DOUBLE = np.dtype("<f8")


def count(line: Timeline) -> np.ndarray:
    """A timeline's tally: a row for each year, holder and aircraft type."""
    if not line.placements:
        return np.zeros((0, WIDTH), DOUBLE)
    holders = sorted({(placement.unit, placement.aircraft_type or 0) for placement in line.placements})
    holder = np.array([holders.index((placement.unit, placement.aircraft_type or 0)) for placement in line.placements])
    first_year = times.local(line.placements[0].start).year
    years = np.arange(first_year, times.local(line.until - 1).year + 1)
    rows = np.zeros((len(years) * len(holders), WIDTH), DOUBLE)
    rows[:, DEVICE] = line.item
    rows[:, YEAR] = years.repeat(len(holders))
    rows[:, [UNIT, AIRCRAFT_TYPE]] = np.tile(holders, (len(years), 1))

    def added(cells: np.ndarray, width: int, weights: np.ndarray | None = None) -> np.ndarray:
        return np.bincount(cells, weights, len(rows) * width).reshape(len(rows), width)

    row = (line.year - first_year) * len(holders) + holder[line.placement]
    activity, flight = line.activity.astype(np.int64), int(Activity.FLIGHT)
    rows[:, SECONDS] = added(row * COUNT + activity, COUNT, line.end - line.start - line.flown)

    life = np.array([placement.life for placement in line.placements])[line.placement]
    changed = np.flatnonzero((activity[1:] != activity[:-1]) & (life[1:] == life[:-1])) + 1
    rows[:, CHANGES] = added((row[changed] * COUNT + activity[changed - 1]) * COUNT + activity[changed], COUNT**2)

    if len(line.totals):
        rows[:, SECONDS] += added(row * COUNT + flight, COUNT, line.flown)
        rows[:, CHANGES] += added((row * COUNT + activity) * COUNT + flight, COUNT**2, line.sorties)
        rows[:, CHANGES] += added((row * COUNT + flight) * COUNT + activity, COUNT**2, line.sorties)

        alone = np.array([placement.aircraft is None for placement in line.placements])[line.placement]
        rows[:, RUN_ALONE] = np.bincount(row[alone], line.flown[alone], len(rows))

    airframe = in_airframe_work(line)
    rows[:, AIRFRAME_WORK] = np.bincount(row[airframe], (line.end - line.start)[airframe], len(rows))

    for failure in line.failures:
        failed_in = (times.local(failure.start).year - first_year) * len(holders) + holder[failure.placement]
        rows[failed_in, FAILURES] += 1
        if not line.has_hours(failure.start, failure.placement):
            rows[failed_in, FAILURES_WITHOUT_HOURS] += 1
    return rows[rows[:, FAILURES:].any(1)]


def in_airframe_work(line: Timeline) -> np.ndarray:
    """Which pieces the device lost to its aircraft's maintenance alone."""
    chosen = line.activity == Activity.MAINTENANCE
    for event in line.events:
        if event.kind == Kind.MAINTENANCE:
            first, last = line.start.searchsorted([event.start, times.OPEN if event.end is None else event.end])
            chosen[first:last] = False
    return chosen
