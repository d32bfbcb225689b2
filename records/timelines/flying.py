"""Gathers the flying that reached one item: that of each aircraft while it was aboard, and its own totals."""

from collections.abc import Mapping
from dataclasses import dataclass

from records.catalogue.models import Aircraft
from records.journal.kinds import Kind
from records.journal.times import OPEN
from records.timelines.logged import Aboard, LoggedFlights
from records.timelines.logs import AircraftLog, ItemLog
from records.timelines.usage import NO_TOTALS, TotalRow, Totals


@dataclass(frozen=True)
class Flying:
    """All that one item flew. Totals are net of the logged flights."""

    logged: LoggedFlights
    # Its share of its aircraft's totals.
    shared: Totals
    # Its share of the untimed flights, spread over their days. Only activities use it: meters count them whole.
    untimed: Totals
    own: Totals
    # Whether a total's period is still running, so that its spread changes by the clock.
    running_total: bool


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
    running_total = any(one.aircraft.running_total for one in times_aboard) or any(row.end > until for row in usage)
    return Flying(
        logged=logged,
        shared=Totals.joined(host.totals.within(start, end) for host, start, end in times_aboard),
        untimed=Totals.joined(host.stated.untimed.within(start, end) for host, start, end in times_aboard),
        own=_own_totals(usage, logged, until) if usage else NO_TOTALS,
        running_total=running_total,
    )


def _own_totals(usage: list[TotalRow], logged: LoggedFlights, until: int) -> Totals:
    """Counts alone, such as starts on the ground, add to those of the flights. Any other total includes them."""
    on_ground = [row for row in usage if row.hours is None and row.flights is None]
    including = [row for row in usage if row.hours is not None or row.flights is not None]
    return Totals.joined([Totals.of(including, until).less(logged.before), Totals.of(on_ground, until)])
