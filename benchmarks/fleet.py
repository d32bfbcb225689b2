"""The speed table of docs/performance.md: both databases, at make_fleet.py's usual size and at ten times that.

    pip install -e ".[test]" -r benchmarks/requirements-fleet.txt
    python benchmarks/fleet.py [--database sqlite|postgresql]

It starts a PostgreSQL and a Redis of its own, and takes about 25 minutes.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from statistics import median
from subprocess import PIPE
from typing import Any

from fleets import ROOT, fleet_file
from probes import EVERYDAY, ROUNDS
from users import under_load

sys.path.insert(0, str(ROOT))
from tests.deployment.stack import Postgres
from tests.support.processes import Site, free_port

Figures = dict[str, Any]


def command(site: Site, *arguments: object) -> tuple[float, float]:
    """Seconds, and MiB at the peak, of one whole command."""
    start = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-m", "zsl", *map(str, arguments)], env=site.environment, stdout=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, arguments
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def start_probe(site: Site, *arguments: object) -> "subprocess.Popen[str]":
    path = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    run = list(map(str, [sys.executable, "-W", "ignore", Path(__file__).with_name("probes.py"), *arguments]))
    return subprocess.Popen(run, env=site.environment | {"PYTHONPATH": path}, stdin=PIPE, stdout=PIPE, text=True)


def probe(site: Site, *arguments: object) -> Any:
    return json.loads(start_probe(site, *arguments).communicate()[0])


def bulk_work(site: Site, file: Path) -> Figures:
    site.run("migrate")
    # Line by line, because a child's peak memory starts from this process's.
    with file.open("rb") as lines:
        found: Figures = {"rows": sum(1 for _ in lines) - 1, **probe(site, "rivals", file)}
    saving: Any = start_probe(site, "longest_save")
    saving.stdout.readline()
    found["import"] = command(site, "import", file)
    found["wait"] = json.loads(saving.communicate()[0])
    found |= probe(site, "prepare")
    found |= probe(site, "rebuild")
    found["export"] = command(site, "export", "events")
    found["backup"] = command(site, "backup", site.home.parent / "site.backup")
    return found


def everyday_work(sites: list[Site]) -> list[dict[str, tuple[float, int]]]:
    """For each site, the median seconds and the queries. The sites take turns, so a drift in speed hits both alike."""
    probes = [start_probe(site, "pages") for site in sites]

    def once(process: Any, name: str) -> tuple[float, int]:
        print(name, file=process.stdin, flush=True)
        return tuple(json.loads(process.stdout.readline()))

    found: list[dict[str, tuple[float, int]]] = [{} for _ in sites]
    for name in EVERYDAY:
        _warming_up, *rounds = ([once(process, name) for process in probes] for _ in range(ROUNDS + 1))
        for figures, runs in zip(found, zip(*rounds, strict=True), strict=True):
            figures[name] = median(took for took, _ in runs), max(queries for _, queries in runs)
    for process in probes:
        process.communicate()
    return found


def shared_work(site: Site, token: str) -> Figures:
    """A rebuild on one worker and on two, and then 50 users."""
    found: Figures = {}
    site.start_redis()
    for workers in 1, 2:
        site.start_worker()
        found[f"workers {workers}"] = probe(site, "rebuild_on_workers")
    if site.environment["DATABASE_URL"]:
        site.url = f"http://127.0.0.1:{(port := free_port())}"
        web = site.start(
            sys.executable, "-m", "gunicorn", "zsl.wsgi", "--threads", 4, "--workers", 2, "--bind", f"127.0.0.1:{port}"
        )
        site.announced(web, "Booting worker")
    else:
        site.stop()
        site.environment["REDIS_URL"] = ""
        site.serve()
    site.call("/api/v1/readiness/?device_type=SK-1", token)
    found["users"] = under_load(site.url, token)
    site.stop()
    return found


def measure(database: str, files: list[Path]) -> list[Figures]:
    with ExitStack() as cleanup:
        sites = []
        for _file in files:
            site = Site(Path(cleanup.enter_context(tempfile.TemporaryDirectory())) / "site")
            if database == "postgresql":
                server = cleanup.enter_context(Postgres())
                site.environment |= {"DATABASE_URL": server.url, "ZSL_SECRET_KEY": "for benchmarks only"}
            sites.append(cleanup.enter_context(site))
        sizes = [bulk_work(site, file) for site, file in zip(sites, files, strict=True)]
        for site, size, pages in zip(sites, sizes, everyday_work(sites), strict=True):
            size |= {"pages": pages, **shared_work(site, size.pop("token"))}
            print(json.dumps(size), file=sys.stderr, flush=True)
    return sizes


def rounded(number: float) -> str:
    return f"{number:,.0f}" if number >= 100 else f"{number:.3g}"


def rows(usual: Figures, tenfold: Figures) -> Iterator[tuple[str, str, str, str, bool | None]]:
    """(work, target, usual, tenfold, whether it holds)"""

    def both(work: str, target: str, ratio: Any, detail: Any, holds: Any) -> tuple[str, str, str, str, bool | None]:
        cells = [f"{rounded(ratio(size))}× ({detail(size)})" for size in (usual, tenfold)]
        return work, target, cells[0], cells[1], holds and all(holds(ratio(size)) for size in (usual, tenfold))

    def rate(size: Figures) -> float:
        return size["rows"] / size["import"][0]

    for rival, key, target in ("django-import-export", "import_export", 10), ("raw executemany", "executemany", 0):
        yield both(
            f"import rate / {rival}",
            f"≥ {target}" if target else "",
            lambda s, key=key: rate(s) / s[key],
            lambda s, key=key: f"{rate(s):,.0f} / {s[key]:,.0f} rows/s",
            (lambda ratio: ratio >= 10) if target else None,
        )
    for work, target, over, under, holds in [
        ("rebuild / reading through the ORM", "≤ 2", "rebuild", "read", lambda ratio: ratio <= 2),
        ("one worker / two workers", "≥ 1.5", "workers 1", "workers 2", lambda ratio: ratio >= 1.5),
        ("rebuild / readiness report", "≥ 100", "rebuild", "report", lambda ratio: ratio >= 100),
    ]:
        yield both(
            work,
            target,
            lambda s, a=over, b=under: s[a] / s[b],
            lambda s, a=over, b=under: f"{s[a]:.3g} / {s[b]:.3g} s",
            holds,
        )
    for name, (took, queries) in usual["pages"].items():
        more, same = tenfold["pages"][name]
        cells = f"{took * 1000:.0f} ms, {queries} queries", f"{more / took:.2f}×, {same} queries"
        yield name, "≤ 1.5, same queries", *cells, more <= 1.5 * took and same == queries
    for name in "import", "rebuild", "export", "backup":
        (took, little), (more, memory) = (
            size[name] if name != "rebuild" else (size[name], size["rebuild memory"]) for size in (usual, tenfold)
        )
        cells = f"{took:.1f} s, {little:.0f} MiB", f"{more / took:.1f}×, {memory:.0f} MiB"
        yield name, "≤ 12, under 1 GiB", *cells, more <= 12 * took and memory < 1024
    waits = ["failed" if size["wait"] is None else f"{size['wait']:.1f} s" for size in (usual, tenfold)]
    in_time = usual["wait"] is not None and usual["wait"] <= 15
    yield "a technician's slowest save during the import", "≤ 15 s at the usual size", *waits, in_time
    load = "{requests} requests, {errors} errors, p50 {p50:.2f} s, p95 {p95:.2f} s"
    cells = load.format(**usual["users"]), load.format(**tenfold["users"])
    yield "50 users for a minute", "no error", *cells, not usual["users"]["errors"] and not tenfold["users"]["errors"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--database", choices=["sqlite", "postgresql"], action="append")
    parser.add_argument("--aircraft", type=int, default=50, help="the usual size; at least 50")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        files = [fleet_file(Path(name), options.aircraft * times) for times in (1, 10)]
        for database in options.database or ["sqlite", "postgresql"]:
            sizes = measure(database, files)
            print(f"\n{database}\n\n| Work | Target |", *(f"{size['rows']:,} events |" for size in sizes), "Holds |")
            print("|---" * 5 + "|")
            for *cells, holds in rows(*sizes):
                print("|", " | ".join([*cells, {True: "yes", False: "**no**", None: ""}[holds]]), "|", flush=True)


if __name__ == "__main__":
    main()
