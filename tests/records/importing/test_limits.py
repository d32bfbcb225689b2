"""Hostile sizes are refused in a process that may not grow past 1 GiB."""

import json
import os
import subprocess
import sys
from zipfile import ZIP_DEFLATED, ZipFile

import openpyxl
import pytest

from records.importing import limits
from tests.support.processes import ROOT
from tests.support.workbooks import ods

CAPPED = """
import json, resource, sys, django, pathlib
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
django.setup()
from records.errors import Refused
from records.importing.reading import read_events
answers = {}
for file in pathlib.Path(sys.argv[1]).iterdir():
    try:
        answers[file.name] = f"read {read_events(file).rows} rows"
    except Refused as refusal:
        answers[file.name] = str(refusal)
print(json.dumps(answers))
"""


def hostile_files(folder):
    """Writes each file, and gives its name with the words that its refusal must have."""
    with (folder / "huge").open("wb") as file:
        file.truncate(limits.TEXT_BYTES + 1)
    yield "huge", "larger than 500 MiB"
    for name, content, cause in [
        ("many-lines", b"kind,start\n" + b"a\n" * limits.LINES, "more than 4000000 lines"),
        ("one-line", b"a" * 3 * limits.MIB, "longer than 1 MiB"),
        ("wide", b"a," * 100_000 + b"\n", "more than 500 columns"),
        ("picture", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)) * 9, "not a table"),
        ("document", b"%PDF-1.7\n%\xe2\xe3\xcf\xd3\n", "not a table"),
        ("cut-off", b"PK\x03\x04" + b"x" * 99, "damaged"),
        ("old-document", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + b"\xff" * 999, "workbook"),
        ("nothing", b"", "empty"),
    ]:
        (folder / name).write_bytes(content)
        yield name, cause
    for name, part, cause in ("bomb", "xl/workbook.xml", "unpacks to 40 MiB"), ("archive", "a.txt", "not a table"):
        with ZipFile(folder / name, "w", ZIP_DEFLATED) as archive:
            archive.writestr(part, b" " * 40 * limits.MIB if name == "bomb" else "a")
        yield name, cause
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = "x"
    book.save(folder / "sparse")
    yield "sparse", "too large"
    cell = '<table:table-cell table:number-columns-repeated="16000" office:value-type="float" office:value="1"/>'
    ods(folder / "repeated", xml=f'<table:table-row table:number-rows-repeated="5000">{cell}</table:table-row>')
    yield "repeated", "too large"


@pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_AS")
def test_hostile_files_are_refused_under_a_memory_cap(tmp_path):
    causes = dict(hostile_files(tmp_path))
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", CAPPED, tmp_path]
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    answers = json.loads(done.stdout)
    assert {name: answers[name] for name, cause in causes.items() if cause not in answers[name]} == {}
