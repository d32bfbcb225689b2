"""Every cell is text. These mark text that a workbook held as something else."""

Row = tuple[int, list[str]]


class Numeric(str):
    """A number cell, written with a decimal point."""


class Stamp(str):
    """A date or time cell, in ISO form."""


class Day(Stamp):
    """A date that may be a midnight: the workbook stores both alike."""


def letters(index: int) -> str:
    """A column's name in a spreadsheet, counting from 0."""
    return (letters(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)
