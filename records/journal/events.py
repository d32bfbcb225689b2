"""An event as plain values, named as files and the API name it."""

from typing import NamedTuple

from records.common.files.formats import formatted
from records.journal import times
from records.journal.kinds import Kind

# A device is (type, serial) and an aircraft is ("", tail).
Key = tuple[str, str]


class NamedEvent(NamedTuple):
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
    # A new entry has its line in the file or list; a stored one has its id.
    line: int = 0
    id: int = 0

    @property
    def content(self) -> tuple[object, ...]:
        return self[:-2]

    @property
    def subject(self) -> Key:
        return (self.device_type, self.serial or self.aircraft)

    @property
    def host(self) -> Key | None:
        """The parent, or else the aircraft, that a device's event names."""
        if self.parent_serial:
            return (self.parent_type, self.parent_serial)
        return ("", self.aircraft) if self.serial and self.aircraft else None

    @property
    def others(self) -> list[Key]:
        """Every item that it names beside its subject."""
        named = [(self.parent_type, self.parent_serial), ("", self.aircraft if self.serial else "")]
        return [key for key in named if key[1]]

    def summary(self) -> str:
        return f"{Kind(self.kind).label}, {label(self.subject)}, {formatted(times.moment(self.start), 'time')}"


FIELDS = NamedEvent._fields[:-2]


def label(key: Key) -> str:
    return " ".join(key).strip()
