"""What a timeline is built from: an item's placements and events, and the logs of the aircraft that it flew with."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from records.catalogue.models import Device, ItemModel
from records.journal.placements import Placement
from records.timelines.usage import Totals


class TimelineEvent(NamedTuple):
    """An event in force about the item itself, cut down to what a timeline needs."""

    kind: str
    start: int
    end: int | None
    hours: float | None
    flights: int | None
    code: str
    id: int


@dataclass
class ItemLog:
    """The records of one device or aircraft. An aircraft is aboard itself, and its flying is in its `AircraftLog`."""

    id: int
    placements: list[Placement] = field(default_factory=list)
    events: list[TimelineEvent] = field(default_factory=list)
    model: ItemModel = Device

    def before(self, until: int) -> "ItemLog":
        """What had begun by then, with the events in order of start."""
        placements = [placement for placement in self.placements if placement.start < until]
        events = sorted((event for event in self.events if event.start < until), key=lambda event: event.start)
        return ItemLog(self.id, placements, events, self.model)


@dataclass(frozen=True)
class AircraftLog:
    """What an aircraft shares with everything aboard. `flights` are sorted, and `totals` are net of them."""

    flights: np.ndarray
    maintenance: np.ndarray
    totals: Totals
    # Whether a total's period is still running, so that its spread changes by the clock.
    running_total: bool = False
