"""The start or the end of an event, from its date, its clock time or its month."""

from collections.abc import Callable
from datetime import date, timedelta, tzinfo
from functools import cached_property

from records.common.messages import Message
from records.importing.dates import ISO, DateColumn, at_clock, is_clock, is_date
from records.importing.mapping import Mapping, Moment
from records.importing.months import Month, is_small_number, month_in
from records.importing.table import Table
from records.importing.years import first_year
from records.journal import times

Length = Callable[[list[str]], float | None]


class MomentReader:
    """One `Moment` of a mapping, bound to a table. `plus` reads the lengths of time that are added to it."""

    def __init__(self, table: Table, mapping: Mapping, source: Moment, dates: DateColumn, plus: list[Length]) -> None:
        self.table, self.mapping, self.source, self.dates = table, mapping, source, dates
        self._clock = table.index(source.time) if source.time else -1
        self._plus, self._zone = plus, mapping.zone

    def month(self, cell: str) -> Month | None:
        """The month that a cell stands for as a whole, if it does."""
        if not self.source.period:
            return month_in(cell) if len(cell) < 24 and not ISO.fullmatch(cell) else None
        text = cell.strip()
        if is_small_number(text) and 1 <= int(text) <= 12:
            return Month(self._year, int(text))
        month = month_in(text, expected=True)
        if not month and is_date(text):
            month = month_in(self.dates.iso(cell), expected=True)
        return month and Month(month.year or self._year, month.number)

    def start(self, cell: str, row: list[str]) -> str:
        """A start as ISO text. Raises ValueError or `Question`."""
        if self.source.month and is_small_number(day := cell.strip().removesuffix(".")):
            cell = f"{self._month_of_days}-{int(day):02}"
        return self._completed(cell and self.dates.iso(cell), row, "")

    def end(self, cell: str, row: list[str], start: str, *, is_flight: bool) -> str:
        """An end as ISO text. After a start with a time, the cell may hold just a time."""
        # Of anything but a flight, an end such as 14.03 is more likely a day without its year.
        if len(start) > 10 and (is_flight or ":" in cell) and is_clock(cell):
            return self._completed(_at_or_after(start, cell), row, start)
        return self._completed(cell and self.dates.iso(cell), row, start)

    @cached_property
    def _year(self) -> int:
        return first_year(self.table, self.mapping.year)

    @cached_property
    def _month_of_days(self) -> Month:
        if not (month := month_in(self.source.month, expected=True)):
            raise ValueError(Message("not_a_month", "“%(text)s” is not a month.", text=self.source.month[:40]))
        return Month(month.year or self._year, month.number)

    def _completed(self, iso: str, row: list[str], start: str) -> str:
        if (clock := row[self._clock]) and clock.strip():
            iso = self._with_clock(iso, clock, start)
        if self._plus and iso:
            iso = later(iso, sum(length(row) or 0 for length in self._plus), self._zone)
        return iso

    def _with_clock(self, iso: str, clock: str, start: str) -> str:
        if not is_clock(clock) and is_date(clock):
            # Among times, one that falls on another day is often written in full.
            return self.dates.iso(clock)
        if not iso:
            return start and _at_or_after(start, clock)
        try:
            day = date.fromisoformat(iso[:10])
        except ValueError:
            return iso
        return at_clock(day, clock) if day < date.max else iso


def later(iso: str, seconds: float, zone: tzinfo) -> str:
    """Time that has really passed, so a change of the clocks neither adds nor takes an hour."""
    start = times.read_time(iso, zone)
    try:
        return times.moment(start + round(seconds)).isoformat(" ")
    except OverflowError:
        raise ValueError(Message("duration_too_long", "The duration is too long.")) from None


def _at_or_after(start: str, clock: str) -> str:
    """An end with no date of its own is on the start's day, or on the next when it would come first."""
    try:
        day = date.fromisoformat(start[:10])
    except ValueError:
        return ""
    if day.year > times.LAST_YEAR:
        return ""
    moment = at_clock(day, clock, hours=48)
    return moment if moment[:19] >= start[:19].replace("T", " ") else at_clock(day + timedelta(days=1), clock)
