"""Clients that write to a test's own server, and the check that nothing acknowledged was lost."""

import csv
import io
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from http.client import HTTPException
from itertools import count

from tests.support.processes import eventually
from tests.support.story import event

REPORT = "/api/v1/readiness/?device_type=SK-1&from=2022&to=2025"
_numbers = count()


def new_flight():
    """A flight of tests/fleet/small.csv's aircraft 0601 that overlaps no other, with a reference of its own."""
    number = next(_numbers)
    start = datetime(2022, 7, 1, tzinfo=UTC) + timedelta(minutes=3 * number)
    return event(
        "flight", "0601", start.isoformat(), (start + timedelta(minutes=2)).isoformat(), reference=f"F{number}"
    )


def new_event():
    """By turns a timed flight, one with counts, one with only a date, and a defect."""
    flight = new_flight()
    match int(flight["reference"].removeprefix("F")) % 4:
        case 1:
            return flight | {"counts": {"landings": 2}}
        case 2:
            return flight | {"start": "2022-08-01", "end": None, "hours": 0.01}
        case 3:
            return flight | {"kind": "defect", "end": None, "description": "Vibration"}
    return flight


def flights_file(path, rows):
    flights = [new_flight() for _ in range(rows)]
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, flights[0])
        writer.writeheader()
        writer.writerows(flights)
    return {flight["reference"] for flight in flights}


class Traffic:
    def __init__(self, site, token):
        self.site, self.token = site, token
        self.acknowledged, self.failed = set(), []

    def save(self):
        sent = new_event()
        try:
            status = self.site.call("/api/v1/events/", self.token, sent)[0]
        except (OSError, HTTPException, ValueError) as error:
            status = error
        if status == 201:
            self.acknowledged.add(sent["reference"])
        else:
            self.failed.append(status)

    def burst(self, clients=20, saves=100, fault=None):
        """Send `saves` flights from `clients` at once, and bring on `fault` while they are under way."""
        before = len(self.acknowledged)
        with ThreadPoolExecutor(clients) as threads:
            sent = [threads.submit(self.save) for _ in range(saves - clients)]
            if fault:
                eventually(lambda: len(self.acknowledged) >= before + 5)
                fault()
            # The last round is held back, so that some saves meet the fault however late it came.
            sent += [threads.submit(self.save) for _ in range(clients)]
        for one in sent:
            one.result()

    def recorded(self):
        return {row["reference"] for row in csv.DictReader(io.StringIO(self.site.run("export", "events").stdout))}

    def settled(self):
        def report():
            status, answer = self.site.call(REPORT, self.token)
            return status == 200 and not answer["pending"] and answer["years"]

        return eventually(report, 180)

    def assert_nothing_lost(self, *rebuild_options):
        """The background work catches up by itself, and ends at the figures of a rebuild."""
        years = self.settled()
        assert self.acknowledged <= self.recorded()
        self.site.run("verify")
        self.site.run("rebuild", *rebuild_options)
        assert self.settled() == years
