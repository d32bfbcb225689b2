"""Cross tables: a row for each aircraft or device, and a column for each month."""

import re
from difflib import get_close_matches
from itertools import pairwise
from typing import Any

from records.common.messages import Message
from records.importing import vocabulary
from records.importing.counters import counter_target, site_counters
from records.importing.dates import MONTHS
from records.importing.headings import plain
from records.importing.lengths import SAYS_MINUTES
from records.importing.mapping import Mapping
from records.importing.months import YEAR, Month, month_columns
from records.importing.table import Table
from records.importing.totals import TOTAL_WORD
from records.importing.years import first_year
from records.journal.kinds import Kind

NOTHING_FLOWN = ["", "-", "–", "—", "x", "0", "0,0", "0.0", "0,00", "0.00", "0:00", "00:00", "00:00:00"]
# What a title may say of the cells. The first that it does say counts.
TITLE_WORDS = {
    "minutes": SAYS_MINUTES,
    "hours": re.compile(r"\bnalot|\bgodz|\bhours\b|\[h\]", re.IGNORECASE),
    "flights": re.compile(r"\b(?:wy)?lot(?:y|ów|ow)\b|\bflights\b|\bsorties\b", re.IGNORECASE),
}


class CrossTable:
    """The month columns of a table. `months` is empty where it is no cross table."""

    def __init__(self, table: Table, mapping: Mapping) -> None:
        self.table, self.mapping = table, mapping
        self.months = month_columns(table.written)
        # A heading that is merged over two rows stands in the upper one.
        self._upper = table.above[-1] if table.above and self.months else []
        self.names = list(table.headings)
        for index in table.unheaded:
            if index < len(self._upper) and self._upper[index].strip():
                self.names[index] = self._upper[index].strip()
        self._year_column = self._column(vocabulary.DATE_PARTS["year"])

    @property
    def totals(self) -> list[str]:
        """The headings of the columns that sum a row."""
        pairs = zip(self.table.headings, self.names, strict=True)
        return [heading for heading, name in pairs if TOTAL_WORD.search(name)]

    @property
    def columns(self) -> list[str]:
        """The headings of its months, years and totals."""
        months = [self.table.headings[index] for index in self.months]
        return [*months, *filter(None, [self._year_column]), *self.totals]

    def events(self, common: dict[str, Any], notes: dict[str, str]) -> list[dict[str, Any]]:
        """A total for each month, with the sources in `common`."""
        amounts = self.mapping.amounts or self._amounts_in_title()
        notes[f"cross table of {amounts}"] = Message(
            "cross_table",
            "The columns are months, and their cells are read as: %(amounts)s. "
            "If that is wrong, change it under Columns, or with --amounts.",
            amounts=amounts.partition(":")[2] or vocabulary.AMOUNTS[amounts],
        )
        ignored = set(map(plain, self.mapping.ignore))
        events = []
        for index, start in self._starts().items():
            heading = self.table.headings[index]
            if plain(heading) in ignored:
                continue
            event = {"kind": {"value": Kind.USAGE.value}, **common, "start": start | {"period": "month"}}
            event["when"] = [{"column": heading, "is_not": NOTHING_FLOWN}]
            if amounts == "minutes":
                event["hours"] = {"column": heading, "unit": "minutes"}
            else:
                event[amounts] = {"column": heading}
            events.append(event)
        return events

    def misspelt(self, unread: list[str]) -> list[str]:
        """Those of these headings that look meant for a month."""
        names = [name for name in MONTHS if len(name) > 3]
        return [heading for heading in unread if get_close_matches(heading.lower(), names, 1, 0.8)]

    def _column(self, words: frozenset[str]) -> str:
        pairs = zip(self.table.headings, self.names, strict=True)
        return next((heading for heading, name in pairs if plain(name) in words), "")

    def _amounts_in_title(self) -> str:
        title = " ".join([*(cell for cells in self.table.labels for cell in cells), self.table.source.name])
        for amounts, words in TITLE_WORDS.items():
            if words.search(title):
                return amounts
        named = [counter for counter in site_counters() if plain(counter) and plain(counter) in plain(title)]
        return counter_target(max(named, key=len)) if named else "hours"

    def _starts(self) -> dict[int, dict[str, Any]]:
        """The source of each month column's start."""
        if all(month.year for month in self.months.values()):
            return {index: {"value": str(month)} for index, month in self.months.items()}
        if self._year_column:
            year = {"column": self._year_column}
            return {index: year | {"prefix": f"{month.number}."} for index, month in self.months.items()}
        return {index: {"value": str(month)} for index, month in self._with_years().items()}

    def _with_years(self) -> dict[int, Month]:
        """A year stands above the first of its months. Otherwise it moves on whenever the months start again."""
        numbers = [month.number for month in self.months.values()]
        span = 1 + sum(later <= earlier for earlier, later in pairwise(numbers))
        dated: dict[int, Month] = {}
        last: Month | None = None
        for index, month in self.months.items():
            if year := month.year or self._year_above(index):
                last = Month(year, month.number)
            elif last:
                last = Month(last.year + (month.number <= last.number), month.number)
            else:
                last = Month(first_year(self.table, self.mapping.year, span), month.number)
            dated[index] = last
        return dated

    def _year_above(self, index: int) -> int:
        text = self._upper[index] if index < len(self._upper) else ""
        found = re.fullmatch(rf"(?:rok |year )?({YEAR})(?: ?r\.?)?", text.strip(), re.IGNORECASE)
        return int(found[1]) if found else 0
