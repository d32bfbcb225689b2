"""The alerts report: stored for every type over the whole fleet, or worked out for one type and any filters."""

from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from analytics.failures.answers import Linker, Row, heading, table_of
from analytics.failures.lives import read_lives
from analytics.failures.models import Watch
from analytics.failures.watching import findings
from analytics.methods.errors import Note, gettext_noop
from analytics.readiness.figures import NO_OPERATION
from analytics.reports.about import about
from analytics.reports.base import Answer
from records.accounts.models import User
from records.catalogue.models import Device
from records.common.bulk import batches
from records.common.files.tables import Cell, Column, Table
from records.journal.models import Head

NO_BASELINE = Note(gettext_noop("An alert level needs four earlier quarters with operating hours."))
NOT_LATELY = Note(gettext_noop("No operating hours were recorded in the last two quarters."))


def build(user: User, asked: dict[str, Any]) -> Answer:
    if not asked["device_type"]:
        return stored(user)
    lives = read_lives(user, asked)
    answer = heading(asked, lives)
    found = {name: answer[name] for name in ("device_type", "counted_until", "journal_position")} | findings(lives)
    return answer | {"types": _worded(user, [found])}


def stored(user: User) -> Answer:
    watches = Watch.objects.select_related("device_type").order_by("device_type__name")
    found = [
        {
            "device_type": watch.device_type.name,
            "counted_until": timezone.localtime(watch.counted_until).isoformat(),
            "journal_position": watch.position,
            **watch.findings,
        }
        for watch in (watches if user.sees_everything else [])
    ]
    return {"device_type": None, "simulated": Head.read().simulated, "types": _worded(user, found)}


def _worded(user: User, types: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Adds the reason for each gap, and names the offenders. One that the user may not open is left out."""
    serials: dict[int, str] = {}
    for ids in batches(row["device"] for kind in types for row in kind["offenders"]):
        serials |= Device.objects.for_user(user).filter(id__in=ids).values_list("id", "serial")
    return [
        kind
        | {
            "quarters": [_explained(row) for row in kind["quarters"]],
            "judged": kind["judged"] and _explained(kind["judged"]),
            "offenders": [{"serial": serials[r["device"]], **r} for r in kind["offenders"] if r["device"] in serials],
            "reasons": {} if kind["judged"] else {"judged": NOT_LATELY},
        }
        for kind in types
    ]


def _explained(quarter: dict[str, Any]) -> dict[str, Any]:
    why = NO_BASELINE if quarter["operating_hours"] else NO_OPERATION
    return quarter | {"reasons": {name: why for name, value in quarter.items() if value is None}}


def _status(quarter: Row) -> Cell:
    if quarter["exceeded"] is None:
        return Cell(_("not judged"), note=quarter["reasons"]["exceeded"], tone="plain")
    return Cell(_("above the level"), tone="bad") if quarter["exceeded"] else Cell(_("within the level"), tone="good")


def _with_status(table: Table, cells: list[Cell]) -> Table:
    rows = [[*row, cell] for row, cell in zip(table.rows, cells, strict=True)]
    return Table(table.title, [*table.columns, Column("status", _("What it shows"))], rows)


def _quarters_table(title: str, rows: list[dict[str, Any]], link: Linker | None, named: bool) -> Table:
    columns = [
        Column("device_type", _("Device type")),
        Column("quarter", _("Quarter")),
        Column("operating_hours", _("Operating hours"), "hours"),
        Column("removals", _("Unscheduled removals"), "count"),
        Column("rate", _("Removals per 1,000 hours"), "rate"),
        Column("level", _("Alert level"), "rate"),
    ]
    return _with_status(table_of(title, columns[not named :], rows, link), [_status(row) for row in rows])


def levels_table(answer: Answer, link: Linker | None = None) -> Table:
    idle = ["quarter", "operating_hours", "removals", "rate", "level", "exceeded"]
    rows = [
        {"device_type": kind["device_type"]}
        | (kind["judged"] or {**dict.fromkeys(idle), "reasons": dict.fromkeys(idle, kind["reasons"]["judged"])})
        for kind in answer["types"]
    ]
    return _quarters_table(_("Alert levels"), rows, link, named=True)


def quarters_table(answer: Answer, link: Linker | None = None, *, last: int | None = None) -> Table:
    rows = [
        {"device_type": kind["device_type"], **row} for kind in answer["types"] for row in kind["quarters"][::-1][:last]
    ]
    return _quarters_table(_("Quarter by quarter"), rows, link, named=last is None)


def offenders_table(answer: Answer, link: Linker | None = None) -> Table:
    columns = [
        Column("name", _("Device")),
        Column("operating_hours", _("Operating hours"), "hours"),
        Column("failures", _("Failures"), "count"),
        Column("expected", _("Expected for its hours"), "hours"),
        Column("p_value", _("p-value"), "rate"),
    ]
    rows = [
        {"device_type": kind["device_type"], "name": f"{kind['device_type']} {row['serial']}", **row}
        for kind in answer["types"]
        for row in kind["offenders"]
    ]
    flagged, cleared = Cell(_("repeat offender"), tone="bad"), Cell(_("could be chance"), tone="plain")
    table = table_of(_("Devices that fail most"), columns, rows, link)
    return _with_status(table, [flagged if row["flagged"] else cleared for row in rows])


def brief(answer: Answer) -> list[Table]:
    return [levels_table(answer), offenders_table(answer), *([about(answer)] if answer["device_type"] else [])]


def tables(answer: Answer) -> list[Table]:
    return [*brief(answer), quarters_table(answer)]
