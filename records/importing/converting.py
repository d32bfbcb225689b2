"""From a row of a table to the text of an event in the journal's own notation."""

import json
import re
from collections.abc import Callable
from datetime import date, timedelta
from functools import cache, lru_cache, partial
from operator import itemgetter

from records.common.messages import Message, Sentence
from records.importing import vocabulary
from records.importing.cells import Day, Numeric, Stamp
from records.importing.dates import DateColumn, at_clock
from records.importing.delimited import Delimited
from records.importing.mapping import SECONDS, SKIP, Length, Mapping, Moment, Source, Template
from records.importing.numbers import NumberColumn
from records.importing.questions import Question
from records.importing.sources import column_of, getter, tester
from records.importing.table import Table, plain
from records.journal import times
from records.journal.counts import COLUMN_PREFIX
from records.journal.events import FIELDS
from records.journal.kinds import SHAPES
from records.journal.problems import Problem
from records.journal.values import Malformed

KIND, START, END, HOURS, FLIGHTS, COUNTS = map(FIELDS.index, ("kind", "start", "end", "hours", "flights", "counts"))
IDENTITIES = ("aircraft", "serial", "parent_serial")
ZERO_PADDED = re.compile(r"0\d+")


class Converter:
    """One template of a mapping, bound to a table. Rows come with an empty cell added after their last."""

    def __init__(self, table: Table, mapping: Mapping, template: Template, notes: dict[str, str]) -> None:
        self.table, self.mapping, self.notes, self.zone = table, mapping, notes, mapping.zone
        self.applies = tester(table, template.when) if template.when else None
        sources = template.sources()
        # Most fields are a column as it stands, and one call picks all of those.
        direct = {name: table.index(s.column) for name, s in sources.items() if s.column and not _is_reworked(s)}
        self._pick = itemgetter(*(direct.get(name, -1) for name in FIELDS))
        rest = [name for name in FIELDS if name in sources and name not in direct]
        self._computed = [(FIELDS.index(name), getter(table, sources[name])) for name in rest]
        self._start, self._end = _Time(self, template.start), template.end and _Time(self, template.end)
        self._duration = template.duration and self.length(template.duration)
        self._hours = template.hours and self._number(template.hours, template.hours.unit)
        self._hours_divisor = 3600 / SECONDS[template.hours.unit] if template.hours else 1
        self._flights = template.flights and self._number(template.flights)
        self._counts = [
            (name, getter(table, source), self._number(source, "count")) for name, source in template.counts.items()
        ]
        typed = [] if isinstance(table.source, Delimited) else [name for name in IDENTITIES if name in sources]
        self._identities = [(FIELDS.index(name), cache(partial(self._padded_width, sources[name]))) for name in typed]
        self._has_clocks = cache(self._find_clocks)
        is_plain = all(source.columns() == [source.column] for source in sources.values()) and not rest
        is_plain &= isinstance(table.source, Delimited) and not (template.when or template.duration)
        is_plain &= not any(source and source.plus for source in (template.start, template.end))
        # Picks a row's cells, where a row in the journal's own notation needs nothing more done to it.
        self.shortcut = self._pick if is_plain else None

    def has_counts(self, row: list[str]) -> bool:
        """Whether any counter's cell is filled, so that the row cannot take the `shortcut`."""
        return any(get(row) for _name, get, _read in self._counts)

    def cells(self, row: list[str]) -> list[str]:
        """The row's text for each of `FIELDS`, as it is written."""
        cells = list(self._pick(row))
        for index, get in self._computed:
            cells[index] = get(row)
        return cells

    def convert(self, line: int, row: list[str], cells: list[str]) -> None:
        """Rewrite `cells` in the journal's notation. Raises `Malformed` or `Question`."""
        if cells[KIND] not in SHAPES:
            cells[KIND] = _kind(cells[KIND])
            if cells[KIND] == SKIP:
                return
        field = "start"
        try:
            start = cells[START] = self._start.read(cells[START], row)
            field = "end"
            if self._end:
                cells[END] = self._end.read(cells[END], row, start)
                if type(cells[END]) is Day and cells[KIND] in SHAPES and SHAPES[cells[KIND]].lasts:
                    cells[END] = self._day_or_midnight(line, start, cells[END])
            if self._duration and start and not cells[END] and (seconds := self._duration(row)) is not None:
                cells[END] = self.later(start, seconds)
            if cells[HOURS] and self._hours:
                field = "hours"
                hours = self._hours(cells[HOURS])
                cells[HOURS] = "" if hours is None else repr(hours / self._hours_divisor)
            if cells[FLIGHTS] and self._flights:
                field = "flights"
                flights = self._flights(cells[FLIGHTS])
                cells[FLIGHTS] = "" if flights is None else f"{flights:.12g}"
            amounts = {}
            for name, get, read in self._counts:
                field = COLUMN_PREFIX + name
                if (amount := read(get(row))) is not None:
                    amounts[name] = amount
            cells[COUNTS] = json.dumps(amounts) if amounts else ""
        except ValueError as error:
            raise Malformed("bad_time" if field in ("start", "end") else "bad_number", field, str(error)) from None
        for index, padded_width in self._identities:
            if type(cells[index]) is not str:
                self._check_identity(line, FIELDS[index], cells[index], padded_width)

    def later(self, iso: str, seconds: float) -> str:
        """Time that has really passed, so a change of the clocks neither adds nor takes an hour."""
        start = times.read_time(iso, self.zone)
        try:
            return times.moment(start + round(seconds)).isoformat(" ")
        except OverflowError:
            raise ValueError(Message("duration_too_long", "The duration is too long.")) from None

    def length(self, source: Length) -> Callable[[list[str]], float | None]:
        get, read, unit = getter(self.table, source), self._number(source, source.unit), SECONDS[source.unit]
        return lambda row: None if (number := read(get(row))) is None else number * unit

    def _number(self, source: Source, unit: str = "") -> Callable[[str], float | None]:
        name, table = name_of(source), self.table
        numbers = NumberColumn(column_of(table, getter(table, source)), name, self.mapping.answer("decimal", name))
        read = numbers.hours if unit == "hours" else numbers.number
        # Our own format, with commas between cells and the fields' exact names, has a decimal point.
        own = getattr(table.source, "separator", "") == "," and has_exact_headings(table)
        if own and unit and not numbers.decimal:
            return lru_cache(4096)(lambda cell: read(cell if "," in cell else Numeric(cell)))
        return lru_cache(4096, typed=True)(read)

    def _find_clocks(self, time: "_Time") -> bool:
        return any(":" in cell or (isinstance(cell, Numeric) and "." in cell) for _line, cell in time.dates.values())

    def _day_or_midnight(self, line: int, start: str, end: str) -> str:
        """XLS and ODS files, and day numbers, store a midnight as a bare date, which as an end is a day later."""
        assert self._end
        if not (answer := self.mapping.bare_end):
            timed = self._has_clocks(self._end)
            if not timed and not self._has_clocks(self._start) or (len(start) > 10 and start[:10] == end):
                return end
            if not timed or len(start) == 10:
                message = Sentence(
                    "end_without_time",
                    "The end “%(text)s” has no time, though other cells have one. Which moment is meant?",
                )
                choices = {
                    "midnight": Message("answer_midnight", "00:00, when that day begins"),
                    "end-of-day": Message("answer_end_of_day", "the end of that day"),
                }
                raise Question("bare_end", message % {"text": end}, choices, line, self._end.dates.name)
        return end if answer == "end-of-day" else f"{end} 00:00:00"

    def _padded_width(self, source: Source) -> int:
        cells = column_of(self.table, getter(self.table, source))()
        return max((len(cell) for _line, cell in cells if ZERO_PADDED.fullmatch(cell)), default=0)

    def _check_identity(self, line: int, field: str, cell: str, padded_width: Callable[[], int]) -> None:
        if isinstance(cell, Stamp):
            message = Message(
                "turned_into_date",
                "The spreadsheet turned this into the date or time %(text)s. Format the cell as text and retype it.",
                text=cell,
            )
            raise Malformed("bad_type", field, message)
        if field in self.notes and cell.isdigit() and len(cell) >= padded_width():
            return
        message = Message(
            "stored_as_number",
            "“%(text)s” is stored as a number, so any zeros around it are lost. "
            "Format the column as text to keep them.",
            text=cell,
        )
        if not self.mapping.numeric_serials and (not cell.isdigit() or len(cell) < padded_width()):
            choices = {"as-shown": Message("answer_no_zeros_lost", "No zeros were lost: read such numbers as they are")}
            raise Question("numeric_serials", message, choices, line, field)
        self.notes.setdefault(field, str(Problem(line, "numeric_serial", message, field)))


