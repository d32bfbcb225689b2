"""One column of a list, bound to its table: turns each cell into a value."""

import re
from datetime import date
from functools import cached_property

from records.catalogue.names import folded, tidy
from records.common.messages import Message
from records.importing.cells import Numeric, Stamp
from records.importing.converting import STORED_AS_NUMBER, TURNED_INTO_DATE, numeric_question
from records.importing.dates import DateColumn
from records.importing.lists.layouts import Field, Sort
from records.importing.mapping import Mapping
from records.importing.numbers import NumberColumn
from records.importing.rows import Reading
from records.importing.table import Table
from records.journal.counts import MAX_COUNT
from records.journal.problems import Problem
from records.journal.times import FIRST_YEAR, LAST_YEAR
from records.journal.values import NO, UNPRINTABLE, YES

DASHES = ("", "-", "–", "—")
TICKS = ("x", "✓", "y", "t", "prawda")
CROSSES = ("n", "fałsz")
BETWEEN_NAMES = re.compile(r"[;,\n]")

Value = str | float | bool | date | list[str]


class CellReader:
    """`position` is None for a value that stands above the headings, or that is given for every row."""

    def __init__(
        self, table: Table, field: Field, heading: str, position: int | None, mapping: Mapping, reading: Reading
    ) -> None:
        self.field, self.heading, self.position = field, heading, position
        self._table, self._mapping, self._reading = table, mapping, reading
        # The name of the counter, for a column that holds one.
        self.counter = ""
        self.constant = ""
        self._dates = DateColumn(self._cells, heading, mapping.answer("date_order", heading))
        self._numbers = NumberColumn(self._cells, heading, mapping.answer("decimal", heading))

    def read(self, line: int, row: list[str]) -> Value | None:
        """None for an empty cell. Raises ValueError or `Question`."""
        cell = self.constant if self.position is None else row[self.position]
        if cell.strip() in DASHES or cell.strip() in self._mapping.empty:
            return None
        if UNPRINTABLE.search(cell):
            raise ValueError(Message("control_character", "The text holds a control character."))
        match self.field.sort:
            case Sort.IDENTITY:
                return self._identity(line, cell)
            case Sort.NAMES:
                return [tidy(name) for name in BETWEEN_NAMES.split(cell) if name.strip()]
            case Sort.DATE:
                return self._date(cell)
            case Sort.YES:
                return _yes(cell)
            case Sort.TEXT:
                return tidy(cell)
        return self._number(cell)

    def _cells(self) -> list[tuple[int, str]]:
        if self.position is None:
            return [(self._table.line(self._table.heading_line), self.constant)]
        return list(self._table.column(self.heading))

    def _date(self, cell: str) -> date:
        day = date.fromisoformat(self._dates.iso(cell)[:10])
        if not FIRST_YEAR <= day.year <= LAST_YEAR:
            raise ValueError(Message("list_bad_year", "“%(text)s” is not a likely date.", text=cell.strip()[:40]))
        return day

    def _number(self, cell: str) -> float:
        read = self._numbers.hours if self.field.sort is Sort.HOURS else self._numbers.number
        number = read(cell) or 0
        if not 0 <= number <= MAX_COUNT:
            raise ValueError(Message("list_out_of_range", "Give a number from 0 to %(limit)s.", limit=MAX_COUNT))
        if float(number).is_integer():
            return int(number)
        if self.field.sort is Sort.WHOLE:
            raise ValueError(Message("list_not_whole", "“%(text)s” is not a whole number.", text=cell.strip()[:40]))
        return number

    def _identity(self, line: int, cell: str) -> str:
        if isinstance(cell, Stamp):
            raise ValueError(TURNED_INTO_DATE % {"text": cell})
        if isinstance(cell, Numeric):
            message = STORED_AS_NUMBER % {"text": cell}
            is_whole = cell.isdigit() and len(cell) >= self._padded_width
            if not is_whole and not self._mapping.numeric_serials:
                raise numeric_question(message, line, self.heading)
            self._reading.notes.setdefault(self.heading, str(Problem(line, "numeric_serial", message, self.heading)))
        return tidy(cell)

    @cached_property
    def _padded_width(self) -> int:
        """The length of the column's longest number that has zeros in front."""
        return max((len(cell) for _line, cell in self._cells() if cell.isdigit() and cell[0] == "0"), default=0)


def _yes(cell: str) -> bool:
    word = folded(cell)
    if word not in (*YES, *TICKS, *NO, *CROSSES):
        raise ValueError(Message("list_not_yes", "“%(text)s” is neither yes nor no.", text=cell.strip()[:40]))
    return word in (*YES, *TICKS)
