"""Reads a table file as a batch of events, by its headings or through a mapping."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from records.accounts.models import User
from records.catalogue.names import folded
from records.common.messages import Message
from records.importing import recognising, vocabulary
from records.importing.cells import Row
from records.importing.converting import END, FLIGHTS, HOURS, KIND, START, Converter
from records.importing.counters import recorded_without_counts
from records.importing.mapping import ROTATION, SKIP, Mapping, nested
from records.importing.receiving import Newcomers
from records.importing.rotations import Rotations
from records.importing.sources import tester
from records.importing.table import Table, plain, read_table
from records.journal.kinds import SHAPES
from records.journal.parsing import MAX_EVENTS, Batch
from records.journal.problems import JournalError, Problem
from records.journal.values import Malformed

Progress = Callable[[float], object]


@dataclass
class Reading(Batch):
    """A batch, with what its reader should be told about the file."""

    rows: int = 0
    # Rows that a filter passed over, or that the user left out.
    left_out: int = 0
    notes: dict[str, str] = field(default_factory=dict)

    def takes_as_written(self, line: int, cells: Sequence[str]) -> bool:
        """Add a row that is already in the journal's notation, as nearly all of a large file is."""
        if cells[KIND] not in SHAPES or cells[HOURS] or cells[FLIGHTS] or len(self.entries) >= MAX_EVENTS:
            return False
        # ISO would read the clock time 20.05 as 20:00 and a fraction.
        if cells[START][4:5] != "-" or cells[START][13:14] not in ":" or cells[END][13:14] not in ":":
            return False
        try:
            self.entries.append(self._event(line, cells))
        except Malformed:
            return False
        return True


def read_events(path: Path, mapping: Mapping | None = None) -> Reading:
    """Raises `Question` when the file is ambiguous. Faults of single rows wait in the batch for `submit`."""
    mapping = mapping or Mapping()
    return read_rows(open_table(path, mapping), mapping)


def open_table(path: Path, mapping: Mapping) -> Table:
    """Open a file with the sheet, encoding and heading line that the mapping gives."""
    known = list(mapping.columns()) if mapping.events else vocabulary.headings()
    options = mapping.model_dump(include={"sheet", "encoding", "separator", "heading_line"})
    return read_table(path, known=known, **options)


def sample(table: Table, size: int = 50) -> list[list[str]]:
    """The first rows that can be read."""
    return [cells for _line, cells in islice(table.rows(lambda problem: None), size)]


def read_rows(
    table: Table,
    mapping: Mapping,
    leave_out: Collection[int] = (),
    progress: Progress | None = None,
    user: User | None = None,
) -> Reading:
    """Convert each row to events, but for the lines in `leave_out`. A question names only what `user` may see."""
    reading = Reading(mapping.zone)
    mapping = _completed(table, mapping, reading.notes)
    converters = [Converter(table, mapping, template, reading.notes) for template in mapping.events]
    rotations, newcomers = Rotations(mapping.until), mapping.receive and Newcomers(mapping, mapping.receive, user)
    if newcomers:
        newcomers.start_table(table)
    rows = table.rows(lambda problem: None if problem.line in leave_out else reading.refuse(problem))
    if mapping.empty or mapping.fill_down:
        rows = _cleaned(table, mapping, rows)
    wanted = tester(table, mapping.only) if mapping.only else None
    shortcut = converters[0].shortcut if len(converters) == 1 and not newcomers else None
    has_counts = converters[0].has_counts if mapping.events[0].counts else None
    entries, count, used = reading.entries, 0, 0
    for count, (line, row) in enumerate(rows, 1):
        if progress and not count & 4095:
            progress(table.source.share)
        if line in leave_out or (wanted and not wanted(row)):
            continue
        row.append("")
        if shortcut and not (has_counts and has_counts(row)) and reading.takes_as_written(line, shortcut(row)):
            used += 1
            continue
        before, is_used = len(entries), False
        for converter in converters:
            if converter.applies and not converter.applies(row):
                continue
            cells = converter.cells(row)
            try:
                converter.convert(line, row, cells)
                if cells[KIND] == SKIP:
                    continue
                if cells[KIND] == ROTATION:
                    for event in rotations.events(line, cells):
                        reading.add(line, event)
                else:
                    reading.add(line, cells)
            except Malformed as fault:
                reading.reject(line, cells, fault)
            is_used = True
        used += is_used
        if newcomers:
            for entry in entries[before:]:
                newcomers.note(entry, row)
    if newcomers:
        newcomers.receive(reading, reading.notes)
    if any(template.counts for template in mapping.events):
        _keep_from_doubling(reading)
    reading.rows, reading.left_out = count, count - used
    return reading


