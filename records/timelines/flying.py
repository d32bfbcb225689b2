"""Gathers the flying that reached one item: that of each aircraft while it was aboard, and its own totals."""

from collections.abc import Mapping
from typing import NamedTuple

from records.catalogue.models import Aircraft
from records.journal.kinds import Kind
from records.journal.times import OPEN
from records.timelines.logged import Aboard, LoggedFlights
from records.timelines.logs import AircraftLog, ItemLog
from records.timelines.usage import NO_TOTALS, TotalRow, Totals


class Flying(NamedTuple):
    """All that one item flew. Totals are net of the logged flights."""

    logged: LoggedFlights
    # Its share of its aircraft's totals.
    shared: Totals
    # Its share of the untimed flights, spread over their days. Only activities use it: meters count them whole.
    untimed: Totals
    own: Totals


def flying_of(log: ItemLog, aircraft: Mapping[int, AircraftLog], until: int) -> Flying:
    """All that one item flew before `until`."""
    if log.model is Aircraft:
        times_aboard = [Aboard(aircraft[log.id], -OPEN, OPEN)]
    else:
        times_aboard = [Aboard(aircraft[one.aircraft], one.start, one.end) for one in log.placements if one.aircraft]
    logged = LoggedFlights.of(times_aboard, until)
    usage = [
        TotalRow(event.start, event.end or event.start, event.hours, event.flights, event.id, event.counts_text)
        for event in log.events
        if event.kind == Kind.USAGE
    ]
    with_totals = [one for one in times_aboard if one.aircraft.has_totals]
    if not (usage or with_totals):
        return Flying(logged, NO_TOTALS, NO_TOTALS, NO_TOTALS)
    return Flying(
        logged=logged,
        shared=Totals.joined(host.totals.within(start, end) for host, start, end in with_totals),
        untimed=Totals.joined(host.stated.untimed.within(start, end) for host, start, end in with_totals),
        own=_own_totals(usage, logged, until) if usage else NO_TOTALS,
    )


def _own_totals(usage: list[TotalRow], logged: LoggedFlights, until: int) -> Totals:
    """Counts alone, such as starts on the ground, add to those of the flights. Any other total includes them."""
    on_ground = [row for row in usage if row.hours is None and row.flights is None]
    including = [row for row in usage if row.hours is not None or row.flights is not None]
    return Totals.joined([Totals.of(including, until).less(logged.before), Totals.of(on_ground, until)])
