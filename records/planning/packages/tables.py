"""A package's lines as tables, for its pages and its print."""

from collections.abc import Iterator, Sequence

from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from records.accounts.models import User
from records.common.files.formats import formatted
from records.common.files.tables import Cell, Column, Table
from records.common.pdf.document import Document
from records.journal.counts import HOURS
from records.planning.access import may_work_on
from records.planning.cells import item_cell, tag
from records.planning.intervals.cells import when_cell
from records.planning.intervals.points import Point
from records.planning.intervals.wording import amount_text, amounts_text, period_text
from records.planning.packages.gathering import Draft
from records.planning.packages.models import Need, PackageLine, WorkPackage
from records.planning.packages.progress import LineProgress, LineState, Progress
from records.planning.workcards.models import WorkCard
from records.planning.workcards.opening import opening_url, source_name

HERE = (Need.CARD, Need.INCLUDED)


def window_text(package: WorkPackage) -> str:
    """Its hours and days, such as "50 h / 30 days"."""
    parts = []
    if package.hours is not None:
        parts.append(amount_text(HOURS, package.hours))
    if package.days is not None:
        parts.append(period_text(None, package.days) or _("today"))
    return " / ".join(parts)


def progress_text(found: Progress) -> str:
    """How many of its lines are settled, in words."""
    return _("Settled: %(settled)s of %(total)s") % {"settled": found.settled, "total": found.total}


def draft_tables(draft: Draft) -> list[Table]:
    """The work that would get cards, and what would be listed to replace or send."""
    rows = []
    for line in draft.lines:
        point = draft.window.point((line.item, line.source))
        how = _card_cell(line.card) if line.card else Cell(_need_text(line))
        rows.append((line, [*_work_cells(line, point), how]))
    return list(_tables(_columns(), rows))


def progress_tables(found: Progress, user: User | None = None) -> list[Table]:
    """The same for a stored package. With a `user`, a line that has lost its card offers a new one."""
    rows = []
    for one in found.lines:
        state = tag(one.state, one.state.label)
        rows.append((one.line, [state, *_work_cells(one.line, one.point), _how_cell(one, user)]))
    return list(_tables([Column("state", pgettext("due list", "State")), *_columns()], rows))


def printed(package: WorkPackage, found: Progress) -> Document:
    """Lay out a package for print."""
    document = Document(_("Work package %(number)s") % {"number": package.number}, progress_text(found))
    document.facts(facts(package))
    for table in progress_tables(found):
        document.table(table)
    document.note(_("A package lists work. Its signed cards and the journal are the record of it."))
    return document


def facts(package: WorkPackage) -> list[tuple[str, str]]:
    """What it was opened for, by whom and when, as labels and values."""
    return [
        (capfirst(_("aircraft")), str(item_cell(package.aircraft).value)),
        (_("Due within"), window_text(package)),
        (_("Aircraft’s hours at opening"), amount_text(HOURS, package.opening_hours)),
        (pgettext("work package", "Opened"), f"{package.opened_by}, {formatted(package.opened_at, 'time')}"),
    ]


def _columns() -> list[Column]:
    return [
        Column("item", pgettext("work card", "Device or aircraft")),
        Column("work", pgettext("work card", "Work")),
        Column("when", pgettext("due list", "Due")),
        Column("left", pgettext("work package", "Left")),
        Column("how", pgettext("work package", "How")),
    ]


def _tables(columns: list[Column], rows: Sequence[tuple[PackageLine, list[Cell]]]) -> Iterator[Table]:
    if here := [cells for line, cells in rows if line.need in HERE]:
        yield Table(_("Work to do here"), columns, here)
    if elsewhere := [cells for line, cells in rows if line.need not in HERE]:
        yield Table(_("To replace or send"), columns, elsewhere)


def _work_cells(line: PackageLine, point: Point | None) -> list[Cell]:
    cells = [item_cell(line.item), Cell(line.title)]
    if point is None:
        return [*cells, Cell(None), Cell(None)]
    return [*cells, when_cell(point), Cell(amounts_text(point.amounts_left) or None)]


def _how_cell(one: LineProgress, user: User | None) -> Cell:
    line = one.line
    if one.card:
        return _card_cell(one.card)
    if line.need != Need.CARD:
        return Cell(_need_text(line))
    if user and one.state == LineState.TO_DO and may_work_on(user, line.item):
        return Cell(_("Open a card"), opening_url(line.item, source_name(line.source)))
    return Cell(None)


def _card_cell(card: WorkCard) -> Cell:
    return Cell(f"{card.number} · {card.get_state_display()}", card.get_absolute_url())


def _need_text(line: PackageLine) -> str:
    if line.included_in:
        return _("included in %(task)s") % {"task": line.included_in.code}
    return _("a new card") if line.need == Need.CARD else line.get_need_display()
