"""Builds an item's timeline: its activity at every instant.

Time is cut at every moment at which anything changes. Each piece between two cuts then gets its placement, its
activity and its share of the usage totals. Every step works on whole arrays, as a device can have 100,000 pieces.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from records.catalogue.models import Device, ItemModel
from records.journal import times
from records.journal.kinds import Kind
from records.journal.placements import Placement
from records.journal.times import HOUR, OPEN
from records.timelines import spans
from records.timelines.activities import Activity
from records.timelines.failures import Failure, placed_failures
from records.timelines.flying import Flying, flying_of
from records.timelines.gaps import Gap, Reporting, gaps_of
from records.timelines.logs import AircraftLog, ItemLog, TimelineEvent
from records.timelines.meter import Meter
from records.timelines.usage import Totals, spread

WORK: dict[str, Activity] = {
    Kind.MAINTENANCE: Activity.MAINTENANCE,
    Kind.DIAGNOSIS: Activity.DIAGNOSIS,
    Kind.SERVICE: Activity.SERVICE,
    Kind.OVERHAUL: Activity.SERVICE,
    Kind.REPAIR: Activity.REPAIR,
}


@dataclass(frozen=True)
class Timeline:
    """Pieces of time up to `until`, each with one activity, placement and year. Arrays have one value a piece.

    Neighbouring pieces may share an activity. Usage totals have no clock times, so they stay inside
    idle pieces, as `flown` seconds and `sorties`.
    """

    # The device or aircraft: its table and its id.
    model: ItemModel
    item: int
    until: int
    # Nothing recorded changes the activity between `until` and this moment.
    steady_until: int
    placements: list[Placement]
    events: list[TimelineEvent]
    # Its manufacture, and the work from before its first receipt. They count in no activity.
    earlier: list[TimelineEvent]
    failures: list[Failure]
    meter: Meter
    # The totals and untimed flights that were spread over the idle pieces.
    totals: Totals
    # The time for which no hours are on record.
    gaps: list[Gap]
    start: np.ndarray
    end: np.ndarray
    activity: np.ndarray
    placement: np.ndarray
    year: np.ndarray
    flown: np.ndarray
    sorties: np.ndarray

    @property
    def in_record(self) -> bool:
        """Whether the item is received, and not retired, at `until`."""
        return bool(len(self.end)) and self.placements[self.placement[-1]].end >= self.until

    @property
    def present(self) -> Activity | None:
        """The activity at `until`, or None for a retired item."""
        return Activity(self.activity[-1]) if self.in_record else None

    @property
    def flight_seconds(self) -> np.ndarray:
        """Each piece's seconds of activity `flight`, which is what failure rates count."""
        return np.where(self.activity == Activity.FLIGHT, self.end - self.start, self.flown)

    @property
    def unplaced_hours(self) -> float:
        """Hours of usage totals that found no idle time. They count on the log card only."""
        left = float(self.totals.seconds.sum() - self.flown.sum()) / HOUR
        return left if left > 1e-6 else 0.0

    def aircraft_at(self, time: int) -> int | None:
        """The id of the aircraft that it was aboard at a moment."""
        return next((one.aircraft for one in self.placements if one.start <= time < one.end), None)

    def has_hours(self, at: int, placement: int) -> bool:
        """False for a moment, in the placement with this index, for which no hours are on record."""
        return not any(gap.holds(at, placement) for gap in self.gaps)


