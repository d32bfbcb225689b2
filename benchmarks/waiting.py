"""fleet.py's rows on how long people wait: for a command to start, and for a save during an import in parts.

Both go by the clock on the wall, even under `--cpu`.
"""

import json
import subprocess
import sys
import threading
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import partial
from statistics import median
from subprocess import DEVNULL, PIPE

import django
from fleet_sites import Row, Site, Sites
from fleets import ROOT, fleet_file, seconds

TURNS = 15
SECONDS_BETWEEN_SAVES = 0.2
MOST_START = 3
MOST_WAIT = 0.05


def starting(sites: Sites) -> Iterator[Row]:
    """The two take turns, so that a drift in speed hits both alike. The first turn fills the caches."""
    with sites.empty() as site:
        site.run("migrate")
        site.run("import", ROOT / "tests" / "fleet" / "small.csv")
        report = partial(_python, site, "-m", "zsl", "report", "readiness", "--device-type", "SK-1")
        libraries = partial(_python, site, "-c", "import django.db.models, numpy")
        _warming_up, *turns = [(report(), libraries()) for _ in range(TURNS + 1)]
    ours, theirs = map(median, zip(*turns, strict=True))
    ratio = ours / theirs
    work = "`zsl report readiness` on a small site / importing Django's ORM and NumPy"
    yield Row(work, f"≤ {MOST_START}", f"{theirs:.2f} s", f"{ratio:.2f}× ({ours:.2f} s)", ratio <= MOST_START)


def saving_between_parts(sites: Sites) -> Iterator[Row]:
    """Three times the usual fleet makes about 650,000 rows."""
    usual_aircraft = sites.sizes["usual"][0]
    file = fleet_file(sites.folder, 3 * usual_aircraft)
    with file.open("rb") as lines:
        count = sum(1 for _ in lines) - 1
    with sites.empty() as site:
        site.run("migrate")
        with subprocess.Popen([sys.executable, __file__], env=site.environment, stdin=PIPE, stdout=PIPE) as saver:
            assert saver.stdout and saver.stdout.readline()
            took = _python(site, "-m", "zsl", "import", file, "--in-parts")
            saves = json.loads(saver.communicate()[0])
    share = max(saves) / took
    work = f"the slowest save / an import of {count:,} rows in parts"
    figure = f"{share:.1%} ({max(saves):.2f} s; median of {len(saves)} saves {median(saves):.2f} s)"
    yield Row(work, f"≤ {MOST_WAIT:.0%}", f"{took:.1f} s", figure, share <= MOST_WAIT)


def _python(site: Site, *arguments: object) -> float:
    command = [sys.executable, *map(str, arguments)]
    return seconds(partial(subprocess.run, command, env=site.environment, stdout=DEVNULL, stderr=DEVNULL, check=True))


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


if __name__ == "__main__":
    _keep_saving()
