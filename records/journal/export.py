from django.db.models import QuerySet
from django.utils.translation import gettext as _

from records.common.files.tables import Column, Style, Table
from records.journal.directory import Directory
from records.journal.events import FIELDS
from records.journal.models import Event
from records.journal.times import local

STYLES: dict[str, Style] = {"hours": "exact", "flights": "count"}


def events_table(events: QuerySet[Event]) -> Table:
    """Events in the columns that `zsl import` reads."""
    entries = Directory().entries(events)
    rows = ((e.kind, _iso(e.start), _iso(e.end), *e[3:-2]) for e in entries)
    return Table(_("Events"), [Column(name, style=STYLES.get(name, "text")) for name in FIELDS], rows)


def _iso(second: int | None) -> str | None:
    # Text, because a workbook's time cell has no offset, and so cannot tell the hour that occurs twice.
    return None if second is None else local(second).isoformat(" ")
