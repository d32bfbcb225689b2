"""Keeps what is derived from the journal in step with it: stays, present places and revisions."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet

from records.catalogue.models import Aircraft, Device
from records.common.bulk import Epoch, batches, fetched, insert_rows, stamp, update_rows
from records.journal.directory import Directory
from records.journal.events import Key, NamedEvent
from records.journal.flights import doubt_all, repack
from records.journal.kinds import PLACING, SHARED_ABOARD
from records.journal.models import Event, Head, Stay
from records.journal.moves import trace
from records.journal.times import OPEN
from records.journal.whereabouts import NamedPlacement, Whereabouts

Window = tuple[int, int]
COLUMNS = (
    "device_id",
    "aircraft_id",
    "aircraft_type_id",
    "parent_id",
    "position",
    "unit_id",
    "start",
    "end",
    "life",
)
# Where an item is now, kept on its own row.
PRESENT: dict[Any, list[str]] = {
    Device: ["unit_id", "retired", "aircraft_id", "parent_id", "position"],
    Aircraft: ["unit_id", "retired", "type_id"],
}


def replay(directory: Directory, position: int | None = None) -> dict[Key, list[NamedPlacement]]:
    """Everything's whereabouts from the journal alone: now, or just after submission `position`."""
    events = defaultdict(list)
    for entry in directory.entries(Event.objects.in_force(position).filter(kind__in=PLACING)):
        events[entry.subject].append(entry)
    directory.find(events)
    whereabouts = Whereabouts({key: trace(key, entries) for key, entries in events.items()}, events)
    return {key: whereabouts.places(key) for key in events}


def rebuild_stays() -> None:
    """Make anew everything that the write path derives."""
    rebuild_places()
    doubt_all()
    repack()


@transaction.atomic
def rebuild_places() -> None:
    """Replays every move, and rewrites the items whose stored places differ from the result."""
    Head.lock()
    directory = Directory()
    places, stored = replay(directory), defaultdict(list)
    columns = (Epoch(name) if name in ("start", "end") else name for name in COLUMNS)
    for row in fetched(Stay.objects.values_list(*columns)):
        stored[(Device, row[0]) if row[0] else (Aircraft, row[1])].append(row)
    present = {(m, row[-1]): row for m, names in PRESENT.items() for row in m.objects.values_list(*names, "id")}
    wrong = {}
    for key, history in places.items():
        item: tuple[Any, int] = (Device if key[0] else Aircraft, directory.ids[key])
        same_stays = Counter(stored.pop(item, ())) == Counter(_stay_rows(directory, key, history))
        if present.pop(item) != _present_row(directory, key, history) or not same_stays:
            wrong[key] = history
    # What is left has no event in force, and so no place.
    for model, fields in (Device, {"aircraft": None, "parent": None, "position": ""}), (Aircraft, {"type": None}):
        for ids in batches(pk for of, pk in present if of is model):
            _stays_of(model, ids).delete()
            model.objects.filter(id__in=ids).update(unit=None, retired=False, **fields)
    save_places(directory, wrong)


def save_places(directory: Directory, places: Mapping[Key, list[NamedPlacement]]) -> None:
    for model, found in (Device, directory.device_ids(places)), (Aircraft, directory.aircraft_ids(places)):
        for ids in batches(found):
            _stays_of(model, ids).delete()
    rows = (row for key, history in places.items() for row in _stay_rows(directory, key, history))
    insert_rows(Stay, COLUMNS, ((*where, stamp(start), stamp(end), life) for *where, start, end, life in rows))
    for model, names in PRESENT.items():
        keys = (key for key in places if bool(key[0]) == (model is Device))
        update_rows(model, names, (_present_row(directory, key, places[key]) for key in keys))


def _stays_of(model: object, ids: list[int]) -> QuerySet[Stay]:
    return Stay.objects.filter(Q(device__in=ids) if model is Device else Q(aircraft__in=ids, device=None))


