"""Receipts for the aircraft and devices that a file names but the record lacks."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from django.utils import timezone

from records.accounts.models import User
from records.common.messages import Message
from records.importing.likenesses import ask_about_lookalikes
from records.importing.mapping import Mapping, Receive
from records.importing.sources import getter
from records.importing.table import Table
from records.journal import times
from records.journal.counts import Counts, decoded
from records.journal.directory import Directory
from records.journal.events import NamedEvent
from records.journal.keys import AircraftKey, DeviceKey, Key
from records.journal.kinds import NAMING, Kind
from records.journal.namebook import NameBook
from records.journal.parsing import Batch


class Mention(NamedTuple):
    """An event that names an item, with the unit and the aircraft type that its row gives."""

    event: NamedEvent
    unit: str
    aircraft_type: str


class Newcomers:
    """Each is received when its earliest event starts, by the unit that this event's row gives.

    Its manufacture, and finished work with a reading, may date from before the record and so set no date.
    """

    def __init__(self, mapping: Mapping, receive: Receive, user: User | None = None) -> None:
        self._receive, self._different, self._user = receive, mapping.different, user
        self._directory = Directory()
        self._first: dict[Key, Mention] = {}
        self._earlier: dict[Key, list[Mention]] = defaultdict(list)
        # The names that the file itself gives: by a receipt, a new number or a merge.
        self._given: set[Key] = set()

    def start_table(self, table: Table) -> None:
        """Say which table the rows given to `note` come from."""
        self._unit = getter(table, self._receive.unit)
        self._aircraft_type = getter(table, self._receive.aircraft_type)

    def note(self, event: NamedEvent, row: list[str]) -> None:
        """Take note of the items that an event names."""
        subject = self._spelt(event.subject)
        if event.kind == Kind.RECEIVE:
            self._given.add(subject)
        elif event.kind in NAMING:
            self._given.add(subject.renumbered(event.code))
        for key in (subject, *map(self._spelt, event.others)):
            if event.may_precede_record and key == subject:
                self._earlier[key].append(self._mention(event, row))
            elif key not in self._first or event.start < self._first[key].event.start:
                self._first[key] = self._mention(event, row)

    def receive(self, batch: Batch, notes: dict[str, str]) -> None:
        """Add the receipts to the batch. Raises `Question` for a name that may be a slip for another."""
        mentions = {key: earlier[0] for key, earlier in self._earlier.items()} | self._first
        known = self._known(mentions) | set(map(self._spelt, batch.uncertain))
        new = [key for key in mentions if key not in known]
        new.sort(key=lambda key: mentions[key].event.start)
        lines = {key: mentions[key].event.line for key in new}
        ask_about_lookalikes(lines, self._given, self._different, self._user)
        for key in new:
            event, unit, aircraft_type = mentions[key]
            start = self._start(key, batch)
            receipt: dict[str, object] = {"kind": Kind.RECEIVE, "start": times.moment(start), "unit": unit}
            receipt |= key.as_subject
            receipt |= _highest_readings(one.event for one in self._earlier[key] if one.event.start < start)
            if isinstance(key, AircraftKey):
                receipt["aircraft_type"] = aircraft_type
            batch.add_values(event.line, receipt)
        if not self._receive.start and (undated := [key for key in new if key not in self._first]):
            notes["received"] = Message(
                "received_today",
                "The file gives only the manufacture or earlier work of these, so they are received today: %(names)s.",
                names=", ".join(map(str, undated[:30])),
            )

    def _mention(self, event: NamedEvent, row: list[str]) -> Mention:
        return Mention(event, self._unit(row) or event.unit, self._aircraft_type(row) or event.aircraft_type)

    def _spelt(self, key: Key) -> Key:
        if isinstance(key, DeviceKey):
            return DeviceKey(self._directory.device_types.spelling(key.device_type), key.serial)
        return key

    def _known(self, keys: Iterable[Key]) -> set[Key]:
        """The names that find an item without a new receipt. A former name and a merged twin's name do too."""
        self._directory.find(keys)
        known = self._directory.in_record | self._given
        for history in NameBook().histories.values():
            known |= history.names
        return known

    def _start(self, key: Key, batch: Batch) -> int:
        earlier = [mention.event for mention in self._earlier[key]]
        made = max((event.start for event in earlier if event.kind == Kind.MANUFACTURE), default=-times.OPEN)
        first = self._first.get(key)
        start = first.event.start if first else times.day_start(timezone.localdate())
        if self._receive.start and (asked := times.day_start(self._receive.start, batch.zone)) >= made:
            start = min(start, asked)
        # Work that is still going on at the receipt belongs to the record.
        for work in sorted(earlier, key=lambda event: event.start, reverse=True):
            if work.end and work.start < start < work.end:
                start = work.start
        return start


def _highest_readings(earlier: Iterable[NamedEvent]) -> dict[str, object]:
    """What an item had run by its receipt: no less than its earlier work states."""
    hours, flights = 0.0, 0
    counts: Counts = {}
    for event in earlier:
        hours, flights = max(hours, event.hours or 0), max(flights, event.flights or 0)
        for name, amount in decoded(event.counts).items():
            counts[name] = max(counts.get(name, 0), amount)
    return {"hours": hours or None, "flights": flights or None, "counts": counts}
