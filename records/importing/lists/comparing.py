"""Holds what a stock list says of an item against what the record says."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple

from records.catalogue.models import Aircraft, Device, Item
from records.catalogue.names import folded
from records.common.bulk import batches
from records.common.messages import Message
from records.importing.lists.items import Listed, Work
from records.importing.lists.reading import Row
from records.importing.lists.saving import shown
from records.journal import times
from records.journal.counts import FLIGHTS, HOURS
from records.journal.keys import key_of
from records.journal.kinds import EARLIER_WORK, Kind
from records.journal.models import Event, Stay, about
from records.journal.problems import Problem
from records.planning.intervals.work import last_day
from records.status.fitness import fitness
from records.timelines.load import timelines
from records.timelines.meter import Meter

# A list often rounds to a tenth.
TOLERANCE = 0.051


class Recorded(NamedTuple):
    """What the record has of one item. `events` are its receipts, its manufacture and its work, earliest first."""

    item: Item
    meter: Meter
    stays: list[Stay]
    events: list[Event]

    @property
    def receipt(self) -> Event:
        """The first."""
        return next(event for event in self.events if event.kind == Kind.RECEIVE)


def recorded(items: list[Item]) -> dict[Item, Recorded]:
    """Read the record of these items."""
    found = {}
    for model in Aircraft, Device:
        by_id = {item.pk: item for item in items if isinstance(item, model)}
        for ids in batches(by_id):
            stays, events = defaultdict(list), defaultdict(list)
            rows = Stay.objects.filter(about(model, ids)).select_related("unit", "aircraft", "parent__type")
            for stay in rows.order_by("start"):
                stays[stay.device_id or stay.aircraft_id].append(stay)
            kinds = [Kind.RECEIVE, Kind.MANUFACTURE, *EARLIER_WORK]
            for event in Event.objects.in_force().filter(about(model, ids), kind__in=kinds).order_by("start", "pk"):
                events[event.device_id or event.aircraft_id].append(event)
            for line in timelines(ids, model=model):
                item = by_id[line.item]
                found[item] = Recorded(item, line.meter, stays[item.pk], events[item.pk])
    return found


def disagreements(item: Listed, record: Recorded) -> list[Problem]:
    """Where the list's place, totals and condition differ from the record's.

    A dated list may agree with the start or the end of its day. One with no date may agree with the item as it
    was received, which is what the same list said when it was first sent, or as it is now.
    """
    received = times.seconds(record.receipt.start)
    moments = [received, times.now()]
    if item.day:
        moments = [times.day_start(item.day), times.day_start(item.day + timedelta(days=1)) - 1]
    found: list[Problem] = []
    for moment in moments:
        found = list(_differences(item, record, max(received, min(moment, times.now()))))
        if not found:
            break
    return found


def _differences(item: Listed, record: Recorded, at: int) -> Iterator[Problem]:
    row, moment = item.row, times.moment(at)
    stay = next((one for one in record.stays if one.start <= moment and (not one.end or moment < one.end)), None)
    if stay is None:
        message = Message("after_retirement", "%(item)s is retired at that time.", item=str(item.key))
        yield row.problem("", "disagrees", message)
        return
    for name, listed, stored in _places(item, record, stay):
        if listed != stored:
            yield disagreement(row, name, listed, stored)
    for measure, total in item.totals.items():
        if abs(total - (reading := record.meter.since_new(measure, at))) > TOLERANCE:
            yield disagreement(row, measure, total, reading)
    if "failed" in row.values and isinstance(record.item, Device):
        is_failed = bool(fitness([record.item.pk], at + 1)[record.item.pk].failures)
        if row.values["failed"] != is_failed:
            yield disagreement(row, "failed", row.values["failed"], is_failed)


def _places(item: Listed, record: Recorded, stay: Stay) -> Iterator[tuple[str, object, object]]:
    """Each field of its place that the list speaks of, with the list's value and the record's."""
    row = item.row
    if "unit" in row.values and not (item.host and "unit" in row.shared):
        is_same = folded(row.values["unit"]) == folded(stay.unit.name)
        yield "unit", stay.unit.name if is_same else row.values["unit"], stay.unit.name
    if isinstance(record.item, Aircraft):
        yield "aircraft_type", item.item_type or record.item.type, record.item.type
        return
    # An empty cell says that it is not installed. With no such column, the list says nothing.
    if item.aircraft or ("aircraft" in row.columns and not item.parent):
        yield "aircraft", item.aircraft, stay.aircraft and key_of(stay.aircraft)
    if item.parent or "parent_serial" in row.columns:
        yield "parent_serial", item.parent, stay.parent and key_of(stay.parent)
    if "position" in row.values:
        yield "position", row.values["position"], stay.position


def disagreement(row: Row, field: str, listed: object, stored: object) -> Problem:
    """The problem of a value that differs from the record's."""
    message = Message(
        "list_disagrees",
        "The list says %(listed)s, but the record says %(stored)s. Correct one of them.",
        listed=shown(listed),
        stored=shown(stored),
    )
    return row.problem(field, "disagrees", message)


def day_done(event: Event) -> date:
    """The day on which work ended."""
    return last_day(times.seconds(event.start), times.seconds(event.end or event.start))


def records_of(work: Work, record: Recorded) -> list[Event]:
    """The record's events of the same task, overhaul or bulletin, on any day."""
    found = []
    for event in record.events:
        if work.sort == "bulletin":
            is_same = event.kind == Kind.BULLETIN and folded(event.reference) == folded(work.event["reference"])
        elif work.event["kind"] == Kind.OVERHAUL:
            is_same = event.kind == Kind.OVERHAUL
        else:
            is_service = event.kind in (Kind.SERVICE, Kind.MAINTENANCE)
            is_same = is_service and folded(event.code) == folded(work.event["code"])
        if is_same:
            found.append(event)
    return found


def stated_by(event: Event) -> dict[str, float]:
    """The readings on an event, by measure."""
    readings = {HOURS: event.hours, FLIGHTS: event.flights, **event.counts}
    return {measure: reading for measure, reading in readings.items() if reading is not None}


def work_differences(work: Work, event: Event, record: Recorded) -> Iterator[Problem]:
    """Where the list differs from the record of the same work on the same day."""
    if work.sort == "bulletin" and folded(event.code) != folded(work.event["code"]):
        yield disagreement(work.row, "bulletin_code", work.event["code"], event.code)
    for measure, listed in work.readings.items():
        stored = stated_by(event).get(measure)
        if stored is None and event.start >= record.receipt.start:
            stored = record.meter.since_new(measure, times.seconds(event.end or event.start))
        if stored is None or abs(stored - listed) > TOLERANCE:
            yield disagreement(work.row, column_of(work, measure), listed, stored)


def column_of(work: Work, measure: str) -> str:
    """The field that holds a piece of work's "date" or one of its readings. A counter goes by its own name."""
    return f"{work.sort}_{measure}" if measure in ("date", HOURS, FLIGHTS) else measure
