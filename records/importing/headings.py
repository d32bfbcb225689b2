"""Finds the row of headings among a table's first rows."""

import re
import unicodedata
from collections.abc import Collection
from statistics import mode

from records.common.messages import Message
from records.errors import Refused
from records.importing import limits
from records.importing.cells import Row
from records.importing.dates import is_date
from records.importing.months import month_columns

TITLE_ROWS = 60


def plain(text: str) -> str:
    """A heading or a word without letter case, accents, spaces and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", text.casefold().replace("ł", "l")))


def matches(cells: list[str], known: Collection[str]) -> int:
    """How many of a row's cells are `known` headings. A run of months counts as two."""
    cells = cells[: limits.COLUMNS]
    # A column's number is no heading.
    names = {name for cell in cells if (name := plain(cell[:200])) in known and not name.isdecimal()}
    return len(names) + (2 if len(month_columns(cells)) > 2 else 0)


def heading_row(top: list[Row], known: Collection[str], line: int | None) -> Row:
    """The row in `line`, or else the likeliest. A table with no headings gets line 0 and its columns' numbers."""
    if line:
        if row := next((row for row in top if row[0] == line), None):
            return row
        raise Refused(Message("no_headings", "line %(number)s: There are no headings here.", number=line))
    filled = {number: _filled(cells) for number, cells in top}
    rows = [row for row in top if not row[1][0].startswith("# ")] or top
    fullest = max(filled[number] for number, _cells in rows)
    best = max(top, key=lambda row: matches(row[1], known))
    # Release 1.0.0 took line 0 to mean that the headings are to be found, so known ones still are.
    if matches(best[1], known) > 1 and filled[best[0]] >= fullest / 2:
        return best
    usual = max(mode(len(cells) for _line, cells in reversed(rows)), 2)
    first = next(row for row in rows if filled[row[0]] >= 0.7 * fullest or filled[row[0]] == len(row[1]) == usual)
    if not matches(first[1], known) and (line == 0 or is_record(first[1])):
        return 0, [str(number + 1) for number in range(max(len(cells) for _line, cells in rows))]
    return first


def is_record(cells: list[str]) -> bool:
    """Whether a row holds a date and more, as neither headings nor a label with its value do."""
    return _filled(cells) > 2 and any(map(is_date, cells[: limits.COLUMNS])) and not month_columns(cells)


def _filled(cells: list[str]) -> int:
    return sum(bool(cell.strip()) for cell in cells)
