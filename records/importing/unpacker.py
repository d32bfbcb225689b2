"""Reads a workbook in a process of its own, because calamine aborts when it cannot allocate a sheet.

    unpacker.py WORKBOOK FOLDER MAX_CELLS MAX_MEMORY

Prints the sheets' names as JSON, and writes FOLDER/0, FOLDER/1… with a line of JSON for each row:
[row number, cells, one letter for each cell's type]. It imports nothing of ours, so that it starts quickly.
"""

import json
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import fromstring
from zipfile import ZipFile, is_zipfile

TOO_LARGE, LOCKED, DAMAGED = 3, 4, 5
# What a cell's format shows that its value does not. Lower marks are a number of digits, padded with zeros.
CLOCK, DATE, ERROR = 253, 254, 255
BUILT_IN = {"14": "d", "15": "d", "16": "d", "17": "d", "22": "d h"}
# How an ODS time cell of 24 hours or more arrives.
LONG_TIME = re.compile(r"PT(\d{2,7})H(\d\d)M(\d\d)(?:\.\d+)?S", re.ASCII)
CELL = re.compile(rb"<(?:\w+:)?c ([^>]*[^/])>")
PLACE, STYLE = re.compile(rb'\br="([A-Z]{1,3})(\d{1,8})"'), re.compile(rb'\bs="(\d+)"')


def _mark(code: str) -> int:
    code = re.sub(r'"[^"]*"|\[[^\]]*\]|\\.', "", code).lower()
    if re.fullmatch("0{2,20}", code):
        return len(code)
    return CLOCK if "h" in code else DATE if "d" in code else 0


def _cell_tags(archive: ZipFile, part: str) -> Iterator[bytes]:
    with archive.open(part) as file:
        rest = b""
        while chunk := file.read(2**20):
            text, _, rest = (rest + chunk).rpartition(b">")
            yield from CELL.findall(text + b">")


def format_marks(path: Path, max_cells: int) -> dict[str, dict[int, bytearray]]:
    """For each sheet and column of an XLSX file, a mark for each row. Stops early at a sheet that is too large."""
    if not is_zipfile(path):
        return {}
    with ZipFile(path) as archive:
        if not {"xl/styles.xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= set(archive.namelist()):
            return {}
        styles = fromstring(archive.read("xl/styles.xml"))
        codes = BUILT_IN | {f.get("numFmtId", ""): f.get("formatCode", "") for f in styles.iterfind("{*}numFmts/*")}
        formats = enumerate(styles.iterfind("{*}cellXfs/*"))
        by_style = {b"%d" % index: _mark(codes.get(style.get("numFmtId", ""), "")) for index, style in formats}
        parts = {r.get("Id"): r.get("Target", "") for r in fromstring(archive.read("xl/_rels/workbook.xml.rels"))}
        marks = {}
        for sheet in fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/*"):
            target = next((parts.get(value, "") for key, value in sheet.items() if key.endswith("}id")), "")
            if (part := target[1:] if target[:1] == "/" else f"xl/{target}") in archive.namelist():
                marks[sheet.get("name", "")] = _sheet_marks(_cell_tags(archive, part), by_style, max_cells)
        return marks


def _sheet_marks(tags: Iterator[bytes], by_style: dict[bytes, int], max_cells: int) -> dict[int, bytearray]:
    marks: dict[int, bytearray] = defaultdict(bytearray)
    columns: dict[bytes, int] = {}
    width = 0
    for tag in tags:
        if not (place := PLACE.search(tag)):
            continue
        name, row = place[1], int(place[2])
        if name not in columns:
            columns[name] = sum((letter - 64) * 26**power for power, letter in enumerate(name[::-1])) - 1
            width = max(width, columns[name] + 1)
        if row * width > max_cells:
            sys.exit(TOO_LARGE)
        style = STYLE.search(tag)
        if mark := ERROR if b't="e"' in tag else style and by_style.get(style[1]):
            column = marks[columns[name]]
            column.extend(bytes(max(row + 1 - len(column), 0)))
            column[row] = mark
    return marks


def cell_text(value: Any, mark: int) -> tuple[str, str]:
    """A cell's text and type: t for text, n for a number, s for a date or time, d for a date that may be midnight."""
    if isinstance(value, str) and (length := LONG_TIME.fullmatch(value)):
        return ":".join(length.groups()), "s"
    if isinstance(value, str):
        return "#ERROR!" if mark == ERROR else value, "t"
    if isinstance(value, bool):
        return str(value).upper(), "t"
    if isinstance(value, int | float):
        if abs(value) >= 1e15 or value != value or value != int(value):
            return repr(value), "n"
        return (f"{int(value):0{mark}}", "t") if 0 < mark < CLOCK else (str(int(value)), "n")
    if isinstance(value, datetime):
        return (value + timedelta(milliseconds=500)).isoformat(" ", "seconds"), "s"
    if isinstance(value, date):
        return f"{value} 00:00:00" if mark == CLOCK else str(value), "s" if mark in (CLOCK, DATE) else "d"
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    minutes, seconds = divmod(round(abs(value.total_seconds())), 60)
    sign = "-" if value.days < 0 else ""
    return f"{sign}{minutes // 60:02}:{minutes % 60:02}:{seconds:02}", "s"


def unpack(path: Path, folder: Path, max_cells: int) -> list[str]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    all_marks = format_marks(path, max_cells)
    with path.open("rb") as file:
        # Given a path, calamine would trust the extension.
        book = CalamineWorkbook.from_filelike(file)
    names: list[str] = []
    for name in [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]:
        sheet, marks = book.get_sheet_by_name(name), all_marks.get(name, {})
        if not sheet.end or not sheet.start:
            continue
        if (max_cells := max_cells - (sheet.end[0] + 1) * (sheet.end[1] + 1)) < 0:
            sys.exit(TOO_LARGE)
        with (folder / str(len(names))).open("w", encoding="ascii") as output:
            for number, values in enumerate(sheet.iter_rows(), 1):
                row = [""] * (sheet.end[1] + 1 - len(values)) + values
                shown = {index: column[number] for index, column in marks.items() if number < len(column)}
                texts, types = zip(*[cell_text(cell, shown.get(i, 0)) for i, cell in enumerate(row)], strict=True)
                if any(texts):
                    print(json.dumps([number, texts, "".join(types)]), file=output)
        names.append(name)
    return names


def main(path: str, folder: str, max_cells: str, max_memory: str) -> None:
    # Windows has no such limit, and a tighter one that is already set cannot be raised.
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (int(max_memory), int(max_memory)))
    try:
        print(json.dumps(unpack(Path(path), Path(folder), int(max_cells))))
    except MemoryError:
        sys.exit(TOO_LARGE)
    except Exception as error:
        sys.exit(LOCKED if type(error).__name__ == "PasswordError" else DAMAGED)


if __name__ == "__main__":
    main(*sys.argv[1:])
