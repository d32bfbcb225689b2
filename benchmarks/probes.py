"""The parts of fleet.py that run inside a site's own process. Each prints its figures as JSON.

probes.py NAME [ARGUMENT]
"""

import csv
import json
import resource
import sys
import time
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial
from itertools import count, islice
from pathlib import Path
from typing import Any

import django
from fleets import CLOCK, report, seconds

RIVAL_ROWS = 4000
PAGES = {
    "log card": "/devices/{device}/",
    "device list": "/devices/",
    "aircraft list": "/aircraft/",
    "journal list": "/events/?since=2023-12-01",
    "events API": "/api/v1/events/",
    "search, serial": "/search/?q=00017",
    "search, fault text": "/search/?q=lacznosci",
    "due list": "/due/",
    "mission board": "/missions/",
}
STATUS = {
    "status of every aircraft": "/api/v1/status/",
    "due list": "/due/",
    "aircraft page": "/aircraft/{aircraft}/",
}
ANALYSES = {
    "failures": "/failures/",
    "life analysis": "/failures/life/",
    "failure trend": "/failures/trend/",
    "model checks": "/failures/checks/",
    "alerts": "/failures/alerts/",
    "effect of bulletins": "/failures/bulletins/",
    "forecast": "/forecast/",
    "chance of failing": "/forecast/risk/",
    "spares needed": "/forecast/spares/",
}
FIRST_VIEWS = {f"{name}, first view after a save": name for name in ("failures", "chance of failing")}


def prepare() -> None:
    """Give the fleet a system and a programme: a service for each kind of avionics, and a life for each other part."""
    from analytics.missions.shipped import apply_shipped
    from records.accounts.models import User
    from records.catalogue.models import AircraftType, DeviceType
    from records.planning.models import Interval

    apply_shipped(AircraftType.objects.all())
    for kind in DeviceType.objects.exclude(name__startswith="CP"):
        if kind.name.startswith("PART"):
            Interval.objects.create(device_type=kind, name="Life", code="LIFE", kind="life", hours=6000)
        else:
            Interval.objects.create(device_type=kind, name="Service", code="2Y", is_main=True, months=24)
    User.objects.create(username="administrator", role="administrator")


def catch_up() -> None:
    """Bring every stored result up to date."""
    from records.common.bulk import refresh_statistics
    from records.common.derived.tasks import refresh_derived

    refresh_statistics()
    refresh_derived(everything=True)
    refresh_statistics()


def longest_save() -> float | None:
    """A technician logs flights until the fleet has been imported. The slowest one's seconds, or None if one failed."""
    from django.db import OperationalError

    from records.accounts.models import User
    from records.catalogue.models import Unit
    from records.journal.models import Head
    from records.journal.write import record

    receipt = {"kind": "receive", "aircraft": "X1", "aircraft_type": "Mi-8", "unit": "Unit 1", "start": "2020-01-01"}
    record(User.operator(), [receipt])
    technician = User.objects.create(username="technician", role="technician")
    technician.units.set(Unit.objects.all())
    print("ready", flush=True)
    saves: list[float] = []
    while Head.read().last_event <= 1 + len(saves):
        time.sleep(0.5)
        flight = {"kind": "flight", "aircraft": "X1", "start": datetime(2020, 1, 2) + timedelta(len(saves)), "hours": 1}
        try:
            saves.append(seconds(partial(record, technician, [flight])))
        except OperationalError:
            return None
    return max(saves)


def rebuild_on_workers() -> float:
    from records.common.derived import rebuilding

    return seconds(partial(rebuilding.rebuild, on_workers=True))


def on_request() -> None:
    """For each name that comes on standard input, does that piece of work and prints its `Timing`."""
    from django.db import connection

    work, before = _work()
    for line in sys.stdin:
        name, queries = line.strip(), count()
        if name in before:
            before[name]()
        with connection.execute_wrapper(partial(_counted, queries)):
            took = seconds(work[name])
        memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(json.dumps([took, next(queries), memory]), flush=True)


