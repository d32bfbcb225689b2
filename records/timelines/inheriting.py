"""Passes the counts of a device's own totals, such as starts on the ground, down to the modules inside it."""

from collections.abc import Iterator, Mapping

from records.journal.times import OPEN
from records.timelines.flying import flying_of
from records.timelines.logs import AircraftLog, ItemLog
from records.timelines.usage import Totals


def inherit_counts(
    logs: list[ItemLog], parents: Mapping[int, ItemLog], aircraft: Mapping[int, AircraftLog], until: int
) -> None:
    """Set `inherited` on each log. `parents` has every device that any of them was ever inside."""
    counted = {}
    for pk, parent in parents.items():
        if any(event.counts_text for event in parent.events):
            counted[pk] = flying_of(parent.before(until), aircraft, until).own.only_counts()

    def from_above(log: ItemLog, start: int, end: int) -> Iterator[Totals]:
        for placement in log.placements:
            since, till = max(start, placement.start), min(end, placement.end)
            if placement.parent and since < till:
                if placement.parent in counted:
                    yield counted[placement.parent].within(since, till)
                yield from from_above(parents[placement.parent], since, till)

    for log in logs:
        log.inherited = Totals.joined(from_above(log, -OPEN, OPEN))
