"""Numbers and lengths of time as people write them. The decimal mark is decided per column."""

import re
from collections.abc import Callable, Iterable
from datetime import datetime

from records.common.messages import Joined, Message
from records.importing.cells import Numeric, Stamp
from records.importing.questions import Question

CLOCKED = re.compile(r"(\d{1,7}):([0-5]\d)(?::([0-5]\d))?h?", re.ASCII)
WORDED = re.compile(r"(?:(\d{1,7})(?:h|godz\.?))?(\d{1,5})(?:min\.?|m)", re.ASCII)
DOTTED = re.compile(r"(\d{1,7})[.,](\d\d?)", re.ASCII)
STATES_UNIT = re.compile(r"\d\s?(m|h|godz)", re.IGNORECASE)
# A length of a day or more, in a cell formatted as a time of day, arrives as a date soon after 1900.
LAST_TIME_CELL = "1912"
HOURS_UNIT = re.compile(r"(?<=\d)(h|hrs?|hours?|godz\.?|godzin[ay]?)$")
SPACED = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))|(?<!\d)\s|\s(?!\d)")
FORMS = {
    "point": re.compile(r"[-+]?(\d+\.?\d*|\.\d+|[1-9]\d{0,2}(,\d{3})+(\.\d*)?)(e[-+]?\d{1,2})?", re.ASCII),
    "comma": re.compile(r"[-+]?(\d+,?\d*|,\d+|[1-9]\d{0,2}(\.\d{3})+(,\d*)?)(e[-+]?\d{1,2})?", re.ASCII),
}
MARKS = {"point": str.maketrans("", "", ","), "comma": str.maketrans(",", ".", ".")}


class NumberColumn:
    """`values` gives the column's (line, text) pairs. They are read only on meeting a number such as 1,234."""

    def __init__(self, values: Callable[[], Iterable[tuple[int, str]]], name: str = "", decimal: str = "") -> None:
        self.values, self.name, self.decimal = values, name, decimal

    def number(self, cell: str) -> float | None:
        """None for an empty cell. Raises ValueError or `Question`."""
        if not cell.strip():
            return None
        if not (readings := _readings(cell)):
            raise ValueError(Message("not_a_number", "“%(text)s” is not a number.", text=cell.strip()[:40]))
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        self.decimal = self.decimal or self._decide()
        return readings[self.decimal]

    def hours(self, cell: str) -> float | None:
        """As `number`, and also 1:30 and 1 h 30 min."""
        text = "".join(cell.lower().split())
        if found := CLOCKED.fullmatch(text) or WORDED.fullmatch(text):
            return sum(int(part or 0) * unit for part, unit in zip(found.groups(), (3600, 60, 1), strict=False)) / 3600
        if isinstance(cell, Stamp) and "1899" < cell < LAST_TIME_CELL:
            return _hours_of_time_cell(cell)
        return self.number(cell)

    def minutes(self, cell: str) -> float | None:
        """As `number`, and also a length that states its own units, such as 45 min or a time cell."""
        if isinstance(cell, Stamp) or STATES_UNIT.search(cell):
            return round((self.hours(cell) or 0) * 60, 9)
        return self.number(cell)

    def hours_and_minutes(self, cell: str) -> float | None:
        """Hours, where 1.30 is an hour and a half. A number cell drops the last zero of that."""
        if found := DOTTED.fullmatch(cell.strip()):
            return self.hours(f"{found[1]}:{found[2]:0<2}")
        return self.hours(cell)

    def _decide(self) -> str:
        shown: set[str] = set()
        line, text = 0, ""
        for number, cell in self.values():
            readings = {} if isinstance(cell, Numeric) else _readings(cell)
            if len(readings) == 1:
                shown.update(readings)
            elif not line and len(set(readings.values())) > 1:
                line, text = number, cell.strip()
        if len(shown) == 1:
            return shown.pop()
        labels = {
            "point": Message("answer_decimal_point", "decimal point"),
            "comma": Message("answer_decimal_comma", "decimal comma"),
        }
        choices = {
            mark: Joined(": ", [labels[mark], f"{value:g}"]) for mark, value in _readings(text).items()
        } or labels
        message = Message(
            "ambiguous_number",
            "“%(text)s” may hold a fraction or thousands, and the other numbers in the column do not tell which.",
            text=text,
        )
        raise Question("decimal", message, choices, line, self.name)


def is_number(cell: str) -> bool:
    """Whether a cell can be read as a number, with either decimal mark."""
    return bool(_readings(cell))


def _hours_of_time_cell(cell: str) -> float:
    moment = datetime.fromisoformat(cell)
    # Spreadsheets count a 29 February 1900 that never was.
    day_zero = datetime(1899, 12, 31) if moment < datetime(1900, 3, 1) else datetime(1899, 12, 30)
    return (moment - day_zero).total_seconds() / 3600


def _readings(cell: str) -> dict[str, float]:
    if len(cell) > 60:
        return {}
    text = HOURS_UNIT.sub("", SPACED.sub("", cell.lower().replace("\N{MINUS SIGN}", "-")))
    marks = ["point"] if isinstance(cell, Numeric) else list(FORMS)
    return {mark: float(text.translate(MARKS[mark])) for mark in marks if FORMS[mark].fullmatch(text)}