def _counted(queries: "count[int]", execute: Callable[..., Any], *arguments: Any) -> Any:
    next(queries)
    return execute(*arguments)


def _work() -> tuple[dict[str, Callable[[], object]], dict[str, Callable[[], object]]]:
    """By name: each piece of work, and what comes before some of them, untimed."""
    from django.test import Client

    from analytics.tallies.refresh import refresh
    from records.accounts.models import User
    from records.catalogue.models import Aircraft
    from records.common.derived.rebuilding import rebuild
    from records.common.derived.tasks import refresh_derived
    from records.journal.models import Event
    from tests.support.forecasting import run_waiting

    client, aircraft = Client(headers={"Host": "localhost"}), Aircraft.objects.get(tail="0601")
    client.force_login(User.objects.get(username="administrator"))
    server = aircraft.devices.get(type__name="SK-1")
    last, days = Event.objects.latest("start").start, count(1)

    def opened(path: str) -> None:
        response = client.get(path)
        if response.status_code == 302:
            # A forecast's page leads to its job, which no worker is here to run.
            run_waiting()
            response = client.get(response.url)
        assert response.status_code == 200, path

    def fly() -> None:
        start = last + timedelta(days=next(days))
        flight = {"kind": "flight", "aircraft": "0601", "start": start.isoformat(), "hours": 1}
        assert client.post("/api/v1/events/", flight, content_type="application/json").status_code == 201

    def fly_to_the_report() -> None:
        fly()
        refresh()
        opened("/api/v1/readiness/?device_type=SK-1")

    def fly_to_every_result() -> None:
        fly()
        refresh_derived()

    def readiness(**asked: str) -> None:
        assert not report("readiness", **asked)["pending"]

    work: dict[str, Callable[[], object]] = {
        "read": lambda: sum(1 for _ in Event.objects.iterator(chunk_size=2000)),
        "rebuild": rebuild,
        "readiness of one type": partial(readiness, device_type="SK-1"),
        "readiness of all types": readiness,
        "reliability report": partial(report, "reliability", **{"from": 2022, "to": 2022}),
        "a new flight reaching the report": fly_to_the_report,
        "a flight reaching every stored result": fly_to_every_result,
    }
    for name, path in (PAGES | STATUS | ANALYSES).items():
        work[name] = partial(opened, path.format(device=server.pk, aircraft=aircraft.pk))
    work |= {name: work[page] for name, page in FIRST_VIEWS.items()}
    return work, dict.fromkeys(FIRST_VIEWS, fly)


def rivals(file: str) -> dict[str, float]:
    """Rows a second into one plain table: django-import-export as it comes, and raw `executemany`."""
    import tablib
    from django.db import connection, transaction
    from fleets import plain_model
    from import_export.resources import modelresource_factory

    with Path(file).open(encoding="utf-8", newline="") as text:
        headings, *rows = islice(csv.reader(text), 200_001)
    model = plain_model(headings)
    timed = [[row[0], *(cell and f"{cell}:00" for cell in row[1:3]), *row[3:]] for row in rows]
    dataset = tablib.Dataset(*timed[:RIVAL_ROWS], headers=headings)
    rival = seconds(lambda: modelresource_factory(model)().import_data(dataset, raise_errors=True))

    start = CLOCK()
    columns = ", ".join(map(connection.ops.quote_name, headings))
    with transaction.atomic(), connection.cursor() as cursor:
        insert = f"INSERT INTO {model._meta.db_table} ({columns}) VALUES ({', '.join(['%s'] * len(headings))})"
        cursor.executemany(insert, [[*row[:2], row[2] or None, *row[3:]] for row in timed])
    raw = CLOCK() - start
    with connection.schema_editor() as editor:
        editor.delete_model(model)
    return {"import_export": RIVAL_ROWS / rival, "executemany": len(rows) / raw}


if __name__ == "__main__":
    django.setup()
    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
