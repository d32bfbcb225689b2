"""Tables as CSV, as XLSX and as text for a terminal. Each format's library is slow to load, so it waits for its use."""

import csv
import io
from collections.abc import Iterable, Iterator
from datetime import date, datetime
from typing import IO, Any

from django.utils import timezone

from records.common.bulk import batches
from records.common.files.cells import defused
from records.common.files.formats import formatted
from records.common.files.tables import Table, bare

SHEET_ROWS = 1_048_575
SHEET_FORMATS = {
    "text": "@",
    "count": "#,##0",
    "number": "General",
    "hours": "#,##0.0#",
    "percent": "0.000%",
    "rate": "0.000E+00",
    "exact": "General",
    "level": "0.0#%",
    "time": "yyyy-mm-dd hh:mm",
    "date": "yyyy-mm-dd",
}


def csv_chunks(table: Table) -> Iterator[str]:
    """A table as CSV text, in pieces."""
    yield _csv_text([[column.key for column in table.columns]])
    for rows in batches(table.rows, 2000):
        yield _csv_text(rows)


def _csv_text(rows: Iterable[Iterable[Any]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows([_csv_value(cell) for cell in row] for row in rows)
    return buffer.getvalue()


def _csv_value(cell: Any) -> Any:
    value = cell if type(cell) is str else bare(cell)
    if isinstance(value, str):
        return value and defused(value)
    return value.astimezone(timezone.get_default_timezone()).isoformat(" ") if isinstance(value, datetime) else value


def write_xlsx(tables: Iterable[Table], file: IO[bytes]) -> None:
    """A sheet for each table, and further ones where a table outgrows it. Text is always written as text."""
    import xlsxwriter

    book = xlsxwriter.Workbook(file, {"constant_memory": True, "remove_timezone": True})
    formats = {style: book.add_format({"num_format": code}) for style, code in SHEET_FORMATS.items()}
    heading = book.add_format({"bold": True, "bottom": 1, "text_wrap": True, "valign": "top"})
    for table in tables:
        sheet = _add_sheet(book, table, heading)
        for number, row in enumerate(table.rows):
            if number and number % SHEET_ROWS == 0:
                sheet = _add_sheet(book, table, heading)
            for index, (column, cell) in enumerate(zip(table.columns, row, strict=True)):
                _write_cell(sheet, (number % SHEET_ROWS + 1, index), bare(cell), formats[column.style])
    book.close()


def _add_sheet(book: Any, table: Table, heading: Any) -> Any:
    title = "".join(" " if letter in "[]:*?/\\'" else letter for letter in str(table.title))
    taken = {sheet.name.lower() for sheet in book.worksheets()}
    name = title[:31].strip()
    sheet = book.add_worksheet(name if name and name.lower() not in taken else f"{title[:26]} {len(taken) + 1}")
    sheet.freeze_panes(1, 0)
    text = book.add_format({"num_format": "@"})
    for index, column in enumerate(table.columns):
        # Whatever is typed later into a column of text stays text, so 007 keeps its zeros.
        sheet.set_column(index, index, 17, text if column.style == "text" else None)
        sheet.write_string(0, index, str(column.label or column.key), heading)
    return sheet


class _Exact(float):
    """XlsxWriter formats numbers to 16 digits, and some need 17 to read back the same."""

    def __format__(self, spec: str) -> str:
        return repr(float(self)).removesuffix(".0")


def _write_cell(sheet: Any, place: tuple[int, int], value: Any, style: Any) -> None:
    if isinstance(value, bool):
        sheet.write_boolean(*place, value)
    elif isinstance(value, int | float):
        sheet.write_number(*place, _Exact(value), None if style.num_format == "@" else style)
    elif isinstance(value, date):
        sheet.write_datetime(*place, timezone.localtime(value) if isinstance(value, datetime) else value, style)
    elif isinstance(value, str) and value.startswith("<r>") and value.endswith("</r>"):
        # XlsxWriter would take it for its own markup, and write it unescaped.
        sheet.write_rich_string(*place, value[0], value[1], value[2:], style)
    elif value not in (None, ""):
        sheet.write_string(*place, str(value), style)


def terminal_text(table: Table) -> str:
    """A table laid out for a terminal."""
    from tabulate import tabulate

    rows = [
        [formatted(bare(cell), column.style) for column, cell in zip(table.columns, row, strict=True)]
        for row in table.rows
    ]
    headers = [str(column.label or column.key) for column in table.columns]
    sides = ["right" if column.is_numeric else "left" for column in table.columns]
    layout: dict[str, Any] = {"colalign": sides, "maxheadercolwidths": 13} if rows else {}
    return f"{table.title}\n\n{tabulate(rows, headers, disable_numparse=True, **layout)}\n"