class _Time:
    def __init__(self, converter: Converter, source: Moment) -> None:
        table, name = converter.table, name_of(source)
        order = converter.mapping.answer("date_order", name)
        self.dates = DateColumn(column_of(table, getter(table, source)), name, order)
        self._clock = table.index(source.time) if source.time else -1
        self._plus, self._later = [converter.length(length) for length in source.plus], converter.later

    def read(self, cell: str, row: list[str], start: str = "") -> str:
        iso = cell and self.dates.iso(cell)
        if (clock := row[self._clock]) and clock.strip():
            iso = self._with_clock(iso, clock, start)
        if self._plus and iso:
            iso = self._later(iso, sum(length(row) or 0 for length in self._plus))
        return iso

    def _with_clock(self, iso: str, clock: str, start: str) -> str:
        """An end with no date of its own is on the start's day, or on the next when it would come first."""
        if not (iso or start):
            return ""
        try:
            day = date.fromisoformat((iso or start)[:10])
            following = day + timedelta(days=1)
        except (ValueError, OverflowError):
            return iso
        moment = at_clock(day, clock)
        return moment if iso or moment[:19] >= start[:19].replace("T", " ") else at_clock(following, clock)


def has_exact_headings(table: Table) -> bool:
    """Whether every column is headed as in our own exports."""
    return all(heading in FIELDS or heading.startswith(COLUMN_PREFIX) for heading in table.headings)


def name_of(source: Source) -> str:
    """What to call a source in a question."""
    return source.column or " + ".join(source.join) or source.above or source.value or ""


def _is_reworked(source: Source) -> bool:
    return bool(source.values or source.prefix or source.default)


@lru_cache(1024)
def _kind(word: str) -> str:
    return vocabulary.kinds().get(plain(word), word)
