"""Names and the ids that they are stored under, in both directions."""

from collections.abc import Collection, Iterable, Iterator

from django.db.models import QuerySet

from records.catalogue.models import Aircraft, AircraftType, Device, DeviceType, Named, Unit
from records.catalogue.names import folded
from records.common.bulk import Epoch, batches
from records.journal.events import Key, NamedEvent
from records.journal.models import Event

COLUMNS = (
    "kind", Epoch("start"), Epoch("end"), "aircraft__tail", "aircraft_type", "device__type", "device__serial",
    "position", "parent__type", "parent__serial", "unit", "hours", "flights", "code", "reference", "description", "id",
)  # fmt: skip


class Names:
    """One catalogue table. The empty name stands for no entry."""

    def __init__(self, model: type[Named]) -> None:
        self.model = model
        self.names: dict[int | None, str] = {None: ""} | dict(model._default_manager.values_list("pk", "name"))
        self.ids = {name: pk for pk, name in self.names.items()}
        self._spellings = {folded(name): name for name in self.ids}

    def spelling(self, name: str) -> str:
        """The catalogue's spelling of a name, or the first one met if it is new."""
        return name if name in self.ids else self._spellings.setdefault(folded(name), name)

    def add(self, entry: Named) -> None:
        self.names[entry.pk], self.ids[entry.name] = entry.name, entry.pk


class Directory:
    def __init__(self) -> None:
        self.units = Names(Unit)
        self.aircraft_types = Names(AircraftType)
        self.device_types = Names(DeviceType)
        self.ids: dict[Key, int] = {}
        # Items whose only receipt was voided have an id, but are not in the record.
        self.in_record: set[Key] = set()

    def find(self, keys: Iterable[Key]) -> None:
        """Look up those of `keys` that have a row."""
        wanted = {key for key in keys if key not in self.ids}
        found: list[tuple[Key, int, int | None]] = []
        for tails in batches(name for kind, name in wanted if not kind):
            aircraft = Aircraft.objects.filter(tail__in=tails).values_list("tail", "id", "unit")
            found += [(("", tail), pk, unit) for tail, pk, unit in aircraft]
        for serials in batches({name for kind, name in wanted if kind}):
            devices = Device.objects.filter(serial__in=serials).values_list("type", "serial", "id", "unit")
            found += [((self.device_types.names[kind], serial), pk, unit) for kind, serial, pk, unit in devices]
        for key, pk, unit in found:
            self.ids[key] = pk
            if unit:
                self.in_record.add(key)

    def device_ids(self, keys: Iterable[Key]) -> list[int]:
        return [self.ids[key] for key in keys if key[0] and key in self.ids]

    def aircraft_ids(self, keys: Iterable[Key]) -> list[int]:
        return [self.ids[key] for key in keys if not key[0] and key in self.ids]

    def entries(self, events: QuerySet[Event]) -> Iterator[NamedEvent]:
        units, models, types = self.units.names, self.aircraft_types.names, self.device_types.names
        for row in events.values_list(*COLUMNS).iterator(chunk_size=5000):
            (
                kind,
                start,
                end,
                tail,
                model,
                device_type,
                serial,
                position,
                parent_type,
                parent,
                unit,
                *rest,
                pk,
            ) = row
            names = (
                tail or "",
                models[model],
                types[device_type],
                serial or "",
                position,
                types[parent_type],
                parent or "",
            )
            yield NamedEvent._make((kind, start, end, *names, units[unit], *rest, 0, pk))

    def about(self, events: QuerySet[Event], keys: Collection[Key]) -> Iterator[NamedEvent]:
        """Those of `events` whose subject is one of `keys`."""
        self.find(keys)
        for ids in batches(self.device_ids(keys)):
            yield from self.entries(events.filter(device__in=ids))
        for ids in batches(self.aircraft_ids(keys)):
            yield from self.entries(events.filter(aircraft__in=ids, device=None))