def _keep_from_doubling(reading: Reading) -> None:
    """Have the rows that are recorded without their counts skipped, and say so."""
    indexes = recorded_without_counts(reading.entries)
    for index in indexes:
        reading.entries[index] = reading.entries[index].changed(counts="")
    if indexes:
        reading.notes["counts"] = Message(
            "recorded_without_counts",
            "Rows already recorded without their counts: %(rows)s, the first in line %(number)s. "
            "Their counts are not added. To add them, void the earlier import first.",
            rows=len(indexes),
            number=reading.entries[indexes[0]].line,
        )


def _cleaned(table: Table, mapping: Mapping, rows: Iterator[Row]) -> Iterator[Row]:
    empty, carried = set(map(folded, mapping.empty)), dict.fromkeys(map(table.index, mapping.fill_down), "")
    for line, row in rows:
        for index in carried:
            row[index] = carried[index] = row[index] if row[index].strip() else carried[index]
        yield line, ["" if folded(cell) in empty else cell for cell in row] if empty else row


def unread(table: Table, used: Collection[str]) -> list[str]:
    """The columns outside `used`, but for those with neither a heading nor anything in them."""
    taken = {table.index(name) for name in used}
    blank = set(table.unheaded) - taken
    for _line, row in table.rows(lambda problem: None) if blank else ():
        if not (blank := {index for index in blank if not row[index].strip()}):
            break
    return [name for index, name in enumerate(table.headings) if index not in taken | blank]


def _completed(table: Table, mapping: Mapping, notes: dict[str, str]) -> Mapping:
    """The mapping with its `events` and constants filled in, having noted what it leaves unread."""
    constants = {name: {"value": value} for name, value in mapping.constants.items()}
    if mapping.events:
        mapping = mapping.changed(events=[nested(event | constants) for event in mapping.data()["events"]])
        others = unread(table, list(mapping.columns()))
    else:
        targets = recognising.recognised(table.headings, sample(table), mapping.ignore)
        event = recognising.template(targets, table.above) | constants
        others = unread(table, [*targets, *mapping.columns()])
        _check_headings(table, event, [name for name in others if plain(name) not in map(plain, mapping.ignore)])
        mapping = mapping.changed(events=[nested(event)])
    if others:
        notes["columns"] = Message("columns_not_read", "Columns that are not read: %(names)s.", names=", ".join(others))
    if sheets := [name for name in table.sheets if name != table.source.name]:
        notes["sheets"] = Message("sheets_not_read", "Sheets that are not read: %(names)s.", names=", ".join(sheets))
    return mapping


def _check_headings(table: Table, event: Collection[str], unknown: list[str]) -> None:
    """An unknown column is only noted, unless it looks meant for a field: without it the events would be wrong."""
    message = Message(
        "unknown_heading",
        "This heading is unknown or repeated. Rename the column, map it, or leave it out with --ignore.",
    )
    missing = [name for name in ("kind", "start") if name not in event]
    # A second column of remarks changes no figure.
    harmless = {"description"} & set(event)
    faults = [(name, message) for name in unknown if missing or set(recognising.guesses(name)) - harmless]
    faults += [(name, Message("column_required", "The file needs this column.")) for name in missing]
    if faults:
        raise JournalError(Problem(table.heading_line, "bad_heading", text, name[:60]) for name, text in faults)
