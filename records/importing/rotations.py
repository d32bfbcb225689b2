"""A row of a log card's rotation table (place, from, to, hours) as the events that it stands for."""

from collections.abc import Iterator
from datetime import date
from functools import cached_property

from django.utils import timezone

from records.catalogue.models import Unit
from records.catalogue.names import folded
from records.common.messages import Message
from records.importing.questions import Question
from records.journal.counts import decoded
from records.journal.events import FIELDS
from records.journal.times import is_bare_date
from records.journal.values import Malformed

HOST = ("aircraft", "parent_type", "parent_serial")


class Rotations:
    """`until` is the day up to which the hours of a rotation that has not ended are counted."""

    def __init__(self, until: date | None) -> None:
        self.until = until

    @cached_property
    def _units(self) -> set[str]:
        return set(map(folded, Unit.objects.values_list("name", flat=True)))

    def events(self, line: int, cells: list[str]) -> Iterator[list[str]]:
        row = {name: cell.strip() for name, cell in zip(FIELDS, cells, strict=True)}
        start, end = row["start"], row["end"]
        if end and end[:10] < start[:10]:
            raise Malformed("end_before_start", "end", Message("end_before_start", "The end is before the start."))
        if folded(row["aircraft"]) in self._units:
            row["unit"], row["aircraft"] = row["aircraft"], ""

        def event(kind: str, *kept: str, **given: str) -> list[str]:
            values = {name: row[name] for name in ("start", "device_type", "serial", *kept)} | given | {"kind": kind}
            return [values.get(name, "") for name in FIELDS]

        if row["aircraft"] or row["parent_serial"] or not row["unit"]:
            yield event("install", *HOST, "aircraft_type", "position", "unit", "reference", "description")
            if end:
                yield event("remove", *HOST, "code", start=end)
        else:
            yield event("transfer", "unit", "code", "reference", "description")
        if float(row["hours"] or 0) or float(row["flights"] or 0) or any(decoded(row["counts"]).values()):
            # The device came out as its "to" day began, unless it went in on that same day.
            until = f"{end} 00:00" if is_bare_date(end) and end > start else end
            yield event("usage", "hours", "flights", "counts", end=until or self._open_end(line))

    def _open_end(self, line: int) -> str:
        if self.until:
            return f"{self.until} 00:00"
        message = Message(
            "rotation_without_end", "This rotation has hours but no end. Up to which day are they counted?"
        )
        raise Question(
            "until", message, {str(timezone.localdate()): Message("answer_today", "today, or any other date")}, line
        )
