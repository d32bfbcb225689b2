"""Keeps what is derived from the journal in step with it: stays, present places and revisions."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from django.db import transaction
from django.db.models import Q

from records.bulk import Epoch, batches, insert_rows, stamp, update_rows
from records.catalogue.models import Aircraft, Device
from records.journal.courses import trace
from records.journal.directory import Directory
from records.journal.entries import Entry, Key
from records.journal.flights import doubt_all, repack
from records.journal.kinds import PLACING, SHARED_ABOARD
from records.journal.models import Event, Head, Stay
from records.journal.times import OPEN
from records.journal.whereabouts import Place, Whereabouts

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


def replay(directory: Directory, position: int | None = None) -> dict[Key, list[Place]]:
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
    Head.lock()
    directory = Directory()
    places = replay(directory)
    Stay.objects.all().delete()
    Device.objects.update(unit=None, aircraft=None, parent=None, position="", retired=False)
    Aircraft.objects.update(unit=None, type=None, retired=False)
    save_places(directory, places)


def save_places(directory: Directory, places: Mapping[Key, list[Place]]) -> None:
    for ids in batches(directory.device_ids(places)):
        Stay.objects.filter(device__in=ids).delete()
    for ids in batches(directory.aircraft_ids(places)):
        Stay.objects.filter(aircraft__in=ids, device=None).delete()
    insert_rows(Stay, COLUMNS, _stay_rows(directory, places))
    devices, aircraft = [], []
    for key, history in places.items():
        pk = directory.ids[key]
        last = history[-1] if history else Place(0, OPEN, "")
        aboard, model, parent, position, unit = resolved(directory, last)
        retired = last.end < OPEN
        if not key[0]:
            aircraft.append((unit, retired, model, pk))
        else:
            devices.append((unit, retired, *((None, None, "") if retired else (aboard, parent, position)), pk))
    update_rows(Device, ["unit_id", "retired", "aircraft_id", "parent_id", "position"], devices)
    update_rows(Aircraft, ["unit_id", "retired", "type_id"], aircraft)


def _stay_rows(directory: Directory, places: Mapping[Key, list[Place]]) -> Iterator[tuple[object, ...]]:
    for key, history in places.items():
        pk = directory.ids[key]
        for place in history:
            aboard, *where = resolved(directory, place)
            end = place.end if place.end < OPEN else None
            yield *((pk, aboard) if key[0] else (None, pk)), *where, stamp(place.start), stamp(end), place.life


def resolved(directory: Directory, place: Place) -> tuple[int | None, int | None, int | None, str, int | None]:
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


def mark_changed(directory: Directory, changed: Mapping[Key, list[Entry]], moved: Iterable[Key], number: int) -> None:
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


def _aboard_during(directory: Directory, changed: Mapping[Key, list[Entry]]) -> set[int]:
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
