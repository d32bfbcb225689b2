"""Sets the readings that papers state beside the journal's own, and gives the one that a limit counts from."""

from collections.abc import Iterator
from typing import NamedTuple

from records.journal.counts import FLIGHTS, HOURS
from records.journal.kinds import ADDING, Kind
from records.timelines.logs import TimelineEvent
from records.timelines.meter import PLACES, Meter

# A paper's reading may be this far from the journal's, in any measure, before it is in doubt.
SLACK = 1.0


class Difference(NamedTuple):
    """A reading on paper that the journal does not bear out."""

    measure: str
    paper: float
    journal: float


def reading_at(meter: Meter, work: TimelineEvent, measure: str) -> float | None:
    """The reading since new when finished work was done: the lower of its paper's and the journal's.

    Work from before the record has only its paper. Where that is silent on the measure, the reading is unknown.
    """
    paper = _on_paper(meter, work, measure)
    if is_earlier(meter, work):
        return None if paper is None else min(paper, _opening(meter, measure))
    journal = meter.since_new(measure, work.start if work.end is None else work.end)
    return journal if paper is None else min(paper, journal)


def is_earlier(meter: Meter, event: TimelineEvent) -> bool:
    """Whether an event dates from before the first receipt."""
    return bool(meter.receipts) and event.start < meter.receipts[0].start


def is_opening_known(meter: Meter, measure: str) -> bool:
    """False for an item that came used, if its first receipt does not say how much of this measure it had run."""
    if not meter.receipts or meter.receipts[0].stated(measure) is not None:
        return True
    if parts := meter.weights.get(measure):
        return all(is_opening_known(meter, part) for part in parts)
    return not came_used(meter)


def came_used(meter: Meter) -> bool:
    """Whether it had run at all before its first receipt."""
    if not any(paper.has_amounts for paper in (*meter.receipts[:1], *meter.earlier)):
        return False
    return bool(meter.receipts) and any(_opening(meter, measure) for measure in (HOURS, FLIGHTS, *meter.counters))


def differences(meter: Meter, event: TimelineEvent) -> Iterator[Difference]:
    """The readings that one of the item's own events states, and that are too far from the journal's."""
    if event.kind in ADDING:
        return
    for measure in (HOURS, FLIGHTS, *event.counts):
        paper = event.stated(measure)
        if paper is None:
            continue
        if is_earlier(meter, event):
            lowest, highest = 0.0, _opening(meter, measure)
        else:
            # It may have flown between the start and the end of work that has only a date.
            lowest = meter.since_new(measure, event.start)
            highest = meter.since_new(measure, event.start if event.end is None else event.end)
        nearest = min(max(paper, lowest), highest)
        # A later receipt that is lower by any amount was overruled, and that must show.
        slack = 0.05 if event.kind == Kind.RECEIVE else SLACK
        if round(abs(paper - nearest), PLACES) > slack:
            yield Difference(measure, paper, round(nearest, PLACES))


def _opening(meter: Meter, measure: str) -> float:
    return meter.rises(measure)[0]


def _on_paper(meter: Meter, work: TimelineEvent, measure: str) -> float | None:
    """What the work states for a measure, or else for all the parts of a weighted one."""
    stated = work.stated(measure)
    if stated is not None or measure not in meter.weights or not is_earlier(meter, work):
        return stated
    total = 0.0
    for part, weight in meter.weights[measure].items():
        amount = _on_paper(meter, work, part)
        if amount is None:
            return None
        total += weight * amount
    return total
