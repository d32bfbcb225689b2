"""The parts of fleet.py that run inside a site's own process. Each prints its figures as JSON.

probes.py NAME [ARGUMENT]
"""

import csv
import json
import resource
import sys
import time
from datetime import datetime, timedelta
from functools import partial
from itertools import count, islice
from pathlib import Path
from statistics import median

import django
from fleets import seconds

ROUNDS = 31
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
EVERYDAY = [*PAGES, "a new flight reaching the report"]


def prepare() -> dict[str, str]:
    """Give the fleet a system and a service interval, so that the board and the due list have work to do."""
    from analytics.missions.shipped import apply_shipped
    from records.accounts.models import Token, User
    from records.catalogue.models import AircraftType, DeviceType
    from records.planning.models import Interval

    apply_shipped(AircraftType.objects.all())
    for kind in DeviceType.objects.exclude(name__startswith="CP"):
        Interval.objects.create(device_type=kind, name="Service", code="2Y", is_main=True, months=24)
    return {"token": Token.issue(User.objects.create(username="administrator", role="administrator"))}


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


def rebuild() -> dict[str, float]:
    from analytics.readiness.report import READINESS
    from records.accounts.models import User
    from records.common.derived import rebuilding
    from records.journal.models import Event

    def report() -> None:
        form = READINESS.form({"device_type": "SK-1"}, user=User.operator())
        assert form.is_valid() and not READINESS.answer(form)["pending"]

    return {
        "read": seconds(lambda: sum(1 for _ in Event.objects.iterator(chunk_size=2000))),
        "rebuild": seconds(rebuilding.rebuild),
        "rebuild memory": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
        "report": median(seconds(report) for _ in range(ROUNDS)),
    }


def rebuild_on_workers() -> float:
    from records.common.derived import rebuilding

    return seconds(partial(rebuilding.rebuild, on_workers=True))


def pages() -> None:
    """For each name that comes on standard input, does that piece of everyday work and prints (seconds, queries)."""
    from django.db import connection
    from django.test import Client
    from django.test.utils import CaptureQueriesContext

    from analytics.tallies.refresh import refresh
    from records.accounts.models import User
    from records.catalogue.models import Aircraft
    from records.journal.models import Event

    client, aircraft = Client(headers={"Host": "localhost"}), Aircraft.objects.get(tail="0601")
    client.force_login(User.objects.get(username="administrator"))
    server = aircraft.devices.get(type__name="SK-1")
    last, days = Event.objects.latest("start").start, count(1)

    def opened(path: str) -> None:
        assert client.get(path).status_code == 200, path

    def new_flight() -> None:
        start = last + timedelta(days=next(days))
        flight = {"kind": "flight", "aircraft": "0601", "start": start.isoformat(), "hours": 1}
        assert client.post("/api/v1/events/", flight, content_type="application/json").status_code == 201
        refresh()
        opened("/api/v1/readiness/?device_type=SK-1")

    work = {name: partial(opened, path.format(device=server.pk)) for name, path in PAGES.items()}
    for name in sys.stdin:
        with CaptureQueriesContext(connection) as captured:
            took = seconds(work.get(name.strip(), new_flight))
        print(json.dumps([took, len(captured)]), flush=True)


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

    start = time.perf_counter()
    columns = ", ".join(map(connection.ops.quote_name, headings))
    with transaction.atomic(), connection.cursor() as cursor:
        insert = f"INSERT INTO {model._meta.db_table} ({columns}) VALUES ({', '.join(['%s'] * len(headings))})"
        cursor.executemany(insert, [[*row[:2], row[2] or None, *row[3:]] for row in timed])
    raw = time.perf_counter() - start
    with connection.schema_editor() as editor:
        editor.delete_model(model)
    return {"import_export": RIVAL_ROWS / rival, "executemany": len(rows) / raw}


if __name__ == "__main__":
    django.setup()
    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
