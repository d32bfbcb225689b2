"""Translates between the names that people use and the ids that the journal stores."""

from collections.abc import Collection, Iterable, Iterator
from functools import cached_property

from django.db.models import Expression, F, QuerySet, TextField, Value
from django.db.models.functions import Coalesce

from records.catalogue.models import Aircraft, AircraftType, Counter, Device, DeviceType, Named, Unit
from records.catalogue.names import folded
from records.common.bulk import Epoch, batches
from records.journal.events import CATALOGUED, COLUMN, FIELD_TABLE, Field, Holds, NamedEvent
from records.journal.keys import AircraftKey, DeviceKey, Key
from records.journal.models import Event

NOTED = ("id", "unit", "original_name")


class Names:
    """The names in one catalogue table, by id and the other way round. The empty name stands for no entry."""

    def __init__(self, model: type[Named]) -> None:
        self.model = model
        self.names: dict[int | None, str] = {None: ""}
        self.names.update(model._default_manager.values_list("pk", "name"))
        self.ids = {name: pk for pk, name in self.names.items()}
        self._spellings = {folded(name): name for name in self.ids}

    def spelling(self, name: str) -> str:
        """The catalogue's spelling of a name, or the first one met if it is new."""
        if name in self.ids:
            return name
        return self._spellings.setdefault(folded(name), name)

    def add(self, entry: Named) -> None:
        """Take note of an entry that has just been saved."""
        self.names[entry.pk] = entry.name
        self.ids[entry.name] = entry.pk


class Directory:
    """Reads stored events with names, and finds the ids of named items.

    The catalogue is small, so it is read whole. Aircraft and devices are many: `find` looks up those that are needed.
    """

    def __init__(self) -> None:
        self.units = Names(Unit)
        self.aircraft_types = Names(AircraftType)
        self.device_types = Names(DeviceType)
        self.ids: dict[Key, int] = {}
        # For the items that have been renamed: the name under which each was first received.
        self.original_names: dict[Key, str] = {}
        # An item whose only receipt was voided has an id, but is not in the record.
        self.in_record: set[Key] = set()

    @cached_property
    def counters(self) -> Names:
        """Read only when asked for, as most events have no counts."""
        return Names(Counter)

    def catalogue(self, field: str) -> Names:
        """The names that an event's field chooses from."""
        return getattr(self, CATALOGUED[field])

    def find(self, keys: Iterable[Key]) -> None:
        """Look up those of `keys` that have a row, and note them in `ids` and `in_record`."""
        wanted = {key for key in keys if key not in self.ids}
        tails = {key.tail for key in wanted if isinstance(key, AircraftKey)}
        serials = {key.serial for key in wanted if isinstance(key, DeviceKey)}
        for some in batches(tails):
            for tail, *row in Aircraft.objects.filter(tail__in=some).values_list("tail", *NOTED):
                self._note(AircraftKey(tail), *row)
        for some in batches(serials):
            devices = Device.objects.filter(serial__in=some)
            for type_id, serial, *row in devices.values_list("type", "serial", *NOTED):
                self._note(DeviceKey(self.device_types.names[type_id], serial), *row)

    def forget_items(self) -> None:
        """Drop what `find` has noted, after rows have been renamed."""
        self.ids.clear()
        self.in_record.clear()
        self.original_names.clear()

    def _note(self, key: Key, pk: int, unit: int | None, original_name: str | None) -> None:
        self.ids[key] = pk
        if original_name:
            self.original_names[key] = original_name
        if unit:
            self.in_record.add(key)

    def device_ids(self, keys: Iterable[Key]) -> list[int]:
        """The ids of the devices among `keys` that have been found."""
        return [self.ids[key] for key in keys if isinstance(key, DeviceKey) and key in self.ids]

    def aircraft_ids(self, keys: Iterable[Key]) -> list[int]:
        """The ids of the aircraft among `keys` that have been found."""
        return [self.ids[key] for key in keys if isinstance(key, AircraftKey) and key in self.ids]

    def events(self, stored: QuerySet[Event]) -> Iterator[NamedEvent]:
        """Read stored events, with names in place of ids."""
        lookups = [(COLUMN[field], self.catalogue(field).names) for field in CATALOGUED]
        columns = [_selected(field) for field in FIELD_TABLE.values()]
        for *values, pk in stored.values_list(*columns, "id").iterator(chunk_size=5000):
            for index, names in lookups:
                values[index] = names[values[index]]
            yield NamedEvent._make((*values, 0, pk))

    def about(self, stored: QuerySet[Event], keys: Collection[Key]) -> Iterator[NamedEvent]:
        """Read those of the stored events whose subject is one of `keys`."""
        self.find(keys)
        for ids in batches(self.device_ids(keys)):
            yield from self.events(stored.filter(device__in=ids))
        for ids in batches(self.aircraft_ids(keys)):
            yield from self.events(stored.filter(aircraft__in=ids, device=None))


def _selected(field: Field) -> Expression | F:
    if field.holds is Holds.TIME:
        return Epoch(field.path)
    if field.holds is Holds.YES:
        return Coalesce(field.path, Value(False))
    if field.holds is Holds.COUNTS:
        return Coalesce(field.path, Value(""), output_field=TextField())
    if field.sparse or ("__" in field.path and not field.catalogue):
        # Text that the event may not have, such as the name of a parent.
        return Coalesce(field.path, Value(""))
    return F(field.path)
