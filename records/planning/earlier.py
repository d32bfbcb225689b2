"""Work from before an item's receipt, as its papers tell of it. The receiving forms and stock lists share this."""

from collections.abc import Iterator, Mapping
from datetime import date, datetime
from typing import Any

from django.db.models import Q
from django.utils.translation import gettext

from records.catalogue.models import AircraftType, DeviceType
from records.common.files.formats import formatted
from records.common.web import typed
from records.journal.kinds import Kind
from records.planning.intervals.models import Interval, IntervalKind

ItemType = DeviceType | AircraftType


def tasks_of(item_type: ItemType | None) -> list[Interval]:
    """The intervals and life limits in use for a type."""
    if item_type is None:
        return []
    column = "device_type" if isinstance(item_type, DeviceType) else "aircraft_type"
    return list(Interval.objects.filter(Q((column, item_type)), active=True))


def task_event(task: Interval) -> dict[str, str]:
    """The kind and the code of an event that clears a task."""
    if task.kind == IntervalKind.OVERHAUL:
        return {"kind": Kind.OVERHAUL, "code": task.code}
    return {"kind": task.kind if task.device_type_id else Kind.MAINTENANCE, "code": task.code}


def work_end(day: date, received: typed.When) -> date | datetime:
    """When work of that day ended. On the day of the receipt, it was over before the item came."""
    receipt = typed.instant(received)
    return day if typed.instant(day, is_end=True) <= receipt else receipt


def faults(
    cells: Mapping[str, Any], made: date | None, receipt_day: date, totals: Mapping[str, Any]
) -> Iterator[tuple[str, str]]:
    """What is wrong with one piece of work, by column. `cells` are its "date" and readings, `totals` the receipt's."""
    day = cells["date"]
    if day is None:
        yield "date", gettext("This value is required.")
    elif day > receipt_day:
        message = gettext("This is after its receipt on %(day)s. Record later work with its own form.")
        yield "date", message % {"day": formatted(receipt_day, "date")}
    elif made and day < made:
        yield "date", gettext("This is before it was made.")
    if cells["hours"] is None:
        yield "hours", gettext("Give its hours since new at that time.")
    for column, reading in cells.items():
        total = totals.get(column) or 0
        if column != "date" and reading is not None and reading > total:
            message = gettext("This is more than its total when it was received, %(total)s.")
            yield column, message % {"total": formatted(round(total, 2), "exact")}
