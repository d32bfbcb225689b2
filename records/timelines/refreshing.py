"""Several results from one pass over the timelines, which cost more to build than any result does to compute."""

from collections.abc import Callable, Collection
from typing import NamedTuple

from records.catalogue.models import Aircraft, Device, ItemModel
from records.timelines.build import Timeline
from records.timelines.ledger import in_batches
from records.timelines.load import timelines


class RefreshStep(NamedTuple):
    """The devices or aircraft whose result is out of date, and what stores new results for some of them.

    Whoever makes one reads the items' revisions then, before `run` reads the journal. So whatever is recorded
    meanwhile leaves its items stale, and any number of passes can run at once, in any order.
    """

    ids: Collection[int]
    store: Callable[[list[Timeline]], object]
    model: ItemModel = Device


def run(*steps: RefreshStep, progress: Callable[[float], object] | None = None) -> int:
    """Build each timeline once, hand it to the steps that want it, and return how many there were."""
    wanted: dict[ItemModel, set[int]] = {Device: set(), Aircraft: set()}
    for step in steps:
        wanted[step.model].update(step.ids)
    total = sum(map(len, wanted.values()))
    done = 0
    for model, ids in wanted.items():
        for lines in in_batches(timelines(sorted(ids), model=model)):
            for step in steps:
                if step.model is model and (own := [line for line in lines if line.item in step.ids]):
                    step.store(own)
            done += len(lines)
            if progress:
                progress(done / total)
    return done
