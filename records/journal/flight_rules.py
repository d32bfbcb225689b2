"""The rules for flights: none is longer than its aircraft type allows, and none overlaps another."""

from collections.abc import Collection, Iterator, Mapping
from functools import cache

from django.db.models import F, Subquery, Value
from django.db.models.functions import Coalesce

from records.catalogue.models import MAX_FLIGHT_HOURS, AircraftType
from records.journal.directory import Directory
from records.journal.events import ByItem, NamedEvent
from records.journal.keys import Key
from records.journal.kinds import Kind
from records.journal.models import Event
from records.journal.moves import MoveHistory
from records.journal.problems import Conflict
from records.journal.times import HOUR, moment


def is_too_long(clock_seconds: float, hours: float | None, sorties: float | None, limit_hours: float) -> bool:
    """Whether a flight breaks its type's limit: by its clock times, or by its stated hours for each sortie."""
    return clock_seconds > limit_hours * HOUR or (hours or 0) > limit_hours * max(sorties or 1, 1)


def too_long(added: ByItem, histories: Mapping[Key, MoveHistory]) -> Iterator[Conflict]:
    """The new flights that are longer than the aircraft's type allows."""

    @cache
    def limits() -> dict[str, float | None]:
        return dict(AircraftType.objects.values_list("name", "max_flight_hours"))

    for key, events in added.items():
        flights = _flights(events)
        for life in histories[key].lives if flights else ():
            limit = limits().get(life.opened_by.aircraft_type) or MAX_FLIGHT_HOURS
            start, end = life.start, life.end
            for flight in flights:
                by_clock = 0 if flight.untimed else (flight.end or 0) - flight.start
                if is_too_long(by_clock, flight.hours, flight.flights, limit) and start <= flight.start <= end:
                    yield Conflict("flight_too_long", key, flight, limit=limit)


def overlapping(
    directory: Directory, added: ByItem, withdrawn: Collection[int], refused: Collection[Conflict]
) -> Iterator[Conflict]:
    """The new flights that overlap another. A flight that is already `refused` would overlap a year of them."""
    passed_over = {conflict.event for conflict in refused}
    for key, events in added.items():
        flights = [flight for flight in _flights(events) if not flight.untimed and flight.end != flight.start]
        if passed_over:
            flights = [flight for flight in flights if flight not in passed_over]
        if not flights:
            continue
        if key in directory.in_record:
            flights += [stored for stored in _stored_near(directory, key, flights) if stored.id not in withdrawn]
        flights.sort(key=lambda flight: (flight.start, flight.line))
        airborne = flights[0]
        for flight in flights[1:]:
            if flight.start < (airborne.end or 0):
                yield Conflict("overlapping_flights", key, flight, airborne)
            if (flight.end or 0) > (airborne.end or 0):
                airborne = flight


def _flights(events: list[NamedEvent]) -> list[NamedEvent]:
    flight = Kind.FLIGHT.value
    return [event for event in events if event.kind == flight]


def _stored_near(directory: Directory, key: Key, flights: list[NamedEvent]) -> Iterator[NamedEvent]:
    first = moment(min(flight.start for flight in flights))
    last = moment(max(flight.end or 0 for flight in flights))
    timed = Event.objects.in_force().filter(kind=Kind.FLIGHT, untimed=None, end__gt=F("start"))
    stored = timed.filter(aircraft=directory.ids[key])
    # Stored flights do not overlap, so of those that took off earlier only the last can still be flying.
    before = stored.filter(start__lt=first).order_by("-start").values("start")[:1]
    since = Coalesce(Subquery(before), Value(first))
    return directory.events(stored.filter(start__gte=since, start__lt=last, end__gt=first))
