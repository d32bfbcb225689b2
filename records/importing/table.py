"""Any table file as headings and rows of text, with the line numbers that its author sees.

    table = read_table(path)
    starts = table.dates("From")
    for line, cells in table.rows():
        iso = starts.iso(cells[table.index("From")])

A `Question` asks for an option, any other `Refused` ends the reading, and a `ValueError` is about one cell.
"""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterator
from itertools import islice
from pathlib import Path
from statistics import mode

from records.common.messages import Message
from records.errors import Refused
from records.importing import limits
from records.importing.cells import Row, letters
from records.importing.dates import DateColumn
from records.importing.delimited import Delimited
from records.importing.numbers import NumberColumn
from records.importing.questions import Question
from records.importing.workbooks import OLE, ZIP, Workbook, Worksheet
from records.journal.problems import JournalError, Problem

TITLE_ROWS = 60


def plain(text: str) -> str:
    """A heading or a word without letter case, accents, spaces and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", text.casefold().replace("ł", "l")))


def _stop(problem: Problem) -> None:
    raise JournalError([problem])


class Table:
    """A column with no heading, or with an earlier column's, is named with its letter: “(C)”, “Date (F)”."""

    def __init__(self, source: Delimited | Worksheet, known: Collection[str] = (), heading_line: int = 0) -> None:
        self.source = source
        self.sheets = source.book.names if isinstance(source, Worksheet) else []
        top = list(islice(source.rows(), TITLE_ROWS))
        if not top:
            raise Refused(Message("file_empty", "The file is empty."))
        self.heading_line, self._written = _heading_row(top, known, heading_line)
        if len(self._written) > limits.COLUMNS:
            message = Message("too_many_columns", "The table has more than %(limit)s columns.", limit=limits.COLUMNS)
            raise Refused(message)
        self.above = [cells for line, cells in top if line < self.heading_line]
        self.headings: list[str] = []
        for index, cell in enumerate(self._written):
            name = " ".join("".join(c for c in cell[:200] if c.isprintable() or c.isspace()).split())
            if not name or name.casefold() in map(str.casefold, self.headings):
                name = f"{name} ({letters(index)})".strip()
            self.headings.append(name)
        self.unheaded = [index for index, cell in enumerate(self._written) if not cell.strip()]

    def index(self, heading: str) -> int:
        for spelt in str, plain:
            if spelt(heading) in (names := [spelt(name) for name in self.headings]):
                return names.index(spelt(heading))
        message = Message(
            "no_such_column", "The file has no such column. It has: %(headings)s.", headings=", ".join(self.headings)
        )
        raise JournalError([Problem(self.heading_line, "bad_heading", message, heading)])

    def rows(self, refuse: Callable[[Problem], object] = _stop) -> Iterator[Row]:
        """Each row under the headings, with a cell for each. It can be called again, and reads the file anew."""
        width, headings = len(self.headings), self._written
        short, line, last_short = 0, 0, (0, 0)
        for line, cells in self.source.rows():
            if line <= self.heading_line or cells == headings or ("#" in cells[0] and _is_comment(cells)):
                continue
            if (found := len(cells)) < width:
                short, last_short = short + 1, (line, found)
                cells += [""] * (width - found)
            elif found > width:
                if "".join(cells[width:]).strip():
                    refuse(_ragged(line, found, width))
                    continue
                del cells[width:]
            yield line, cells
        # Some programs drop empty cells at the ends of rows. One short row, and the last, is a file cut off.
        if short == 1 and last_short[0] == line > self.heading_line + 1 and not self.unheaded:
            refuse(_ragged(*last_short, width))

    def column(self, heading: str) -> Iterator[tuple[int, str]]:
        index = self.index(heading)
        return ((line, cells[index]) for line, cells in self.rows(lambda problem: None))

    def dates(self, heading: str, order: str = "") -> DateColumn:
        """`order` answers its question: "day-first", "month-first" or "year-first"."""
        return DateColumn(lambda: self.column(heading), heading, order)

    def numbers(self, heading: str, decimal: str = "") -> NumberColumn:
        """`decimal` answers its question: "point" or "comma"."""
        return NumberColumn(lambda: self.column(heading), heading, decimal)


def read_table(
    path: Path,
    *,
    sheet: str = "",
    encoding: str = "",
    separator: str = "",
    heading_line: int = 0,
    known: Collection[str] = (),
) -> Table:
    """The content tells the format, whatever the name. `known` headings help to find the sheet and the heading row."""
    known = {plain(name) for name in known} - {""}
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
        source = _sheet(Workbook(path), sheet, known) if packed else Delimited(path, encoding, separator)
        return Table(source, known, heading_line)
    except OSError as error:
        message = Message("cannot_read_table", "Cannot read %(path)s: %(cause)s", path=path, cause=error.strerror)
        raise Refused(message) from None


def _sheet(book: Workbook, name: str, known: Collection[str]) -> Worksheet:
    sheets = [Worksheet(book, name) for name in book.names]
    if not sheets:
        raise Refused(Message("file_empty", "The file is empty."))
    if name:
        sheets = [sheet for sheet in sheets if sheet.name.casefold() == name.casefold()]
    elif len(sheets) > 1:
        sheets = [s for s in sheets if any(_matches(cells, known) > 1 for _n, cells in islice(s.rows(), TITLE_ROWS))]
    if len(sheets) != 1:
        message = Message("which_sheet", "Which sheet should be read?")
        raise Question("sheet", message, {name: name for name in book.names})
    return sheets[0]


def _matches(cells: list[str], known: Collection[str]) -> int:
    return len({name for cell in cells[: limits.COLUMNS] if (name := plain(cell[:200])) in known})


def _heading_row(top: list[Row], known: Collection[str], line: int) -> Row:
    if line:
        if row := next((row for row in top if row[0] == line), None):
            return row
        raise Refused(Message("no_headings", "line %(number)s: There are no headings here.", number=line))
    filled = {line: sum(bool(cell.strip()) for cell in cells) for line, cells in top}
    rows = [row for row in top if not row[1][0].startswith("# ")] or top
    fullest = max(filled[line] for line, _cells in rows)
    best = max(top, key=lambda row: _matches(row[1], known))
    if _matches(best[1], known) > 1 and filled[best[0]] >= fullest / 2:
        return best
    usual = max(mode(len(cells) for _line, cells in reversed(rows)), 2)
    return next(row for row in rows if filled[row[0]] >= 0.7 * fullest or filled[row[0]] == len(row[1]) == usual)


def _is_comment(cells: list[str]) -> bool:
    """A serial such as #12 in the first column is not one."""
    return cells[0][0] == "#" and (cells[0][1:2] in " #" or not any(cells[1:]))


def _ragged(line: int, found: int, wanted: int) -> Problem:
    message = Message(
        "ragged_row", "The row has %(found)s cells, but there are %(wanted)s headings.", found=found, wanted=wanted
    )
    return Problem(line, "ragged_row", message)
