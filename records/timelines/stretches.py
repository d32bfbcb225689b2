"""Cuts an item's life at its own events only, so that the work follows those and not its aircraft's flights."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

from records.journal.placements import Placement
from records.journal.times import OPEN
from records.timelines.activities import FIT, Activity
from records.timelines.logs import AircraftLog
from records.timelines.running import RunningTotals

# The start and end of a failure or of work on the item itself, and the activity that it stands for.
OwnSpan = tuple[int, int, Activity]


class Stretch(NamedTuple):
    """Time in one placement in which nothing happens to the item itself. `placement` is an index."""

    start: int
    end: int
    placement: int
    activity: Activity
    # On standby, the aircraft whose flights and maintenance it shares.
    host: RunningTotals | None

    @property
    def last_activity(self) -> Activity:
        """The activity in its last second."""
        return self.host.activity_at(self.end - 1) if self.host else self.activity

    @property
    def fit_from(self) -> int:
        """Its first moment fit for use, or else its end."""
        if self.host:
            return min(self.host.fit.runs_from(self.start), self.end)
        return self.start if self.activity in FIT else self.end


def stretches_of(
    placements: list[Placement], own: list[OwnSpan], aircraft: Mapping[int, AircraftLog], until: int
) -> list[Stretch]:
    """The stretches before `until`, in order. None lies between a retirement and the next receipt."""
    cuts, activities = _strongest(own)
    found = []
    for index, placement in enumerate(placements):
        start, end = placement.start, min(placement.end, until)
        if start >= end:
            continue
        first, last = bisect_right(cuts, start), bisect_left(cuts, end)
        for cut, (since, till) in enumerate(pairwise([start, *cuts[first:last], end]), first - 1):
            if activity := activities[cut]:
                found.append(Stretch(since, till, index, activity, None))
            elif placement.aircraft:
                found.append(Stretch(since, till, index, Activity.STANDBY, aircraft[placement.aircraft].running))
            else:
                found.append(Stretch(since, till, index, Activity.STORED, None))
    return found


def _strongest(own: list[OwnSpan]) -> tuple[list[int], list[Activity | None]]:
    """Each moment at which one of the spans starts or ends, and the activity that wins from then on."""
    steps: list[tuple[int, bool, Activity]] = []
    for start, end, activity in own:
        if start < end:
            steps += (start, True, activity), (end, False, activity)
    winners: dict[int, Activity | None] = {-OPEN: None}
    running: list[Activity] = []
    for moment, begins, activity in sorted(steps):
        if begins:
            running.append(activity)
        else:
            running.remove(activity)
        winners[moment] = max(running) if running else None
    return list(winners), list(winners.values())
