"""Each aircraft's flights in force, packed into one row. Flights are nearly all of the journal, and every
timeline needs them: reading them this way takes a hundredth of the time.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

import numpy as np
from django.db import transaction
from django.db.models import Q, QuerySet

from records.catalogue.models import Aircraft
from records.common.bulk import Epoch, batches, fetched
from records.journal.counts import decoded
from records.journal.directory import Directory
from records.journal.events import ByItem, NamedEvent
from records.journal.keys import AircraftKey
from records.journal.kinds import Kind
from records.journal.models import Event, FlightPack, Head

PACKED = np.dtype("<i8")
STATED = np.dtype("<f8")
# The columns of `Flights.stated`. One for each counter follows.
START, END, UNTIMED, HOURS, FLIGHTS, ID, FIRST_COUNTER = range(7)
STATES_MORE = Q(hours__isnull=False) | Q(flights__isnull=False) | Q(counts_text__isnull=False)

# A flight's start, end, untimed, hours, flights, id and encoded counts.
StatedRow = tuple[int, int | None, bool | None, float | None, int | None, int, str | None]


class Flights(NamedTuple):
    """One aircraft's flights."""

    # Sorted (start, end) of those with clock times. One of no length changes no state, and is left out.
    spans: np.ndarray
    # A row for each flight that states hours, flights or counts, by start. Hours or flights left unsaid are NaN.
    stated: np.ndarray
    counters: list[str]


NO_FLIGHTS = Flights(np.empty((0, 2), PACKED), np.empty((0, FIRST_COUNTER), STATED), [])


def flights_of(aircraft_ids: Collection[int], as_of: int | None = None) -> dict[int, Flights]:
    """The flights of each aircraft: now, or just after submission `as_of`."""
    if as_of is not None:
        return dict(_from_journal(aircraft_ids, as_of))
    found = dict.fromkeys(aircraft_ids, NO_FLIGHTS)
    for ids in batches(aircraft_ids):
        packs = FlightPack.objects.filter(aircraft__in=ids)
        for pk, spans, stated, counters in packs.values_list("aircraft", "spans", "stated", "counters"):
            table = np.frombuffer(stated, STATED).reshape(-1, FIRST_COUNTER + len(counters))
            found[pk] = Flights(np.frombuffer(spans, PACKED).reshape(-1, 2), table, counters)
    return found


def follow(directory: Directory, added: ByItem, withdrawn: ByItem) -> None:
    """Bring the packs in step with a submission. New flights that state more must have their ids."""
    aircraft = [key for key in {*added, *withdrawn} if isinstance(key, AircraftKey)]
    for keys in batches(aircraft, 50):
        changes = {}
        for key in keys:
            new, gone = _only_flights(added.get(key, ())), _only_flights(withdrawn.get(key, ()))
            if new or gone:
                changes[directory.ids[key]] = new, gone
        packs = flights_of(changes)
        _save((pk, _changed(packs[pk], new, gone)) for pk, (new, gone) in changes.items())


def states_more(event: NamedEvent) -> bool:
    """Whether it is a flight that says more than when it flew."""
    says_more = event.hours is not None or event.flights is not None or bool(event.counts)
    return says_more and event.kind == Kind.FLIGHT


def doubt_all() -> None:
    """Mark every pack for making anew."""
    FlightPack.objects.update(doubted=True)
    unpacked = Aircraft.objects.exclude(id__in=FlightPack.objects.values("aircraft")).values_list("id", flat=True)
    FlightPack.objects.bulk_create(
        [FlightPack(aircraft_id=pk, spans=b"", doubted=True) for pk in unpacked], ignore_conflicts=True
    )


def doubted() -> QuerySet[FlightPack]:
    """The packs that are marked for making anew."""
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
            packs.update(_from_journal(list(changed), None))
            _save(packs.items())
            FlightPack.objects.filter(pk__in=ids).update(doubted=False)
    return len(found)


