"""The columns of a measurement's three arrays. Raise LAYOUT with any change to them or to how they are counted."""

import numpy as np

LAYOUT = 3
DOUBLE = np.dtype("<f8")

# Every row begins with these.
AIRCRAFT, YEAR, UNIT, AIRCRAFT_TYPE = range(4)

# Combinations: the time with exactly the positions in DOWN down, of which those in WAITING waited for parts.
# Both have one bit for each position. After those, DOWN has one for each mission that a deferral bars.
DOWN, WAITING, SECONDS = range(4, 7)
COMBINATION_WIDTH = 7

# Elements: what one device did in one position. From LOST on come the seconds that it cost each mission.
POSITION, DEVICE, FLOWN, FIT, FAILURES, LOST = range(4, 10)
# In place of a device.
VACANT, WHOLE_AIRCRAFT, DEFECTS = 0, -1, -2

# Outages: a row for each bit of DOWN in a stretch of time. They have DOWN and WAITING too.
START, END, DOWN_POSITION, DOWN_DEVICE, CAUSE, EVENT = range(6, 12)
OUTAGE_WIDTH = 12


def summed(rows: np.ndarray, keys: int) -> np.ndarray:
    """One row for each distinct value of the first `keys` columns, with the other columns added up."""
    distinct, index = np.unique(rows[:, :keys], axis=0, return_inverse=True)
    totals = np.zeros((len(distinct), rows.shape[1] - keys))
    np.add.at(totals, index.ravel(), rows[:, keys:])
    return np.hstack([distinct, totals])
