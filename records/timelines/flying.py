"""Gathers the flying that reached one item: that of each aircraft while it was aboard, and its own totals."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from records.catalogue.models import Aircraft
from records.journal.kinds import Kind
from records.journal.times import OPEN
from records.timelines import spans
from records.timelines.logs import AircraftLog, ItemLog
from records.timelines.usage import Totals


@dataclass(frozen=True)
class Flying:
    """`flights` are the parts of timed flights spent aboard, and `takeoffs` the starts of those that began so."""

    flights: np.ndarray
    takeoffs: np.ndarray
    # Its share of its aircraft's totals, and its own totals. Both are net of the flights.
    shared: Totals
    own: Totals
    # Whether a total's period is still running, so that its spread changes by the clock.
    running_total: bool


def flying_of(log: ItemLog, aircraft: Mapping[int, AircraftLog], until: int) -> Flying:
    """All that one item flew before `until`."""
    flight_parts, takeoff_parts, shares = [spans.NONE], [spans.NONE[:, 0]], []
    running_total = False
    for host_id, start, end in _times_aboard(log):
        host = aircraft[host_id]
        flight_parts.append(spans.sliced(host.flights, start, end))
        first, last = host.flights[:, 0].searchsorted([start, min(end, until)])
        takeoff_parts.append(host.flights[first:last, 0])
        shares.append(host.totals.within(start, end))
        running_total |= host.running_total
    flights = np.concatenate(flight_parts)

    usage = [event for event in log.events if event.kind == Kind.USAGE]
    rows = [(event.start, event.end or event.start, event.hours, event.flights, event.id) for event in usage]
    own = Totals.of(rows, until).less(flights) if rows else Totals.joined([])
    running_total |= any((event.end or 0) > until for event in usage)
    return Flying(flights, np.concatenate(takeoff_parts), Totals.joined(shares), own, running_total)


def _times_aboard(log: ItemLog) -> list[tuple[int, int, int]]:
    """(aircraft, start, end) for each span aboard."""
    if log.model is Aircraft:
        return [(log.id, -OPEN, OPEN)]
    return [(one.aircraft, one.start, one.end) for one in log.placements if one.aircraft]
