"""An item's activity flight by flight, for the few questions that running totals cannot answer.

Time is cut at every moment at which anything changes. Each piece between two cuts then gets its placement, its
activity and its share of the usage totals. Every step works on whole arrays, as a device can have 100,000 pieces.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from records.journal import times
from records.journal.placements import Placement
from records.timelines import spans
from records.timelines.activities import Activity
from records.timelines.flying import Flying
from records.timelines.logs import AircraftLog
from records.timelines.stretches import OwnSpan
from records.timelines.usage import Totals, spread


@dataclass(frozen=True)
class Pieces:
    """Pieces of time, each with one activity, placement and year. Arrays have one value a piece.

    Neighbouring pieces may share an activity. Usage totals have no clock times, so they stay inside
    idle pieces, as `flown` seconds and `sorties`.
    """

    start: np.ndarray
    end: np.ndarray
    activity: np.ndarray
    placement: np.ndarray
    year: np.ndarray
    flown: np.ndarray
    sorties: np.ndarray
    # Whether it was lost to the aircraft's maintenance alone.
    in_airframe_work: np.ndarray

    @property
    def flight_seconds(self) -> np.ndarray:
        """Each piece's seconds of activity `flight`, which is what failure rates count."""
        return np.where(self.activity == Activity.FLIGHT, self.end - self.start, self.flown)


def pieces_of(
    placements: list[Placement], own: list[OwnSpan], aircraft: Mapping[int, AircraftLog], flying: Flying, until: int
) -> Pieces:
    """The pieces before `until`."""
    airframe_work = _airframe_work(placements, aircraft)
    own_layers = _layers(own)
    aboard_totals = Totals.joined([flying.shared, flying.untimed])
    held = spans.spans((placement.start, placement.end) for placement in placements)

    first = placements[0].start if placements else until
    years = np.arange(times.local(first).year, times.local(until - 1).year + 1)
    new_years = np.array([times.year_start(year) for year in years.tolist()], np.int64)
    all_spans = [held, aboard_totals.spans, flying.own.spans, flying.logged.spans, airframe_work, *own_layers.values()]
    changes = [these.ravel() for these in all_spans]
    cuts = spans.distinct(np.concatenate([*changes, new_years, [first, until]]).clip(first, until))

    placement = spans.latest(cuts, held[:, 0])
    # Between a retirement and the next receipt there is no piece.
    in_record = cuts[:-1] < held[placement, 1]
    idle = [Activity.STANDBY if one.aircraft else Activity.STORED for one in placements]
    activity = np.array(idle, np.int8)[placement]
    activity[_covered(cuts, flying.logged.spans)] = Activity.FLIGHT
    in_airframe_work = _covered(cuts, airframe_work)
    activity[in_airframe_work] = Activity.MAINTENANCE
    for layer, these in own_layers.items():
        covered = _covered(cuts, these)
        activity[covered] = layer
        in_airframe_work[covered] = False
    flown, sorties = _spread_totals(cuts, activity, in_record, aboard_totals, flying.own)
    return Pieces(
        start=cuts[:-1][in_record],
        end=cuts[1:][in_record],
        activity=activity[in_record],
        placement=placement[in_record],
        year=years[spans.latest(cuts, new_years)][in_record],
        flown=flown[in_record],
        sorties=sorties[in_record],
        in_airframe_work=in_airframe_work[in_record],
    )


def _covered(cuts: np.ndarray, these: np.ndarray) -> np.ndarray:
    return spans.summed(cuts, these) > 0


def _airframe_work(placements: list[Placement], aircraft: Mapping[int, AircraftLog]) -> np.ndarray:
    aboard = [placement for placement in placements if placement.aircraft]
    maintenance = [aircraft[placement.aircraft or 0].maintenance for placement in aboard]
    return spans.clipped(maintenance, spans.spans((placement.start, placement.end) for placement in aboard))


def _layers(own: list[OwnSpan]) -> dict[Activity, np.ndarray]:
    """The spans in which each activity applies, from the weakest activity to the strongest."""
    layers = {}
    for layer in sorted({activity for _start, _end, activity in own}):
        layers[layer] = spans.spans((start, end) for start, end, activity in own if activity == layer)
    return layers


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
