"""A mapping's sources and filters, bound to one table as functions of a row."""

from collections.abc import Callable, Sequence
from operator import itemgetter

from records.catalogue.names import folded
from records.common.messages import Message
from records.errors import Refused
from records.importing.headings import plain
from records.importing.mapping import Filter, Source
from records.importing.recognising import labelled
from records.importing.table import Table

Getter = Callable[[list[str]], str]


def getter(table: Table, source: Source | None) -> Getter:
    if source is None:
        return lambda row: ""
    origin = _origin(table, source)
    if not source.is_reworked:
        return origin
    values = {folded(written): meant for written, meant in source.values.items()}

    def get(row: list[str]) -> str:
        cell = origin(row)
        if source.part:
            cell = _piece(cell, source.split, source.part)
        if source.characters:
            cell = cell.strip()[source.characters[0] - 1 : source.characters[1]]
        if values:
            cell = values.get(folded(cell), cell)
        if not cell.strip():
            return source.default
        return source.prefix + cell.strip() if source.prefix else cell

    return get


def _piece(cell: str, mark: str, number: int) -> str:
    pieces = cell.split() if mark == " " else cell.split(mark)
    if abs(number) > len(pieces):
        return ""
    return pieces[number - 1 if number > 0 else number].strip()


def _origin(table: Table, source: Source) -> Getter:
    if source.column:
        return itemgetter(table.index(source.column))
    if joined := [table.index(name) for name in source.join]:
        return lambda row: source.between.join(cell for index in joined if (cell := row[index].strip()))
    if named := {table.index(name): name for name in source.first_filled}:
        return lambda row: next((name for index, name in named.items() if row[index].strip()), "")
    if source.sheet:
        return lambda row: table.source.name
    constant = _above(table, source.above) if source.above else source.value or ""
    return lambda row: constant


def _above(table: Table, wanted: str) -> str:
    for label, value in labelled(table.labels):
        if plain(label) == plain(wanted):
            return value
    raise Refused(Message("no_line_above", "No line above the headings gives “%(label)s”.", label=wanted))


def tester(table: Table, filters: Sequence[Filter]) -> Callable[[list[str]], bool]:
    tests = [
        (table.index(f.column), None if f.among is None else set(map(folded, f.among)), set(map(folded, f.is_not)))
        for f in filters
    ]

    def passes(row: list[str]) -> bool:
        for index, among, barred in tests:
            if (cell := folded(row[index])) in barred or (among is not None and cell not in among):
                return False
        return True

    return passes
