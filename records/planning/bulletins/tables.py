from collections.abc import Sequence
from typing import Any

from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from records.common.files.formats import formatted
from records.common.files.tables import Cell, Column, Table
from records.planning.bulletins.compliance import Compliance, Progress, Standing, by_unit
from records.planning.bulletins.models import Bulletin
from records.planning.cells import tag
from records.planning.intervals.points import DueState

BULLETIN = Column("bulletin", pgettext_lazy("planning", "Bulletin"))
TITLE = Column("title", pgettext_lazy("planning", "Title"))
KIND = Column("kind", pgettext_lazy("planning", "Kind"))
REVISION = Column("revision", pgettext_lazy("bulletin", "Revision"))
DEADLINE = Column("deadline", pgettext_lazy("bulletin", "Deadline"), "date")
DONE_ON = Column("done_on", pgettext_lazy("bulletin", "Done on"), "date")
STANDING = Column("state", pgettext_lazy("due list", "State"))
UNIT = Column("unit", pgettext_lazy("due list", "Unit"))
PROGRESS = [
    Column("done", pgettext_lazy("compliance", "Done"), "count"),
    Column("outstanding", pgettext_lazy("compliance", "Outstanding"), "count"),
    Column("overdue", pgettext_lazy("compliance", "Of them overdue"), "count"),
    Column("share", pgettext_lazy("compliance", "Compliance"), "percent"),
]


def bulletin_cell(bulletin: Bulletin) -> Cell:
    """A bulletin's number, linked to its page."""
    return Cell(bulletin.number, bulletin.get_absolute_url())


def standing_cell(row: Compliance) -> Cell:
    """A badge for how far it is done, with the last work as its note."""
    note = ""
    if row.done_on:
        note = _("Revision %(revision)s was done on %(day)s.") % {
            "revision": row.revision,
            "day": formatted(row.done_on, "date"),
        }
    is_due_again_soon = row.standing == Standing.DONE and row.point and row.point.state == DueState.SOON
    if is_due_again_soon:
        return tag(DueState.SOON, pgettext_lazy("compliance", "due again soon"), note)
    return tag(row.standing, row.standing.label, note)


def progress_cells(progress: Progress) -> list[Any]:
    """The cells of the `PROGRESS` columns."""
    reason = "" if progress.required else str(_("It asks for no work on these items."))
    return [
        progress.done,
        progress.outstanding,
        Cell(progress.overdue, tone="bad" if progress.overdue else ""),
        Cell(progress.share, note=reason),
    ]


def unit_table(bulletin: Bulletin, rows: Sequence[Compliance]) -> Table:
    """A bulletin's progress in each unit."""
    body = [
        [Cell(unit, unit_url(bulletin, unit)), *progress_cells(Progress.of(held))]
        for unit, held in by_unit(rows).items()
    ]
    return Table(_("Compliance by unit"), [UNIT, *PROGRESS], body)


def unit_url(bulletin: Bulletin, unit: str) -> str:
    """The address of a bulletin's page, narrowed to one unit."""
    return f"{bulletin.get_absolute_url()}?{urlencode({'unit': unit})}"
