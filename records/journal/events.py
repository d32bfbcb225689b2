"""An event as plain values, and the one table that describes its fields."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from enum import Enum
from typing import Any, NamedTuple

from records.common.messages import Joined
from records.journal import times
from records.journal.counts import decoded
from records.journal.keys import AircraftKey, DeviceKey, Key, subject_key
from records.journal.kinds import EARLIER_WORK, Kind


class Holds(Enum):
    """The sort of value in a field. It decides how the field is parsed, exported and described in the API."""

    KIND = "kind"
    TIME = "time"
    NAME = "name"
    PROSE = "prose"
    HOURS = "hours"
    WHOLE = "whole"
    COUNTS = "counts"
    YES = "yes"


class Field(NamedTuple):
    """One field of an event."""

    holds: Holds
    # The way to its stored value from `Event`.
    path: str
    max_length: int = 0
    # For the name of a catalogue entry: the attribute of `Directory` that has those names.
    catalogue: str = ""
    # True for what few events have. It is stored as null, and left out of hashes and files, where it is absent.
    sparse: bool = False


class NamedEvent(NamedTuple):
    """An event with names in place of ids, as files and the API give it. Times are seconds since 1970."""

    kind: str
    start: int
    end: int | None = None
    aircraft: str = ""
    aircraft_type: str = ""
    device_type: str = ""
    serial: str = ""
    position: str = ""
    parent_type: str = ""
    parent_serial: str = ""
    unit: str = ""
    hours: float | None = None
    flights: int | None = None
    code: str = ""
    reference: str = ""
    description: str = ""
    # As `counts.encoded` writes them.
    counts: str = ""
    # A flight known only by its day and hours. Its start and end are those of the day.
    untimed: bool = False
    # For a deferral: who allowed it, and the names of the missions that it bars, with semicolons between.
    approver: str = ""
    barred_missions: str = ""
    # A new event has its line in the file or list; a stored one has its id.
    line: int = 0
    id: int = 0

    @property
    def content(self) -> tuple[object, ...]:
        """The values of its fields. Two events with the same content say the same."""
        return self[:FIELD_COUNT]

    @property
    def values(self) -> dict[str, object]:
        """Its fields by name, with counts as a dict. A sparse field that it lacks is None."""
        values = dict(zip(FIELDS, self.content, strict=True))
        values["counts"] = decoded(self.counts)
        return values | {name: values[name] or None for name in SPARSE_FIELDS}

    @property
    def may_precede_record(self) -> bool:
        """Whether it may date from before the first receipt: the manufacture, or finished work with a reading."""
        if self.kind == Kind.MANUFACTURE:
            return True
        return self.kind in EARLIER_WORK and self.end is not None and self.hours is not None

    @property
    def subject(self) -> Key:
        """The item that it is about."""
        return subject_key(self.device_type, self.serial, self.aircraft)

    @property
    def host(self) -> Key | None:
        """The parent, or else the aircraft, that a device's event names."""
        others = self.others
        return others[0] if others else None

    @property
    def others(self) -> list[Key]:
        """Every item that it names beside its subject, the parent first."""
        named: list[Key] = []
        if self.parent_serial:
            named.append(DeviceKey(self.parent_type, self.parent_serial))
        if self.serial and self.aircraft:
            named.append(AircraftKey(self.aircraft))
        return named

    def renamed(self, names: Mapping[Key, Key]) -> "NamedEvent":
        """A copy in which each item of `names` goes by its other name, wherever it is named."""
        fields = names.get(self.subject, self.subject).as_subject
        for other in self.others:
            fields |= names.get(other, other).as_host
        return self.changed(**fields)

    def changed(self, **fields: Any) -> "NamedEvent":
        """A copy with other values in the fields that are named."""
        return self._replace(**fields)

    def summary(self) -> str:
        """Its kind, subject and time, by which a message points to it."""
        return Joined(", ", [Kind(self.kind).label, str(self.subject), times.moment(self.start)])


# In the order of `NamedEvent`.
FIELD_TABLE = {
    "kind": Field(Holds.KIND, "kind"),
    "start": Field(Holds.TIME, "start"),
    "end": Field(Holds.TIME, "end"),
    "aircraft": Field(Holds.NAME, "aircraft__tail", 64),
    "aircraft_type": Field(Holds.NAME, "aircraft_type", 100, "aircraft_types"),
    "device_type": Field(Holds.NAME, "device__type", 100, "device_types"),
    "serial": Field(Holds.NAME, "device__serial", 64),
    "position": Field(Holds.NAME, "position", 64),
    "parent_type": Field(Holds.NAME, "parent__type", 100, "device_types"),
    "parent_serial": Field(Holds.NAME, "parent__serial", 64),
    "unit": Field(Holds.NAME, "unit", 100, "units"),
    "hours": Field(Holds.HOURS, "hours"),
    "flights": Field(Holds.WHOLE, "flights"),
    "code": Field(Holds.NAME, "code", 200),
    "reference": Field(Holds.NAME, "reference", 200),
    "description": Field(Holds.PROSE, "description", 4000),
    "counts": Field(Holds.COUNTS, "counts_text", sparse=True),
    "untimed": Field(Holds.YES, "untimed", sparse=True),
    "approver": Field(Holds.NAME, "approver", 150, sparse=True),
    "barred_missions": Field(Holds.NAME, "barred_missions", 500, sparse=True),
}
FIELDS = tuple(FIELD_TABLE)
FIELD_COUNT = len(FIELDS)
# Those that every events file has a column for.
PLAIN_FIELDS = tuple(name for name, field in FIELD_TABLE.items() if not field.sparse)
SPARSE_FIELDS = tuple(name for name, field in FIELD_TABLE.items() if field.sparse)
# Where each field stands in a row of cells.
COLUMN = {name: index for index, name in enumerate(FIELDS)}
MAX_LENGTH = {name: field.max_length for name, field in FIELD_TABLE.items() if field.max_length}
CATALOGUED = {name: field.catalogue for name, field in FIELD_TABLE.items() if field.catalogue}

ByItem = Mapping[Key, list[NamedEvent]]


def by_subject(events: Iterable[NamedEvent]) -> dict[Key, list[NamedEvent]]:
    """Group events by the item that they are about. An item with none has an empty list."""
    # Plain tuples first: making a key for each of a million events would take a second.
    groups = defaultdict(list)
    for event in events:
        groups[event.device_type, event.serial, "" if event.serial else event.aircraft].append(event)
    return defaultdict(list, {subject_key(*names): group for names, group in groups.items()})
