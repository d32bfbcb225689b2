"""What a signature fixes about a card's item: its name, its aircraft and its readings."""

from datetime import datetime
from typing import TypedDict

from records.catalogue.models import Aircraft, Item
from records.journal import times
from records.timelines.load import aircraft_meter, timeline
from records.timelines.meter import PLACES


class Snapshot(TypedDict):
    """An item at the end of some work. The readings are since new."""

    item: str
    # The tail number and hours of the aircraft itself, or of the one that the device was aboard.
    aircraft: str | None
    aircraft_hours: float | None
    hours: float
    flights: int
    counts: dict[str, float]


def snapshot(item: Item, at: datetime) -> Snapshot:
    """The item at a moment, as the journal has it now."""
    second = times.seconds(at)
    line = timeline(item.pk, model=type(item))
    if isinstance(item, Aircraft):
        aircraft: Aircraft | None = item
    else:
        host = next((one.aircraft for one in line.placements if one.start <= second < one.end), None)
        aircraft = Aircraft.objects.get(pk=host) if host else None
    return Snapshot(
        item=str(item),
        aircraft=aircraft.tail if aircraft else None,
        aircraft_hours=round(aircraft_meter(aircraft.pk).hours_since_new(second), PLACES) if aircraft else None,
        hours=round(line.meter.hours_since_new(second), PLACES),
        flights=line.meter.flights_since_new(second),
        counts=line.meter.counts_since_new(second),
    )
