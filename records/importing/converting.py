"""From a row of a table to the text of an event in the journal's own notation."""

import json
import re
from collections.abc import Callable
from functools import lru_cache
from operator import itemgetter

from records.common.messages import Message, Sentence
from records.importing import vocabulary
from records.importing.cells import Day, Numeric, Stamp
from records.importing.evidence import Evidence
from records.importing.headings import plain
from records.importing.layouts import are_exact
from records.importing.lengths import SAYS_MINUTES, split_unit
from records.importing.mapping import SECONDS, SKIP, Length, Mapping, Moment, Number, Source, Template
from records.importing.moments import MomentReader, later
from records.importing.questions import Question
from records.importing.sources import getter, tester
from records.importing.table import Table
from records.importing.totals import Amount
from records.journal import times
from records.journal.counts import COLUMN_PREFIX
from records.journal.events import COLUMN, FIELDS
from records.journal.kinds import SHAPES, Kind
from records.journal.problems import Problem
from records.journal.values import Malformed

KIND, START, END, SERIAL = COLUMN["kind"], COLUMN["start"], COLUMN["end"], COLUMN["serial"]
HOURS, FLIGHTS, COUNTS = COLUMN["hours"], COLUMN["flights"], COLUMN["counts"]
IDENTITIES = ("aircraft", "serial", "parent_serial")
TURNED_INTO_DATE = Sentence(
    "turned_into_date",
    "The spreadsheet turned this into the date or time %(text)s. Format the cell as text and retype it.",
)
STORED_AS_NUMBER = Sentence(
    "stored_as_number",
    "“%(text)s” is stored as a number, so any zeros around it are lost. Format the column as text to keep them.",
)
FLYING = (Kind.FLIGHT.value, Kind.USAGE.value)
# A duration of 0130 is an hour and a half.
COMPACT_LENGTH = re.compile(r"0\d[0-5]\d", re.ASCII)
ReadNumber = Callable[[str], float | None]


