"""The intervals in use, as read at one moment, and what they ask of each item."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from django.conf import settings

from records.catalogue.models import Aircraft, Device, ItemModel, Unit, WeightedCounter
from records.planning.intervals.models import Interval
from records.planning.intervals.work import Cleared, WorkReader
from records.timelines.build import Timeline

# Raise it when the way of computing changes, so that every site computes its points anew.
LAYOUT = 2
DECISIVE = (
    "pk", "code", "kind", "is_main", "months", "days", "hours", "flights", "counts", "end_of_month",
    "tolerance_days", "tolerance_hours", "tolerance_flights", "tolerance_rule",
    "includes", "advisory", "needs_signed_card", "needs_depot",
)  # fmt: skip


class Programme:
    """`intervals` and `basis` are by the id of a type, for devices and for aircraft."""

    def __init__(self) -> None:
        self.intervals: dict[ItemModel, dict[int, list[Interval]]] = {Device: {}, Aircraft: {}}
        active = list(Interval.objects.filter(active=True).order_by("pk"))
        for interval in active:
            type_id = interval.device_type_id or interval.aircraft_type_id or 0
            self.intervals[interval.item_model].setdefault(type_id, []).append(interval)
        self._needs_vouching = any(interval.needs_signed_card or interval.needs_depot for interval in active)
        self._work = WorkReader()

        # Due points also rest on these parts of the catalogue.
        weights = WeightedCounter.by_type() if any(interval.counts for interval in active) else {}
        depots = list(Unit.objects.filter(is_depot=True).values_list("pk")) if self._needs_vouching else []
        self.basis: dict[ItemModel, dict[int, str]] = defaultdict(dict)
        for model, by_type in self.intervals.items():
            for type_id, intervals in by_type.items():
                own_weights = weights.get(type_id) if model is Device else None
                self.basis[model][type_id] = _digest(intervals, own_weights, depots)

    def tasks(
        self, lines: Sequence[Timeline], types: Mapping[int, int | None]
    ) -> Iterator[tuple[Timeline, Interval, Cleared]]:
        """Each task of each item, with the work that counts for it. `types` has the id of each item's type."""
        planned = [line for line in lines if line.placements and types[line.item] in self.intervals[line.model]]
        self._work.read(planned, with_vouching=self._needs_vouching)
        for line in planned:
            intervals = self.intervals[line.model][types[line.item] or 0]
            for interval in intervals:
                yield line, interval, self._work.cleared(line, interval, intervals)


def _digest(intervals: list[Interval], *others: object) -> str:
    rules = [[str(getattr(interval, name)) for name in DECISIVE] for interval in intervals]
    return hashlib.sha256(repr((LAYOUT, settings.TIME_ZONE, rules, others)).encode()).hexdigest()[:32]
