from django.db.models import QuerySet
from django.utils.translation import gettext as _

from records.files.tables import Column, Style, Table
from records.journal.directory import Directory
from records.journal.entries import FIELDS
from records.journal.models import Event
from records.journal.times import moment

STYLES: dict[str, Style] = {"start": "time", "end": "time", "hours": "exact", "flights": "count"}


def events_table(events: QuerySet[Event]) -> Table:
    """Events in the columns that `zsl import` reads."""
    entries = Directory().entries(events)
    rows = ((e.kind, moment(e.start), None if e.end is None else moment(e.end), *e[3:-2]) for e in entries)
    return Table(_("Events"), [Column(name, style=STYLES.get(name, "text")) for name in FIELDS], rows)
