"""The status report as a table, and as the daily sheet."""

from datetime import date, datetime

from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from analytics.reports.base import Answer
from records.common.files.formats import formatted
from records.common.files.tables import Column, Table
from records.common.pdf.document import Document
from records.status.reasons import Status


def full(answer: Answer) -> list[Table]:
    """A row for each aircraft, with its status as a code."""
    keys = ["aircraft", "aircraft_type", "unit", "status", "hours_left", "last_day", "causes"]
    return [_table(_("Daily status"), answer["aircraft"], keys, between_causes="; ")]


def sheet(answer: Answer) -> Document:
    """The daily status sheet: a table for each status, with the grounded aircraft first."""
    at = f"{formatted(datetime.fromisoformat(answer['at']), 'time')} ({answer['time_zone']})"
    parts = [answer["unit"], answer["aircraft_type"], at, _("simulated data") if answer["simulated"] else ""]
    document = Document(_("Daily status"), " · ".join(filter(None, parts)))
    fleet = answer["aircraft"]
    flying = sum(one["status"] != Status.GROUNDED for one in fleet)
    document.heading(_("Can fly: %(flying)s of %(all)s") % {"flying": flying, "all": len(fleet)})
    for status in Status:
        if members := [one for one in fleet if one["status"] == status]:
            keys = ["named", "unit", "hours_left", "days_left"]
            if any(one["causes"] or one["limits_in_doubt"] for one in members):
                keys.append("causes")
            title = f"{capfirst(str(status.label))} ({len(members)})"
            document.table(_table(title, members, keys, between_causes="\n"))
    document.note(_("Hours and days are what is left before the first limit, tolerance aside."))
    document.note(_("The status follows the records. It is no authority’s approval to fly."))
    return document


def _table(title: str, aircraft: list[Answer], keys: list[str], *, between_causes: str) -> Table:
    columns = [
        Column("aircraft", _("Aircraft")),
        Column("named", _("Aircraft")),
        Column("aircraft_type", _("Aircraft type")),
        Column("unit", _("Unit")),
        Column("status", pgettext("status", "Status")),
        Column("hours_left", pgettext("due list", "Hours left"), "hours"),
        Column("days_left", _("Days left"), "count"),
        Column("last_day", pgettext("status", "Last day"), "date"),
        Column("causes", pgettext("status", "Why")),
    ]
    columns = [column for column in columns if column.key in keys]
    rows = []
    for one in aircraft:
        causes = [cause["message"] for cause in one["causes"]]
        causes += [f"{_('a limit is in doubt')}: {limit['name']}" for limit in one["limits_in_doubt"]]
        last_day = date.fromisoformat(one["last_day"]) if one["last_day"] else None
        named = f"{one['aircraft']} {one['aircraft_type']}"
        cells = {**one, "named": named, "last_day": last_day, "causes": between_causes.join(causes)}
        rows.append([cells[column.key] for column in columns])
    return Table(title, columns, rows)
