"""What real processes make of their surroundings as they start."""

import json
import re
import shutil
import sys
from unittest.mock import MagicMock, Mock
from urllib.parse import urlsplit

import pytest

from tests.support.postgres import scratch_database
from tests.support.processes import ROOT, Site
from tests.support.shared import FLEET
from zsl.management.commands import serve

pytestmark = pytest.mark.services


def test_the_images_command_sets_up_its_own_database(new_site):
    command = json.loads(re.search(r"^CMD (.*)", (ROOT / "Dockerfile").read_text(), re.MULTILINE)[1])
    server = new_site.start(sys.executable, "-m", *(part.replace("0.0.0.0:8000", "127.0.0.1:0") for part in command))
    new_site.url = new_site.announced(server, r"http://127.0.0.1:\d+")[0]
    assert new_site.call("/readyz") == (200, {"status": "ok", "database": "ok", "broker": "embedded"})


@pytest.mark.parametrize(("host", "shown"), [("0.0.0.0", "127.0.0.1"), ("::", "[::1]"), ("192.0.2.7", "192.0.2.7")])
def test_the_link_that_the_server_prints_opens(db, client, settings, monkeypatch, capsys, host, shown):
    settings.ALLOWED_HOSTS, settings.ZSL_CALC_QUEUE = [], 0
    monkeypatch.setattr(serve, "create_server", Mock(return_value=Mock(effective_port=8000)))
    for name in "EmbeddedWorker", "signal":
        monkeypatch.setattr(serve, name, MagicMock())
    serve.Command().handle(host=host, port=8000)
    link = urlsplit(re.search(r"first administrator at (\S+)", capsys.readouterr().out)[1])
    assert link.netloc == f"{shown}:8000"
    assert client.get(f"{link.path}?{link.query}", headers={"Host": link.netloc}).status_code == 200
    assert serve.create_server.call_args.kwargs["threads"] - settings.ZSL_CALC_QUEUE == 8


def test_a_database_that_is_not_utf8_is_refused(tmp_path):
    with scratch_database("SQL_ASCII") as database, Site(tmp_path / "site", **database) as site:
        assert "is in SQL_ASCII, and ZSŁ needs UTF8" in site.run("migrate", status=2).stderr


def test_another_time_zone_takes_a_deliberate_step(site):
    site.run("import", FLEET / "small.csv")
    site.environment["ZSL_TIME_ZONE"] = "Europe/Warsaw"
    assert "keeps its records in UTC" in site.run("import", FLEET / "small.csv", status=2).stderr
    web = site.start(sys.executable, "-c", "import zsl.wsgi")
    assert web.wait(120) == 2 and "zsl zone --change" in web.log.read_text("utf-8")
    assert "has moved from UTC to Europe/Warsaw" in site.run("zone", "--change").stdout


@pytest.mark.skipif(not shutil.which("faketime"), reason="faketime is not installed")
def test_the_way_back_from_a_clock_that_was_ahead(site):
    ahead = site.start("faketime", "-f", "+1y", sys.executable, "-m", "zsl", "import", FLEET / "small.csv")
    assert ahead.wait(240) == 0, ahead.log.read_text("utf-8")
    assert "later than the server’s clock" in site.run("verify").stderr
    said = site.run("clock", "--confirm").stdout
    assert "From submission 2 on" in said and "the journal agrees with the clock" in said
