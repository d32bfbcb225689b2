"""What a timeline is built from: an item's placements and events, and the logs of the aircraft that it flew with."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from django.utils.functional import cached_property

from records.catalogue.models import Device, ItemModel
from records.catalogue.weights import Weights
from records.journal.counts import FLIGHTS, HOURS, Counts, decoded
from records.journal.kinds import Kind
from records.journal.placements import Placement
from records.journal.times import OPEN
from records.timelines.gaps import Reporting
from records.timelines.running import RunningTotals
from records.timelines.stated import NOTHING_STATED, Stated
from records.timelines.timers import Timer
from records.timelines.usage import NO_TOTALS, Totals


class TimelineEvent(NamedTuple):
    """An event in force about the item itself, cut down to what a timeline needs."""

    kind: str
    start: int
    end: int | None
    hours: float | None
    flights: int | None
    code: str
    id: int
    counts_text: str | None = None

    @property
    def counts(self) -> Counts:
        """Its amounts by counter."""
        return decoded(self.counts_text)

    @property
    def has_amounts(self) -> bool:
        """Whether it states any hours, flights or counts."""
        return self.hours is not None or self.flights is not None or bool(self.counts_text)

    def stated(self, measure: str) -> float | None:
        """What it states for hours, flights or a counter, if anything."""
        if measure == HOURS:
            return self.hours
        if measure == FLIGHTS:
            return self.flights
        return self.counts.get(measure)


@dataclass
class ItemLog:
    """The records of one device or aircraft. An aircraft is aboard itself, and its flying is in its `AircraftLog`."""

    id: int
    placements: list[Placement] = field(default_factory=list)
    events: list[TimelineEvent] = field(default_factory=list)
    model: ItemModel = Device
    # Its manufacture, and work from before its first receipt. `before` moves them here from `events`.
    earlier: list[TimelineEvent] = field(default_factory=list)
    # The weighted counters of its type.
    weights: Weights = field(default_factory=dict)
    # What the devices that it was inside counted for it by their own totals.
    inherited: Totals = field(default_factory=lambda: NO_TOTALS)

    def before(self, until: int) -> "ItemLog":
        """What had begun by then, in order of start, with what precedes the record set apart."""
        placements = [placement for placement in self.placements if placement.start < until]
        received = self.placements[0].start if self.placements else -OPEN
        events, earlier = [], []
        for event in sorted(self.events, key=attrgetter("start")):
            if event.start < received or event.kind == Kind.MANUFACTURE:
                earlier.append(event)
            elif event.start < until:
                events.append(event)
        return ItemLog(self.id, placements, events, self.model, earlier, self.weights, self.inherited)


@dataclass(frozen=True)
class AircraftLog:
    """What an aircraft shares with everything aboard. `flights` are sorted, and `totals` are net of them."""

    flights: np.ndarray
    maintenance: np.ndarray
    totals: Totals
    # Whether a total's period is still running, so that its spread changes by the clock.
    running_total: bool = False
    stated: Stated = field(default_factory=lambda: NOTHING_STATED)
    reporting: Reporting = field(default_factory=Reporting)
    # Its finished work that names a task, without any readings.
    coded_work: Sequence[TimelineEvent] = ()

    @cached_property
    def has_totals(self) -> bool:
        """Whether any of its flying has no clock times."""
        return bool(len(self.totals) or len(self.stated.untimed))

    @cached_property
    def running(self) -> RunningTotals:
        """Its activity, as running totals."""
        return RunningTotals(self.flights, self.maintenance)

    @cached_property
    def airborne(self) -> Timer:
        """Runs in every timed flight, even one that maintenance overlaps."""
        return Timer.of(self.flights)

    def takeoffs(self, start: int, end: int) -> np.ndarray:
        """The starts of the timed flights that began in [start, end)."""
        starts = self.flights[:, 0]
        return starts[starts.searchsorted(start) : starts.searchsorted(end)]
