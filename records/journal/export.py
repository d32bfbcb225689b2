"""The journal as an events file."""

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from records.common.files.tables import Column, Style, Table
from records.journal.directory import Directory
from records.journal.events import FIELD_TABLE, Holds, NamedEvent
from records.journal.models import Event
from records.journal.times import local

STYLES: dict[Holds, Style] = {Holds.HOURS: "exact", Holds.WHOLE: "count"}


def events_table(events: QuerySet[Event]) -> Table:
    """Events in the columns that `zsl import` reads."""
    columns = [Column(name, style=STYLES.get(field.holds, "text")) for name, field in FIELD_TABLE.items()]
    return Table(_("Events"), columns, map(_cells, Directory().events(events)))


def _cells(event: NamedEvent) -> list[object]:
    values = event.values | {"start": _iso(event.start), "end": _iso(event.end)}
    return list(values.values())


def _iso(second: int | None) -> str | None:
    # Text, because a workbook's time cell has no offset, and so cannot tell the hour that occurs twice.
    return None if second is None else local(second).isoformat(" ")
