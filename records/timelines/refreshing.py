"""Several results from one pass over the timelines, which cost more to build than any result does to compute."""

from collections.abc import Callable, Collection
from typing import NamedTuple

from records.common.bulk import batches
from records.timelines.build import Timeline
from records.timelines.load import timelines


class RefreshStep(NamedTuple):
    """Devices whose result is out of date, and what stores new results for some of them.

    Whoever makes one reads the devices' revisions then, before `run` reads the journal. So whatever is recorded
    meanwhile leaves its devices stale, and any number of passes can run at once, in any order.
    """

    devices: Collection[int]
    store: Callable[[list[Timeline]], object]


def run(*steps: RefreshStep, progress: Callable[[float], object] | None = None) -> int:
    """Returns how many devices there were."""
    devices, done = sorted({pk for step in steps for pk in step.devices}), 0
    for lines in batches(timelines(devices), 100):
        for step in steps:
            if wanted := [line for line in lines if line.item in step.devices]:
                step.store(wanted)
        done += len(lines)
        if progress:
            progress(done / len(devices))
    return done
