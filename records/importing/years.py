"""The year of months that are written without one."""

import re

from django.utils import timezone

from records.common.messages import Message
from records.importing.questions import Question
from records.importing.table import Table

YEAR = re.compile(r"(?<![\d.])(?:19[5-9]|20\d)\d(?!\d)")
WHOLE_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[-./ ](?:\d\d?|[^\W\d]+)[-./ ]\d{4}")
# A tail number or a serial can look like a year.
LABELLED_NUMBER = re.compile(r"\b(?:nr|numer|no|number|serial|tail|aircraft|sp|s/n)\b[^\d]{0,16}\d+", re.IGNORECASE)


def first_year(table: Table, given: int | None, span: int = 1) -> int:
    """The first of the `span` years that a table covers: as its title or its sheet's name says, or else as `given`.

    Raises `Question` where neither tells.
    """
    title = "\n".join(" ".join(cells) for cells in table.above)
    for text in title, "" if table.is_named_for_item else table.source.name:
        text = LABELLED_NUMBER.sub("", WHOLE_DATE.sub("", text))
        years = sorted(set(map(int, YEAR.findall(text))))
        if years and years[-1] - years[0] + 1 == span and years[0] <= timezone.localdate().year:
            return years[0]
    if given:
        return given
    this_year = timezone.localdate().year
    choices = {str(this_year): Message("answer_this_year", "this year, or any other")}
    message = Message("months_without_year", "The months have no year. In which year does the first one lie?")
    raise Question("year", message, choices, table.line(table.heading_line))
