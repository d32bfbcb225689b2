"""From timelines to tally rows: one for each year, holder and aircraft type that a device has seen."""

from collections.abc import Iterable, Sequence

import numpy as np

from records.timelines.activities import COUNT
from records.timelines.build import Timeline
from records.timelines.ledger import Ledger, in_batches
from records.timelines.years import year_of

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
# More than any year's number.
YEARS = 10_000


def count(lines: Sequence[Timeline]) -> np.ndarray:
    """The tallies of a batch of timelines, in their order: a row for each device, year, holder and aircraft type."""
    ledger = Ledger(lines)
    failed_in, without_hours = [], []
    for number, (line, first) in enumerate(zip(lines, ledger.first_placement.tolist(), strict=False)):
        for failure in line.failures:
            failed_in.append((number, year_of(failure.start), first + failure.placement))
            without_hours.append(not line.has_hours(failure.start, failure.placement))

    # The ledger's rows, and after them the failures, each find the tally row that they belong to.
    entries = np.column_stack([ledger.line, ledger.year, ledger.placement])
    line_numbers, years, placements = np.concatenate([entries, np.array(failed_in, np.int64).reshape(-1, 3)]).T
    held = [(placement.unit, placement.aircraft_type or 0) for placement in ledger.placements]
    holders = {holder: number for number, holder in enumerate(sorted(set(held)))}
    holder = np.array([holders[one] for one in held], np.int64)[placements]
    keys = (line_numbers * YEARS + years) * len(holders) + holder
    _keys, example, found = np.unique(keys, return_index=True, return_inverse=True)
    row, failure_row, size = found[: len(entries)], found[len(entries) :], len(example)

    rows = np.zeros((size, WIDTH), DOUBLE)
    rows[:, DEVICE] = np.array([line.item for line in lines])[line_numbers[example]]
    rows[:, YEAR] = years[example]
    rows[:, [UNIT, AIRCRAFT_TYPE]] = np.array(list(holders)).reshape(-1, 2)[holder[example]]
    rows[:, FAILURES] = np.bincount(failure_row, minlength=size)
    rows[:, SECONDS] = ledger.seconds(row, size)
    rows[:, CHANGES] = ledger.changes(row, size)
    rows[:, FAILURES_WITHOUT_HOURS] = np.bincount(failure_row, without_hours, size)
    rows[:, AIRFRAME_WORK] = np.bincount(row, ledger.airframe_work, size)
    alone = np.array([placement.aircraft is None for placement in ledger.placements], bool)[ledger.placement]
    rows[:, RUN_ALONE] = np.bincount(row[alone], ledger.flown[alone], size)
    return rows


def count_all(lines: Iterable[Timeline]) -> np.ndarray:
    """The tallies of any number of timelines."""
    return np.concatenate([np.zeros((0, WIDTH), DOUBLE), *map(count, in_batches(lines))])
