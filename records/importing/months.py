"""Months as people write them: “2024-03”, “03.2024”, “marzec 2024”, or just “III”."""

import calendar
import re
from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from records.importing.dates import MONTHS, full_year

NAME = r"[^\W\d_]{1,12}"
GAP = r"\.?[-./, ] ?"
YEAR = r"(?:19|20|21)\d\d"
YEAR_FIRST = re.compile(rf"(?P<year>{YEAR}){GAP}(?P<month>\d\d?|{NAME})")
YEAR_LAST = re.compile(rf"(?P<month>\d\d?|{NAME}){GAP}(?P<year>{YEAR})(?: ?r\.?| roku)?")
# These could also be a day, so they count only where a month is expected.
SHORT_YEAR = re.compile(rf"(?P<month>{NAME}){GAP}'?(?P<year>\d\d)")
FIRST_DAY = re.compile(rf"(?P<year>{YEAR})-(?P<month>\d\d)-01(?: 00:00(?::00)?)?")
DOTTED_FIRST_DAY = re.compile(rf"01\.(?P<month>\d\d)\.(?P<year>{YEAR})")


class Month(NamedTuple):
    """A month. Its `year` is 0 where the text does not give it."""

    year: int
    number: int

    def __str__(self) -> str:
        return f"{self.year}-{self.number:02}"

    @property
    def first_day(self) -> date:
        """Its first day."""
        return date(self.year, self.number, 1)

    @property
    def last_day(self) -> date:
        """Its last day."""
        return date(self.year, self.number, calendar.monthrange(self.year, self.number)[1])


def month_in(cell: str, *, expected: bool = False) -> Month | None:
    """The month that a cell names, if it does.

    Where one is `expected`, a name alone counts too, and so do “Jan-24” and the first day of a month, which is what a
    spreadsheet makes of a typed month.
    """
    text = " ".join(cell[:40].lower().replace("–", "-").split())
    if expected and (number := MONTHS.get(text.removesuffix("."))):
        return Month(0, number)
    forms = (YEAR_FIRST, YEAR_LAST, SHORT_YEAR, FIRST_DAY, DOTTED_FIRST_DAY) if expected else (YEAR_FIRST, YEAR_LAST)
    for form in forms:
        if found := form.fullmatch(text):
            written = found["month"]
            number = int(written) if written.isdecimal() else MONTHS.get(written, 0)
            return Month(full_year(found["year"]), number) if 1 <= number <= 12 else None
    return None


def month_columns(headings: Sequence[str]) -> dict[int, Month]:
    """The month of each heading that is one, by its index.

    It is empty unless two neighbours follow each other, or two are plainly months with their years.
    """
    months = {}
    for index, heading in enumerate(headings):
        if month := month_in(heading, expected=True):
            months[index] = month
    numbered = {index: int(text) for index, text in enumerate(map(str.strip, headings)) if is_small_number(text)}
    # Any other run of numbers may be days, or the numbers of the columns.
    if not months and 0 not in numbered and list(numbered.values()) == list(range(1, 13)):
        months = {index: Month(0, number) for index, number in numbered.items()}
    has_run = any(later.number == earlier.number % 12 + 1 for earlier, later in pairwise(months.values()))
    with_years = sum(month_in(headings[index]) is not None for index in months)
    return months if has_run or with_years > 1 else {}


def is_small_number(text: str) -> bool:
    """Whether a text is one or two digits, as the number of a day or a month is."""
    return len(text) <= 2 and text.isdecimal()
