"""Log-card hours and flights: every flight aboard and every total, whatever state the device was in."""

from dataclasses import dataclass

import numpy as np

from records.journal.kinds import Kind
from records.journal.times import HOUR, OPEN
from records.timelines import spans
from records.timelines.flying import Flying
from records.timelines.logs import ItemLog, TimelineEvent
from records.timelines.usage import Totals


@dataclass(frozen=True)
class Meter:
    """`flown` are the logged flights' parts spent aboard, and `takeoffs` the starts of those that began so."""

    flown: np.ndarray
    takeoffs: np.ndarray
    totals: Totals
    receipts: list[TimelineEvent]

    @classmethod
    def of(cls, log: ItemLog, flying: Flying, until: int) -> "Meter":
        """The meter of a device or an aircraft, stopped at `until`."""
        receipts = [event for event in log.events if event.kind == Kind.RECEIVE]
        return cls(
            flying.flights.clip(max=until), flying.takeoffs, Totals.joined([flying.shared, flying.own]), receipts
        )

    def hours(self, start: int = -OPEN, end: int = OPEN) -> float:
        """Hours run between two moments."""
        logged = np.diff(spans.covered_before(self.flown, np.array([start, end])))[0]
        return float(logged + self.totals.within(start, end).seconds.sum()) / HOUR

    def flights(self, start: int = -OPEN, end: int = OPEN) -> int:
        logged = np.diff(self.takeoffs.searchsorted([start, end]))[0]
        return int(logged + self.totals.within(start, end).sorties.sum())

    def hours_since_new(self, at: int = OPEN) -> float:
        """Counts on from the latest receipt that states the hours already run."""
        stated = [(r.start, r.hours) for r in self.receipts if r.start <= at and r.hours is not None]
        since, before = max(stated, default=(-OPEN, 0.0))
        return before + self.hours(since, at)

    def flights_since_new(self, at: int = OPEN) -> int:
        stated = [(r.start, r.flights) for r in self.receipts if r.start <= at and r.flights is not None]
        since, before = max(stated, default=(-OPEN, 0))
        return before + self.flights(since, at)