def build(log: ItemLog, aircraft: Mapping[int, AircraftLog], until: int) -> Timeline:
    """The timeline of one item up to `until`. `aircraft` has the log of each one that it was aboard."""
    log = log.before(until)
    placements = log.placements
    failures = placed_failures(log.events, placements)
    flying = flying_of(log, aircraft, until)
    layers = _layers(log, aircraft, flying, failures)
    aboard_totals = Totals.joined([flying.shared, flying.untimed])
    held = spans.spans((placement.start, placement.end) for placement in placements)

    first = placements[0].start if placements else until
    years = np.arange(times.local(first).year, times.local(until - 1).year + 1)
    new_years = np.array([times.year_start(year) for year in years.tolist()], np.int64)
    all_spans = [held, aboard_totals.spans, flying.own.spans, *layers.values()]
    changes = np.concatenate([these.ravel() for these in all_spans])
    cuts = spans.distinct(np.concatenate([changes, new_years, [first, until]]).clip(first, until))

    placement = spans.latest(cuts, held[:, 0])
    # Between a retirement and the next receipt there is no piece.
    in_record = cuts[:-1] < held[placement, 1]
    activity = _activities(cuts, placements, placement, layers)
    flown, sorties = _spread_totals(cuts, activity, in_record, aboard_totals, flying.own)
    year = years[spans.latest(cuts, new_years)]

    steady_until = int(changes[changes >= until].min(initial=OPEN))
    if flying.running_total:
        steady_until = min(steady_until, until + HOUR)
    return Timeline(
        model=log.model,
        item=log.id,
        until=until,
        steady_until=steady_until,
        placements=placements,
        events=log.events,
        earlier=log.earlier,
        failures=failures,
        meter=Meter.of(log, flying),
        totals=Totals.joined([aboard_totals, flying.own]),
        gaps=_gaps(log, aircraft, until),
        start=cuts[:-1][in_record],
        end=cuts[1:][in_record],
        activity=activity[in_record],
        placement=placement[in_record],
        year=year[in_record],
        flown=flown[in_record],
        sorties=sorties[in_record],
    )


def _gaps(log: ItemLog, aircraft: Mapping[int, AircraftLog], until: int) -> list[Gap]:
    usage = [event for event in log.events if event.kind == Kind.USAGE and event.hours is not None]
    own = Reporting.of(spans.NONE, [(event.start, event.end or event.start) for event in usage], until)
    hosts = {one.aircraft: aircraft[one.aircraft].reporting for one in log.placements if one.aircraft}
    return gaps_of(log.placements, own, hosts, until)


def _layers(
    log: ItemLog, aircraft: Mapping[int, AircraftLog], flying: Flying, failures: list[Failure]
) -> dict[Activity, np.ndarray]:
    """The spans in which each activity applies, from the weakest activity to the strongest."""
    own: dict[Activity, list[tuple[int, int]]] = {activity: [] for activity in Activity}
    own[Activity.FAILED] = [(failure.start, failure.end) for failure in failures]
    for event in log.events:
        # An aircraft's own work comes from its shared log, below.
        if event.kind in WORK and log.model is Device:
            own[WORK[event.kind]].append((event.start, OPEN if event.end is None else event.end))
    layers = {activity: spans.spans(these) for activity, these in own.items()}
    layers[Activity.FLIGHT] = flying.logged.spans

    aboard = [placement for placement in log.placements if placement.aircraft]
    maintenance = [aircraft[placement.aircraft or 0].maintenance for placement in aboard]
    while_aboard = spans.clipped(maintenance, spans.spans((placement.start, placement.end) for placement in aboard))
    layers[Activity.MAINTENANCE] = np.concatenate([while_aboard, layers[Activity.MAINTENANCE]])
    return layers


def _activities(
    cuts: np.ndarray, placements: list[Placement], placement: np.ndarray, layers: dict[Activity, np.ndarray]
) -> np.ndarray:
    """Each piece's activity: idle to begin with, and then each layer painted over the weaker ones."""
    idle = [Activity.STANDBY if one.aircraft else Activity.STORED for one in placements]
    activity = np.array(idle, np.int8)[placement]
    for layer, these in layers.items():
        if len(these):
            covered = spans.summed(cuts, these) > 0
            activity[covered] = layer
    return activity


def _spread_totals(
    cuts: np.ndarray, activity: np.ndarray, in_record: np.ndarray, shared: Totals, own: Totals
) -> tuple[np.ndarray, np.ndarray]:
    """Each piece's seconds flown and sorties. An aircraft's totals need time on standby; a device's own, any idle."""
    flown = np.zeros(len(activity))
    sorties = np.zeros(len(activity), np.int64)
    for totals, idle in (shared, activity == Activity.STANDBY), (own, activity <= Activity.STANDBY):
        if len(totals) and len(activity):
            seconds, count = spread(cuts, idle & in_record, totals)
            flown = np.minimum(flown + seconds, np.diff(cuts))
            sorties += count
    return flown, sorties
