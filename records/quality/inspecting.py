"""Runs every check on a batch of devices or aircraft."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable

from django.conf import settings

from records.catalogue.models import MAX_FLIGHT_HOURS, AircraftType, Device, ItemModel, WeightedCounter
from records.common.bulk import Epoch, batches, fetched, listed
from records.journal import times
from records.journal.kinds import Kind
from records.journal.models import Event
from records.quality import flying, limits
from records.quality.doubts import Flight, Found, doubts
from records.quality.models import Finding
from records.quality.names import similar_names
from records.status.past import Past
from records.timelines.build import Timeline

# Raise it when the checks change, so that every site inspects its records anew.
LAYOUT = 2


class Inspector:
    """Checks by the programme and the catalogue as they are when it is made."""

    def __init__(self) -> None:
        self._past = Past()
        self._longest_flights = dict(
            AircraftType.objects.exclude(max_flight_hours=None).values_list("pk", "max_flight_hours")
        )
        parts = LAYOUT, settings.TIME_ZONE, self._past.basis, self._longest_flights, WeightedCounter.by_type()
        # A digest of all that findings rest on, beside the journal.
        self.basis = hashlib.sha256(repr(parts).encode()).hexdigest()[:32]

    def findings(self, model: ItemModel, lines: list[Timeline]) -> list[Finding]:
        """The findings on these items, not yet stored."""
        items = model.objects.filter(pk__in=listed(line.item for line in lines))
        types = dict(fetched(items.values_list("pk", "type")))
        bars = self._past.bars(lines, types)
        groundings = self._past.groundings(lines, bars)
        found: dict[int, list[Found]] = defaultdict(list)
        for line in lines:
            type_id, own = types[line.item] or 0, found[line.item]
            if model is Device:
                own += doubts(line)
                own += flying.of_device(line)
                own += limits.fitted_unfit(line, bars[line.item])
            else:
                own += flying.of_aircraft(line, self._longest_flights.get(type_id) or MAX_FLIGHT_HOURS)
            own += flying.of_readings(line)
            own += limits.flown_grounded(line, groundings[line.item])
            own += limits.unused_extensions(line, self._past.programme.intervals(model, type_id))
        for pk, one in similar_names(model, types):
            found[pk].append(one)

        flight_ids = _flight_ids(one.event for own in found.values() for one in own if isinstance(one.event, Flight))
        findings = []
        for pk, own in found.items():
            for one in own:
                # A flight that has been voided meanwhile leaves its item stale, so it is inspected again.
                if event := flight_ids.get(one.event) if isinstance(one.event, Flight) else one.event:
                    findings.append(_finding(model, pk, one, event))
        return findings


def _flight_ids(flights: Iterable[Flight]) -> dict[Flight, int]:
    ids = {}
    timed = Event.objects.in_force().filter(kind=Kind.FLIGHT, untimed=None).order_by("end")
    for some in batches(set(flights), 500):
        near = timed.filter(
            aircraft__in={flight.aircraft for flight in some},
            start__in={times.moment(flight.takeoff) for flight in some},
        )
        for aircraft, takeoff, pk in near.values_list("aircraft", Epoch("start"), "id"):
            ids[Flight(aircraft, takeoff)] = pk
    return ids


def _finding(model: ItemModel, pk: int, found: Found, event: int) -> Finding:
    # Verdicts are kept by this key, so its form cannot change for the findings that have no details.
    parts = [pk if model is Device else f"aircraft-{pk}", found.doubt, found.start, event, found.other, found.amount]
    if found.details:
        parts.append(hashlib.sha256(repr(found.details).encode()).hexdigest()[:16])
    return Finding(
        key=" ".join(map(str, parts)),
        device_id=pk if model is Device else None,
        aircraft_id=None if model is Device else pk,
        doubt=found.doubt,
        start=times.moment(found.start),
        event_id=event,
        other_id=found.other,
        amount=found.amount,
        details=found.details or {},
    )
