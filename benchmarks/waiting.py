"""How long people wait: for a save during a large import in parts, and for a command to start.

    python benchmarks/waiting.py [--database sqlite|postgresql] [--aircraft 150] [--parts 0]

fleet.py prints the same rows. The 150 aircraft make a file of about 650,000 rows.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from statistics import median
from subprocess import DEVNULL, PIPE
from typing import NamedTuple

import django
from fleets import MAKE_FLEET, ROOT, seconds

sys.path.insert(0, str(ROOT))
from tests.deployment.stack import Postgres
from tests.support.processes import Site

AIRCRAFT = 150
TURNS = 15
SECONDS_BETWEEN_SAVES = 0.2
MOST_WAIT = 0.05
MOST_START = 3


class Row(NamedTuple):
    """A line of the table."""

    work: str
    target: str
    figure: str
    holds: bool


def rows(database: str, aircraft: int = AIRCRAFT, parts: int = 0) -> Iterator[Row]:
    """Measure both waits, each on a new site."""
    with _new_site(database) as site:
        yield _start(site)
    with _new_site(database) as site:
        yield _slowest_save(site, aircraft, parts)


@contextmanager
def _new_site(database: str) -> Iterator[Site]:
    with ExitStack() as cleanup:
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory()))
        site = cleanup.enter_context(Site(folder / "site"))
        if database == "postgresql":
            server = cleanup.enter_context(Postgres())
            site.environment |= {"DATABASE_URL": server.url, "ZSL_SECRET_KEY": "for benchmarks only, " * 3}
        site.run("migrate")
        yield site


def _python(site: Site, *arguments: object) -> float:
    command = [sys.executable, *map(str, arguments)]
    return seconds(partial(subprocess.run, command, env=site.environment, stdout=DEVNULL, stderr=DEVNULL, check=True))


def _start(site: Site) -> Row:
    """The two take turns, so that a drift in speed hits both alike. The first turn fills the caches."""
    site.run("import", ROOT / "tests" / "fleet" / "small.csv")
    report = partial(_python, site, "-m", "zsl", "report", "readiness", "--device-type", "SK-1")
    libraries = partial(_python, site, "-c", "import django.db.models, numpy")
    _warming_up, *turns = [(report(), libraries()) for _ in range(TURNS + 1)]
    ours, theirs = map(median, zip(*turns, strict=True))
    ratio = ours / theirs
    work = "`zsl report readiness` on a small site / importing Django's ORM and NumPy"
    return Row(work, f"≤ {MOST_START}", f"{ratio:.2f}× ({ours:.2f} / {theirs:.2f} s)", ratio <= MOST_START)


def _slowest_save(site: Site, aircraft: int, parts: int) -> Row:
    file = site.home.parent / "fleet.csv"
    with file.open("wb") as output:
        command = [sys.executable, str(MAKE_FLEET), "--aircraft", str(aircraft), "--parts", str(parts)]
        subprocess.run(command, stdout=output, check=True)
    with file.open("rb") as lines:
        count = sum(1 for _ in lines) - 1
    with subprocess.Popen([sys.executable, __file__, "--save"], env=site.environment, stdin=PIPE, stdout=PIPE) as saver:
        assert saver.stdout and saver.stdout.readline()
        took = _python(site, "-m", "zsl", "import", file, "--in-parts")
        saves = json.loads(saver.communicate()[0])
    share = max(saves) / took
    figure = f"{share:.1%} ({max(saves):.2f} / {took:.1f} s; median of {len(saves)} saves {median(saves):.2f} s)"
    return Row(
        f"the slowest save / an import of {count:,} rows in parts", f"≤ {MOST_WAIT:.0%}", figure, share <= MOST_WAIT
    )


def _keep_saving() -> None:
    """Runs on the site. A technician logs flights until standard input closes, and then prints each save's seconds."""
    django.setup()
    from records.accounts.models import User
    from records.catalogue.models import Unit
    from records.journal.write import record

    receipt = {"kind": "receive", "aircraft": "X1", "aircraft_type": "Mi-8", "unit": "Unit 1", "start": "2010-01-01"}
    record(User.operator(), [receipt])
    technician = User.objects.create(username="technician", role="technician")
    technician.units.set(Unit.objects.all())
    listening = threading.Thread(target=sys.stdin.read, daemon=True)
    listening.start()
    print("ready", flush=True)
    saves: list[float] = []
    while listening.is_alive():
        start = datetime(2010, 1, 2) + timedelta(hours=6 * len(saves))
        flight = {"kind": "flight", "aircraft": "X1", "start": start, "hours": 1}
        saves.append(seconds(partial(record, technician, [flight])))
        listening.join(SECONDS_BETWEEN_SAVES)
    print(json.dumps(saves))


def print_table(database: str, aircraft: int = AIRCRAFT, parts: int = 0) -> None:
    """Measure, and print the rows as Markdown."""
    print(f"\n{database}\n\n| Work | Target | Figure | Holds |\n|---|---|---|---|")
    for *cells, holds in rows(database, aircraft, parts):
        print("|", " | ".join([*map(str, cells), "yes" if holds else "**no**"]), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--database", choices=["sqlite", "postgresql"], action="append")
    parser.add_argument("--aircraft", type=int, default=AIRCRAFT)
    parser.add_argument("--parts", type=int, default=0, help="more tracked parts on each aircraft")
    parser.add_argument("--save", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.save:
        _keep_saving()
        return
    for database in options.database or ["sqlite", "postgresql"]:
        print_table(database, options.aircraft, options.parts)


if __name__ == "__main__":
    main()
