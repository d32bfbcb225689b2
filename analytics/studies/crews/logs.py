"""A log of specialists' changes of state. A study keeps it as text: a role label, a time and a state in each line."""

import re
import tempfile
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext as _

from records.common.web.forms import iso_text
from records.errors import Refused
from records.importing.headings import plain
from records.importing.opening import read_table
from records.importing.questions import Question
from records.importing.table import Table
from records.journal import times

MAX_LINES = 20_000
MAX_BYTES = 5 * 2**20
HEADINGS = (
    ("label", "role", "role label", "specialist", "etykieta", "rola", "funkcja", "specjalista"),
    ("time", "date", "start", "from", "since", "at", "czas", "data", "od", "początek"),
    ("state", "status", "stan"),
)


class Change(NamedTuple):
    """A line of a log: who entered which state, and when."""

    line: int
    label: str
    at: datetime
    state: str


def moment(text: str, *, is_end: bool = False) -> datetime:
    """Read a typed moment in the site's time zone."""
    return times.read_moment(iso_text(text), times.site_zone(), is_end=is_end)


def changes(text: str) -> list[Change]:
    """Raises ValueError, in words for the user."""
    lines = [(number, line) for number, line in enumerate(text.splitlines(), 1) if line.strip()]
    if len(lines) > MAX_LINES:
        raise ValueError(_too_long())
    found = []
    for number, line in lines:
        cells = [" ".join(cell.split()) for cell in re.split("[;\t]", line.strip())]
        try:
            if len(cells) != 3 or not all(cells):
                raise ValueError(_("Give a role label, a time and a state, with semicolons between them."))
            found.append(Change(number, cells[0], moment(cells[1]), cells[2]))
        except ValueError as error:
            raise ValueError(_in_line(number, error)) from None
    return found


def uploaded(file: UploadedFile, date_order: str) -> str:
    """The log in a CSV file or a workbook, as text. Raises ValueError, in words for the user."""
    if (file.size or 0) > MAX_BYTES:
        raise ValueError(_("The input is larger than %(limit)s MiB.") % {"limit": MAX_BYTES // 2**20})
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log")
        path.write_bytes(file.read())
        try:
            return _as_text(read_table(path, known=[name for names in HEADINGS for name in names]), date_order)
        except Question as question:
            if question.option == "date_order":
                advice = _("Choose the order of the dates, and then the file again.")
            else:
                advice = _("Save the log alone in an XLSX workbook, and choose that.")
            raise ValueError(f"{question.text} {advice}") from None
        except Refused as refusal:
            raise ValueError(str(refusal)) from None


def _as_text(table: Table, date_order: str) -> str:
    columns = [[one for one in table.headings if plain(one) in map(plain, names)] for names in HEADINGS]
    if any(len(found) != 1 for found in columns):
        message = _("The file needs one column each headed Role, Date and State. It has: %(headings)s.")
        raise ValueError(message % {"headings": ", ".join(table.headings)})
    places, dates = [table.index(found[0]) for found in columns], table.dates(columns[1][0], date_order)
    lines: list[str] = []
    for number, cells in table.rows():
        label, when, state = (" ".join(cells[place].split()) for place in places)
        try:
            if not (label and when and state) or ";" in label + state:
                raise ValueError(_("Each row needs a role label, a date and a state, with no semicolon in them."))
            moment(when := dates.iso(when))
        except ValueError as error:
            raise ValueError(_in_line(number, error)) from None
        lines.append(f"{label}; {when}; {state}")
        if len(lines) > MAX_LINES:
            raise ValueError(_too_long())
    if not lines:
        raise ValueError(_("The file is empty."))
    return "\n".join(lines)


def _in_line(number: int, error: ValueError) -> str:
    return _("Line %(line)s of the log: %(cause)s") % {"line": number, "cause": error}


def _too_long() -> str:
    return _("A log can have up to %(limit)s lines.") % {"limit": MAX_LINES}
