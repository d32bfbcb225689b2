"""XLSX, XLS and ODS files: checked against the limits, then unpacked by another process."""

import json
import shutil
import subprocess
import sys
import tempfile
import weakref
from collections.abc import Iterator
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from records.common.messages import Message
from records.errors import Refused
from records.importing import limits, unpacker
from records.importing.cells import Day, Numeric, Row, Stamp
from records.importing.decoding import not_a_table

ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
TYPES = {"t": str, "n": Numeric, "s": Stamp, "d": Day}


class Workbook:
    """`names` are the sheets that hold anything."""

    def __init__(self, path: Path) -> None:
        with path.open("rb") as file:
            if file.read(4) == ZIP:
                _check_archive(path)
        self.folder = Path(tempfile.mkdtemp(prefix="zsl-workbook-"))
        weakref.finalize(self, shutil.rmtree, self.folder, ignore_errors=True)
        self.names = _unpack(path, self.folder)


class Worksheet:
    def __init__(self, book: Workbook, name: str) -> None:
        self.book, self.name = book, name
        self.path = book.folder / str(book.names.index(name))
        self.share = 0.0

    def rows(self) -> Iterator[Row]:
        size, done = self.path.stat().st_size, 0
        with self.path.open(encoding="ascii") as file:
            for text in file:
                done += len(text)
                self.share = done / size
                line, cells, types = json.loads(text)
                yield line, [TYPES[kind](cell) for kind, cell in zip(types, cells, strict=True)]


def _damaged() -> Refused:
    message = Message(
        "workbook_damaged", "The workbook is damaged, or is not a workbook. Save it again as XLSX or CSV."
    )
    return Refused(message)


def _too_large() -> Refused:
    message = Message(
        "workbook_too_large",
        "The workbook is too large: its sheets may span %(limit)s cells in all. "
        "Delete stray cells far from the table, or save the sheet as CSV.",
        limit=limits.CELLS,
    )
    return Refused(message)


def _check_archive(path: Path) -> None:
    try:
        with ZipFile(path) as archive:
            parts = archive.infolist()
    except (BadZipFile, ValueError, NotImplementedError, OSError):
        raise _damaged() from None
    if not {"xl/workbook.xml", "xl/workbook.bin", "content.xml"} & {part.filename for part in parts}:
        raise not_a_table()
    allowed = min(limits.UNPACKED_BYTES, max(20 * limits.MIB, path.stat().st_size * limits.PACKING_RATIO))
    if (size := sum(part.file_size for part in parts)) > allowed or len(parts) > limits.PARTS:
        message = Message(
            "workbook_unpacks_too_large",
            "The workbook is too large: it unpacks to %(size)s MiB in %(parts)s parts. Save the sheet as CSV.",
            size=size // limits.MIB,
            parts=len(parts),
        )
        raise Refused(message)


def _unpack(path: Path, folder: Path) -> list[str]:
    arguments = [unpacker.__file__, path.resolve(), folder, limits.CELLS, limits.WORKBOOK_MEMORY]
    command = [sys.executable, "-P", *map(str, arguments)]
    try:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=limits.WORKBOOK_SECONDS)
    except subprocess.TimeoutExpired:
        raise _too_large() from None
    if done.returncode == unpacker.LOCKED:
        raise Refused(Message("workbook_has_password", "The workbook has a password. Save a copy without one."))
    if done.returncode == unpacker.TOO_LARGE or b"memory allocation" in done.stderr:
        raise _too_large()
    if done.returncode:
        raise _damaged()
    return json.loads(done.stdout)
