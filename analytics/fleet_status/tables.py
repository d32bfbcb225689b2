"""The status report as a table, and as the daily sheet."""

from datetime import date, datetime

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from analytics.reports.base import Answer
from records.common.files.formats import formatted
from records.common.files.tables import Column, Table
from records.common.pdf.document import Document
from records.status.reasons import Status


def full(answer: Answer) -> list[Table]:
    """A row for each aircraft, with its status as a code."""
    return [_table(answer, in_words=False)]


def sheet(answer: Answer) -> Document:
    """The daily status sheet."""
    at = f"{formatted(datetime.fromisoformat(answer['at']), 'time')} ({answer['time_zone']})"
    parts = [answer["unit"], answer["aircraft_type"], at, _("simulated data") if answer["simulated"] else ""]
    document = Document(_("Daily status"), " · ".join(filter(None, parts)), landscape=True)
    document.table(_table(answer, in_words=True))
    document.note(_("The status follows the records. It is no authority’s approval to fly."))
    return document


def _table(answer: Answer, *, in_words: bool) -> Table:
    columns = [
        Column("aircraft", _("Aircraft")),
        Column("aircraft_type", _("Aircraft type")),
        Column("unit", _("Unit")),
        Column("status", pgettext("status", "Status")),
        Column("hours_left", pgettext("due list", "Hours left"), "hours"),
        Column("last_day", pgettext("status", "Last day"), "date"),
        Column("causes", pgettext("status", "Why")),
    ]
    rows = []
    for one in answer["aircraft"]:
        status = str(Status(one["status"]).label) if in_words else one["status"]
        last_day = date.fromisoformat(one["last_day"]) if one["last_day"] else None
        causes = "; ".join(cause["message"] for cause in one["causes"])
        rows.append([one["aircraft"], one["aircraft_type"], one["unit"], status, one["hours_left"], last_day, causes])
    return Table("", columns, rows) if in_words else Table(_("Daily status"), columns, rows)
