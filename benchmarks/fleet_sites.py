"""The sites that fleet.py measures, and how it times work on them."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from statistics import median
from subprocess import PIPE
from typing import Any, NamedTuple

from fleets import ROOT, fleet_file

sys.path.insert(0, str(ROOT))
from tests.deployment.stack import INITDB, Postgres
from tests.support.processes import Site

Probe = subprocess.Popen[str]


class Timing(NamedTuple):
    """One piece of work on one site. `memory` is the peak of its process, in MiB."""

    seconds: float
    queries: int
    memory: float


class Row(NamedTuple):
    """A line of the table. One with no target neither holds nor misses."""

    work: str
    target: str
    base: str
    compared: str
    holds: bool | None = None


class Sites:
    """Gives sites on one database. Each fleet is loaded once into `folder`, and every site starts as a copy."""

    def __init__(self, database: str, folder: Path, aircraft: int, cpu: bool) -> None:
        self.database, self.folder, self.cpu = database, folder, cpu
        # Aircraft, years and further parts on each.
        self.sizes = {
            "usual": (aircraft, 20, 0),
            "tenfold": (10 * aircraft, 20, 0),
            "whole": (aircraft, 20, 300),
            "young": (aircraft, 2, 0),
        }

    def file(self, fleet: str) -> Path:
        """The events of a fleet."""
        return fleet_file(self.folder, *self.sizes[fleet])

    @contextmanager
    def empty(self) -> Iterator[Site]:
        """A site with no tables yet."""
        with ExitStack() as cleanup:
            site = Site(Path(cleanup.enter_context(tempfile.TemporaryDirectory())) / "site")
            site.environment["BENCHMARK_CLOCK"] = "cpu" if self.cpu else "wall"
            if self.database == "postgresql":
                server = cleanup.enter_context(Postgres())
                site.environment |= {"DATABASE_URL": server.url, "ZSL_SECRET_KEY": "for benchmarks only, " * 3}
            yield cleanup.enter_context(site)

    @contextmanager
    def loaded(self, *fleets: str) -> Iterator[list[Site]]:
        """A site for each fleet, with its programme and with every stored result up to date."""
        with ExitStack() as cleanup:
            sites = [cleanup.enter_context(self.empty()) for _fleet in fleets]
            for site, fleet in zip(sites, fleets, strict=True):
                self._load(site, fleet)
            yield sites

    def _load(self, site: Site, fleet: str) -> None:
        kept = self.folder / f"{self.file(fleet).stem}.{self.database}"
        url = site.environment["DATABASE_URL"]
        if kept.exists() and url:
            _postgres("pg_restore", "--dbname", url, kept)
        elif kept.exists():
            shutil.copytree(kept, site.home)
        command(site, "migrate")
        if not kept.exists():
            command(site, "import", self.file(fleet))
            probe(site, "prepare")
        probe(site, "catch_up")
        if not kept.exists():
            unfinished = kept.with_suffix(".part")
            if url:
                _postgres("pg_dump", "--format", "custom", "--compress", "0", "--file", unfinished, url)
            else:
                shutil.copytree(site.home, unfinished, dirs_exist_ok=True)
            unfinished.rename(kept)


def _postgres(program: str, *arguments: str | Path) -> None:
    subprocess.run([shutil.which(program) or Path(INITDB).resolve().with_name(program), *arguments], check=True)


def command(site: Site, *arguments: object) -> Timing:
    """One whole `zsl` command. Its queries are not counted."""
    start = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-m", "zsl", *map(str, arguments)], env=site.environment, stdout=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, arguments
    by_cpu = site.environment["BENCHMARK_CLOCK"] == "cpu"
    return Timing(usage.ru_utime + usage.ru_stime if by_cpu else time.perf_counter() - start, 0, usage.ru_maxrss / 1024)


def start_probe(site: Site, *arguments: object) -> Probe:
    """Start one of probes.py's functions on a site."""
    run = list(map(str, [sys.executable, "-W", "ignore", Path(__file__).with_name("probes.py"), *arguments]))
    return subprocess.Popen(run, env=site.environment, stdin=PIPE, stdout=PIPE, text=True)


def probe(site: Site, *arguments: object) -> Any:
    """What one of probes.py's functions returns."""
    return json.loads(start_probe(site, *arguments).communicate()[0])


def everyday(sites: Sequence[Site], names: Sequence[str], turns: int) -> dict[str, list[Timing]]:
    """For each piece of work, its median on each site, in processes that have done it once already.

    The sites take turns, so a drift in the machine's speed hits them alike.
    """
    probes = [start_probe(site, "on_request") for site in sites]
    found = {}
    for name in names:
        _warming_up, *rounds = ([_once(process, name) for process in probes] for _ in range(turns + 1))
        found[name] = [_median(timings) for timings in zip(*rounds, strict=True)]
    for process in probes:
        process.communicate()
    return found


def afresh(work: Sequence[tuple[Site, str]], turns: int) -> list[Timing]:
    """The median of each piece of work, in turns, and each time in a new process. Its start-up is not timed."""

    def in_new_process(site: Site, name: str) -> Timing:
        process = start_probe(site, "on_request")
        timing = _once(process, name)
        process.communicate()
        return timing

    rounds = [[in_new_process(*one) for one in work] for _ in range(turns)]
    return [_median(timings) for timings in zip(*rounds, strict=True)]


def _once(process: Probe, name: str) -> Timing:
    assert process.stdin and process.stdout
    print(name, file=process.stdin, flush=True)
    return Timing(*json.loads(process.stdout.readline()))


def _median(timings: Sequence[Timing]) -> Timing:
    seconds, queries, memory = zip(*timings, strict=True)
    return Timing(median(seconds), max(queries), max(memory))
