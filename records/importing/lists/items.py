"""What a stock list says of each aircraft and device. Further rows for one item tell of more work done on it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from records.catalogue.models import AircraftType, DeviceType
from records.common.messages import Message
from records.importing.lists.reading import Row
from records.importing.lists.saving import Saver, said_otherwise
from records.journal.counts import FLIGHTS, HOURS
from records.journal.keys import AircraftKey, DeviceKey, Key

# Each has the columns NAME_date, NAME_hours, NAME_flights and NAME_counts.
WORK = ("overhaul", "service", "bulletin")
ONLY_OF_DEVICES = ("position", "parent_type", "parent_serial")


@dataclass
class Listed:
    """One item. `row` has what all its rows say of the item itself, and the line of the first."""

    key: Key
    row: Row
    rows: list[Row] = field(default_factory=list)
    item_type: DeviceType | AircraftType | None = None
    # Since new, by "hours", "flights" or a counter's name.
    totals: dict[str, float] = field(default_factory=dict)
    parent: Key | None = None
    aircraft: Key | None = None

    @property
    def host(self) -> Key | None:
        """What it is installed in."""
        return self.parent or self.aircraft

    @property
    def day(self) -> date | None:
        """The day whose state the list gives, if it says."""
        return self.row.values.get("start")


class Work(NamedTuple):
    """One piece of earlier work. `sort` is one of `WORK`, and `event` has its kind, code and reference."""

    row: Row
    sort: str
    event: dict[str, str]
    day: date
    readings: dict[str, float]


def listed_items(saver: Saver, rows: list[Row]) -> list[Listed]:
    """The items of a stock list, in its order."""
    items: dict[Key, Listed] = {}
    for row in rows:
        with saver.noting_problems():
            key = _key(saver, row)
            own = Row(row.line, {}, row.headings, row.columns, row.shared)
            item = items.setdefault(key, Listed(key, own))
            _take_facts(saver, item, row)
            item.rows.append(row)
    complete = []
    for item in items.values():
        with saver.noting_problems():
            _place(saver, item)
            complete.append(item)
    return complete


def readings(saver: Saver, row: Row, prefix: str = "") -> dict[str, float]:
    """The hours, flights and counts in the columns with this prefix."""
    found = {measure: row.values[prefix + measure] for measure in (HOURS, FLIGHTS) if prefix + measure in row.values}
    return found | saver.counts(row, f"{prefix}counts")


def _key(saver: Saver, row: Row) -> Key:
    names_device = "device_type" in row.values and "device_type" not in row.shared
    if "serial" in row.values or names_device or "aircraft" not in row.values:
        serial = row.required("serial")
        return DeviceKey(saver.named(row, "device_type", DeviceType).name, serial)
    if row.among(*ONLY_OF_DEVICES):
        row.required("serial")
    return AircraftKey(row.values["aircraft"])


def _take_facts(saver: Saver, item: Listed, row: Row) -> None:
    for name, value in _facts(row):
        if name in row.shared and name in item.row.values:
            continue
        if item.row.values.setdefault(name, value) != value:
            raise said_otherwise(row, name, item.row.line)
    for measure, total in readings(saver, row).items():
        if item.totals.setdefault(measure, total) != total:
            raise said_otherwise(row, measure, item.row.line)


def _facts(row: Row) -> Iterator[tuple[str, object]]:
    for name in ("aircraft", "aircraft_type", "unit", *ONLY_OF_DEVICES, "start", "failed", "made"):
        if name in row.values:
            yield name, row.values[name]


def _place(saver: Saver, item: Listed) -> None:
    row = item.row
    if isinstance(item.key, AircraftKey):
        if "aircraft_type" in row.values:
            item.item_type = saver.named(row, "aircraft_type", AircraftType)
        if row.values.get("failed"):
            message = Message(
                "list_aircraft_failed", "Record what is wrong with an aircraft as a defect, on its own form."
            )
            raise row.fault("failed", "bad_value", message)
        return
    item.item_type = saver.named(row, "serial", DeviceType, item.key.device_type)
    if "aircraft" in row.values:
        item.aircraft = AircraftKey(row.values["aircraft"])
    if row.among("parent_type", "parent_serial"):
        item.parent = DeviceKey(saver.named(row, "parent_type", DeviceType).name, row.required("parent_serial"))
    if "position" in row.values and not item.host:
        message = Message("list_position_alone", "A position needs the aircraft or the parent that it is in.")
        raise row.fault("position", "missing", message)
