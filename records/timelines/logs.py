"""What a timeline is built from: a device's stays and events, and the logs of the aircraft that it was aboard."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from records.timelines.usage import Totals


class Placement(NamedTuple):
    """A stay, with ids. `end` is `times.OPEN` while it lasts."""

    start: int
    end: int
    unit: int
    aircraft: int | None
    aircraft_type: int | None
    parent: int | None
    position: str
    life: int


class TimelineEvent(NamedTuple):
    """An event in force about the device itself."""

    kind: str
    start: int
    end: int | None
    hours: float | None
    flights: int | None
    code: str
    id: int


@dataclass
class DeviceLog:
    id: int
    placements: list[Placement] = field(default_factory=list)
    events: list[TimelineEvent] = field(default_factory=list)


@dataclass(frozen=True)
class AircraftLog:
    """`flights` are sorted and never overlap. `totals` are net of them."""

    flights: np.ndarray
    maintenance: np.ndarray
    totals: Totals
    # Whether a total's period is still running, so that its spread changes by the clock.
    running_total: bool = False
