"""What the wizard shows of a file and of what it would do, as JSON that an `Import` keeps."""

from collections import Counter
from collections.abc import Iterable
from itertools import chain, islice
from typing import Any

from records.catalogue.names import tidy
from records.common.messages import Stored, stored
from records.importing.effects import Effect
from records.importing.lines import row_of, sheet_of
from records.importing.months import month_columns
from records.importing.questions import Question
from records.importing.rows import Reading
from records.importing.table import Table
from records.journal.problems import Problem
from records.journal.values import UNPRINTABLE
from records.journal.write import Receipt

SURVEYED_ROWS = 100_000
# A column with more different values than this is not one to map value by value.
FEW_VALUES = 60
SHOWN_EVENTS = 15
SHOWN_NAMES = 30
SHOWN_CHANGES = 500


def storable(value: Any) -> Any:
    """PostgreSQL cannot keep a null character in JSON, and a file's text may hold one."""
    if isinstance(value, dict):
        return {key: storable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [storable(item) for item in value]
    return UNPRINTABLE.sub("\ufffd", value) if isinstance(value, str) else value


def survey(tables: list[Table]) -> dict[str, object]:
    """The first table's headings and rows, and the distinct values under those headings, for the mapping pages."""
    table = tables[0]
    rows = chain.from_iterable(one.rows(lambda problem: None) for one in tables if one.headings == table.headings)
    values: list[dict[str, None]] = [{} for _heading in table.headings]
    for _line, row in islice(rows, SURVEYED_ROWS):
        for seen, cell in zip(values, row, strict=True):
            if cell and len(seen) <= FEW_VALUES and cell not in seen and (text := tidy(cell[:200])):
                seen[text] = None
    return {
        "sheet": table.source.name,
        "sheets": table.sheets,
        "heading_line": table.heading_line,
        "has_months": bool(month_columns(table.written)),
        "headings": table.headings,
        "above": [[cell[:200] for cell in row[:20]] for row in table.above],
        "sample": [[cell[:60] for cell in row] for row in table.sample()],
        "values": [list(seen) for seen in values],
    }


def outcome(reading: Reading, receipt: Receipt, effect: Effect | None = None) -> dict[str, object]:
    """What an import stored, or in a preview would store."""
    return {
        "rows": reading.rows,
        "left_out": reading.left_out,
        "stored": receipt.stored,
        "skipped": receipt.skipped,
        "created": receipt.created,
        "new_items": len(receipt.received),
        "new_names": [" ".join(names).strip() for names in receipt.received[:SHOWN_NAMES]],
        "kinds": Counter(entry.kind for entry in reading.entries).most_common(),
        "first": [entry._asdict() | _place(entry.line) for entry in reading.entries[:SHOWN_EVENTS]],
        "notes": notes(reading),
        "effect": effect,
    }


def notes(reading: Reading) -> list[Stored]:
    """The warnings about a file, in stored form."""
    return [stored(note) for note in reading.notes.values()]


def faults(problems: Iterable[Problem]) -> list[dict[str, object]]:
    """The problems of a file, in stored form."""
    return [
        {**_place(problem.line), "field": problem.field, "code": problem.code, "message": stored(problem.message)}
        for problem in problems
    ]


def _place(line: int) -> dict[str, object]:
    """Where several sheets are read, `place` is the number that tells a line from those of the others."""
    if sheet := sheet_of(line):
        return {"line": row_of(line), "sheet": sheet, "place": int(line)}
    return {"line": line}


def question(asked: Question) -> dict[str, object]:
    """A question about a file, in stored form."""
    return {
        "option": asked.option,
        "column": asked.column,
        "line": row_of(asked.line),
        "text": stored(asked.text),
        "choices": [(value, stored(label)) for value, label in asked.choices.items()],
    }
