"""Stores where each item was and is, and makes that anew from the journal."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from django.db import transaction

from records.catalogue.models import Aircraft, Device, ItemModel
from records.common.bulk import Epoch, batches, fetched, insert_rows, stamp, update_rows
from records.journal.directory import Directory
from records.journal.events import by_subject
from records.journal.flights import doubt_all, repack
from records.journal.keys import AircraftKey, Key, model_of
from records.journal.kinds import PLACING
from records.journal.models import Event, Head, Stay, about
from records.journal.moves import trace
from records.journal.times import OPEN
from records.journal.whereabouts import NamedPlacement, Whereabouts


class Placement(NamedTuple):
    """A span in which an item kept one holder and place. `end` is `times.OPEN` while it lasts."""

    start: int
    end: int
    unit: int
    aircraft: int | None
    aircraft_type: int | None
    parent: int | None
    position: str
    life: int


class _Row(NamedTuple):
    """A placement by the columns of `Stay`, with times as seconds."""

    device_id: int | None
    aircraft_id: int | None
    aircraft_type_id: int | None
    parent_id: int | None
    position: str
    unit_id: int
    start: int
    end: int | None
    life: int


COLUMNS = _Row._fields
# Where an item is now is also kept on its own row. These are the columns, with their values for one that is nowhere.
PRESENT: dict[ItemModel, dict[str, object]] = {
    Device: {"unit_id": None, "retired": False, "aircraft_id": None, "parent_id": None, "position": ""},
    Aircraft: {"unit_id": None, "retired": False, "type_id": None},
}


def replay(as_of: int) -> Iterator[tuple[ItemModel, int, Placement]]:
    """Every item's placements just after submission `as_of`, each with the item's table and id."""
    directory = Directory()
    for key, history in _replayed(directory, as_of).items():
        for placement in history:
            yield model_of(key), directory.ids[key], _with_ids(directory, placement)


def rebuild_placements_and_flights() -> None:
    """Make anew everything that the write path derives."""
    rebuild_placements()
    doubt_all()
    repack()


@transaction.atomic
def rebuild_placements() -> None:
    """Replay every move, and rewrite the items whose stored placements differ from the result."""
    Head.lock()
    directory = Directory()
    stored = _stored_rows()
    present = {}
    for model, columns in PRESENT.items():
        for row in model.objects.values_list(*columns, "id"):
            present[model, row[-1]] = row

    wrong = {}
    for key, history in _replayed(directory).items():
        item = model_of(key), directory.ids[key]
        same_history = Counter(stored[item]) == Counter(_rows(directory, key, history))
        same_present = present.pop(item) == _present_row(directory, key, history)
        if not (same_history and same_present):
            wrong[key] = history
    save(directory, wrong)

    # What is left has no event in force, and so no place.
    for model, nowhere in PRESENT.items():
        for ids in batches(pk for of, pk in present if of is model):
            Stay.objects.filter(about(model, ids)).delete()
            model.objects.filter(id__in=ids).update(**nowhere)


def save(directory: Directory, histories: Mapping[Key, list[NamedPlacement]]) -> None:
    """Replace the stored placements of these items."""
    for model, columns in PRESENT.items():
        keys = [key for key in histories if model_of(key) is model]
        for ids in batches(directory.ids[key] for key in keys):
            Stay.objects.filter(about(model, ids)).delete()
        update_rows(model, list(columns), (_present_row(directory, key, histories[key]) for key in keys))
    rows = (row for key, history in histories.items() for row in _rows(directory, key, history))
    insert_rows(Stay, COLUMNS, ((*where, stamp(start), stamp(end), life) for *where, start, end, life in rows))


def _replayed(directory: Directory, as_of: int | None = None) -> dict[Key, list[NamedPlacement]]:
    moves = by_subject(directory.events(Event.objects.in_force(as_of).filter(kind__in=PLACING)))
    directory.find(moves)
    histories = {key: trace(key, events) for key, events in moves.items()}
    whereabouts = Whereabouts(histories, moves)
    return {key: whereabouts.placements(key) for key in moves}


def _stored_rows() -> dict[tuple[ItemModel, int], list[tuple[object, ...]]]:
    stored: dict[tuple[ItemModel, int], list[tuple[object, ...]]] = defaultdict(list)
    columns = [Epoch(name) if name in ("start", "end") else name for name in COLUMNS]
    for row in fetched(Stay.objects.values_list(*columns)):
        device_id, aircraft_id = row[:2]
        stored[(Device, device_id) if device_id else (Aircraft, aircraft_id)].append(row)
    return stored


def _with_ids(directory: Directory, named: NamedPlacement) -> Placement:
    return Placement(
        start=named.start,
        end=named.end,
        unit=directory.units.ids[named.unit] or 0,
        aircraft=directory.ids[AircraftKey(named.aircraft)] if named.aircraft else None,
        aircraft_type=directory.aircraft_types.ids[named.aircraft_type],
        parent=directory.ids[named.parent] if named.parent else None,
        position=named.position,
        life=named.life,
    )


def _rows(directory: Directory, key: Key, history: list[NamedPlacement]) -> Iterator[_Row]:
    pk = directory.ids[key]
    is_aircraft = isinstance(key, AircraftKey)
    for named in history:
        placement = _with_ids(directory, named)
        yield _Row(
            device_id=None if is_aircraft else pk,
            aircraft_id=pk if is_aircraft else placement.aircraft,
            aircraft_type_id=placement.aircraft_type,
            parent_id=placement.parent,
            position=placement.position,
            unit_id=placement.unit,
            start=placement.start,
            end=placement.end if placement.end < OPEN else None,
            life=placement.life,
        )


def _present_row(directory: Directory, key: Key, history: list[NamedPlacement]) -> tuple[object, ...]:
    """The item's values for its `PRESENT` columns, and then its id."""
    values = dict(PRESENT[model_of(key)])
    if history:
        last = _with_ids(directory, history[-1])
        values["unit_id"] = last.unit
        values["retired"] = last.end < OPEN
        if isinstance(key, AircraftKey):
            values["type_id"] = last.aircraft_type
        elif not values["retired"]:
            values |= {"aircraft_id": last.aircraft, "parent_id": last.parent, "position": last.position}
    return *values.values(), directory.ids[key]