def _stay_rows(directory: Directory, key: Key, history: list[NamedPlacement]) -> Iterator[tuple[Any, ...]]:
    """In the order of `COLUMNS`, with times as seconds."""
    pk = directory.ids[key]
    for place in history:
        aboard, *where = resolved(directory, place)
        end = place.end if place.end < OPEN else None
        yield *((pk, aboard) if key[0] else (None, pk)), *where, place.start, end, place.life


def _present_row(directory: Directory, key: Key, history: list[NamedPlacement]) -> tuple[Any, ...]:
    """In the order of `PRESENT`, and then the id."""
    last = history[-1] if history else NamedPlacement(0, OPEN, "")
    aboard, model, parent, position, unit = resolved(directory, last)
    retired = last.end < OPEN
    where = (model,) if not key[0] else (None, None, "") if retired else (aboard, parent, position)
    return unit, retired, *where, directory.ids[key]


def resolved(directory: Directory, place: NamedPlacement) -> tuple[int | None, int | None, int | None, str, int | None]:
    """A place's aircraft, aircraft type, parent, position and unit, with ids for names."""
    aircraft = directory.ids["", place.aircraft] if place.aircraft else None
    parent = directory.ids[place.parent] if place.parent else None
    model, unit = directory.aircraft_types.ids[place.aircraft_type], directory.units.ids[place.unit]
    return aircraft, model, parent, place.position, unit


def widened(window: Window, totals: Iterable[Window]) -> Window:
    """`window`, grown over the usage totals that reach into it: their flights are netted as a whole."""
    start, end = window
    ordered = sorted(totals)
    for since, until in ordered:
        if since < end and until > start:
            end = max(end, until)
    for since, until in sorted(ordered, key=lambda total: -total[1]):
        if since < end and until > start:
            start = min(start, since)
    return start, end


def mark_changed(
    directory: Directory, changed: Mapping[Key, list[NamedEvent]], moved: Iterable[Key], number: int
) -> None:
    """Set the revision of every item whose timeline the changed events can reach.

    Call it before `save_places`: an aircraft also changes when a device's stay aboard is taken away.
    """
    keys = {*changed, *moved}
    devices, aircraft = set(directory.device_ids(keys)), set(directory.aircraft_ids(keys))
    hosts = [host for key, entries in changed.items() if key[0] for entry in entries if (host := entry.host)]
    aircraft.update(directory.aircraft_ids(hosts))
    for ids in batches({*devices, *directory.device_ids(hosts)}):
        aircraft.update(Stay.objects.filter(device__in=ids, aircraft__isnull=False).values_list("aircraft", flat=True))
    devices.update(_aboard_during(directory, changed))
    for model, touched in (Device, devices), (Aircraft, aircraft):
        for ids in batches(touched):
            model.objects.filter(id__in=ids).update(revision=number)


def _aboard_during(directory: Directory, changed: Mapping[Key, list[NamedEvent]]) -> set[int]:
    windows: dict[int, Window] = {}
    for key, entries in changed.items():
        if shared := [] if key[0] else [entry for entry in entries if entry.kind in SHARED_ABOARD]:
            end = max(OPEN if entry.end is None else entry.end for entry in shared)
            windows[directory.ids[key]] = (min(entry.start for entry in shared), end + 1)
    devices = set()
    for ids in batches(windows):
        totals = defaultdict(list)
        usage = Event.objects.in_force().filter(aircraft__in=ids, kind="usage", device=None)
        for pk, start, end in usage.values_list("aircraft", Epoch("start"), Epoch("end")):
            totals[pk].append((start, end))
        reach = {pk: widened(windows[pk], totals[pk]) for pk in ids}
        stays = Stay.objects.filter(~Q(device=None), aircraft__in=ids)
        for device, pk, start, end in stays.values_list("device", "aircraft", Epoch("start"), Epoch("end")):
            if start < reach[pk][1] and (end is None or end > reach[pk][0]):
                devices.add(device)
    return devices
