"""Line numbers that also say which sheet, for an import that reads several."""

from collections.abc import Sequence
from typing import Self

# More than any sheet has rows.
SHEET_STEP = 100_000_000
LISTED = 20


class SheetLine(int):
    """A line that no other sheet of its workbook has, and that sorts by sheet. It is printed as “3 [0601]”."""

    sheet: str

    def __new__(cls, sheet_index: int, sheet: str, row: int) -> Self:
        line = super().__new__(cls, sheet_index * SHEET_STEP + row)
        line.sheet = sheet
        return line

    def __str__(self) -> str:
        return f"{row_of(self)} [{self.sheet}]"


def row_of(line: int) -> int:
    """The line's number within its sheet."""
    return line % SHEET_STEP


def sheet_of(line: int) -> str:
    """The name of the line's sheet, or an empty text where only one is read."""
    return line.sheet if isinstance(line, SheetLine) else ""


def listed(items: Sequence[object]) -> str:
    """The first few lines or names, for a message."""
    text = ", ".join(map(str, items[:LISTED]))
    return f"{text}, … ({len(items)})" if len(items) > LISTED else text
