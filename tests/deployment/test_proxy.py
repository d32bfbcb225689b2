"""`zsl serve` behind a real nginx with the manual's own snippet, and beside a real Redis."""

import json
import re
import shutil
import signal
import socket
import sqlite3
import sys
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlencode

import pytest

from tests.support.processes import ROOT, Site, eventually, free_port, needs_redis
from tests.support.story import PASSWORD, event

NGINX = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
HOST = "zsl.example.org"
CONFIGURATION = """
daemon off;
master_process off;
pid {folder}/nginx.pid;
events {{}}
http {{
    access_log off;
    {temporary}
    server {{
        listen 127.0.0.1:{port};
        {snippet}
    }}
}}
"""

pytestmark = [pytest.mark.services, needs_redis, pytest.mark.skipif(not NGINX, reason="nginx is not installed")]


class Proxied(Site):
    def start_nginx(self):
        manual = (ROOT / "docs" / "operations" / "running.md").read_text("utf-8")
        snippet = re.search(r"^    location / \{.*?^    \}", manual, re.DOTALL | re.MULTILINE)[0]
        self.port, folder = free_port(), self.home.parent
        kinds = "client_body", "proxy", "fastcgi", "uwsgi", "scgi"
        text = CONFIGURATION.format(
            folder=folder,
            port=self.port,
            temporary=" ".join(f"{kind}_temp_path {folder / kind};" for kind in kinds),
            snippet=snippet.replace("http://127.0.0.1:8000", self.url),
        )
        (folder / "nginx.conf").write_text(text)
        nginx = self.start(NGINX, "-e", "stderr", "-p", folder, "-c", folder / "nginx.conf")

        def listens():
            assert nginx.poll() is None, nginx.log.read_text()
            with socket.socket() as probe:
                return probe.connect_ex(("127.0.0.1", self.port)) == 0

        eventually(listens)

    def ask(self, path, body=None, headers=(), source="127.0.0.1"):
        """The answer through nginx, as from a client at one of this machine's loopback addresses."""
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=60, source_address=(source, 0))) as link:
            link.request("GET" if body is None else "POST", path, body, {"Host": HOST, **dict(headers)})
            answer = link.getresponse()
            answer.text = answer.read().decode()
            return answer

    def post_form(self, path, values, source="127.0.0.1", **headers):
        secret = "x" * 32
        headers |= {"Content-Type": "application/x-www-form-urlencoded", "Origin": f"https://{HOST}"}
        headers |= {"Cookie": f"csrftoken={secret}", "X-CSRFToken": secret}
        return self.ask(path, urlencode(values), headers, source)

    def save(self, one):
        return self.ask("/api/v1/events/", json.dumps(one), self.api)

    def has_event(self, reference):
        return bool(json.loads(self.ask(f"/api/v1/events/?reference={reference}", None, self.api).text)["results"])


@pytest.fixture(scope="module")
def proxied(tmp_path_factory, migrated_home):
    settings = {"ZSL_HTTPS": "true", "ZSL_ALLOWED_HOSTS": f"{HOST}, b", "ZSL_TRUSTED_PROXIES": "127.0.0.1"}
    with Proxied(tmp_path_factory.mktemp("proxied") / "data", ZSL_SAVE_WAIT="1", **settings) as site:
        shutil.copytree(migrated_home, site.home)
        site.api = {"Content-Type": "application/json"}
        site.redis = site.start_redis()
        site.link = site.announced(site.serve(), rf"https://{HOST}(/\S+)")[1]
        site.start_nginx()
        first = {"username": "chief", "password1": PASSWORD, "password2": PASSWORD}
        assert site.post_form(site.link, first).status == 302
        site.api["Authorization"] = f"Bearer {site.run('token', 'chief').stdout.strip()}"
        assert site.save(event("receive", "0601", "2020-01-01", aircraft_type="Mi-17", unit="Unit 1")).status == 201
        yield site


def flight(day, reference=""):
    return event("flight", "0601", f"2024-03-{day:02}", hours=1, reference=reference)


def test_pages_are_served_as_over_tls_under_every_allowed_name(proxied):
    answer = proxied.ask("/sign-in/")
    assert answer.status == 200 and "Secure" in answer.headers["Set-Cookie"]
    assert answer.headers["Strict-Transport-Security"]
    assert proxied.ask("/sign-in/", None, {"Host": "b"}).status == 200
    assert "ZSL_ALLOWED_HOSTS" in proxied.ask("/sign-in/", None, {"Host": "c"}).text


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has all of 127.0.0.0/8")
def test_wrong_passwords_lock_out_only_the_address_that_sent_them(proxied):
    def sign_in(password, source, **headers):
        return proxied.post_form("/sign-in/", {"username": "chief", "password": password}, source, **headers).status

    assert [sign_in("wrong", "127.0.0.2") for _attempt in range(5)] == [200, 200, 200, 200, 429]
    assert sign_in(PASSWORD, "127.0.0.2", **{"X-Forwarded-For": "127.0.0.3"}) == 429
    assert sign_in(PASSWORD, "127.0.0.3") == 302


def test_a_save_behind_a_long_writer_is_refused_and_not_stored_later(proxied):
    with closing(sqlite3.connect(proxied.home / "zsl.sqlite3", isolation_level=None)) as writer:
        writer.execute("BEGIN IMMEDIATE")
        answer = proxied.save(flight(1, "refused"))
    assert answer.status == 503 and "Nothing was stored" in json.loads(answer.text)["detail"]
    assert proxied.save(flight(2, "next")).status == 201
    assert proxied.has_event("next") and not proxied.has_event("refused")


def test_a_silent_redis_holds_up_no_save(proxied):
    proxied.redis.send_signal(signal.SIGSTOP)
    try:
        # More than the server has threads, or Celery connections.
        assert {proxied.save(flight(day)).status for day in range(3, 23)} == {201}
        assert json.loads(proxied.ask("/readyz").text)["broker"] == "down"
    finally:
        proxied.redis.send_signal(signal.SIGCONT)
