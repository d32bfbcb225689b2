"""Turns a stock list into events: each new item's receipt and installation, its manufacture and its earlier work."""

from collections.abc import Iterable, Mapping
from datetime import date, datetime

from django.utils import timezone

from records.catalogue.models import Aircraft, Device, Item, Unit
from records.common.bulk import batches
from records.common.messages import Message
from records.importing.likenesses import ask_about_lookalikes
from records.importing.lists import comparing
from records.importing.lists.comparing import Recorded
from records.importing.lists.items import Listed, Work, listed_items
from records.importing.lists.reading import Row
from records.importing.lists.saving import Saver, said_otherwise
from records.importing.lists.work import WorkReader
from records.journal import times
from records.journal.counts import FLIGHTS, HOURS
from records.journal.directory import Directory
from records.journal.keys import AircraftKey, Key, key_of
from records.journal.kinds import Kind
from records.journal.namebook import NameBook
from records.planning import earlier


class Stock:
    """A stock list on its way into the journal. Its events are added to the saver's reading."""

    def __init__(self, saver: Saver, rows: list[Row]) -> None:
        self._saver, self._work = saver, WorkReader(saver)
        items = listed_items(saver, rows)
        self._stored = _in_record(key for item in items for key in (item.key, item.parent, item.aircraft) if key)
        self._new = {item.key: item for item in items if item.key not in self._stored}
        self._known = [item for item in items if item.key in self._stored]
        for item in items:
            item.parent, item.aircraft = self._present_name(item.parent), self._present_name(item.aircraft)

    def add_events(self) -> None:
        """Add what the record lacks, and a problem for whatever disagrees with it."""
        saver = self._saver
        lines = {key: item.row.line for key, item in self._new.items()}
        ask_about_lookalikes(lines, (), saver.mapping.different, saver.actor)
        for item in self._new.values():
            with saver.noting_problems():
                self._receive(item)
        records = comparing.recorded([self._stored[item.key] for item in self._known])
        for item in self._known:
            with saver.noting_problems():
                self._complete(item, records[self._stored[item.key]])

    def check_stored(self) -> None:
        """Once the events are stored: an installed item has its host's unit and aircraft, so the list must agree."""
        installed = [item for item in self._new.values() if item.host]
        stored = _in_record(item.key for item in installed)
        records = comparing.recorded(list(stored.values()))
        for item in installed:
            for problem in comparing.disagreements(item, records[stored[item.key]]):
                self._saver.reading.refuse(problem)

    def _present_name(self, key: Key | None) -> Key | None:
        return key_of(self._stored[key]) if key in self._stored else key

    def _receive(self, item: Listed) -> None:
        row, day = item.row, self._day(item)
        if day > timezone.localdate():
            raise row.fault("start", "in_future", Message("in_future", "%(time)s is in the future.", time=day))
        if not item.day:
            self._saver.warn(row, Message("list_undated", "No date is given, so this is taken as today's state."))
        if isinstance(item.key, AircraftKey):
            row.required("aircraft_type")
        self._check_totals(item)
        remarks = dict.fromkeys(one.values["description"] for one in item.rows if "description" in one.values)
        receipt = {"kind": Kind.RECEIVE, "unit": self._holder(item), "description": "\n".join(remarks)}
        if isinstance(item.key, AircraftKey):
            receipt["aircraft_type"] = str(item.item_type)
        self._add(row, item.key, receipt | _as_fields(item.totals), day)
        if item.host:
            self._add(row, item.key, {"kind": Kind.INSTALL, **row.among("position"), **item.host.as_host}, day)
        if row.values.get("failed"):
            self._add(row, item.key, {"kind": Kind.FAILURE}, day)
        if made := row.values.get("made"):
            self._add(row, item.key, {"kind": Kind.MANUFACTURE}, made)
        received = times.moment(times.day_start(day))
        for work in self._distinct_work(item):
            self._add_work(item.key, work, made, received, item.totals)

    def _day(self, item: Listed) -> date:
        return item.day or timezone.localdate()

    def _check_totals(self, item: Listed) -> None:
        """Hours that are not given would count from 0, and nothing would show that a limit is in doubt."""
        if HOURS in item.totals:
            return
        if any(task.hours for task in self._work.tasks(item.item_type)):
            message = Message(
                "list_hours_needed", "Its type has a limit in hours, so give them. Write 0 for a new item."
            )
            raise item.row.fault(HOURS, "missing", message)
        self._saver.warn(item.row, Message("list_no_hours", "No hours are given, so they will count from 0."))

    def _holder(self, item: Listed) -> str:
        """The unit of its outermost host, or else its own."""
        passed = {item.key}
        while item.host in self._new and item.host not in passed:
            item = self._new[item.host]
            passed.add(item.key)
        if item.host in self._stored:
            return str(self._stored[item.host].unit)
        if item.host and item.host not in passed:
            message = Message("list_no_host", "%(item)s is neither in the record nor in the list.", item=str(item.host))
            raise item.row.fault("parent_serial" if item.parent else "aircraft", "unknown_host", message)
        return self._saver.named(item.row, "unit", Unit).name

    def _complete(self, item: Listed, record: Recorded) -> None:
        """An item in the record can gain only what dates from before its receipt."""
        row, key, refuse = item.row, key_of(record.item), self._saver.reading.refuse
        for problem in comparing.disagreements(item, record):
            refuse(problem)
        item.item_type = record.item.type
        made = next((comparing.day_done(one) for one in record.events if one.kind == Kind.MANUFACTURE), None)
        if not made and "made" in row.values:
            made = row.values["made"]
            self._add(row, key, {"kind": Kind.MANUFACTURE}, row.values["made"])
        elif row.values.get("made", made) != made:
            refuse(comparing.disagreement(row, "made", row.values["made"], made))
        listed = self._distinct_work(item)
        for work in listed:
            days = {other.day for other in listed if other.event == work.event}
            by_day = {comparing.day_done(event): event for event in comparing.records_of(work, record)}
            rivals = [day for day, event in by_day.items() if day not in days and event.start <= record.receipt.start]
            if work.day in by_day:
                for problem in comparing.work_differences(work, by_day[work.day], record):
                    refuse(problem)
            elif rivals:
                refuse(comparing.disagreement(work.row, comparing.column_of(work, "date"), work.day, rivals[-1]))
            else:
                self._add_work(key, work, made, record.receipt.start, comparing.stated_by(record.receipt))

    def _distinct_work(self, item: Listed) -> list[Work]:
        """Each piece of work once, as a list may repeat the overhaul beside every task."""
        found: dict[tuple[object, ...], Work] = {}
        for work in self._work.work_of(item):
            first = found.setdefault((work.day, *work.event.values()), work)
            with self._saver.noting_problems():
                if first.readings != work.readings:
                    raise said_otherwise(work.row, comparing.column_of(work, HOURS), first.row.line)
        return list(found.values())

    def _add_work(self, key: Key, work: Work, made: date | None, received: datetime, totals: dict[str, float]) -> None:
        cells = {"date": work.day, HOURS: None, **work.readings}
        faults = list(earlier.faults(cells, made, timezone.localdate(received), totals))
        for column, message in faults:
            self._saver.reading.refuse(work.row.problem(comparing.column_of(work, column), "bad_value", message))
        if not faults:
            event = {**work.event, **_as_fields(work.readings), "end": earlier.work_end(work.day, received)}
            self._add(work.row, key, event, work.day)

    def _add(self, row: Row, key: Key, event: Mapping[str, object], day: date) -> None:
        self._saver.reading.add_values(row.line, {**event, **key.as_subject, "start": day})


def _as_fields(readings: dict[str, float]) -> dict[str, object]:
    counts = {name: amount for name, amount in readings.items() if name not in (HOURS, FLIGHTS)}
    return {HOURS: readings.get(HOURS), FLIGHTS: readings.get(FLIGHTS), "counts": counts}


def _in_record(keys: Iterable[Key]) -> dict[Key, Item]:
    """The item that each name finds: the one that bears it now, or else one that did."""
    wanted, directory = set(keys), Directory()
    directory.find(wanted)
    found: dict[Key, Item] = {}
    for ids in batches(directory.aircraft_ids(directory.in_record)):
        found |= {key_of(one): one for one in Aircraft.objects.filter(pk__in=ids).select_related("type", "unit")}
    for ids in batches(directory.device_ids(directory.in_record)):
        found |= {key_of(one): one for one in Device.objects.filter(pk__in=ids).select_related("type", "unit")}
    for history in NameBook().histories.values():
        if history.row and history.row.unit_id:
            for name in history.names & wanted:
                found.setdefault(name, history.row)
                found.setdefault(key_of(history.row), history.row)
    return found
