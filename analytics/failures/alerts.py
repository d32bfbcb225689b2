"""The alerts report: stored for every type over the whole fleet, or worked out for one type and any filters."""

from collections.abc import Iterable, Sequence

from django.utils import timezone
from django.utils.translation import gettext as _

from analytics.failures.answers import Linker, Row, heading, table_of
from analytics.failures.caveats import caveats
from analytics.failures.lives import read_lives
from analytics.failures.models import Watch
from analytics.failures.results import (
    AlertsResult,
    ExplainedQuarter,
    Findings,
    FleetAlertsResult,
    NamedOffender,
    Offender,
    Quarter,
    TypeAlerts,
)
from analytics.failures.watching import findings
from analytics.methods.errors import Note, gettext_noop
from analytics.readiness.figures import NO_OPERATION
from analytics.reports.about import about
from analytics.reports.base import Answer
from analytics.reports.forms import Asked
from records.accounts.models import User
from records.catalogue.models import Device
from records.common.bulk import batches
from records.common.files.tables import Cell, Column, Table
from records.journal import times
from records.journal.models import Head

NO_BASELINE = Note(gettext_noop("An alert level needs four earlier quarters with operating hours."))
NOT_LATELY = Note(gettext_noop("No operating hours were recorded in the last two quarters."))


def build(user: User, asked: Asked) -> AlertsResult | FleetAlertsResult:
    """The alerts of the chosen device type, or the stored ones of all types."""
    if not asked["device_type"]:
        return stored(user)
    lives = read_lives(user, asked)
    head, found = heading(asked, lives), findings(lives)
    serials = serials_of(user, found["offenders"])
    alerts = _type_alerts(head["device_type"], head["counted_until"], lives.as_of, found, serials)
    result: AlertsResult = {**head, "types": [alerts], "warnings": caveats(lives)}
    return result


def stored(user: User) -> FleetAlertsResult:
    """The stored alerts of every type. They cover the whole fleet, so a user of some units gets none."""
    watches = []
    if user.sees_everything:
        counted = Watch.objects.filter(counted_until__lte=times.moment(times.latest_count()))
        watches = list(counted.select_related("device_type").order_by("device_type__name"))
    serials = serials_of(user, (row for watch in watches for row in watch.findings["offenders"]))
    types = []
    for watch in watches:
        until = timezone.localtime(watch.counted_until).isoformat()
        types.append(_type_alerts(watch.device_type.name, until, watch.position, watch.findings, serials))
    return {"device_type": None, "simulated": Head.read().simulated, "types": types}


def serials_of(user: User, offenders: Iterable[Offender]) -> dict[int, str]:
    """The serial numbers of those offenders that the user may open, by id."""
    serials: dict[int, str] = {}
    for ids in batches(row["device"] for row in offenders):
        serials |= Device.objects.for_user(user).filter(id__in=ids).values_list("id", "serial")
    return serials


def named(offenders: list[Offender], serials: dict[int, str]) -> list[NamedOffender]:
    """The offenders with their serial numbers. One that has none in `serials` is left out."""
    return [{"serial": serials[row["device"]], **row} for row in offenders if row["device"] in serials]


def _type_alerts(name: str, until: str, as_of: int, found: Findings, serials: dict[int, str]) -> TypeAlerts:
    judged = found["judged"]
    return {
        "device_type": name,
        "counted_until": until,
        "journal_position": as_of,
        "quarters": [_explained(row) for row in found["quarters"]],
        "judged": _explained(judged) if judged else None,
        "offenders": named(found["offenders"], serials),
        "reasons": {} if judged else {"judged": NOT_LATELY},
    }


def _explained(quarter: Quarter) -> ExplainedQuarter:
    why = NO_BASELINE if quarter["operating_hours"] else NO_OPERATION
    return {**quarter, "reasons": {name: why for name, value in quarter.items() if value is None}}


def _status(quarter: Row) -> Cell:
    if quarter["exceeded"] is None:
        return Cell(_("not judged"), note=quarter["reasons"]["exceeded"], tone="plain")
    return Cell(_("above the level"), tone="bad") if quarter["exceeded"] else Cell(_("within the level"), tone="good")


def _with_status(table: Table, cells: list[Cell]) -> Table:
    rows = [[*row, cell] for row, cell in zip(table.rows, cells, strict=True)]
    return Table(table.title, [*table.columns, Column("status", _("What it shows"))], rows)


def _quarters_table(title: str, rows: Sequence[Row], link: Linker | None, with_type: bool) -> Table:
    columns = [
        Column("device_type", _("Device type")),
        Column("quarter", _("Quarter")),
        Column("operating_hours", _("Operating hours"), "hours"),
        Column("removals", _("Unscheduled removals"), "count"),
        Column("rate", _("Removals per 1,000 hours"), "rate"),
        Column("level", _("Alert level"), "rate"),
    ]
    if not with_type:
        del columns[0]
    return _with_status(table_of(title, columns, rows, link), [_status(row) for row in rows])


def levels_table(answer: Answer, link: Linker | None = None) -> Table:
    """Each type's judged quarter beside its alert level."""
    idle = ["quarter", "operating_hours", "removals", "rate", "level", "exceeded"]
    rows = []
    for kind in answer["types"]:
        quarter = kind["judged"]
        if not quarter:
            quarter = {**dict.fromkeys(idle), "reasons": dict.fromkeys(idle, kind["reasons"]["judged"])}
        rows.append({"device_type": kind["device_type"], **quarter})
    return _quarters_table(_("Alert levels"), rows, link, with_type=True)


def quarters_table(answer: Answer, link: Linker | None = None, *, last: int | None = None) -> Table:
    """The quarters, the latest first: all, or only the `last` few."""
    rows = [
        {"device_type": kind["device_type"], **row} for kind in answer["types"] for row in kind["quarters"][::-1][:last]
    ]
    return _quarters_table(_("Quarter by quarter"), rows, link, with_type=last is None)


def offenders_table(answer: Answer, link: Linker | None = None) -> Table:
    """The devices that fail most, and whether chance can explain it."""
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
    """The tables for a terminal or a PDF."""
    notes = [about(answer, *answer["warnings"])] if answer["device_type"] else []
    return [levels_table(answer), offenders_table(answer), *notes]


def tables(answer: Answer) -> list[Table]:
    """The tables for a CSV file or a workbook."""
    return [*brief(answer), quarters_table(answer)]
