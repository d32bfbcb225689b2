"""Dates and times as people write them, turned into ISO text. The order of day and month is decided per column."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import lru_cache

from records.common.messages import Joined, Message, Sentence
from records.importing.cells import Day, Numeric
from records.importing.questions import Question

# Where the year, month and day stand.
ORDERS = {"day-first": (2, 1, 0), "month-first": (2, 0, 1), "year-first": (0, 1, 2)}
MONTH_NAMES = (
    "i jan january sty styczeń styczen stycznia",
    "ii feb february lut luty lutego",
    "iii mar march marzec marca",
    "iv apr april kwi kwiecień kwiecien kwietnia",
    "v may maj maja",
    "vi jun june cze czerwiec czerwca",
    "vii jul july lip lipiec lipca",
    "viii aug august sie sierpień sierpien sierpnia",
    "ix sep sept september wrz wrzesień wrzesien września wrzesnia",
    "x oct october paź paz październik pazdziernik października pazdziernika",
    "xi nov november lis listopad listopada",
    "xii dec december gru grudzień grudzien grudnia",
)
MONTHS = {name: number for number, names in enumerate(MONTH_NAMES, 1) for name in names.split()}
EXCEL_EPOCH = datetime(1899, 12, 30)

ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[ T](?:[01]\d|2[0-3]):\d\d(?::\d\d)?(?:Z|[-+]\d\d:\d\d)?)?", re.ASCII)
WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun|pon|wt|śr|czw|pt|pią|sob|nie|nd)[^\W\d]*\.?,? )?"
PART = r"([0-9]{1,4}|[^\W\d_]{1,12})(?:st|nd|rd|th)?"
GAP = r"(?: ?[-./,] ?| )"
WRITTEN = re.compile(
    rf"{WEEKDAY}{PART}{GAP}{PART}{GAP}([0-9]{{1,4}})(?: ?r\.?|\.)?(?:(?:,? |t|,)(?:at |godz\.? ?)?(.+))?"
)
COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[ t]?(\d\d:?\d\d.*))?", re.ASCII)
SERIAL = re.compile(r"\d{5}([.,]\d+)?", re.ASCII)
CLOCK = re.compile(
    r"(\d{1,2})(?:[:.]?(\d\d)(?:[:.]?(\d\d)(?:[.,]\d+)?)?)? ?(?:([ap])\.?m\.?)? ?(z|utc|gmt)?(?:([-+]\d\d):?(\d\d)?)?",
    re.ASCII,
)

CLOCK_ALONE = re.compile(
    r"(1899-12-3[01] )?(\d{1,2}([:.]\d\d(:\d\d)?|(?= ?[ap]))( ?[ap]\.?m\.?)?|\d{1,2}[0-5]\d)( ?(z|utc))?",
    re.IGNORECASE | re.ASCII,
)


class DateColumn:
    """`values` gives the column's (line, text) pairs. They are read only if a date needs the order to be known."""

    def __init__(self, values: Callable[[], Iterable[tuple[int, str]]], name: str = "", order: str = "") -> None:
        self.values, self.name, self.order = values, name, order

    def iso(self, cell: str) -> str:
        """A bare date, a date and time, or "" for an empty cell. Raises ValueError or `Question`."""
        if ISO.fullmatch(cell):
            return cell
        if not (text := _tidied(cell)):
            return ""
        try:
            if SERIAL.fullmatch(text):
                return _from_serial(float(text.replace(",", ".")))
            parts, clock = _split(text)
            readings = _readings(parts)
            if "" not in readings:
                self.order = self.order or self._decide()
            day = readings.get("") or readings[self.order]
            return at_clock(day, clock) if clock else day.isoformat()
        except (ValueError, KeyError, OverflowError):
            message = Message(
                "not_a_date",
                "“%(text)s” is not a date. Write it as 2024-03-31 or 2024-03-31 14:05.",
                text=cell.strip()[:40],
            )
            raise ValueError(message) from None

    def _decide(self) -> str:
        """The order that reads the most dates, unless another does as well or some date can only be read otherwise."""
        first_lines: dict[tuple[str, ...], tuple[int, str]] = {}
        for line, cell in self.values():
            with suppress(ValueError):
                first_lines.setdefault(_split(_tidied(cell))[0], (line, cell.strip()))
        found = {place: readings for parts, place in first_lines.items() if (readings := _readings(parts))}
        found = {place: readings for place, readings in found.items() if "" not in readings}
        possible = [order for order in ORDERS if all(order in readings for readings in found.values())]
        for (line, text), readings in found.items():
            if len({readings[order] for order in possible}) > 1:
                message = Sentence(
                    "ambiguous_date",
                    "“%(text)s” can be read in more than one way, and no date in the column tells which.",
                )
                choices = {order: _choice(order, readings[order]) for order in possible}
                raise Question("date_order", message % {"text": text}, choices, line, self.name)
        if possible:
            return possible[0]
        (line, text), readings = min(found.items(), key=lambda item: len(item[1]))
        other_line, other = next(place for place, others in found.items() if next(iter(readings)) not in others)
        message = Sentence(
            "mixed_date_orders",
            "“%(text)s” and, in line %(number)s, “%(other)s” put day and month in different orders.",
        )
        choices = {order: _choice(order) for order in ("day-first", "month-first")}
        names = {"text": text, "number": other_line, "other": other}
        raise Question("date_order", message % names, choices, line, self.name)


