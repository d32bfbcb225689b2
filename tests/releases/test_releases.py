"""The two promises. Each folder here holds what one release made; none of its files may ever change."""

import gzip
import json
import os
import shutil
from pathlib import Path

import pytest

from analytics.tallies.refresh import refresh
from tests.releases.make import ASKED
from tests.releases.surface import surface
from tests.support.shared import assert_holds

HERE = Path(__file__).parent
RELEASES = sorted(folder.parent for folder in HERE.glob("*/report.json"))

each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def test_nothing_public_is_taken_away(small_fleet):
    refresh()
    snapshot, present = HERE / "surface.txt", surface()
    assert sorted(set(snapshot.read_text("utf-8").splitlines()) - set(present)) == []
    if os.environ.get("ZSL_TEST_EXTEND_SURFACE"):
        snapshot.write_text("\n".join([*present, ""]), "utf-8")


@each_release
@pytest.mark.services
@pytest.mark.parametrize("stored_as", ["database", "backup", "events file"])
def test_what_a_release_stored_opens_whole(request, release, stored_as):
    site = request.getfixturevalue("new_site" if stored_as == "database" else "site")
    if stored_as == "database":
        shutil.copytree(release / "files", site.home / "files")
        (site.home / "zsl.sqlite3").write_bytes(gzip.decompress((release / "zsl.sqlite3.gz").read_bytes()))
        site.run("rebuild")
    elif stored_as == "backup":
        site.run("restore", release / "site.backup")
    else:
        site.run("import", release / "events.csv")
    assert_holds(site.report(*ASKED), json.loads((release / "report.json").read_text("utf-8")), 1e-9)
    assert site.run("export", "events").stdout == (release / "events.csv").read_text("utf-8")
    if stored_as != "events file":
        assert (release / "hash.txt").read_text().strip() in site.run("verify").stdout
        site.environment["ZSL_BACKUP_KEEP"] = "0"
        site.serve()
        token = site.run("token", "administrator").stdout.strip()
        for route, answer in json.loads((release / "answers.json").read_text("utf-8")).items():
            assert_holds(site.call(route, token)[1], answer, at=route)
