"""A bulletin's standing on each item as table rows, for its page, the panels and the printed cards."""

from collections.abc import Sequence

from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from records.accounts.models import User
from records.catalogue.models import Aircraft, Device
from records.common.files.formats import formatted
from records.common.files.tables import Cell, Column, Table
from records.planning.bulletins import tables
from records.planning.bulletins.compliance import Compliance, Standing
from records.planning.cells import event_cell
from records.planning.intervals.cells import Remarks, when_cell
from records.planning.intervals.wording import left_text
from records.planning.pages import due_tables
from records.planning.pages.card_links import CardLinks

OWN = [tables.BULLETIN, tables.TITLE, tables.REVISION, tables.DEADLINE, tables.DONE_ON]
COLUMNS = due_tables.COLUMNS | {column.key: column for column in OWN}
COLUMNS["exemption"] = Column("exemption", pgettext_lazy("compliance", "Applicability"))


def compliance_table(user: User, title: str, rows: Sequence[Compliance], keys: Sequence[str]) -> Table:
    """A table of some rows, less the columns of due points and of remarks that would stand empty."""
    points = [row.point for row in rows if row.point]
    filled = {
        "when": bool(points),
        "expected_on": bool(points),
        "left": any(point.amounts_left for point in points),
        "remarks": any(_own_remarks(row) for row in rows) or any(one.caveats for one in points),
    }
    keys = [key for key in keys if filled.get(key, True)]
    return Table(title, [COLUMNS[key] for key in keys], compliance_rows(user, rows, keys))


def compliance_rows(
    user: User, rows: Sequence[Compliance], keys: Sequence[str], *, offer_cards: bool = True
) -> list[list[object]]:
    """A row of the cells with these keys. Without "remarks", those stand under the bulletin, or else the item."""
    links = {}
    for model in Device, Aircraft:
        ids = [row.item.id for row in rows if row.item.model is model and "card" in keys]
        links[model] = CardLinks(user, ids, offer_cards, model)
    on_points = Remarks(row.point for row in rows if row.point)

    found = []
    for row in rows:
        bulletin, item, point = row.bulletin, row.item, row.point
        remarks = (*_own_remarks(row), *(on_points.on(point) if point else ()))
        beneath = () if "remarks" in keys else remarks
        name = Cell(str(item), item.url, remarks=() if "bulletin" in keys else beneath)
        title = () if "title" in keys else (Cell(bulletin.title),)
        cells: dict[str, object] = {
            "state": tables.standing_cell(row),
            "device": name,
            "item": name,
            "unit": item.unit,
            "aircraft": item.aircraft,
            "bulletin": tables.bulletin_cell(bulletin)._replace(remarks=(*title, *beneath)),
            "title": bulletin.title,
            "deadline": bulletin.deadline,
            "revision": row.revision,
            "done_on": event_cell(row.done_on, row.event),
            "when": point and when_cell(point),
            "expected_on": point and point.expected_on,
            "left": (point and left_text(point.amounts_left)) or None,
            "remarks": " ".join(remark.value for remark in remarks),
            "card": links[item.model].cell(item.id, f"bulletin-{bulletin.pk}", row.is_owed),
            "exemption": _exemption_link(row),
        }
        found.append([cells[key] for key in keys])
    return found


def _own_remarks(row: Compliance) -> list[Cell]:
    bulletin, item, remarks = row.bulletin, row.item, []
    if row.ending:
        text = _("Ended by %(number)s on %(day)s.")
        values = {"number": bulletin.terminated_by, "day": formatted(row.ending.day, "date")}
        remarks.append(Cell(text % values, reverse("event", args=[row.ending.event.id])))
    if exemption := row.exemption:
        day = formatted(exemption.marked_at, "date")
        values = {"reason": exemption.reason, "name": str(exemption.marked_by), "day": day}
        if row.standing == Standing.NOT_APPLICABLE:
            remarks.append(Cell(_("Not applicable: %(reason)s (%(name)s, %(day)s).") % values))
        elif row.is_owed:
            text = _("It was marked not applicable before the work was ordered anew.")
            remarks.append(Cell(str(text), tone="warning"))
    if item.former_numbers and not bulletin.takes_in(item.model, item.type_id, [item.number]):
        text = _("It applies by a former number: %(numbers)s.")
        remarks.append(Cell(text % {"numbers": ", ".join(item.former_numbers)}))
    return remarks


def _exemption_link(row: Compliance) -> Cell:
    is_marked = row.standing == Standing.NOT_APPLICABLE
    if not is_marked and not row.is_owed:
        return Cell("")
    url = reverse(f"{row.item.column}-exemption", args=[row.bulletin.pk, row.item.id])
    return Cell(pgettext_lazy("compliance", "Undo…") if is_marked else _("Not applicable…"), url)
