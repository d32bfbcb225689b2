"""The earlier work that a stock list tells of: an item's last overhaul, its last services and its bulletins."""

from collections.abc import Iterator
from functools import cache

from records.catalogue.names import folded
from records.common.messages import Message
from records.importing.lists.bulletins import known_bulletin
from records.importing.lists.items import WORK, Listed, Work, readings
from records.importing.lists.reading import Row
from records.importing.lists.saving import Saver
from records.journal.counts import HOURS
from records.journal.keys import DeviceKey
from records.journal.kinds import Kind
from records.planning.earlier import task_event, tasks_of
from records.planning.intervals.models import IntervalKind


class WorkReader:
    """Reads each item's work against the tasks and bulletins of its type."""

    def __init__(self, saver: Saver) -> None:
        self._saver = saver
        self.tasks = cache(tasks_of)

    def work_of(self, item: Listed) -> Iterator[Work]:
        """Each piece of work in the item's rows. One that cannot be read is noted as a problem."""
        for row in item.rows:
            for sort in WORK:
                cells = [name for name in row.values if name.startswith(sort) or name.endswith(sort)]
                with self._saver.noting_problems():
                    if cells:
                        yield self._work(item, row, sort)

    def _work(self, item: Listed, row: Row, sort: str) -> Work:
        day, stated = row.required(f"{sort}_date"), readings(self._saver, row, f"{sort}_")
        if sort == "overhaul":
            event: dict[str, str] = {"kind": Kind.OVERHAUL}
            stated |= _from_hours_since_overhaul(item, row)
        else:
            event = self._service(item, row) if sort == "service" else _bulletin(row)
        # What has never run had no hours then either.
        if item.totals.get(HOURS) == 0:
            stated.setdefault(HOURS, 0)
        return Work(row, sort, event, day, stated)

    def _service(self, item: Listed, row: Row) -> dict[str, str]:
        is_device = isinstance(item.key, DeviceKey)
        code = row.values.get("service_code", "") if is_device else row.required("service_code")
        tasks = [task for task in self.tasks(item.item_type) if task.kind != IntervalKind.LIFE]
        for task in tasks:
            if folded(task.code) == folded(code):
                return task_event(task)
        if code and tasks:
            message = Message(
                "list_no_task",
                "This type has no task “%(code)s”. It has: %(codes)s.",
                code=code[:50],
                codes=", ".join(task.code for task in tasks),
            )
            raise row.fault("service_code", "unknown_task", message)
        if code or not any(task.is_main for task in tasks):
            message = Message(
                "list_clears_nothing",
                "This service clears no task until its type has one with its code, or for no code a main service.",
            )
            self._saver.warn(row, message)
        return {"kind": Kind.SERVICE if is_device else Kind.MAINTENANCE, "code": code}


def _from_hours_since_overhaul(item: Listed, row: Row) -> dict[str, float]:
    if "since_overhaul" not in row.values:
        return {}
    reading = round(item.totals.get(HOURS, -1) - row.values["since_overhaul"], 6)
    if reading < 0 or abs(row.values.get("overhaul_hours", reading) - reading) > 0.05:
        message = Message(
            "list_overhaul_sum", "The hours at and since the overhaul must add up to the hours since new."
        )
        raise row.fault("since_overhaul", "bad_value", message)
    return {HOURS: row.values.get("overhaul_hours", reading)}


def _bulletin(row: Row) -> dict[str, str]:
    bulletin = known_bulletin(row, "bulletin_number")
    codes = [revision.code for revision in bulletin.revisions.all()]
    given = row.values.get("bulletin_code")
    matching = [code for code in codes if given is None or folded(code) == folded(given)]
    if len(matching) != 1:
        message = Message("exactly_one_of", "Give exactly one of: %(keys)s.", keys=", ".join(codes))
        raise row.fault("bulletin_code", "bad_value", message)
    return {"kind": Kind.BULLETIN, "reference": bulletin.number, "code": matching[0]}
