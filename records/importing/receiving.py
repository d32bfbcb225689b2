"""Receipts for the aircraft and devices that a file names but the record lacks."""

from records.importing.mapping import Receive
from records.importing.sources import getter
from records.importing.table import Table
from records.journal import times
from records.journal.directory import Directory
from records.journal.events import NamedEvent
from records.journal.keys import AircraftKey, DeviceKey, Key
from records.journal.kinds import Kind
from records.journal.parsing import Batch


class Newcomers:
    """Each is received when its earliest event starts, by the unit that this event's row gives."""

    def __init__(self, table: Table, receive: Receive) -> None:
        self.day = receive.start
        self._unit, self._aircraft_type = getter(table, receive.unit), getter(table, receive.aircraft_type)
        self._first: dict[Key, tuple[NamedEvent, str, str]] = {}
        self._received: set[Key] = set()

    def note(self, entry: NamedEvent, row: list[str]) -> None:
        if entry.kind == Kind.RECEIVE:
            self._received.add(entry.subject)
        for key in (entry.subject, *entry.others):
            if key not in self._first or entry.start < self._first[key][0].start:
                unit, model = self._unit(row) or entry.unit, self._aircraft_type(row) or entry.aircraft_type
                self._first[key] = (entry, unit, model)

    def receive(self, batch: Batch) -> None:
        directory = Directory()

        def spelt(key: Key) -> Key:
            if isinstance(key, DeviceKey):
                return key._replace(device_type=directory.device_types.spelling(key.device_type))
            return key

        directory.find(map(spelt, self._first))
        present = directory.in_record | set(map(spelt, self._received | batch.uncertain))
        for key, (entry, unit, model) in sorted(self._first.items(), key=lambda item: item[1][0].start):
            if spelt(key) in present:
                continue
            present.add(spelt(key))
            start = min(times.day_start(self.day, batch.zone), entry.start) if self.day else entry.start
            item = key.as_subject
            if isinstance(key, AircraftKey):
                item["aircraft_type"] = model
            batch.add_values(entry.line, {"kind": Kind.RECEIVE, "start": times.moment(start), "unit": unit, **item})
