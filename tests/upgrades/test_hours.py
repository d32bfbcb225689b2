"""A simulated site of release 1.0.0 whose hours that release miscounted. `hours/make.sh` made its files.

Its engine came with 1,500 h, flew two date-only sorties of 1.5 h, a timed flight that states 3.5 h and 6 flights, and
one of 30 h. It was then retired, received again with 0 h, and flew 2 h. Release 1.0.0 showed those 2 h.
"""

import gzip
import json
from contextlib import closing
from pathlib import Path

import psycopg2
import pytest

from records.accounts.models import User
from records.exchange import exchange_files
from records.importing.reading import read_events
from records.journal.write import submit
from tests.support.postgres import scratch_database
from tests.support.processes import Site
from tests.support.story import line_of

FILES = Path(__file__).with_name("hours")
HOURS, FLIGHTS = 1500 + 2 * 1.5 + 3.5 + 30 + 2, 2 + 6 + 1 + 1
# What a running site does by itself, and then what it shows. Nothing is rebuilt.
ASK = """
import json
from records.common.derived.tasks import refresh_derived
from records.journal.chain import verify
from records.planning.models import DuePoint
from records.quality.models import Finding
from tests.support.story import line_of

refresh_derived()
meter = line_of("TV3 E1").meter
print(json.dumps({
    "hash": verify().hash,
    "card": [meter.hours_since_new(), meter.flights_since_new()],
    "hours_left": DuePoint.objects.get().hours_left,
    "findings": sorted(set(Finding.objects.values_list("doubt", flat=True))),
}))
"""


def assert_figures_are_right(site):
    shown = json.loads(site.run("shell", "--no-imports", "-c", ASK).stdout)
    assert shown["hash"] == (FILES / "hash.txt").read_text().strip()
    assert (shown["card"], shown["hours_left"]) == ([HOURS, FLIGHTS], 1530 - HOURS)
    assert {"flight_too_long", "receipt_lower"} <= set(shown["findings"])


@pytest.mark.services
def test_its_database_shows_the_right_figures_after_migration_alone(new_site):
    site = new_site
    site.home.mkdir()
    (site.home / "zsl.sqlite3").write_bytes(gzip.decompress((FILES / "zsl.sqlite3.gz").read_bytes()))
    site.run("migrate")
    assert_figures_are_right(site)


@pytest.mark.services
def test_its_database_does_on_postgresql(tmp_path):
    with scratch_database() as database, Site(tmp_path / "site", **database) as site:
        with closing(psycopg2.connect(database["DATABASE_URL"])) as connection, connection:
            connection.cursor().execute(gzip.decompress((FILES / "postgresql.sql.gz").read_bytes()))
        site.run("migrate")
        assert_figures_are_right(site)


@pytest.mark.services
def test_its_backup_does(site):
    site.run("restore", FILES / "site.backup")
    assert_figures_are_right(site)


@pytest.mark.parametrize("name", ["journal.zslx", "package.zslx"])
def test_its_exchange_files_open_whole(db, name):
    exchange_file = exchange_files.arriving(User.operator(), name)
    exchange_files.process(exchange_file, FILES / name)
    meter = line_of("TV3 E1").meter
    assert (exchange_file.outcome["stored"], meter.hours_since_new(), meter.flights_since_new()) == (12, HOURS, FLIGHTS)
    assert submit(User.operator(), read_events(FILES / "events.csv"), source="import").stored == 0
