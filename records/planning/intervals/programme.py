"""The intervals in use, as read at one moment, and what they ask of each item."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from django.conf import settings

from records.catalogue.models import Aircraft, Device, ItemModel, Unit, WeightedCounter
from records.common.bulk import fetched
from records.planning.intervals.models import Interval
from records.planning.intervals.work import Cleared, WorkReader
from records.timelines.build import Timeline

# Raise it when the way of computing changes, so that every site computes its points anew.
LAYOUT = 2
DECISIVE = (
    "pk", "code", "kind", "is_main", "months", "days", "hours", "flights", "counts", "end_of_month",
    "tolerance_days", "tolerance_hours", "tolerance_flights", "tolerance_rule",
    "includes", "advisory",
)  # fmt: skip


class Programme:
    """`basis` has a digest for each type with any interval, by the type's id, for devices and for aircraft.

    A site can have hundreds of intervals, and most questions need only the digests. So the intervals themselves are
    read later, on demand. One that changes in between leaves its items stale.
    """

    def __init__(self) -> None:
        active = Interval.objects.filter(active=True).order_by("pk")
        rules: dict[tuple[ItemModel, int], list[object]] = defaultdict(list)
        self._needs_vouching = False
        columns = "device_type", "aircraft_type", "needs_signed_card", "needs_depot", *DECISIVE
        for row in fetched(active.values_list(*columns)):
            device_type, aircraft_type, needs_signed_card, needs_depot = row[:4]
            rules[(Device, device_type) if device_type else (Aircraft, aircraft_type)].append(row)
            self._needs_vouching |= bool(needs_signed_card or needs_depot)
        self._intervals: dict[ItemModel, dict[int, list[Interval]]] = {}
        self._work = WorkReader()

        # Due points also rest on these parts of the catalogue.
        weights = WeightedCounter.by_type() if rules else {}
        depots = list(Unit.objects.filter(is_depot=True).values_list("pk")) if self._needs_vouching else []
        common = repr((LAYOUT, settings.TIME_ZONE, depots))
        self.basis: dict[ItemModel, dict[int, str]] = {Device: {}, Aircraft: {}}
        for (model, type_id), rows in rules.items():
            own_weights = weights.get(type_id) if model is Device else None
            self.basis[model][type_id] = hashlib.sha256(f"{common}{rows}{own_weights}".encode()).hexdigest()[:32]

    def intervals(self, model: ItemModel, type_id: int | None) -> list[Interval]:
        """Those in use for a type of device or of aircraft."""
        if type_id not in self.basis[model]:
            return []
        if model not in self._intervals:
            by_type = defaultdict(list)
            for interval in Interval.objects.filter(active=True, device_type__isnull=model is Aircraft).order_by("pk"):
                by_type[interval.device_type_id or interval.aircraft_type_id or 0].append(interval)
            self._intervals[model] = by_type
        return self._intervals[model][type_id or 0]

    def tasks(
        self, lines: Sequence[Timeline], types: Mapping[int, int | None]
    ) -> Iterator[tuple[Timeline, Interval, Cleared]]:
        """Each task of each item, with the work that counts for it. `types` has the id of each item's type."""
        planned = [line for line in lines if line.placements and types[line.item] in self.basis[line.model]]
        self._work.read(planned, with_vouching=self._needs_vouching)
        for line in planned:
            intervals = self.intervals(line.model, types[line.item])
            for interval in intervals:
                yield line, interval, self._work.cleared(line, interval, intervals)
