"""Real `zsl`, Celery and Redis processes, each started by the test that uses it."""

import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

import pytest

ROOT = Path(__file__).resolve().parents[2]

needs_redis = pytest.mark.skipif(not shutil.which("redis-server"), reason="redis-server is not installed")


def free_port():
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return listener.getsockname()[1]


def eventually(check, seconds=90):
    """The first true result of `check`."""
    deadline = time.monotonic() + seconds
    while not (result := check()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.1)
    return result


class Site:
    headers = {}
    python = sys.executable

    def __init__(self, home, **environment):
        self.home = home
        inherited = {name: value for name, value in os.environ.items() if not name.startswith(("ZSL_", "DJANGO_"))}
        self.environment = inherited | {
            "ZSL_HOME": str(home),
            "DATABASE_URL": "",
            "REDIS_URL": "",
            "DJANGO_SETTINGS_MODULE": "zsl.settings",
            "PYTHONPATH": str(ROOT),
            **environment,
        }
        self.processes = []

    def __enter__(self):
        self.home.parent.mkdir(parents=True, exist_ok=True)
        return self

    def __exit__(self, *_):
        self.stop()

    def stop(self):
        for process in reversed(self.processes):
            if process.poll() is None and hasattr(os, "killpg"):
                # With its children, such as the workers of gunicorn.
                os.killpg(process.pid, signal.SIGKILL)
            process.kill()
            process.wait()

    def run(self, *arguments, status=0, stdin=""):
        command = [self.python, "-m", "zsl", *map(str, arguments)]
        done = subprocess.run(
            command, env=self.environment, input=stdin, capture_output=True, encoding="utf-8", timeout=300
        )
        assert done.returncode == status and "Traceback" not in done.stderr, done.stderr
        return done

    def report(self, *arguments):
        return json.loads(self.run("report", "readiness", "--format", "json", *arguments).stdout)

    def start(self, *command):
        """A process that lasts until the test ends. Its output goes to the file at its `log`."""
        log = self.home.parent / f"{self.home.name}-{len(self.processes)}.log"
        with log.open("wb") as output:
            process = subprocess.Popen(
                list(map(str, command)),
                env=self.environment,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                cwd=self.home.parent,
                start_new_session=True,
            )
        process.log = log
        self.processes.append(process)
        return process

    def announced(self, process, pattern):
        def match():
            text = process.log.read_text("utf-8")
            assert process.poll() is None, text
            return re.search(pattern, text)

        return eventually(match, 240)

    def serve(self, *command):
        """Start `zsl serve`, or another command that serves, and remember its address."""
        server = self.start(self.python, "-m", "zsl", *(command or ["serve"]), "--port", "0")
        self.url = self.announced(server, r"http://127.0.0.1:\d+")[0]
        return server

    def start_redis(self, port=None):
        port = port or free_port()
        self.environment["REDIS_URL"] = f"redis://127.0.0.1:{port}/0"
        server = self.start("redis-server", "--bind", "127.0.0.1", "--port", port, "--save", "")
        self.announced(server, "Ready to accept")
        return server

    def start_worker(self):
        worker = self.start(
            sys.executable,
            "-m",
            "celery",
            "-A",
            "zsl",
            "worker",
            "--pool=solo",
            "--loglevel=INFO",
            "--without-mingle",
            f"--hostname=worker{len(self.processes)}",
        )
        self.announced(worker, r"ready\.")
        return worker

    def token(self, role="administrator"):
        self.run("user", "add", role, "--role", role)
        return self.run("token", role).stdout.strip()

    def call(self, path, token="", body=None):
        """The status and the JSON of a request to this site's own server."""
        headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json", **self.headers}
        request = Request(self.url + path, None if body is None else json.dumps(body).encode(), headers)
        try:
            with build_opener(ProxyHandler({})).open(request, timeout=120) as response:
                return response.status, json.load(response)
        except HTTPError as error:
            return error.code, json.load(error)
