"""Reads a table file as a batch of events, by its headings or through a mapping."""

from collections.abc import Callable, Collection
from pathlib import Path

from records.accounts.models import User
from records.common.messages import Message
from records.errors import Refused
from records.importing import vocabulary
from records.importing.counters import recorded_without_counts
from records.importing.evidence import Evidence
from records.importing.headings import plain
from records.importing.lines import listed
from records.importing.mapping import ALL_SHEETS, Mapping
from records.importing.opening import read_tables
from records.importing.questions import Question
from records.importing.receiving import Newcomers
from records.importing.recognising import labelled
from records.importing.remarks import remarks
from records.importing.rows import Reading, RowReader
from records.importing.table import Table

Progress = Callable[[float], object]


def read_events(path: Path, mapping: Mapping | None = None) -> Reading:
    """Raises `Question` when the file is ambiguous. Faults of single rows wait in the batch for `submit`."""
    mapping = mapping or Mapping()
    return read_rows(open_tables(path, mapping), mapping)


def open_tables(path: Path, mapping: Mapping) -> list[Table]:
    """Open a file with the sheets, encoding and lines that the mapping gives."""
    known = list(mapping.columns()) if mapping.events else [*vocabulary.headings(), *vocabulary.spare_headings()]
    keys = {"sheet", "all_sheets", "encoding", "separator", "heading_line", "last_line", "stop_at"}
    try:
        tables = read_tables(path, known=known, **mapping.model_dump(include=keys))
    except Question as question:
        if question.option == "sheet":
            question.choices = {**question.choices, ALL_SHEETS: Message("answer_all_sheets", "all the sheets")}
        raise
    for table in tables:
        table.is_named_for_item = mapping.sheet_name not in (None, "start")
    return tables


def read_rows(
    tables: list[Table],
    mapping: Mapping,
    leave_out: Collection[int] = (),
    progress: Progress | None = None,
    user: User | None = None,
) -> Reading:
    """Convert each row to events, but for the lines in `leave_out`. A question names only what `user` may see."""
    reading, evidence = Reading(mapping.zone), Evidence(tables, mapping)
    newcomers = Newcomers(mapping, mapping.receive, user) if mapping.receive else None
    readers = [RowReader(table, mapping, evidence, reading) for table in tables]
    for name in sorted({"aircraft", "serial"} - {mapping.sheet_name}):
        _check_one_item([reader.table for reader in readers if reader.layout.fixes(name)], name, reading.notes)
    for done, reader in enumerate(readers):
        for share in reader.read(leave_out, newcomers):
            if progress:
                progress((done + share) / len(readers))
    if newcomers:
        newcomers.receive(reading, reading.notes)
    if any(template.counts for reader in readers for template in reader.layout.templates):
        _keep_from_doubling(reading)
    reading.notes |= remarks(readers)
    return reading


def _check_one_item(tables: list[Table], field: str, notes: dict[str, str]) -> None:
    """Tables that are all given one tail number or serial must not each name their own."""
    named = set()
    for table in tables:
        for label, value in labelled(table.above):
            if value and vocabulary.headings().get(plain(label)) == field:
                named.add(value)
    if len(named) > 1:
        message = Message(
            "several_items_one_name",
            "The tables are headed %(names)s, but one value is given for all rows. Leave that value out.",
            names=listed(sorted(named)),
        )
        raise Refused(message)
    if any(table.above != tables[0].above for table in tables):
        notes["one item"] = Message(
            "titles_of_one_item", "The tables have different titles, but are all read as of the one item that is given."
        )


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
