"""Reads the tables of a file as the rows of one list, or of each list in the starter workbook."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from records.catalogue.models import Counter
from records.catalogue.names import tidy
from records.common.messages import Message, Sentence
from records.errors import Refused
from records.importing import limits
from records.importing.headings import plain
from records.importing.lines import listed
from records.importing.lists.cells import CellReader
from records.importing.lists.layouts import COUNTER, LAYOUTS, STARTER, Layout, Sort
from records.importing.mapping import Mapping
from records.importing.opening import read_tables
from records.importing.questions import Question
from records.importing.recognising import labelled
from records.importing.rows import Reading
from records.importing.table import Table
from records.importing.totals import ONLY_TOTAL
from records.journal.problems import JournalError, Problem

GUIDES = {"en": "Guide", "pl": "Instrukcja"}
# These may be given once for all the rows: above the headings, or as a constant.
SHARED = ("unit", "start", "aircraft", "aircraft_type", "device_type")
ROW_NUMBERS = ("lp", "no", "")
PASSWORDS = ("password", "haslo")
HOURS_UNIT = re.compile(r"[\[(]\s*(h|hrs?|fh|godz\.?)\s*[\])]", re.IGNORECASE)
NO_ROWS = Sentence("list_empty", "The file has no rows under its headings.")
# The keys of a mapping that a list can follow.
OPENING = {"sheet", "all_sheets", "encoding", "separator", "heading_line", "last_line", "stop_at"}
ANSWERS = {"date_order", "decimal", "numeric_serials", "different", "ignore", "empty", "constants", "skip_refused"}


@dataclass
class Row:
    """The filled cells of one line, by field. The columns of counters come as one dict for each field."""

    line: int
    values: dict[str, Any]
    # The heading of each field, as the file has it or else as the starter workbook does.
    headings: dict[str, str]
    # The fields that have a column, and those whose value was given for all the rows.
    columns: Collection[str] = ()
    shared: Collection[str] = ()

    def fault(self, field: str, code: str, message: str) -> JournalError:
        """The refusal of this row, for the caller to raise."""
        return JournalError([self.problem(field, code, message)])

    def problem(self, field: str, code: str, message: str) -> Problem:
        """A problem with one of its cells, or with no `field` the whole row."""
        return Problem(self.line, code, message, self.headings.get(field, field))

    def required(self, field: str) -> Any:
        """The value of a field that must be filled in."""
        if field not in self.values:
            raise self.fault(field, "missing", Message("value_required", "This value is required."))
        return self.values[field]

    def among(self, *fields: str) -> dict[str, Any]:
        """The values that it has of these fields."""
        return {name: self.values[name] for name in fields if name in self.values}


def open_lists(path: Path, mapping: Mapping) -> list[tuple[Layout, Table]]:
    """Each table of the file that is to be read, with the list that it holds."""
    if unused := sorted(mapping.data().keys() - OPENING - ANSWERS - {"holds", "about"}):
        message = Message("not_for_lists", "These apply only to a file of events: %(keys)s.", keys=", ".join(unused))
        raise Refused(message)
    options = mapping.model_dump(include=OPENING)
    if mapping.holds != STARTER:
        return _one_list(path, LAYOUTS[mapping.holds], options)
    known = [heading for layout in LAYOUTS.values() for heading in layout.headings]
    options.update(all_sheets=True, every_sheet=True)
    tables = read_tables(path, known=known, **options)
    found = [(layout, table) for table in tables if (layout := _layout_of(table.source.name)) and table.sheets]
    if not found:
        names = ", ".join(layout.label for layout in LAYOUTS.values())
        message = Message(
            "not_the_starter", "The file has none of the starter workbook's sheets: %(names)s.", names=names
        )
        raise Refused(message)
    return found


def _one_list(path: Path, layout: Layout, options: dict[str, Any]) -> list[tuple[Layout, Table]]:
    try:
        tables = read_tables(path, known=layout.headings, **options)
    except Question as question:
        own = [name for name in question.choices if question.option == "sheet" and _layout_of(name) is layout]
        if options["sheet"] or not own:
            raise
        options.update(sheet=own[0])
        tables = read_tables(path, known=layout.headings, **options)
    # The starter workbook's guide has examples under the same headings.
    if not (tables := [table for table in tables if not (table.sheets and table.source.name in GUIDES.values())]):
        raise Refused(NO_ROWS % {})
    return [(layout, table) for table in tables]


def _layout_of(sheet: str) -> Layout | None:
    for layout in LAYOUTS.values():
        if plain(sheet) in map(plain, [layout.english, layout.polish, layout.also_named or layout.english]):
            return layout
    return None


def read_lists(
    tables: list[tuple[Layout, Table]], mapping: Mapping, reading: Reading, leave_out: Collection[int]
) -> dict[str, list[Row]]:
    """The rows of each list. Problems and warnings go to `reading`. Raises `Question` where the file is ambiguous."""
    rows: dict[str, list[Row]] = {name: [] for name in LAYOUTS}
    passed: list[int] = []
    fields = {field.name for layout, _table in tables for field in layout.fields}
    if unused := sorted(mapping.constants.keys() - (fields & set(SHARED))):
        raise Refused(Message("list_cannot_set", "This list cannot have these set: %(keys)s.", keys=", ".join(unused)))
    for layout, table in tables:
        readers = list(_column_readers(layout, table, mapping, reading))
        readers += _shared_readers(layout, table, mapping, reading)
        passed += [*table.lines_after_stop, *(table.line(line) for line, _cells in table.above_rows)]
        for line, cells in table.rows(reading.refuse, passed.append):
            if reading.rows >= limits.LIST_ROWS:
                raise Refused(
                    Message("list_too_long", "A list may have %(limit)s rows. Split it.", limit=limits.LIST_ROWS)
                )
            reading.rows += 1
            if line in leave_out:
                reading.left_out += 1
            elif _is_total(cells):
                reading.left_out += 1
                passed.append(line)
            elif row := _row(layout, readers, line, cells, reading):
                rows[layout.name].append(row)
    if passed:
        message = Message(
            "list_lines_passed", "Titles, comments and totals, not read as rows: line %(lines)s.", lines=listed(passed)
        )
        reading.notes["passed"] = message
    read = {table.source.name for _layout, table in tables}
    if unread := [name for name in tables[0][1].sheets if name not in read and name not in GUIDES.values()]:
        reading.notes["sheets"] = Message(
            "list_sheets_unread", "Sheets that are not read: %(names)s.", names=listed(unread)
        )
    return rows


def _is_total(cells: list[str]) -> bool:
    first = next((cell for cell in cells if cell.strip()), "")
    return bool(ONLY_TOTAL.fullmatch(first))


def _column_readers(layout: Layout, table: Table, mapping: Mapping, reading: Reading) -> Iterator[CellReader]:
    heading_line = table.line(table.heading_line)
    if not any(plain(heading) in layout.headings for heading in table.headings):
        message = Message(
            "list_headings_unknown",
            "None of the headings is known. This list takes: %(headings)s.",
            headings=", ".join(field.label for field in layout.fields),
        )
        raise JournalError([Problem(heading_line, "unknown_layout", message)])
    taken = set()
    for position, heading in enumerate(table.headings):
        written = table.written[position]
        if plain(heading) in PASSWORDS:
            message = Message("no_passwords", "Passwords are never taken from a file. Delete this column.")
            raise JournalError([Problem(heading_line, "password_in_file", message, heading)])
        if heading in mapping.ignore:
            continue
        reader = _reader(layout, table, position, mapping, reading)
        if reader and (reader.field.name, plain(reader.counter)) not in taken:
            taken.add((reader.field.name, plain(reader.counter)))
            yield reader
        elif written.strip() and plain(written) in ROW_NUMBERS:
            continue
        elif any(cell.strip() for _line, cell in table.column(heading)):
            message = Message(
                "list_column_unknown",
                "This heading is not known, or repeats another. Rename it, or leave the column unread. "
                "This list takes: %(headings)s.",
                headings=", ".join(field.label for field in layout.fields),
            )
            choices = {heading: Message("answer_leave_unread", "leave “%(heading)s” unread", heading=heading)}
            raise Question("ignore", message, choices, heading_line, heading)


def _reader(layout: Layout, table: Table, position: int, mapping: Mapping, reading: Reading) -> CellReader | None:
    heading = table.headings[position]
    if field := layout.headings.get(plain(heading)):
        return CellReader(table, field, heading, position, mapping, reading)
    field = layout.headings.get(plain(HOURS_UNIT.sub("", heading)))
    if field and field.sort is Sort.HOURS:
        return CellReader(table, field, heading, position, mapping, reading)
    prefix, _colon, counter = heading.partition(":")
    field = next((one for one in layout.counted if plain(prefix) in one.spellings and counter.strip()), None)
    if not field and layout.counted and Counter.named(heading):
        field, counter = COUNTER, heading
    if not field:
        return None
    reader = CellReader(table, field, heading, position, mapping, reading)
    reader.counter = tidy(counter)
    return reader


def _shared_readers(layout: Layout, table: Table, mapping: Mapping, reading: Reading) -> Iterator[CellReader]:
    above = {plain(label): value for label, value in labelled(table.labels)}
    for field in layout.fields:
        labels = sorted(field.spellings & above.keys())
        text = mapping.constants.get(field.name) or (above[labels[0]] if labels else "")
        if text and field.name in SHARED:
            reader = CellReader(table, field, field.english, None, mapping, reading)
            reader.constant = text
            yield reader


def _row(layout: Layout, readers: list[CellReader], line: int, cells: list[str], reading: Reading) -> Row | None:
    """None for a row with an unreadable cell, and for one with nothing in the columns that are read."""
    headings = {field.name: field.label for field in (*layout.fields, *layout.counted)}
    values: dict[str, Any] = {}
    columns, shared, is_readable = set(), set(), True
    for reader in readers:
        name = reader.field.name
        if reader.position is not None and not reader.counter:
            headings[name] = reader.heading
            columns.add(name)
        try:
            value = reader.read(line, cells)
        except ValueError as error:
            reading.refuse(Problem(line, "bad_value", str(error), reader.heading))
            is_readable = False
            continue
        if value is not None and reader.counter:
            values.setdefault(name, {})[reader.counter] = value
        elif value is not None and name not in values:
            values[name] = value
            if reader.position is None:
                shared.add(name)
    if is_readable and not values.keys() - shared:
        reading.left_out += 1
        return None
    return Row(line, values, headings, columns, shared) if is_readable else None
