"""Any table as headings and rows of text, with the line numbers that its author sees.

    table = opening.read_table(path)
    starts = table.dates("From")
    for line, cells in table.rows():
        iso = starts.iso(cells[table.index("From")])

A `Question` asks for an option, any other `Refused` ends the reading, and a `ValueError` is about one cell.
"""

import re
from collections.abc import Callable, Collection, Iterator
from copy import copy
from itertools import islice

from records.common.messages import Message
from records.errors import Refused
from records.importing import limits
from records.importing.cells import Row, letters
from records.importing.dates import DateColumn, is_date
from records.importing.delimited import Delimited
from records.importing.headings import TITLE_ROWS, heading_row, is_record, plain
from records.importing.lines import SheetLine
from records.importing.numbers import NumberColumn
from records.importing.workbooks import Worksheet
from records.journal.problems import JournalError, Problem

DIGIT = re.compile(r"\d")


def _stop(problem: Problem) -> None:
    raise JournalError([problem])


class Excerpt:
    """Some of the rows of a file or a sheet, held in memory."""

    share = 0.0

    def __init__(self, name: str, rows: list[Row]) -> None:
        self.name, self._rows = name, rows

    def rows(self) -> Iterator[Row]:
        """A copy of each row, as its readers change it."""
        return ((line, list(cells)) for line, cells in self._rows)


