"""The speed tables of docs/operations/performance.md, on both databases. Every figure is a ratio measured in one run.

    pip install -e ".[test]" -r benchmarks/requirements-fleet.txt
    python benchmarks/fleet.py [--database sqlite|postgresql] [--rows NAME ...] [--keep FOLDER]

It starts a PostgreSQL and a Redis of its own, and exits with 1 if a target is missed.
"""

import argparse
import json
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median
from typing import Any

from fleet_sites import Row, Site, Sites, Timing, afresh, command, everyday, probe, start_probe
from probes import ANALYSES, FIRST_VIEWS, PAGES, STATUS
from users import under_load
from waiting import saving_between_parts, starting

from tests.support.processes import free_port

# Turns for work that takes a fraction of a second, and for work that takes many.
MANY, FEW = 31, 3


def rounded(number: float) -> str:
    return f"{number:,.0f}" if number >= 100 else f"{number:.3g}"


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.0f} ms" if seconds < 1 else f"{seconds:.1f} s"


def against(work: str, base: Timing, other: Timing, most: float | None, *, same_queries: bool = False) -> Row:
    """`other` as a multiple of `base`, which may be `most` at most."""
    ratio = other.seconds / base.seconds
    cells = [duration(base.seconds), f"{ratio:.2f}× ({duration(other.seconds)})"]
    if most is None:
        return Row(work, "", *cells)
    if not same_queries:
        return Row(work, f"≤ {most}", *cells, ratio <= most)
    cells = [f"{cell}, {one.queries} queries" for cell, one in zip(cells, (base, other), strict=True)]
    return Row(work, f"≤ {most}, same queries", *cells, ratio <= most and base.queries == other.queries)


def in_bulk(work: str, base: Timing, other: Timing, most: float) -> Row:
    """The same, for work that must also stay under 1 GiB."""
    row = against(work, base, other, most)
    cells = f"{row.base}, {base.memory:.0f} MiB", f"{row.compared}, {other.memory:.0f} MiB"
    return Row(work, f"{row.target}, under 1 GiB", *cells, row.holds and other.memory < 1024)


def at_both_sizes(work: str, pairs: list[tuple[float, float]], unit: str, target: str = "") -> Row:
    """A ratio that is measured within each fleet. `target` is ≤ or ≥, and a number."""
    ratios = [over / under for over, under in pairs]
    cells = [f"{rounded(over / under)}× ({rounded(over)} / {rounded(under)} {unit})" for over, under in pairs]
    if not target:
        return Row(work, "", *cells)
    sign, limit = target.split()
    return Row(work, target, *cells, max(ratios) <= float(limit) if sign == "≤" else min(ratios) >= float(limit))


def importing(sites: Sites) -> Iterator[Row]:
    found: list[dict[str, Any]] = []
    for fleet in "usual", "tenfold":
        with sites.empty() as site:
            file = sites.file(fleet)
            command(site, "migrate")
            # Line by line, because a child's peak memory starts from this process's.
            with file.open("rb") as lines:
                rows = sum(1 for _ in lines) - 1
            rivals = probe(site, "rivals", file)
            saving: Any = start_probe(site, "longest_save")
            saving.stdout.readline()
            took = command(site, "import", file)
            wait = json.loads(saving.communicate()[0])
            found.append({"import": took, "rate": rows / took.seconds, "wait": wait, **rivals})
    for rival, key, target in ("django-import-export", "import_export", "≥ 10"), ("raw executemany", "executemany", ""):
        yield at_both_sizes(f"import rate / {rival}", [(one["rate"], one[key]) for one in found], "rows/s", target)
    usual, tenfold = found
    yield in_bulk("import", usual["import"], tenfold["import"], 12)
    waits = ["failed" if one["wait"] is None else f"{one['wait']:.1f} s" for one in found]
    in_time = usual["wait"] is not None and usual["wait"] <= 15
    yield Row("a technician's slowest save during the import", "≤ 15 s at the usual size", *waits, in_time)


def rebuilding(sites: Sites) -> Iterator[Row]:
    with sites.loaded("usual", "tenfold") as both:
        timings = afresh([(site, name) for site in both for name in ("rebuild", "read")], FEW)
        (reports,) = everyday(both, ["readiness of one type"], MANY).values()
    rebuilds, reads = timings[::2], timings[1::2]
    for work, others, target in ("reading through the ORM", reads, "≤ 2"), ("readiness report", reports, "≥ 100"):
        pairs = [(rebuild.seconds, other.seconds) for rebuild, other in zip(rebuilds, others, strict=True)]
        yield at_both_sizes(f"rebuild / {work}", pairs, "s", target)
    yield in_bulk("rebuild", *rebuilds, 12)


def copying(sites: Sites) -> Iterator[Row]:
    with sites.loaded("usual", "tenfold") as both:
        yield in_bulk("export", *(command(site, "export", "events") for site in both), 12)
        yield in_bulk("backup", *(command(site, "backup", site.home.parent / "site.backup") for site in both), 12)


def pages(sites: Sites) -> Iterator[Row]:
    with sites.loaded("usual", "tenfold") as both:
        for name, timings in everyday(both, [*PAGES, "a new flight reaching the report"], MANY).items():
            yield against(name, *timings, 1.5, same_queries=True)


