"""Load and faults on the default set-up: one server process, and SQLite."""

import shutil
import sqlite3
import sys
import time
from contextlib import closing

import pytest

from tests.deployment.traffic import Traffic, flights_file
from tests.support.processes import Site
from tests.support.shared import FLEET

pytestmark = pytest.mark.services


@pytest.fixture(scope="module")
def traffic(tmp_path_factory, migrated_home):
    # On a busy machine, an import may hold the lock for longer than a save usually waits.
    with Site(tmp_path_factory.mktemp("embedded") / "data", ZSL_SAVE_WAIT="100") as site:
        shutil.copytree(migrated_home, site.home)
        site.run("import", FLEET / "small.csv")
        site.server = site.serve()
        yield Traffic(site, site.token())


def import_until_it_writes(site, file):
    """Start an import, and return once it has held the database's write lock for a moment."""
    importer, locked = site.start(sys.executable, "-m", "zsl", "import", file), 0
    with closing(sqlite3.connect(site.home / "zsl.sqlite3", timeout=0, isolation_level=None)) as database:
        while locked < 10:
            assert importer.poll() is None, importer.log.read_text()
            try:
                database.executescript("BEGIN IMMEDIATE; ROLLBACK")
                locked = 0
            except sqlite3.OperationalError:
                locked += 1
            time.sleep(0.02)
    return importer


def test_twenty_clients_write_at_once_and_then_the_server_is_killed(traffic):
    traffic.burst()
    assert traffic.failed == []
    traffic.burst(fault=traffic.site.server.kill)
    assert traffic.failed
    traffic.site.serve()
    traffic.assert_nothing_lost()


def test_an_import_is_killed_and_a_save_during_the_next_one_succeeds(traffic, tmp_path):
    references, before = flights_file(tmp_path / "flights.csv", 40_000), len(traffic.failed)
    traffic.settled()
    importer = import_until_it_writes(traffic.site, tmp_path / "flights.csv")
    importer.kill()
    importer.wait()
    assert not references & traffic.recorded()

    importer = import_until_it_writes(traffic.site, tmp_path / "flights.csv")
    traffic.save()
    assert (importer.wait(120), traffic.failed[before:]) == (0, [])
    traffic.acknowledged |= references
    traffic.assert_nothing_lost()
