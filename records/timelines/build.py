"""An item's timeline: its activity at every instant. Each part is worked out when it is first asked for."""

from collections.abc import Iterator, Mapping

from django.utils.functional import cached_property

from records.catalogue.models import Device
from records.journal.kinds import Kind
from records.journal.times import HOUR, OPEN
from records.timelines import spans
from records.timelines.activities import FIT, Activity
from records.timelines.failures import placed_failures
from records.timelines.flying import Flying, flying_of
from records.timelines.gaps import Gap, Gaps, Reporting
from records.timelines.logs import AircraftLog, ItemLog, TimelineEvent
from records.timelines.meter import Meter
from records.timelines.pieces import Pieces, pieces_of
from records.timelines.stretches import OwnSpan, Stretch, stretches_of
from records.timelines.usage import Totals

WORK: dict[str, Activity] = {
    Kind.MAINTENANCE: Activity.MAINTENANCE,
    Kind.DIAGNOSIS: Activity.DIAGNOSIS,
    Kind.SERVICE: Activity.SERVICE,
    Kind.OVERHAUL: Activity.SERVICE,
    Kind.REPAIR: Activity.REPAIR,
}
NOTHING_REPORTED = Reporting()


class Timeline:
    """One device or aircraft up to `until`. Prefer its `stretches`, which are few, to its `pieces`."""

    def __init__(self, log: ItemLog, aircraft: Mapping[int, AircraftLog], until: int) -> None:
        self._log = log = log.before(until)
        # By id, the log of every aircraft that it was aboard.
        self.aircraft = aircraft
        # The device or aircraft: its table and its id.
        self.model, self.item = log.model, log.id
        self.until = until
        self.placements = log.placements
        self.events = log.events
        # Its manufacture, and the work from before its first receipt. They count in no activity.
        self.earlier = log.earlier
        self.failures = placed_failures(log.events, log.placements)

    @cached_property
    def stretches(self) -> list[Stretch]:
        """Its time, cut at its own events."""
        return stretches_of(self.placements, self._own_spans, self.aircraft, self.until)

    @cached_property
    def pieces(self) -> Pieces:
        """Its time, cut at every flight too."""
        return pieces_of(self.placements, self._own_spans, self.aircraft, self._flying, self.until)

    @cached_property
    def meter(self) -> Meter:
        """Its log-card figures."""
        return Meter.of(self._log, self._flying)

    @cached_property
    def totals(self) -> Totals:
        """The totals and untimed flights that are spread over its idle pieces."""
        return Totals.joined([self._flying.shared, self._flying.untimed, self._flying.own])

    @cached_property
    def has_totals(self) -> bool:
        """Whether it has any. Its time in flight then shows only in its pieces."""
        may_have = self._usage or any(host.has_totals for host in self._hosts)
        return bool(may_have and len(self.totals))

    @cached_property
    def steady_until(self) -> int:
        """Nothing recorded changes the activity between `until` and this moment."""
        changes = [OPEN]
        for start, end, _activity in self._own_spans:
            changes += start, end
        for placement in self.placements:
            changes.append(placement.end)
            if placement.aircraft and placement.end >= self.until:
                changes.append(self.aircraft[placement.aircraft].running.steady_until(self.until))
        if self.has_totals:
            changes.append(int(self.totals.spans.max()))
        # The spread of a total whose period is still running changes by the clock.
        if any(host.running_total for host in self._hosts):
            changes.append(self.until + HOUR)
        return min(change for change in changes if change >= self.until)

    @property
    def in_record(self) -> bool:
        """Whether the item is received, and not retired, at `until`."""
        return bool(self.placements) and self.placements[-1].end >= self.until

    @property
    def present(self) -> Activity | None:
        """The activity at `until`, or None for a retired item."""
        return self.stretches[-1].last_activity if self.in_record else None

    @property
    def unplaced_hours(self) -> float:
        """Hours of usage totals that found no idle time. They count on the log card only."""
        if not self.has_totals:
            return 0.0
        left = float(self.totals.seconds.sum() - self.pieces.flown.sum()) / HOUR
        return left if left > 1e-6 else 0.0

    def aircraft_at(self, time: int) -> int | None:
        """The id of the aircraft that it was aboard at a moment."""
        return next((one.aircraft for one in self.placements if one.start <= time < one.end), None)

    def gaps(self, start: int = -OPEN, end: int = OPEN) -> list[Gap]:
        """The time for which no hours are on record, between the starts of two years."""
        return self._gaps.between(start, end)

    def has_hours(self, at: int, placement: int) -> bool:
        """False for a moment, in the placement with this index, for which no hours are on record."""
        return self.gap_at(at, placement) is None

    def gap_at(self, at: int, placement: int) -> Gap | None:
        """The gap that such a moment falls in."""
        return self._gaps.at(at, placement)

    def unfit(self) -> Iterator[Stretch]:
        """The times when it was not fit for use, its aircraft's maintenance among them."""
        for stretch in self.stretches:
            if stretch.host:
                for start, end in stretch.host.in_work(stretch.start, stretch.end):
                    yield Stretch(start, end, stretch.placement, Activity.MAINTENANCE, None)
            elif stretch.activity not in FIT:
                yield stretch

    @cached_property
    def _flying(self) -> Flying:
        return flying_of(self._log, self.aircraft, self.until)

    @cached_property
    def _hosts(self) -> list[AircraftLog]:
        return [self.aircraft[one.aircraft] for one in self.placements if one.aircraft]

    @cached_property
    def _usage(self) -> list[TimelineEvent]:
        return [event for event in self.events if event.kind == Kind.USAGE]

    @cached_property
    def _own_spans(self) -> list[OwnSpan]:
        own = [(failure.start, failure.end, Activity.FAILED) for failure in self.failures]
        # An aircraft's own work comes from its shared log.
        for event in self.events if self.model is Device else ():
            if event.kind in WORK:
                own.append((event.start, OPEN if event.end is None else event.end, WORK[event.kind]))
        return own

    @cached_property
    def _gaps(self) -> Gaps:
        totals = [(event.start, event.end or event.start) for event in self._usage if event.hours is not None]
        own = Reporting.of(spans.NONE, totals, self.until) if totals else NOTHING_REPORTED
        hosts = {one.aircraft: self.aircraft[one.aircraft].reporting for one in self.placements if one.aircraft}
        return Gaps(self.placements, own, hosts, self.until)