class Converter:
    """One template of a mapping, bound to a table. Rows come with an empty cell added after their last."""

    def __init__(
        self, table: Table, mapping: Mapping, template: Template, evidence: Evidence, notes: dict[str, str]
    ) -> None:
        self.table, self.mapping, self.template, self.notes = table, mapping, template, notes
        self._evidence, self._zone = evidence, mapping.zone
        self.applies = tester(table, template.when) if template.when else None
        # The columns of numbers that it reads, which a total row may sum.
        self.amounts: list[Amount] = []
        sources = template.sources()
        # Most fields are a column as it stands, and one call picks all of those.
        direct = {name: table.index(one.column) for name, one in sources.items() if one.column and not one.is_reworked}
        self._pick = itemgetter(*(direct.get(name, -1) for name in FIELDS))
        rest = [name for name in FIELDS if name in sources and name not in direct]
        self._computed = [(COLUMN[name], getter(table, sources[name])) for name in rest]
        self._start = self._moment(template.start)
        self._end = template.end and self._moment(template.end)
        self._duration = template.duration and self._seconds(template.duration)
        self._hours = template.hours and self._hours_in(template.hours)
        self._flights = template.flights and self._number(template.flights)
        self._counts = [
            (name, getter(table, source), self._number(source, "count")) for name, source in template.counts.items()
        ]
        self._identities = [name for name in IDENTITIES if name in sources and not table.is_text]
        is_plain = all(source.columns() == [source.column] for source in sources.values()) and not rest
        is_plain &= table.is_text and not (template.when or template.duration)
        is_plain &= not any(one and (one.plus or one.period) for one in (template.start, template.end))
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
        # A device's defect is a failure, as it was before aircraft had defects.
        if cells[SERIAL].strip() and cells[KIND] == Kind.DEFECT:
            cells[KIND] = Kind.FAILURE.value
        is_month = self._convert_times(line, row, cells)
        self._convert_numbers(row, cells)
        if self._duration and cells[START] and (is_month or not cells[END]):
            try:
                self._use_duration(line, self._duration(row), cells, is_month)
            except ValueError as error:
                raise Malformed("bad_time", "end", str(error)) from None
        for field in self._identities:
            if type(cells[COLUMN[field]]) is not str:
                self._check_identity(line, field, cells[COLUMN[field]])

    def _convert_times(self, line: int, row: list[str], cells: list[str]) -> bool:
        """Rewrite the start and the end, and say whether they were whole months."""
        kind, field = cells[KIND], "start"
        try:
            month = self._start.month(cells[START]) if kind in FLYING else None
            cells[START] = str(month.first_day) if month else self._start.start(cells[START], row)
            field = "end"
            if self._end and month and (last := self._end.month(cells[END])):
                cells[END] = str(last.last_day)
            elif self._end:
                cells[END] = self._end.end(cells[END], row, cells[START], is_flight=kind == Kind.FLIGHT)
                if type(cells[END]) is Day and kind in SHAPES and SHAPES[kind].lasts:
                    cells[END] = self._day_or_midnight(line, cells[START], cells[END])
        except ValueError as error:
            raise Malformed("bad_time", field, str(error)) from None
        if month:
            # A month's flights are a total.
            cells[KIND] = Kind.USAGE.value
            cells[END] = cells[END] or str(month.last_day)
        return month is not None

    def _convert_numbers(self, row: list[str], cells: list[str]) -> None:
        field = "hours"
        try:
            if cells[HOURS] and self._hours:
                hours = self._hours(cells[HOURS])
                cells[HOURS] = "" if hours is None else repr(hours)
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
            raise Malformed("bad_number", field, str(error)) from None

    def _use_duration(self, line: int, seconds: float | None, cells: list[str], is_month: bool) -> None:
        """A duration gives the end. Of flying that has only a date, it gives the hours."""
        if seconds is None:
            return
        is_flying = cells[KIND] == Kind.FLIGHT or (cells[KIND] == Kind.USAGE and not cells[FLIGHTS])
        if is_month or (is_flying and times.is_bare_date(cells[START]) and not cells[HOURS]):
            cells[HOURS] = cells[HOURS] or repr(seconds / times.HOUR)
        else:
            cells[END] = later(cells[START], seconds, self._zone)
            if is_flying and times.is_bare_date(cells[START]) and abs(float(cells[HOURS]) * times.HOUR - seconds) > 60:
                message = Message(
                    "hours_beside_duration",
                    "line %(number)s: The hours and the duration differ. In such rows only the hours count.",
                    number=line,
                )
                self.notes.setdefault("duration", message)

    def _moment(self, source: Moment) -> MomentReader:
        plus = [self._seconds(length) for length in source.plus]
        return MomentReader(self.table, self.mapping, source, self._evidence.dates(source), plus)

    def _seconds(self, source: Length) -> Callable[[list[str]], float | None]:
        unit = self._unit(source)
        get, read = getter(self.table, source), self._number(source, unit)

        def seconds(row: list[str]) -> float | None:
            cell = get(row)
            if unit == "hours" and not source.unit and COMPACT_LENGTH.fullmatch(cell):
                cell = f"{cell[:2]}:{cell[2:]}"
            return None if (number := read(cell)) is None else number * SECONDS[unit]

        return seconds

    def _hours_in(self, source: Length) -> ReadNumber:
        unit = self._unit(source)
        read, in_an_hour = self._number(source, unit), times.HOUR / SECONDS[unit]
        return lambda cell: None if (number := read(cell)) is None else number / in_an_hour

    def _unit(self, source: Length) -> str:
        """The unit that the mapping gives, or else the one in the column's heading."""
        if source.unit or source.scale != 1 or not source.column:
            return source.unit or "hours"
        heading = self.table.headings[self.table.index(source.column)]
        unit = split_unit(heading)[1]
        if not unit and any(SAYS_MINUTES.search(cell) for cells in self.table.above for cell in cells):
            self.notes[f"unit of {heading}"] = Message(
                "minutes_in_title",
                "The title speaks of minutes, but “%(heading)s” is read as hours. For minutes, add [min] to it.",
                heading=heading,
            )
        elif unit not in ("", "hours"):
            self.notes[f"unit of {heading}"] = Message(
                "unit_from_heading",
                "“%(heading)s” is read as %(unit)s, as its heading says.",
                heading=heading,
                unit=vocabulary.UNITS[unit],
            )
        return unit or "hours"

    def _number(self, source: Number, unit: str = "") -> ReadNumber:
        numbers = self._evidence.numbers(source)
        by_unit = {"hours": numbers.hours, "minutes": numbers.minutes, "hours.minutes": numbers.hours_and_minutes}
        as_written = by_unit.get(unit, numbers.number)
        # Our own format, with commas between cells and the fields' exact names, has a decimal point.
        is_own = self.table.separator == "," and are_exact(self.table.headings)
        has_point = bool(is_own and unit and not numbers.decimal)

        @lru_cache(4096, typed=True)
        def read(cell: str) -> float | None:
            return as_written(Numeric(cell) if has_point and "," not in cell else cell)

        if source.column and not source.is_reworked:
            self.amounts.append(Amount(source.column, self.table.index(source.column), read))
        if source.scale == 1:
            return read
        return lambda cell: None if (number := read(cell)) is None else round(number * source.scale, 9)

    def _day_or_midnight(self, line: int, start: str, end: str) -> str:
        """XLS and ODS files, and day numbers, store a midnight as a bare date, which as an end is a day later."""
        assert self._end
        if not (answer := self.mapping.bare_end):
            timed = self._evidence.has_clocks(self._end.source)
            has_no_clocks = not timed and not self._evidence.has_clocks(self._start.source)
            if has_no_clocks or (len(start) > 10 and start[:10] == end):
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

    def _check_identity(self, line: int, field: str, cell: str) -> None:
        if isinstance(cell, Stamp):
            raise Malformed("bad_type", field, TURNED_INTO_DATE % {"text": cell})
        source: Source = getattr(self.template, field)
        is_whole = cell.isdigit() and len(cell) >= self._evidence.padded_width(source)
        if field in self.notes and is_whole:
            return
        message = STORED_AS_NUMBER % {"text": cell}
        if not self.mapping.numeric_serials and not is_whole:
            raise numeric_question(message, line, field)
        self.notes.setdefault(field, str(Problem(line, "numeric_serial", message, field)))


def numeric_question(message: str, line: int, column: str) -> Question:
    """Asks whether a name that a workbook holds as a number has lost zeros."""
    choices = {"as-shown": Message("answer_no_zeros_lost", "No zeros were lost: read such numbers as they are")}
    return Question("numeric_serials", message, choices, line, column)


@lru_cache(1024)
def _kind(word: str) -> str:
    return vocabulary.kinds().get(plain(word), word)