class Table:
    """A column with no heading, or with an earlier column's, is named with its letter: “(C)”, “Date (F)”.

    `known` are `plain` headings. With `names_sheet`, each line that it gives out is a `SheetLine`.
    """

    def __init__(
        self,
        source: Delimited | Worksheet,
        known: Collection[str] = (),
        heading_line: int | None = None,
        *,
        names_sheet: bool = False,
    ) -> None:
        self.source: Delimited | Worksheet | Excerpt = source
        self.known = known
        self.sheets = source.book.names if isinstance(source, Worksheet) else []
        self.separator = source.separator if isinstance(source, Delimited) else ""
        self._sheet_index = self.sheets.index(source.name) if names_sheet and self.sheets else None
        # Whether the sheet's name is a tail number or the like, and so tells no year.
        self.is_named_for_item = False
        # The rows above an earlier table of the sheet, whose labels hold here too.
        self.inherited: list[list[str]] = []
        self.lines_after_stop: list[int] = []
        top = list(islice(source.rows(), TITLE_ROWS))
        if not top:
            raise Refused(Message("file_empty", "The file is empty."))
        headings = heading_row(top, known, heading_line)
        self._set_head([row for row in top if row[0] < headings[0]], headings)

    def _set_head(self, above: list[Row], headings: Row) -> None:
        self.heading_line, self.written = headings
        if len(self.written) > limits.COLUMNS:
            message = Message("too_many_columns", "The table has more than %(limit)s columns.", limit=limits.COLUMNS)
            raise Refused(message)
        self.above_rows, self.above = above, [cells for _line, cells in above]
        self.headings: list[str] = []
        for index, cell in enumerate(self.written):
            name = " ".join("".join(c for c in cell[:200] if c.isprintable() or c.isspace()).split())
            if not name or name.casefold() in map(str.casefold, self.headings):
                name = f"{name} ({letters(index)})".strip()
            self.headings.append(name)
        self.unheaded = [index for index, cell in enumerate(self.written) if not cell.strip() or not self.heading_line]

    @property
    def is_text(self) -> bool:
        """Whether it comes from a text file, where no cell is a number or a date."""
        return not self.sheets

    @property
    def labels(self) -> list[list[str]]:
        """The rows in which to look for a label such as “Serial number:”, its own first."""
        return [*self.above, *self.inherited]

    def excerpt(self, above: list[Row], headings: Row, rows: list[Row]) -> "Table":
        """A part of the same sheet as a table of its own."""
        part = copy(self)
        part.source = Excerpt(self.source.name, rows)
        part._set_head(above, headings)
        # Only the first part tells of them, so that they are counted once.
        if headings[0] != self.heading_line:
            part.lines_after_stop = []
        return part

    def up_to(self, last_line: int | None, stop_at: str) -> "Table":
        """The table as far as `last_line`, and before the first row whose text begins with `stop_at`."""
        kept: list[Row] = []
        after: list[int] = []
        stop = stop_at.strip().casefold()
        for line, cells in self.source.rows():
            says_stop = stop and line > self.heading_line and " ".join(cells).strip().casefold().startswith(stop)
            if after or says_stop or (last_line and line > last_line):
                after.append(self.line(line))
            else:
                kept.append((line, cells))
        part = self.excerpt(self.above_rows, (self.heading_line, self.written), kept)
        part.lines_after_stop = after
        return part

    def line(self, row: int) -> int:
        """A row's number as problems and events give it."""
        return row if self._sheet_index is None else SheetLine(self._sheet_index, self.source.name, row)

    def index(self, heading: str) -> int:
        """Where a column stands. Raises `JournalError` if the table has none with this heading."""
        for spelt in str, plain:
            if spelt(heading) in (names := [spelt(name) for name in self.headings]):
                return names.index(spelt(heading))
        message = Message(
            "no_such_column", "The file has no such column. It has: %(headings)s.", headings=", ".join(self.headings)
        )
        raise JournalError([Problem(self.line(self.heading_line), "bad_heading", message, heading)])

    def rows(
        self, refuse: Callable[[Problem], object] = _stop, comment: Callable[[int], object] | None = None
    ) -> Iterator[Row]:
        """Each row under the headings, with a cell for each. It can be called again, and reads the file anew.

        `refuse` is told of each row of the wrong length, and `comment` of the line of each comment.
        """
        width = len(self.headings)
        short, row, last_short = 0, 0, (0, 0)
        names_sheet = self._sheet_index is not None
        # Printed forms number their columns below the headings.
        numbering = [str(number + 1) for number in range(width)] if width > 2 else self.written
        heading_rows = (self.written, numbering) if self.heading_line else ()
        for row, cells in self.source.rows():
            if row <= self.heading_line or cells in heading_rows:
                continue
            line = self.line(row) if names_sheet else row
            if "#" in cells[0] and _is_comment(cells):
                if comment:
                    comment(line)
                continue
            if (found := len(cells)) < width:
                short, last_short = short + 1, (row, found)
                cells += [""] * (width - found)
            elif found > width:
                if "".join(cells[width:]).strip():
                    refuse(_ragged(line, found, width))
                    continue
                del cells[width:]
            yield line, cells
        # Some programs drop empty cells at the ends of rows. One short row, and the last, is a file cut off.
        is_cut_off = short == 1 and last_short[0] == row > self.heading_line + 1
        if is_cut_off and not self.unheaded and not isinstance(self.source, Excerpt):
            refuse(_ragged(*last_short, width))

    def sample(self, size: int = 50) -> list[list[str]]:
        """The first rows that can be read."""
        return [cells for _line, cells in islice(self.rows(lambda problem: None), size)]

    def data_among_headings(self) -> list[int]:
        """The lines down to the headings that look like rows of the table."""
        head = [*self.above_rows, (self.heading_line, self.written)]
        as_wide = [(line, cells) for line, cells in head if len(cells) == len(self.written)]
        unlabelled = [(line, cells) for line, cells in as_wide if not any(cell.endswith(":") for cell in cells)]
        return [self.line(line) for line, cells in unlabelled if is_record(cells)]

    def column(self, heading: str) -> Iterator[tuple[int, str]]:
        """The line and the text of each cell of a column."""
        index = self.index(heading)
        return ((line, cells[index]) for line, cells in self.rows(lambda problem: None))

    def dates(self, heading: str, order: str = "") -> DateColumn:
        """`order` answers its question: "day-first", "month-first" or "year-first"."""
        return DateColumn(lambda: self.column(heading), heading, order)

    def numbers(self, heading: str, decimal: str = "") -> NumberColumn:
        """`decimal` answers its question: "point" or "comma"."""
        return NumberColumn(lambda: self.column(heading), heading, decimal)


def _is_comment(cells: list[str]) -> bool:
    """Prose after a #, or a row that is commented out. A number such as “# 12” is not one, nor is “########”."""
    first, others = cells[0], "".join(cells[1:])
    if first[0] != "#":
        return False
    if not others.strip():
        return True
    if first[1:2] not in " #":
        return False
    remark = first.lstrip("# ")
    return not DIGIT.search(others) or remark.split(" ")[0].rstrip(":.,").isalpha() or is_date(remark)


def _ragged(line: int, found: int, wanted: int) -> Problem:
    message = Message(
        "ragged_row", "The row has %(found)s cells, but there are %(wanted)s headings.", found=found, wanted=wanted
    )
    return Problem(line, "ragged_row", message)
