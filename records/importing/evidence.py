"""What a whole column shows about one of its cells, such as the order of day and month."""

import re
from collections.abc import Iterator
from functools import cache

from records.errors import Refused
from records.importing.cells import Numeric
from records.importing.dates import DateColumn
from records.importing.mapping import Mapping, Source
from records.importing.numbers import NumberColumn
from records.importing.sources import getter
from records.importing.table import Table

ZERO_PADDED = re.compile(r"0\d+")


class Evidence:
    """Looks at a column in all the tables of a file, and only when a cell leaves a doubt."""

    def __init__(self, tables: list[Table], mapping: Mapping) -> None:
        self._tables, self._mapping = tables, mapping
        self._dates: dict[str, DateColumn] = {}
        self._numbers: dict[str, NumberColumn] = {}
        self._sources: dict[str, Source] = {}
        self._has_clocks, self._padded_width = cache(self._find_clocks), cache(self._find_padded_width)

    def dates(self, source: Source) -> DateColumn:
        """The reader of a source's dates."""
        key = self._key(source)
        if key not in self._dates:
            order = self._mapping.answer("date_order", source.name)
            self._dates[key] = DateColumn(lambda: self._cells(key), source.name, order)
        return self._dates[key]

    def numbers(self, source: Source) -> NumberColumn:
        """The reader of a source's numbers."""
        key = self._key(source)
        if key not in self._numbers:
            mark = self._mapping.answer("decimal", source.name)
            self._numbers[key] = NumberColumn(lambda: self._cells(key), source.name, mark)
        return self._numbers[key]

    def has_clocks(self, source: Source) -> bool:
        """Whether any of a source's dates has a time of day."""
        return self._has_clocks(self._key(source))

    def padded_width(self, source: Source) -> int:
        """The length of a source's longest number that has zeros in front."""
        return self._padded_width(self._key(source))

    def _key(self, source: Source) -> str:
        key = repr((source.name, source.split, source.part, source.characters, source.prefix))
        self._sources.setdefault(key, source)
        return key

    def _cells(self, key: str) -> Iterator[tuple[int, str]]:
        for table in self._tables:
            try:
                get = getter(table, self._sources[key])
            except Refused:
                # This table has other headings.
                continue
            yield from ((line, get(row)) for line, row in table.rows(lambda problem: None))

    def _find_clocks(self, key: str) -> bool:
        return any(":" in cell or (isinstance(cell, Numeric) and "." in cell) for _line, cell in self._cells(key))

    def _find_padded_width(self, key: str) -> int:
        return max((len(cell) for _line, cell in self._cells(key) if ZERO_PADDED.fullmatch(cell)), default=0)
