"""Any report as a file. One that has no layout of its own for PDF is printed as its tables."""

import io
from collections.abc import Iterator

from django.http import HttpResponseBase
from django.utils.translation import gettext as _

from analytics.reports.base import Answer, Report
from records.errors import Refused
from records.files import responses
from records.files.tables import Table
from records.files.writers import write_xlsx
from records.pdf.document import Document, pdf_response

FORMATS = (*responses.FORMATS, "pdf")
MOST_PRINTED_ROWS = 5000
MOST_PRINTED_COLUMNS = 11


def file_response(report: Report, answer: Answer, extension: str) -> HttpResponseBase:
    if extension == "pdf":
        return pdf_response(pdf_bytes(report, answer), report.name)
    return responses.download(report.tables(answer), report.name, extension)


def xlsx_bytes(report: Report, answer: Answer) -> bytes:
    file = io.BytesIO()
    write_xlsx(report.tables(answer), file)
    return file.getvalue()


def pdf_bytes(report: Report, answer: Answer) -> bytes:
    if report.pdf:
        return report.pdf(answer).render()
    tables = [Table(one.title, one.columns, list(one.rows)) for one in (report.brief or report.tables)(answer)]
    if sum(len(list(table.rows)) for table in tables) > MOST_PRINTED_ROWS:
        text = _("A PDF can have up to %(limit)s rows. Narrow the report, or choose XLSX.")
        raise Refused(text % {"limit": MOST_PRINTED_ROWS})
    position = answer.get("journal_position")
    stamp = "" if position is None else f"{_('Journal up to submission')} {position}"
    document = Document(str(report.summary).rstrip("."), stamp=stamp, landscape=True)
    for table in tables:
        for part in _narrowed(table):
            document.table(part)
    return document.render()


def _narrowed(table: Table) -> Iterator[Table]:
    """Parts that fit across a page. Each repeats the first column, which names the rows."""
    step = MOST_PRINTED_COLUMNS - 1
    for start in range(1, max(len(table.columns), 2), step):
        rows = [[row[0], *row[start : start + step]] for row in table.rows]
        yield Table(table.title, [table.columns[0], *table.columns[start : start + step]], rows)
