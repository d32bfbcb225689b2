"""A table is described once, and then shown on a page, in a terminal or in a file."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from django.utils.functional import Promise

# "exact" and "level" are for what a user typed: a number, or a share as a percentage, with no added zeros.
Style = Literal["text", "count", "number", "hours", "percent", "rate", "exact", "level", "time", "date"]
NUMERIC = frozenset({"count", "number", "hours", "percent", "rate", "exact", "level"})


class Column(NamedTuple):
    """`key` heads it in CSV, for programs; `label` heads it everywhere else."""

    key: str
    label: str | Promise = ""
    style: Style = "text"

    @property
    def is_numeric(self) -> bool:
        return self.style in NUMERIC


class Cell(NamedTuple):
    """A value that on a page also leads somewhere, or has a note such as why it is missing."""

    value: Any
    url: str = ""
    note: str = ""
    # Shows it as a tag: "plain", "good", "warning" or "bad".
    tone: str = ""
    # Lines beneath the value on a page, each with its own link or tone.
    remarks: tuple["Cell", ...] = ()
    # On a page these stand in place of the value. Each has a label, an address, and in its note what it acts on.
    buttons: tuple["Cell", ...] = ()


@dataclass(frozen=True)
class Table:
    """Rows hold plain values or `Cell`s, and may come from a generator so that a file streams."""

    title: str | Promise
    columns: Sequence[Column]
    rows: Iterable[Sequence[Any]]


def bare(cell: Any) -> Any:
    """A cell's value, without its link, note or tone."""
    value = cell.value if isinstance(cell, Cell) else cell
    return str(value) if isinstance(value, Promise) else value
