"""Tables one below another in a sheet, such as several log cards, each under its own title and labels."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from records.importing.cells import Row
from records.importing.dates import is_date
from records.importing.headings import plain
from records.importing.months import YEAR, month_columns
from records.importing.table import Table
from records.importing.totals import TOTAL_WORD

LABEL = re.compile(r"[#\s]*[^\W\d_][^:\d]*:")
DIGITS = re.compile(r"\d+")


class Head(NamedTuple):
    """The top of a further table: its first line, the rows above its headings, and those."""

    line: int
    above: list[Row]
    headings: Row


def stacked(table: Table) -> list[Table]:
    """The table, cut wherever a new title or other headings begin another.

    Only a table with a title or with months as columns is searched, so a plain file is not read twice.
    """
    if not table.heading_line or not (table.above or month_columns(table.written)):
        return [table]
    heads = list(_heads(table))
    if not heads:
        return [table]
    heads.insert(0, Head(0, table.above_rows, (table.heading_line, table.written)))
    bodies: list[list[Row]] = [[]]
    for row in table.source.rows():
        if len(bodies) < len(heads) and row[0] >= heads[len(bodies)].line:
            bodies.append([])
        bodies[-1].append(row)

    tables: list[Table] = []
    for head, body in zip(heads, bodies, strict=True):
        part = table.excerpt(head.above, head.headings, body)
        # A card that gives only a new serial keeps the type. One with other labels is another matter.
        if tables and _labels(part.above) <= _labels(tables[-1].labels):
            part.inherited = tables[-1].labels
        tables.append(part)
    return tables


def _heads(table: Table) -> Iterator[Head]:
    familiar = {_stem(cells) for cells in table.above} - {""}
    headings = table.written
    titles: list[Row] = []
    for line, cells in table.source.rows():
        if line <= table.heading_line:
            continue
        if _is_heading(table, cells):
            if titles or cells != headings:
                yield Head(titles[0][0] if titles else line, titles, (line, cells))
            headings, titles = cells, []
        elif _is_title(cells, familiar):
            titles.append((line, cells))
        elif titles:
            if any(_stem(title) in familiar for _line, title in titles):
                yield Head(titles[0][0], titles, (titles[-1][0], headings))
            titles = []


def _is_heading(table: Table, cells: list[str]) -> bool:
    if cells == table.written:
        return True
    if cells[0] == table.written[0] and month_columns(table.written) and month_columns(cells):
        return True
    if DIGITS.search("".join(cells)):
        return False
    names = [plain(cell) for cell in cells if cell.strip()]
    known = sum(name in table.known for name in names)
    return known > max(len(names) / 2, 1)


def _is_title(cells: list[str], familiar: set[str]) -> bool:
    filled = [cell for cell in cells if cell.strip()]
    if not filled:
        return False
    if LABEL.match(filled[0]):
        return _stem(cells) in familiar or not (TOTAL_WORD.search(filled[0]) or any(map(is_date, filled)))
    if all(re.fullmatch(YEAR, cell.strip()) for cell in filled):
        return not cells[0].strip() or len(filled) == 1
    if len(filled) == 1:
        return bool(_stem(cells)) and not is_date(filled[0])
    return len(filled) == 2 and _stem(cells) in familiar and not any(map(is_date, filled))


def _stem(cells: list[str]) -> str:
    """What a title or a label has in common with its like above the next table: its first words, without numbers."""
    first = next((cell for cell in cells if cell.strip()), "")
    return DIGITS.sub("", plain(first[:200].partition(":")[0]))


def _labels(above: list[list[str]]) -> set[str]:
    return set(map(_stem, above))
