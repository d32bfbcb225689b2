"""One device's activity at every instant, built over whole arrays."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from records.journal import times
from records.journal.times import HOUR, OPEN
from records.timelines import spans
from records.timelines.activities import Activity
from records.timelines.logs import AircraftLog, DeviceLog, Placement, TimelineEvent
from records.timelines.meter import Meter
from records.timelines.usage import Totals, spread

WORK = {
    "maintenance": Activity.MAINTENANCE,
    "diagnosis": Activity.DIAGNOSIS,
    "service": Activity.SERVICE,
    "repair": Activity.REPAIR,
}


class Failure(NamedTuple):
    """Unfit from `start` to `end`, which is `OPEN` while it lasts. `placement` is where it happened."""

    start: int
    end: int
    code: str
    id: int
    placement: int


@dataclass(frozen=True)
class Timeline:
    """Pieces of time up to `until`, each with one activity, placement and year. Arrays have one value a piece.

    Neighbouring pieces may share an activity. Usage totals have no clock times, so they stay inside
    idle pieces, as `flown` seconds and `sorties`.
    """

    item: int
    until: int
    # Nothing recorded changes the activity between `until` and this moment.
    steady_until: int
    placements: list[Placement]
    events: list[TimelineEvent]
    failures: list[Failure]
    meter: Meter
    start: np.ndarray
    end: np.ndarray
    activity: np.ndarray
    placement: np.ndarray
    year: np.ndarray
    flown: np.ndarray
    sorties: np.ndarray

    @property
    def in_record(self) -> bool:
        return bool(len(self.end)) and self.placements[self.placement[-1]].end >= self.until

    @property
    def present(self) -> Activity | None:
        """The activity at `until`, or None for a retired device."""
        return Activity(self.activity[-1]) if self.in_record else None

    @property
    def flight_seconds(self) -> np.ndarray:
        """Each piece's seconds of activity `flight`, which is what failure rates count."""
        return np.where(self.activity == Activity.FLIGHT, self.end - self.start, self.flown)

    @property
    def unplaced_hours(self) -> float:
        """Hours of usage totals that found no idle time. They count on the log card only."""
        left = float(self.meter.totals.seconds.sum() - self.flown.sum()) / HOUR
        return left if left > 1e-6 else 0.0


def build(log: DeviceLog, aircraft: Mapping[int, AircraftLog], until: int) -> Timeline:
    placements = [placement for placement in log.placements if placement.start < until]
    events = sorted((event for event in log.events if event.start < until), key=lambda event: event.start)
    aboard = [(placement, aircraft[placement.aircraft]) for placement in placements if placement.aircraft]
    failures = _failures(events, placements)

    flights = np.concatenate([spans.NONE, *(spans.sliced(a.flights, p.start, p.end) for p, a in aboard)])
    layers: dict[Activity, list[np.ndarray]] = {activity: [spans.NONE] for activity in Activity}
    layers[Activity.FLIGHT].append(flights)
    hangared = spans.clipped([a.maintenance for _, a in aboard], spans.spans(p[:2] for p, _ in aboard))
    layers[Activity.MAINTENANCE].append(hangared)
    layers[Activity.FAILED].append(spans.spans(failure[:2] for failure in failures))
    for kind, work in WORK.items():
        layers[work].append(spans.spans((e.start, OPEN if e.end is None else e.end) for e in events if e.kind == kind))
    painted = {activity: np.concatenate(parts) for activity, parts in layers.items()}

    shared = Totals.joined([a.totals.within(p.start, p.end) for p, a in aboard])
    usage = [(e.start, e.end or e.start, e.hours, e.flights, e.id) for e in events if e.kind == "usage"]
    own = Totals.of(usage, until).less(flights) if usage else Totals.joined([])

    held = spans.spans(placement[:2] for placement in placements)
    first = placements[0].start if placements else until
    years = np.arange(times.local(first).year, times.local(until - 1).year + 1)
    new_years = np.array([times.year_start(year) for year in years.tolist()], np.int64)
    edges = [held, shared.spans, own.spans, *painted.values()]
    changes = np.concatenate([edge.ravel() for edge in edges])
    cuts = spans.distinct(np.concatenate([changes, new_years, [first, until]]).clip(first, until))

    placement = spans.latest(cuts, held[:, 0])
    alive = cuts[:-1] < held[placement, 1]
    activity = np.array([p.aircraft is not None for p in placements], np.int8)[placement]
    for layer, these in painted.items():
        if len(these):
            activity[spans.summed(cuts, these) > 0] = layer

    flown, sorties = np.zeros(len(alive)), np.zeros(len(alive), np.int64)
    for totals, idle in (shared, activity == Activity.STANDBY), (own, activity <= Activity.STANDBY):
        if len(totals) and len(alive):
            seconds, count = spread(cuts, idle & alive, totals)
            flown, sorties = np.minimum(flown + seconds, np.diff(cuts)), sorties + count

    steady_until = int(changes[changes >= until].min(initial=OPEN))
    if any(a.running_total for _, a in aboard) or any(end > until for _, end, *_ in usage):
        steady_until = min(steady_until, until + HOUR)
    takeoffs = [a.flights[slice(*a.flights[:, 0].searchsorted([p.start, min(p.end, until)])), 0] for p, a in aboard]
    meter = Meter(
        flown=flights.clip(max=until),
        takeoffs=np.concatenate([spans.NONE[:, 0], *takeoffs]),
        totals=Totals.joined([shared, own]),
        receipts=[event for event in events if event.kind == "receive"],
    )
    return Timeline(
        item=log.id,
        until=until,
        steady_until=steady_until,
        placements=placements,
        events=events,
        failures=failures,
        meter=meter,
        start=cuts[:-1][alive],
        end=cuts[1:][alive],
        activity=activity[alive],
        placement=placement[alive],
        year=years[spans.latest(cuts, new_years)[alive]],
        flown=flown[alive],
        sorties=sorties[alive],
    )


def failure_ends(events: list[TimelineEvent]) -> Iterator[tuple[TimelineEvent, int]]:
    """Each failure among one device's events, which are in order of start, with the moment that it ends or `OPEN`."""
    # Each is (when it makes the device fit, when it began).
    cures = [(e.start, e.start) for e in events if e.kind == "release"]
    cures += [(e.end, e.start) for e in events if e.kind == "repair" and e.end is not None]
    cured, instant = sorted(at for at, _ in cures), {at for at, began in cures if at == began}
    spent: set[int] = set()
    for event in events:
        if event.kind != "failure":
            continue
        end = event.end
        if end is None and event.start in instant and event.start not in spent:
            # Failed and released at one instant, with no earlier failure that the release could be for.
            end = event.start
        elif end is None:
            index = bisect_right(cured, event.start)
            end = cured[index] if index < len(cured) else OPEN
            spent.add(end)
        yield event, end


def _failures(events: list[TimelineEvent], placements: list[Placement]) -> list[Failure]:
    starts = [placement.start for placement in placements]
    failures: list[Failure] = []
    for event, end in failure_ends(events) if placements else ():
        where = max(bisect_right(starts, event.start) - 1, 0)
        before = placements[where - 1]
        if where and before.end == event.start and before.aircraft and not placements[where].aircraft:
            # Failed and removed at one instant: it failed aboard.
            where -= 1
        failures.append(Failure(event.start, end, event.code, event.id, where))
    return failures
