"""What the records would say once an entry is saved, for its review."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from records.catalogue.models import Aircraft, Device
from records.common.files.formats import formatted
from records.common.files.tables import Column, Table
from records.planning.cells import tag
from records.planning.intervals.points import Caveat, DuePoint
from records.planning.intervals.refresh import points_now


@contextmanager
def trial() -> Iterator[None]:
    """Whatever is stored inside can be read there, and is then taken back. It locks as a save does.

    That suits a question asked in the course of saving. A review takes `scratch_copy`.
    """
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def due_table(item: Device | Aircraft) -> Table | None:
    """The item's due points, soonest first, or None if its type has no tasks."""
    points = points_now(type(item).objects.filter(pk=item.pk))
    if not points:
        return None
    columns = [
        Column("state", pgettext("due list", "State")),
        Column("task", pgettext("due list", "Task")),
        Column("last_done", pgettext("due list", "Last done"), "date"),
        Column("due_date", pgettext("due list", "Calendar limit"), "date"),
        Column("left", pgettext("due list", "Use left")),
    ]
    rows = [
        [tag(point.state, point.state.label), point.interval.name, point.last_done, point.due_date, _left(point)]
        for point in points
    ]
    if any(point.caveats for point in points):
        columns.append(Column("caveats", _("In doubt")))
        for row, point in zip(rows, points, strict=True):
            row.append(" ".join(str(Caveat(caveat).label) for caveat in point.caveats))
    return Table(_("What will fall due"), columns, rows)


def _left(point: DuePoint) -> str | None:
    amounts = {_("hours"): point.hours_left, _("flights"): point.flights_left, **point.counts_left}
    parts = [f"{name}: {formatted(round(left, 1), 'exact')}" for name, left in amounts.items() if left is not None]
    return ", ".join(parts) or None
