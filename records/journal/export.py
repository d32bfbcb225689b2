"""The journal as an events file."""

from django.db.models import Count, QuerySet
from django.utils.translation import gettext as _

from records.catalogue.models import Counter
from records.common.files.tables import Column, Style, Table
from records.journal.counts import COLUMN_PREFIX, decoded
from records.journal.directory import Directory
from records.journal.events import FIELD_TABLE, PLAIN_FIELDS, SPARSE_FIELDS, Holds, NamedEvent
from records.journal.models import Event
from records.journal.namebook import NameBook
from records.journal.times import local

STYLES: dict[Holds, Style] = {Holds.HOURS: "exact", Holds.WHOLE: "count"}


def events_table(events: QuerySet[Event]) -> Table:
    """Events in the columns that `zsl import` reads, each with the names that its items bore at its date.

    A sparse field gets its column only where some event has it, and counts get one for each counter.
    """
    counters = list(Counter.objects.values_list("name", flat=True))
    used = events.order_by().aggregate(**{f"{name}_used": Count(name) for name in SPARSE_FIELDS if name != "counts"})
    names = [*PLAIN_FIELDS, *(name for name in SPARSE_FIELDS if used.get(f"{name}_used"))]
    columns = [Column(name, style=STYLES.get(FIELD_TABLE[name].holds, "text")) for name in names]
    columns += [Column(COLUMN_PREFIX + name, style="exact") for name in counters]

    def cells(event: NamedEvent) -> list[object]:
        values = event._asdict() | {"start": _iso(event.start), "end": _iso(event.end)}
        values["untimed"] = "yes" if event.untimed else ""
        row = [values[name] for name in names]
        counts = decoded(event.counts)
        return row + [counts.get(name) for name in counters]

    return Table(_("Events"), columns, map(cells, NameBook().as_dated(Directory().events(events))))


def _iso(second: int | None) -> str | None:
    # Text, because a workbook's time cell has no offset, and so cannot tell the hour that occurs twice.
    return None if second is None else local(second).isoformat(" ")
