"""What the wizard shows of a file and of what it would do, as JSON that an `Import` keeps."""

from collections import Counter
from collections.abc import Iterable
from itertools import islice
from typing import Any

from records.catalogue.names import tidy
from records.common.messages import Stored, stored
from records.importing.questions import Question
from records.importing.reading import Reading, sample
from records.importing.table import Table
from records.journal.problems import Problem
from records.journal.values import UNPRINTABLE
from records.journal.write import Receipt

SURVEYED_ROWS = 100_000
# A column with more different values than this is not one to map value by value.
FEW_VALUES = 60
SHOWN_EVENTS = 15
SHOWN_NAMES = 30


def storable(value: Any) -> Any:
    """PostgreSQL cannot keep a null character in JSON, and a file's text may hold one."""
    if isinstance(value, dict):
        return {key: storable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [storable(item) for item in value]
    return UNPRINTABLE.sub("\ufffd", value) if isinstance(value, str) else value


def survey(table: Table) -> dict[str, object]:
    """The file's headings, first rows and distinct values, for the mapping pages."""
    values: list[dict[str, None]] = [{} for _heading in table.headings]
    for _line, row in islice(table.rows(lambda problem: None), SURVEYED_ROWS):
        for seen, cell in zip(values, row, strict=True):
            if cell and len(seen) <= FEW_VALUES and cell not in seen and (text := tidy(cell[:200])):
                seen[text] = None
    return {
        "sheet": table.source.name,
        "sheets": table.sheets,
        "heading_line": table.heading_line,
        "headings": table.headings,
        "above": [[cell[:200] for cell in row[:20]] for row in table.above],
        "sample": [[cell[:60] for cell in row] for row in sample(table)],
        "values": [list(seen) for seen in values],
    }


def outcome(reading: Reading, receipt: Receipt) -> dict[str, object]:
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
        "first": [entry._asdict() for entry in reading.entries[:SHOWN_EVENTS]],
        "notes": notes(reading),
    }


def notes(reading: Reading) -> list[Stored]:
    """The warnings about a file, in stored form."""
    return [stored(note) for note in reading.notes.values()]


def faults(problems: Iterable[Problem]) -> list[dict[str, object]]:
    """The problems of a file, in stored form."""
    return [
        {"line": problem.line, "field": problem.field, "code": problem.code, "message": stored(problem.message)}
        for problem in problems
    ]


def question(asked: Question) -> dict[str, object]:
    """A question about a file, in stored form."""
    return {
        "option": asked.option,
        "column": asked.column,
        "line": asked.line,
        "text": stored(asked.text),
        "choices": [(value, stored(label)) for value, label in asked.choices.items()],
    }