def _only_flights(events: Iterable[NamedEvent]) -> list[NamedEvent]:
    return [event for event in events if event.kind == Kind.FLIGHT]


def _has_span(flight: NamedEvent) -> bool:
    return not flight.untimed and flight.end != flight.start


def _changed(pack: Flights, new: list[NamedEvent], gone: list[NamedEvent]) -> Flights:
    gone_starts = [flight.start for flight in gone if _has_span(flight)]
    kept_spans = pack.spans[~np.isin(pack.spans[:, 0], gone_starts)]
    new_spans = np.array([(flight.start, flight.end) for flight in new if _has_span(flight)], PACKED).reshape(-1, 2)
    spans = np.concatenate([kept_spans, new_spans])

    rows: list[StatedRow] = []
    for flight in filter(states_more, new):
        rows.append((flight.start, flight.end, flight.untimed, flight.hours, flight.flights, flight.id, flight.counts))
    kept = pack.stated[~np.isin(pack.stated[:, ID], [flight.id for flight in gone])]
    return _packed(spans, rows, pack._replace(stated=kept))


def _packed(spans: np.ndarray, rows: list[StatedRow], kept: Flights = NO_FLIGHTS) -> Flights:
    """Flights from their spans, and from stated `rows` beside the stated rows of `kept`."""
    counts = [decoded(row[-1]) for row in rows]
    counters = sorted({*kept.counters, *(name for amounts in counts for name in amounts)})
    column = {name: FIRST_COUNTER + index for index, name in enumerate(counters)}
    table = np.zeros((len(rows) + len(kept.stated), FIRST_COUNTER + len(counters)), STATED)
    table[len(rows) :, [*range(FIRST_COUNTER), *(column[name] for name in kept.counters)]] = kept.stated
    if rows:
        # NumPy reads None as NaN.
        table[: len(rows), :FIRST_COUNTER] = np.array([row[:-1] for row in rows], STATED)
        table[:, UNTIMED] = table[:, UNTIMED] == 1
    for index, amounts in enumerate(counts):
        for name, amount in amounts.items():
            table[index, column[name]] = amount

    # A counter that no flight adds to any longer is dropped, so that the result is the same as a rebuild's.
    used = [name for name in counters if table[:, column[name]].any()]
    table = table[:, [*range(FIRST_COUNTER), *(column[name] for name in used)]]
    by_start = np.lexsort([table[:, ID], table[:, END], table[:, START]])
    return Flights(spans[spans[:, 0].argsort(kind="stable")], table[by_start], used)


def _save(packs: Iterable[tuple[int, Flights]]) -> None:
    rows = [
        FlightPack(
            aircraft_id=pk,
            spans=pack.spans.astype(PACKED).tobytes(),
            stated=pack.stated.astype(STATED).tobytes(),
            counters=pack.counters,
        )
        for pk, pack in packs
    ]
    stored = ["spans", "stated", "counters"]
    FlightPack.objects.bulk_create(rows, update_conflicts=True, unique_fields=["aircraft"], update_fields=stored)


def _from_journal(aircraft_ids: Collection[int], as_of: int | None) -> Iterator[tuple[int, Flights]]:
    times = Epoch("start"), Epoch("end")
    for ids in batches(aircraft_ids, 25):
        flights = Event.objects.in_force(as_of).filter(aircraft__in=ids, kind=Kind.FLIGHT)
        timed = np.array(fetched(flights.filter(untimed=None).values_list("aircraft", *times)), np.int64).reshape(-1, 3)
        timed = timed[timed[:, 1] < timed[:, 2]]
        stated = defaultdict(list)
        columns = "aircraft", *times, "untimed", "hours", "flights", "id", "counts_text"
        for row in fetched(flights.filter(STATES_MORE).values_list(*columns)):
            stated[row[0]].append(row[1:])
        for pk in ids:
            yield pk, _packed(timed[timed[:, 0] == pk, 1:], stated[pk])
