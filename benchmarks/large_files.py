"""What tolerance costs a clean CSV, and voiding an import against making it.

    large_files.py [AIRCRAFT]

The rival reads the same file with `csv.reader` straight into a batch, with no checks of its own. Times are CPU
seconds, and commands include their start-up.
"""

import csv
import gc
import os
import resource
import sys
import tempfile
from collections.abc import Callable
from operator import itemgetter
from pathlib import Path

import django
from fleets import ROOT, fleet_file, zsl


def cpu(work: Callable[[], object]) -> float:
    start = sum(os.times()[:4])
    work()
    return sum(os.times()[:4]) - start


def bare_read(file: Path) -> None:
    from records.journal.events import FIELDS
    from records.journal.parsing import Batch

    batch = Batch()
    with file.open(encoding="utf-8", newline="") as text:
        reader = csv.reader(text)
        headings = next(reader)
        pick = itemgetter(*(headings.index(name) if name in headings else -1 for name in FIELDS))
        for row in reader:
            row.append("")
            batch.add(reader.line_num, pick(row))


def main(aircraft: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        file, home = fleet_file(Path(name), aircraft), Path(name) / "site"
        sys.path.insert(0, str(ROOT))
        os.environ |= {"DJANGO_SETTINGS_MODULE": "zsl.settings", "ZSL_HOME": str(home)}
        django.setup()
        from records.importing.reading import read_events

        zsl(home, "verify")
        imported = cpu(lambda: print(zsl(home, "import", file).splitlines()[0]))
        peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
        voided = cpu(lambda: zsl(home, "import", "--void", 1, "--reason", "Benchmark"))
        gc.disable()
        bare, ours = cpu(lambda: bare_read(file)), cpu(lambda: read_events(file))
    print(f"reading {ours:.1f} s, bare {bare:.1f} s, ratio {ours / bare:.2f}")
    print(f"import {imported:.1f} s in {peak:.0f} MiB, void {voided:.1f} s, ratio {voided / imported:.2f}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 50)
