"""What the reader of a file is told about the parts of it that made no event."""

from collections.abc import Iterator

from records.common.messages import Joined, Message
from records.importing.lines import listed
from records.importing.rows import RowReader
from records.importing.table import Table

SHOWN_DIFFERENCES = 10


def remarks(readers: list[RowReader]) -> dict[str, str]:
    """The notes on a file whose tables have all been read."""
    tables = [reader.table for reader in readers]
    return dict([*_on_parts(readers, tables), *_on_lines(readers, tables), *_on_totals(readers)])


def _on_parts(readers: list[RowReader], tables: list[Table]) -> Iterator[tuple[str, str]]:
    if columns := dict.fromkeys(name for reader in readers for name in reader.layout.unread):
        names = ", ".join(columns)
        yield "columns", Message("columns_not_read", "Columns that are not read: %(names)s.", names=names)
    read = {table.source.name for table in tables}
    if sheets := [name for name in tables[0].sheets if name not in read]:
        yield "sheets", Message("sheets_not_read", "Sheets that are not read: %(names)s.", names=", ".join(sheets))
    if len(tables) > len(read):
        lines = listed([table.line(table.heading_line) for table in tables])
        yield "tables", Message("several_tables", "Tables are read below each of these lines: %(lines)s.", lines=lines)


def _on_lines(readers: list[RowReader], tables: list[Table]) -> Iterator[tuple[str, str]]:
    if lines := listed([line for reader in readers for line in reader.comments]):
        yield "comments", Message("comment_lines", "Lines passed over as comments: %(lines)s.", lines=lines)
    if lines := listed([line for table in tables for line in table.data_among_headings()]):
        message = Message(
            "data_among_headings",
            "These lines look like records, but are taken as titles or headings: %(lines)s. "
            "For a file with no headings, give 0 as their line.",
            lines=lines,
        )
        yield "headings", message
    if lines := listed([line for table in tables for line in table.lines_after_stop]):
        yield "stop", Message("lines_after_stop", "Lines after the stop, which are not read: %(lines)s.", lines=lines)
    if lines := listed([line for reader in readers for line in reader.repeated]):
        message = Message(
            "item_in_several_rows",
            "These lines name an item again, and are added to its earlier row: %(lines)s. "
            "Check that they count the same thing.",
            lines=lines,
        )
        yield "repeated", message
    if lines := listed([line for reader in readers for line in reader.left_ongoing]):
        message = Message(
            "work_left_ongoing",
            "No column gives an end, so the work in these lines counts as still going on: %(lines)s. "
            "If it is done, import it with --one-date finished instead.",
            lines=lines,
        )
        yield "one_date", message
    if lines := listed([line for reader in readers for line in reader.with_unread_cells]):
        message = Message(
            "cells_of_other_kinds",
            "Only a deferral has an approver or barred missions, and only a flight is untimed. "
            "Such cells are not read in these lines: %(lines)s.",
            lines=lines,
        )
        yield "cells", message


def _on_totals(readers: list[RowReader]) -> Iterator[tuple[str, str]]:
    differences = [difference for reader in readers for difference in reader.totals.differences]
    parts = []
    if lines := listed([line for reader in readers for line in reader.totals.lines]):
        parts.append(Message("total_lines", "Lines passed over as totals: %(lines)s.", lines=lines))
    if differences:
        parts.append(Message("totals_differ", "Totals that differ: %(number)s.", number=len(differences)))
    elif any(reader.totals.compared for reader in readers):
        parts.append(Message("totals_agree", "The file’s totals agree with the rows that were read."))
    if parts:
        yield "totals", Joined(" ", parts)
    for number, difference in enumerate(differences[:SHOWN_DIFFERENCES]):
        yield f"total {number}", difference
