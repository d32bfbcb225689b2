"""Opens a file of any format as its tables: one, one for each sheet, or several below one another."""

from collections.abc import Collection
from itertools import islice
from pathlib import Path

from records.common.messages import Message
from records.errors import Refused
from records.importing import limits
from records.importing.delimited import Delimited
from records.importing.headings import TITLE_ROWS, matches, plain
from records.importing.questions import Question
from records.importing.stacks import stacked
from records.importing.table import Table
from records.importing.totals import ONLY_TOTAL
from records.importing.workbooks import OLE, ZIP, Workbook, Worksheet


def read_table(
    path: Path,
    *,
    sheet: str = "",
    encoding: str = "",
    separator: str = "",
    heading_line: int | None = None,
    known: Collection[str] = (),
) -> Table:
    """One sheet as one table. `known` headings help to find the sheet and the heading row."""
    known = _plain(known)
    (source,) = _sources(path, sheet, False, encoding, separator, known)
    return Table(source, known, heading_line)


def read_tables(
    path: Path,
    *,
    sheet: str = "",
    all_sheets: bool = False,
    every_sheet: bool = False,
    encoding: str = "",
    separator: str = "",
    heading_line: int | None = None,
    last_line: int | None = None,
    stop_at: str = "",
    known: Collection[str] = (),
) -> list[Table]:
    """As `read_table`, with each further table of a sheet apart, and with `all_sheets` those of every sheet.

    `every_sheet` also takes the sheets that have no known headings.
    """
    known = _plain(known)
    tables = []
    for source in _sources(path, sheet, all_sheets, encoding, separator, () if every_sheet else known):
        table = Table(source, known, heading_line, names_sheet=all_sheets)
        if last_line or stop_at:
            table = table.up_to(last_line, stop_at)
        tables += stacked(table)
    return tables


def _plain(known: Collection[str]) -> set[str]:
    return {plain(name) for name in known} - {""}


def _sources(
    path: Path, sheet: str, all_sheets: bool, encoding: str, separator: str, known: Collection[str]
) -> list[Delimited] | list[Worksheet]:
    """The content tells the format, whatever the name."""
    try:
        if path.exists() and not path.is_file():
            raise Refused(Message("not_a_file", "%(path)s is not a file.", path=path))
        with path.open("rb") as file:
            packed = file.read(4) in (ZIP, OLE)
        if path.stat().st_size > (limit := limits.WORKBOOK_BYTES if packed else limits.TEXT_BYTES):
            message = Message(
                "table_too_large", "The file is larger than %(limit)s MiB. Split it.", limit=limit // limits.MIB
            )
            raise Refused(message)
        if packed:
            return _sheets(Workbook(path), sheet, all_sheets, known)
        return [Delimited(path, encoding, separator)]
    except OSError as error:
        message = Message("cannot_read_table", "Cannot read %(path)s: %(cause)s", path=path, cause=error.strerror)
        raise Refused(message) from None


def _sheets(book: Workbook, name: str, all_sheets: bool, known: Collection[str]) -> list[Worksheet]:
    sheets = [Worksheet(book, name) for name in book.names]
    if not sheets:
        raise Refused(Message("file_empty", "The file is empty."))
    if all_sheets:
        # A cover has no known headings, and a summary would count everything twice.
        details = [sheet for sheet in sheets if not ONLY_TOTAL.fullmatch(sheet.name)] or sheets
        return [sheet for sheet in details if _has_known_headings(sheet, known)] or details
    if name:
        sheets = [sheet for sheet in sheets if sheet.name.casefold() == name.casefold()]
    elif len(sheets) > 1:
        sheets = [sheet for sheet in sheets if _has_known_headings(sheet, known)]
    if len(sheets) != 1:
        message = Message("which_sheet", "Which sheet should be read?")
        raise Question("sheet", message, {name: name for name in book.names})
    return sheets


def _has_known_headings(sheet: Worksheet, known: Collection[str]) -> bool:
    return any(matches(cells, known) > 1 for _line, cells in islice(sheet.rows(), TITLE_ROWS))
