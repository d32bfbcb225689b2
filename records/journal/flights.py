"""Each aircraft's flights in force, packed into one row. Flights are nearly all of the journal, and every
timeline needs them: reading them this way takes a hundredth of the time.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping

import numpy as np
from django.db import transaction
from django.db.models import QuerySet

from records.catalogue.models import Aircraft
from records.common.bulk import Epoch, batches, fetched
from records.journal.directory import Directory
from records.journal.events import NamedEvent
from records.journal.keys import AircraftKey, Key
from records.journal.kinds import Kind
from records.journal.models import Event, FlightPack, Head

PACKED = np.dtype("<i8")


def flights_of(aircraft_ids: Collection[int], as_of: int | None = None) -> dict[int, np.ndarray]:
    """Sorted (start, end) rows for each aircraft: now, or just after submission `as_of`."""
    if as_of is not None:
        return dict(_from_journal(aircraft_ids, as_of))
    packs: dict[int, bytes | memoryview] = dict.fromkeys(aircraft_ids, b"")
    for ids in batches(aircraft_ids):
        packs.update(FlightPack.objects.filter(aircraft__in=ids).values_list("aircraft", "spans"))
    return {pk: np.frombuffer(pack, PACKED).reshape(-1, 2) for pk, pack in packs.items()}


def follow(directory: Directory, changed: Mapping[Key, list[NamedEvent]]) -> None:
    """Bring the packs in step with a submission: its new events are added, and its stored ones withdrawn."""
    for keys in batches((key for key in changed if isinstance(key, AircraftKey)), 50):
        flown = {}
        for key in keys:
            if flights := [event for event in changed[key] if event.kind == Kind.FLIGHT and event.end != event.start]:
                flown[directory.ids[key]] = flights
        packs = flights_of(flown)
        for pk, spans in packs.items():
            withdrawn = [flight.start for flight in flown[pk] if flight.id]
            added = [(flight.start, flight.end) for flight in flown[pk] if not flight.id]
            kept = spans[~np.isin(spans[:, 0], withdrawn)]
            packs[pk] = np.concatenate([kept, np.array(added, PACKED).reshape(-1, 2)])
        _save(packs.items())


def doubt_all() -> None:
    FlightPack.objects.update(doubted=True)
    unpacked = Aircraft.objects.exclude(id__in=FlightPack.objects.values("aircraft")).values_list("id", flat=True)
    FlightPack.objects.bulk_create(
        [FlightPack(aircraft_id=pk, spans=b"", doubted=True) for pk in unpacked], ignore_conflicts=True
    )


def doubted() -> QuerySet[FlightPack]:
    return FlightPack.objects.filter(doubted=True)


def repack(aircraft_ids: Collection[int] | None = None) -> int:
    """Make the doubted packs anew from the journal, holding up writers only while they are saved."""
    waiting = doubted() if aircraft_ids is None else doubted().filter(pk__in=aircraft_ids)
    found = list(waiting.values_list("pk", flat=True))
    for ids in batches(found, 25):
        as_of = Head.read().number
        packs = dict(_from_journal(ids, None))
        with transaction.atomic():
            Head.lock()
            changed = Aircraft.objects.filter(id__in=ids, revision__gt=as_of).values_list("id", flat=True)
            _save((packs | dict(_from_journal(list(changed), None))).items())
            FlightPack.objects.filter(pk__in=ids).update(doubted=False)
    return len(found)


def _save(packs: Iterable[tuple[int, np.ndarray]]) -> None:
    rows = [
        FlightPack(aircraft_id=pk, spans=spans[spans[:, 0].argsort(kind="stable")].astype(PACKED).tobytes())
        for pk, spans in packs
    ]
    FlightPack.objects.bulk_create(rows, update_conflicts=True, unique_fields=["aircraft"], update_fields=["spans"])


def _from_journal(aircraft_ids: Collection[int], as_of: int | None) -> Iterator[tuple[int, np.ndarray]]:
    for ids in batches(aircraft_ids, 25):
        flights = Event.objects.in_force(as_of).filter(aircraft__in=ids, kind=Kind.FLIGHT)
        rows = fetched(flights.values_list("aircraft", Epoch("start"), Epoch("end")))
        table = np.array(rows, np.int64).reshape(-1, 3)
        # A flight of no length changes no state and is no sortie.
        table = table[table[:, 1] < table[:, 2]]
        table = table[np.lexsort([table[:, 1], table[:, 0]])]
        for pk in ids:
            yield pk, table[slice(*table[:, 0].searchsorted([pk, pk + 1])), 1:].copy()
