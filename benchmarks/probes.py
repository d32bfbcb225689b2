"""The parts of fleet.py that run inside a site's own process. Each prints its figures as JSON.

probes.py NAME [ARGUMENT]
"""

import csv
import json
import resource
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from functools import partial
from itertools import count, islice
from pathlib import Path
from statistics import median

import django
from fleets import seconds

ROUNDS = 15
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


def longest_wait() -> float:
    """While the fleet is being imported, the longest that a save would have waited for the journal."""
    from django.db import OperationalError, transaction

    from records.journal.models import Head

    longest = 0.0
    while not Head.read().number:
        time.sleep(0.25)
        start = time.perf_counter()
        with suppress(OperationalError), transaction.atomic():
            Head.lock()
        longest = max(longest, time.perf_counter() - start)
    return longest


def rebuild() -> dict[str, float]:
    from analytics.readiness.report import READINESS
    from records.accounts.models import User
    from records.derived import rebuilding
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
    from records.derived import rebuilding

    return seconds(partial(rebuilding.rebuild, on_workers=True))


def pages() -> dict[str, tuple[float, int]]:
    """The median seconds, and the queries, of each piece of everyday work."""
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

    def measured(work: Callable[[], None]) -> tuple[float, int]:
        work()
        with CaptureQueriesContext(connection) as captured:
            work()
        queries = len(captured)
        return median(seconds(work) for _ in range(ROUNDS)), queries

    found = {name: measured(partial(opened, path.format(device=server.pk))) for name, path in PAGES.items()}
    return found | {"a new flight reaching the report": measured(new_flight)}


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
