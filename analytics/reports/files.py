"""Any report as a file. One that has no layout of its own for PDF is printed as its tables and charts."""

import io
from collections.abc import Iterator

from django.http import HttpResponseBase
from django.utils.translation import gettext as _

from analytics.reports.about import subject
from analytics.reports.base import Answer, Report
from records.common.files import responses
from records.common.files.tables import Table
from records.common.files.writers import write_xlsx
from records.common.pdf.document import Document, pdf_response
from records.errors import Refused

FORMATS = (*responses.FORMATS, "pdf")
MOST_PRINTED_ROWS = 5000
MOST_PRINTED_COLUMNS = 11
MOST_UPRIGHT_COLUMNS = 10
CHART_HEIGHT = 140


def file_response(report: Report, answer: Answer, extension: str) -> HttpResponseBase:
    """A report as a CSV, XLSX or PDF download."""
    if extension == "pdf":
        return pdf_response(pdf_bytes(report, answer), report.name)
    return responses.download(report.tables(answer), report.name, extension)


def xlsx_bytes(report: Report, answer: Answer) -> bytes:
    """A report as a workbook."""
    file = io.BytesIO()
    write_xlsx(report.tables(answer), file)
    return file.getvalue()


def pdf_bytes(report: Report, answer: Answer) -> bytes:
    """A report as a PDF. Raises `Refused` if it has too many rows."""
    if report.pdf:
        return report.pdf(answer).render()
    tables = [Table(one.title, one.columns, list(one.rows)) for one in (report.brief or report.tables)(answer)]
    if sum(len(list(table.rows)) for table in tables) > MOST_PRINTED_ROWS:
        text = _("A PDF can have up to %(limit)s rows. Narrow the report, or choose XLSX.")
        raise Refused(text % {"limit": MOST_PRINTED_ROWS})
    wide = any(len(table.columns) > MOST_UPRIGHT_COLUMNS for table in tables)
    document = stamped_document(report.title or str(report.summary).rstrip("."), answer, landscape=wide)
    for table in tables:
        for part in narrowed(table):
            document.table(part)
        if report.charts and table is tables[0]:
            for chart in report.charts(answer):
                document.chart(chart, height=CHART_HEIGHT)
    return document.render()


def stamped_document(title: object, answer: Answer, *, landscape: bool = False) -> Document:
    """An empty PDF with the answer's subject and stamp."""
    as_of, digest = answer.get("journal_position"), answer.get("journal_hash")
    stamp = ["" if as_of is None else f"{_('Journal up to submission')} {as_of}", digest and f"SHA-256 {digest}"]
    return Document(title, subject(answer), stamp=" · ".join(filter(None, stamp)), landscape=landscape)


def narrowed(table: Table) -> Iterator[Table]:
    """Parts that fit across a page. Each repeats the first column, which names the rows."""
    step = MOST_PRINTED_COLUMNS - 1
    for start in range(1, max(len(table.columns), 2), step):
        rows = [[row[0], *row[start : start + step]] for row in table.rows]
        yield Table(table.title, [table.columns[0], *table.columns[start : start + step]], rows)
