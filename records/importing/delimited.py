"""CSV and its relatives, as a stream of rows."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path
from typing import TextIO

from records.common.files.cells import restored
from records.common.messages import Message
from records.importing.cells import Row
from records.importing.decoding import encoding_of
from records.journal.problems import JournalError, Problem

SEPARATORS = ",;\t|"
DECLARED = re.compile(r'"?sep=([^\r\n])"?[,;\t ]*[\r\n]*', re.IGNORECASE)
# How some programs keep Excel from dropping leading zeros.
TEXT_FORMULA = re.compile(r'="([^"]*)"')


class Delimited:
    name = ""

    def __init__(self, path: Path, encoding: str = "", separator: str = "") -> None:
        self.path, self.encoding = path, encoding_of(path, encoding)
        with self._open() as file:
            sample = file.readlines(2**16)
        sample[:1] = [line.lstrip("\ufeff") for line in sample[:1]]
        declared = DECLARED.fullmatch(sample[0]) if sample else None
        self.skipped = 1 if declared else 0
        named = declared[1] if declared and declared[1] not in '" ' else ""
        self.separator = separator or named or max(SEPARATORS, key=lambda mark: _regularity(sample, mark))
        self.padded = _pads_quotes(sample[self.skipped :], self.separator)
        self.share = 0.0

    def _open(self) -> TextIO:
        return self.path.open(encoding=self.encoding, newline="")

    def rows(self) -> Iterator[Row]:
        size, first = self.path.stat().st_size, self.skipped + 1
        with self._open() as file:
            lines: Iterable[str] = islice(chain([file.readline().lstrip("\ufeff")], file), self.skipped, None)
            if self.padded:
                padding = re.compile(f'" +(?={re.escape(self.separator)}|\r|$)')
                lines = (padding.sub('"', text) for text in lines)
            reader = csv.reader(lines, delimiter=self.separator, skipinitialspace=True, strict=True)
            line = first
            try:
                for cells in reader:
                    joined = "".join(cells)
                    if "'" in joined or '="' in joined:
                        yield line, [_unguarded(cell) for cell in cells]
                    elif joined.strip() and joined != "\x1a":
                        yield line, cells
                    if not line & 4095:
                        self.share = file.buffer.tell() / size
                    line = reader.line_num + first
            except csv.Error:
                message = Message(
                    "stray_quotation_mark",
                    "A quotation mark in this row is out of place or never closed, or a cell is too long.",
                )
                raise JournalError([Problem(line, "bad_csv", message)]) from None


def _unguarded(cell: str) -> str:
    return formula[1] if (formula := TEXT_FORMULA.fullmatch(cell)) else restored(cell)


def _regularity(sample: list[str], separator: str) -> int:
    """How many cuts this separator makes in the rows that it gives the commonest length."""
    widths: Counter[int] = Counter()
    with suppress(csv.Error):
        widths.update(map(len, csv.reader(sample[:200], delimiter=separator, skipinitialspace=True)))
    return max(((width - 1) * count**2 for width, count in widths.items()), default=0)


def _pads_quotes(sample: list[str], separator: str) -> bool:
    """Whether spaces follow closing quotation marks, which strict CSV forbids."""
    try:
        list(csv.reader(sample, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error as error:
        return "expected after" in str(error)
    return False
