import json
import zipfile

import pytest

from records.accounts.models import Token
from records.common.jobs.running import enqueue
from records.journal.models import Head
from records.journal.write import correct
from tests.support.postgres import scratch_database
from tests.support.processes import Site
from tests.support.story import event, make_user, tell
from zsl.backup import backup


def rows(path):
    with zipfile.ZipFile(path) as file:
        tables = [name for name in file.namelist() if name.startswith("tables/")]
        return {name: [row for line in file.read(name).splitlines() for row in json.loads(line)] for name in tables}


@pytest.mark.services
@pytest.mark.django_db(transaction=True)
def test_a_site_moves_to_postgresql_and_back_across_time_zones(small_fleet, settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "files"
    author = make_user("administrator", "Unit 1")
    Token.issue(author)
    enqueue("example", author, share=0.25)
    (pk,) = tell(event("usage", "0601", "2024-03-31", hours=1)).event_ids
    correct(author, pk, event("usage", "0601", "2024-03-31", hours=0.1 + 0.2, description="Łódź\t\\N\n'"), "typo")
    first, second, third = (tmp_path / name for name in ("first", "second", "third"))
    backup(first)

    with scratch_database() as database, Site(tmp_path / "big", ZSL_TIME_ZONE="Europe/Warsaw", **database) as big:
        assert "Every instant is the same" in big.run("restore", first).stdout
        big.run("backup", second)
        # It takes the next ids of the users and of their history.
        big.run("user", "add", "newcomer", "--role", "analyst")
    with Site(tmp_path / "small", ZSL_TIME_ZONE="America/Los_Angeles") as small:
        assert Head.read().hash in small.run("restore", second).stdout
        small.run("backup", third)

    assert rows(first) == rows(second) == rows(third)
