"""An item's log-card figures: every flight aboard and every total, whatever state it was in."""

from dataclasses import dataclass, field

from records.catalogue.weights import Weights
from records.journal.counts import FLIGHTS, HOURS, Counts
from records.journal.kinds import Kind
from records.journal.times import HOUR, OPEN
from records.timelines.flying import Flying
from records.timelines.logged import LoggedFlights
from records.timelines.logs import ItemLog, TimelineEvent
from records.timelines.usage import Totals

# Sums of decimal amounts are rounded to this many places, so that 0.1 + 0.2 reads 0.3.
PLACES = 6


@dataclass
class Meter:
    """Counts hours, flights and every counter alike. A `measure` is "hours", "flights" or a counter's name."""

    logged: LoggedFlights
    totals: Totals
    # In order of time. A merge stands for the twin's receipt that it replaced.
    receipts: list[TimelineEvent]
    # The work from before the first receipt.
    earlier: list[TimelineEvent]
    weights: Weights
    _rises: dict[str, list[float]] = field(default_factory=dict, compare=False, repr=False)

    @classmethod
    def of(cls, log: ItemLog, flying: Flying) -> "Meter":
        """The meter of a device or an aircraft."""
        receipts = [event for event in log.events if event.kind in (Kind.RECEIVE, Kind.MERGE)]
        receipts.sort(key=lambda event: (event.start, event.kind != Kind.RECEIVE))
        totals = Totals.joined([flying.shared, flying.own, log.inherited])
        return cls(flying.logged, totals, receipts, log.earlier, log.weights)

    def run(self, measure: str, start: int = -OPEN, end: int = OPEN) -> float:
        """How much was run between two moments."""
        amount = self.logged.between(measure, start, end)
        if len(self.totals):
            amount += float(self.totals.within(start, end).amounts(measure).sum())
        if measure == HOURS:
            return amount / HOUR
        return amount + sum(weight * self.run(part, start, end) for part, weight in self._parts(measure))

    def since_new(self, measure: str, at: int = OPEN) -> float:
        """The reading at a moment: what its receipts brought, and all that it has run in the record."""
        rises = zip(self.receipts, self.rises(measure), strict=True)
        return sum(rise for receipt, rise in rises if receipt.start <= at) + self.run(measure, end=at)

    def rises(self, measure: str) -> list[float]:
        """By how much each of the receipts raised the reading. None of them lowers it."""
        if measure not in self._rises:
            rises: list[float] = []
            for index, receipt in enumerate(self.receipts):
                stated = receipt.stated(measure)
                if stated is None:
                    rises.append(self._unstated_rise(measure, index))
                else:
                    rises.append(max(stated - sum(rises) - self.run(measure, end=receipt.start), 0.0))
            self._rises[measure] = rises
        return self._rises[measure]

    def hours(self, start: int = -OPEN, end: int = OPEN) -> float:
        """Hours run between two moments."""
        return self.run(HOURS, start, end)

    def flights(self, start: int = -OPEN, end: int = OPEN) -> int:
        """Flights made between two moments."""
        return round(self.run(FLIGHTS, start, end))

    def counts(self, start: int = -OPEN, end: int = OPEN) -> Counts:
        """What each of its counters ran between two moments."""
        return {name: round(self.run(name, start, end), PLACES) for name in self.counters}

    def hours_since_new(self, at: int = OPEN) -> float:
        """The reading in hours."""
        return self.since_new(HOURS, at)

    def flights_since_new(self, at: int = OPEN) -> int:
        """The reading in flights."""
        return round(self.since_new(FLIGHTS, at))

    def counts_since_new(self, at: int = OPEN) -> Counts:
        """The reading of each of its counters."""
        return {name: round(self.since_new(name, at), PLACES) for name in self.counters}

    @property
    def counters(self) -> list[str]:
        """The counters that it has a reading or an amount for, or that its type works out, by name."""
        named = set(self.weights)
        for event in (*self.receipts, *self.earlier):
            named.update(event.counts)
        reached = (self.logged.counters | set(self.totals.counts)) - named
        return sorted(named | {name for name in reached if round(self.run(name), PLACES)})

    def _parts(self, measure: str) -> list[tuple[str, float]]:
        return list(self.weights.get(measure, {}).items())

    def _unstated_rise(self, measure: str, index: int) -> float:
        """A receipt that is silent on a measure still brings what its parts, or its earlier work, show."""
        if not (self.weights or self.earlier):
            return 0
        rise = sum(weight * self.rises(part)[index] for part, weight in self._parts(measure))
        if index == 0:
            return max([rise, *(work.stated(measure) or 0 for work in self.earlier)])
        return rise