def _choice(order: str, example: date | None = None) -> str:
    label = {
        "day-first": Message("answer_day_first", "day first"),
        "month-first": Message("answer_month_first", "month first"),
        "year-first": Message("answer_year_first", "year first"),
    }[order]
    return Joined(": ", [label, str(example)]) if example else label


def _tidied(cell: str) -> str:
    return " ".join(cell[:100].lower().replace("–", "-").split()).removeprefix("'")


def _split(text: str) -> tuple[tuple[str, ...], str]:
    """The three parts of the date with the mark between the first two, and the clock."""
    if not (found := WRITTEN.fullmatch(text) or COMPACT.fullmatch(text)):
        raise ValueError
    return (*found.group(1, 2, 3), text[found.end(1)]), found[4] or ""


@lru_cache(maxsize=2**14)
def _readings(parts: tuple[str, ...]) -> dict[str, date]:
    """The date under each order that gives one, or under "" when its form leaves no doubt."""
    first, second, _third, mark = parts
    if len(first) == 4 and first.isdigit():
        orders = {"": ORDERS["year-first"]}
    elif first in MONTHS or second in MONTHS:
        orders = {"": ORDERS["month-first" if first in MONTHS else "day-first"]}
    else:
        orders = {name: places for name, places in ORDERS.items() if name != "year-first" or mark == "-"}
    readings = {}
    for name, places in orders.items():
        year, month, day = (parts[place] for place in places)
        with suppress(ValueError):
            readings[name] = date(full_year(year), MONTHS.get(month) or int(month), int(day))
    return readings


def full_year(text: str) -> int:
    """A year of two or four digits. Raises ValueError."""
    if len(text) == 4:
        return int(text)
    if len(text) != 2:
        raise ValueError
    # Records tell of the past.
    year = 2000 + int(text)
    return year if year <= date.today().year + 1 else year - 100


def _from_serial(days: float) -> str:
    moment = EXCEL_EPOCH + timedelta(seconds=round(days * 86400))
    return Day(moment.date()) if days.is_integer() else moment.isoformat(" ")


def is_date(cell: str) -> bool:
    """Whether a cell could be read as a date. A bare number counts only as a day of the years 1982 to 2064."""
    text = _tidied(cell)
    if SERIAL.fullmatch(text):
        return "3" <= text[0] <= "5"
    try:
        return bool(_readings(_split(text)[0]))
    except ValueError:
        return False


def is_clock(cell: str) -> bool:
    """Whether a cell holds a time of day and no date."""
    return bool(CLOCK_ALONE.fullmatch(cell.strip()))


def at_clock(day: date, cell: str, hours: int = 24) -> str:
    """ISO text for a clock time on a day: 8:30, 08.30, 830, 8:30 PM, 24:00, or a spreadsheet's share of a day.

    It may be up to `hours` after the day began.
    """
    text, midnight = _tidied(cell), datetime(day.year, day.month, day.day)
    if re.fullmatch(r"0[.,]\d{3,}" if not isinstance(cell, Numeric) else r"0(\.\d+)?", text):
        return (midnight + timedelta(seconds=round(float(text.replace(",", ".")) * 86400))).isoformat(" ")
    # A time cell can arrive with the spreadsheet's day zero before it.
    found = CLOCK.fullmatch(re.sub(r"^1899-12-3[01][ t]", "", text))
    # A bare 8 is 08:00 to some and 00:08 to others.
    if found and (found[2] or found[4]):
        hour, minute, second = (int(part or 0) for part in found.group(1, 2, 3))
        clock = timedelta(
            hours=hour % 12 + 12 * (found[4] == "p") if found[4] else hour, minutes=minute, seconds=second
        )
        if max(minute, second) < 60 and clock <= timedelta(hours=hours) and not (found[4] and hour > 12):
            offset = f"{found[6]}:{found[7] or '00'}" if found[6] else "+00:00" if found[5] else ""
            return (midnight + clock).isoformat(" ") + offset
    message = Message(
        "not_a_time_of_day", "“%(text)s” is not a time of day. Write it as 14:05.", text=cell.strip()[:40]
    )
    raise ValueError(message)
