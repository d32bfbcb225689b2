"""The services of docker-compose.yml as plain processes, with a PostgreSQL and a Redis of their own."""

import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from contextlib import closing, suppress
from pathlib import Path

import psycopg2
import pytest
import yaml

from tests.support.processes import ROOT, Site, eventually, free_port

SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
INITDB = shutil.which("initdb") or max(map(str, Path("/usr/lib/postgresql").glob("*/bin/initdb")), default=None)
SECRETS = {"POSTGRES_PASSWORD": "unused", "ZSL_SECRET_KEY": "0123456789-for-tests-only-" * 3}

needs_servers = pytest.mark.skipif(
    not (INITDB and shutil.which("redis-server")), reason="PostgreSQL's and Redis's servers are not installed"
)


class Postgres:
    def __init__(self):
        self.folder, self.port = Path(tempfile.mkdtemp(prefix="zsl-postgres-")), free_port()
        self.url = f"postgres://zsl@127.0.0.1:{self.port}/postgres"
        # PostgreSQL will not run as root.
        self.user = "postgres" if os.geteuid() == 0 else None
        if self.user:
            shutil.chown(self.folder, self.user)
        self._run("initdb", "-U", "zsl", "-A", "trust", "-E", "UTF8", "--no-sync")
        self.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        with suppress(subprocess.CalledProcessError):
            self.crash()
        shutil.rmtree(self.folder)

    def _run(self, program, *arguments):
        command = [Path(INITDB).with_name(program), "-D", self.folder / "data", *arguments]
        subprocess.run(command, user=self.user, cwd=self.folder, check=True, stdout=subprocess.DEVNULL)

    def start(self):
        options = f"-p {self.port} -c listen_addresses=127.0.0.1 -k {self.folder}"
        self._run("pg_ctl", "start", "-w", "-o", options, "-l", self.folder / "log")

    def crash(self):
        self._run("pg_ctl", "stop", "-w", "-m", "immediate")

    def connect(self):
        return closing(psycopg2.connect(self.url))

    def ask(self, query):
        with self.connect() as connection, connection, connection.cursor() as cursor:
            cursor.execute(query)
            return cursor.description and cursor.fetchone()[0]


class Stack(Site):
    """Only the addresses differ from the compose file: everything listens on this machine."""

    headers = {"X-Forwarded-Proto": "https"}

    def __enter__(self):
        super().__enter__()
        self.home.mkdir()
        self.postgres, self.port, self.redis_port, self.running = Postgres(), free_port(), free_port(), {}
        self.url = f"http://127.0.0.1:{self.port}"
        declared = {name: _filled(str(value)) for name, value in SERVICES["web"]["environment"].items()}
        self.environment |= declared | {
            "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
            "DATABASE_URL": self.postgres.url,
            "REDIS_URL": f"redis://127.0.0.1:{self.redis_port}/0",
            "GUNICORN_CMD_ARGS": f"--bind 127.0.0.1:{self.port}",
            "WEB_CONCURRENCY": "2",
        }
        return self

    def __exit__(self, *_):
        super().__exit__()
        self.postgres.__exit__()

    def up(self, *names):
        for name in names:
            address = ["--bind", "127.0.0.1", "--port", self.redis_port] if name == "redis" else []
            self.running[name] = process = self.start(*SERVICES[name]["command"], *address)
            if name == "migrate":
                assert process.wait(240) == 0, process.log.read_text()
        for name, sign in ("redis", "Ready to accept"), ("worker", r"ready\."):
            if name in names:
                self.announced(self.running[name], sign)
        if "web" in names:
            eventually(lambda: self.is_healthy("web"))

    def kill(self, name):
        os.killpg(self.running[name].pid, signal.SIGKILL)
        self.running[name].wait()

    def is_healthy(self, name):
        form, *check = (
            part.replace("$$", "$").replace(":8000", f":{self.port}") for part in SERVICES[name]["healthcheck"]["test"]
        )
        command = ["sh", "-c", *check] if form == "CMD-SHELL" else check
        return subprocess.run(command, env=self.environment | {"no_proxy": "*"}, capture_output=True).returncode == 0


def _filled(value):
    """Compose's `${NAME:-default}` and `${NAME:?complaint}`."""
    return re.sub(r"\$\{(\w+):([-?])([^}]*)\}", lambda match: match[3] if match[2] == "-" else SECRETS[match[1]], value)