def workers(sites: Sites) -> Iterator[Row]:
    pairs = []
    with sites.loaded("usual", "tenfold") as both:
        for site, turns in zip(both, (FEW, 1), strict=True):
            site.start_redis()
            took = []
            for _count in 1, 2:
                site.start_worker()
                took.append(median(probe(site, "rebuild_on_workers") for _ in range(turns)))
            site.stop()
            pairs.append((took[0], took[1]))
    yield at_both_sizes("one worker / two workers", pairs, "s", "≥ 1.5")


def users(sites: Sites) -> Iterator[Row]:
    with sites.loaded("usual", "tenfold") as both:
        found = [_under_load(site) for site in both]
    cells = ["{requests} requests, {errors} errors, p50 {p50:.2f} s, p95 {p95:.2f} s".format(**one) for one in found]
    yield Row("50 users for a minute", "no error", *cells, not any(one["errors"] for one in found))


def _under_load(site: Site) -> dict[str, float]:
    token = site.run("token", "administrator").stdout.strip()
    if site.environment["DATABASE_URL"]:
        site.start_redis()
        site.start_worker()
        site.start_worker()
        site.url = f"http://127.0.0.1:{(port := free_port())}"
        web = site.start(
            sys.executable, "-m", "gunicorn", "zsl.wsgi", "--threads", 4, "--workers", 2, "--bind", f"127.0.0.1:{port}"
        )
        site.announced(web, "Booting worker")
    else:
        site.serve()
    site.call("/api/v1/readiness/?device_type=SK-1", token)
    found = under_load(site.url, token)
    site.stop()
    return found


def analyses(sites: Sites) -> Iterator[Row]:
    with sites.loaded("usual", "tenfold") as both:
        for name, timings in everyday(both, list(ANALYSES), 11).items():
            yield against(f"{name}, records unchanged", *timings, 3)
        for name, timings in everyday(both, list(FIRST_VIEWS), FEW).items():
            yield against(name, *timings, 3)


def whole_rebuild(sites: Sites) -> Iterator[Row]:
    with sites.loaded("usual", "whole") as (usual, whole):
        base, rebuild, report = afresh([(usual, "rebuild"), (whole, "rebuild"), (whole, "reliability report")], FEW)
    yield in_bulk("rebuild", base, rebuild, 6)
    yield against("one year's reliability report for all types, against the usual rebuild", base, report, 2)


def whole_pages(sites: Sites) -> Iterator[Row]:
    flight, readiness = "a flight reaching every stored result", "readiness of all types"
    with sites.loaded("usual", "whole") as both:
        found = everyday(both, [readiness, *STATUS, flight], 11)
    yield against(flight, *found[flight], 2)
    yield against(readiness, *found[readiness], 3)
    for name in STATUS:
        yield against(name, *found[name], 3, same_queries=True)


def ageing(sites: Sites) -> Iterator[Row]:
    with sites.loaded("young", "usual") as both:
        for name, timings in everyday(both, ["a flight reaching every stored result"], MANY).items():
            yield against(name, *timings, 1.5)


# By the two fleets that a table compares: its groups of rows.
TABLES: dict[tuple[str, str], dict[str, Callable[[Sites], Iterator[Row]]]] = {
    ("Usual fleet", "Ten times the fleet"): {
        "import": importing,
        "rebuild": rebuilding,
        "copies": copying,
        "pages": pages,
        "analyses": analyses,
        "workers": workers,
        "users": users,
    },
    ("Usual fleet", "Whole aircraft"): {"whole-rebuild": whole_rebuild, "whole-pages": whole_pages},
    ("After 2 years", "After 20 years"): {"years": ageing},
    ("Against", "Measured"): {"start": starting, "in-parts": saving_between_parts},
}


def print_tables(sites: Sites, chosen: list[str]) -> bool:
    """Measure the chosen groups of rows, and return whether every target holds."""
    all_hold = True
    for headings, groups in TABLES.items():
        if wanted := [measure for name, measure in groups.items() if name in chosen]:
            print(f"\n{sites.database}{', by CPU time' if sites.cpu else ''}\n")
            print("| Work | Target |", " | ".join(headings), "| Holds |\n" + "|---" * 5 + "|", flush=True)
        for measure in wanted:
            for *cells, holds in measure(sites):
                print("|", " | ".join([*cells, {True: "yes", False: "**no**", None: ""}[holds]]), "|", flush=True)
                all_hold &= holds is not False
    return all_hold


def main() -> None:
    names = [name for groups in TABLES.values() for name in groups]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--database", choices=["sqlite", "postgresql"], action="append")
    parser.add_argument("--rows", choices=names, nargs="+", default=names, help="only these groups of rows")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keep the loaded fleets here, and reuse them")
    parser.add_argument("--cpu", action="store_true", help="time by ZSŁ's own CPU time, on a busy machine")
    parser.add_argument("--aircraft", type=int, default=50, help="the usual size; at least 50")
    options = parser.parse_args()
    all_hold = True
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        for database in options.database or ["sqlite", "postgresql"]:
            all_hold &= print_tables(Sites(database, folder.resolve(), options.aircraft, options.cpu), options.rows)
    sys.exit(not all_hold)


if __name__ == "__main__":
    main()
