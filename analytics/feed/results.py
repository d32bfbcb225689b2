"""Each device's yearly results, in the order in which they last changed."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
from django.db.models import Q

from analytics.states.graph import Graph
from analytics.states.models import DEFAULT, StateModel
from analytics.tallies.counting import AIRCRAFT_TYPE, CHANGES, DEVICE, FAILURES, SECONDS, UNIT, YEAR, count_all
from analytics.tallies.reading import read
from analytics.tallies.refresh import stale
from records.accounts.models import User
from records.catalogue.models import Device
from records.common.bulk import batches
from records.exchange import feed, ids
from records.journal import times
from records.journal.directory import Directory
from records.journal.models import Head, Submission
from records.timelines.activities import COUNT, Activity
from records.timelines.load import timelines

# The submission and the device reached, and the year in which the reading began.
CURSOR = re.compile(rf"({ids.SUBMISSION})\.([0-9]{{1,15}})\.([0-9]{{4}})")
LAST_DEVICE = 10**15 - 1


def page(user: User, cursor: str, limit: int) -> feed.Page:
    """The next devices after `cursor`, with their results."""
    as_of, year = Head.read().number, times.local(times.now()).year
    devices = Device.objects.filter(revision__lte=as_of)
    if cursor:
        if not (parts := CURSOR.fullmatch(cursor)):
            raise feed.BadCursor
        revision = feed.as_of(parts[1])
        # A new year closes the old one for every device, with no event to say so.
        if int(parts[3]) == year:
            devices = devices.filter(Q(revision__gt=revision) | Q(revision=revision, id__gt=int(parts[2])))
    if not user.sees_everything:
        devices = devices.filter(id__in=Device.objects.for_user(user))
    found = list(devices.select_related("type").order_by("revision", "id")[: limit + 1])
    more = len(found) > limit
    number, pk = (found[limit - 1].revision, found[limit - 1].pk) if more else (as_of, LAST_DEVICE)
    return feed.Page(described(found[:limit]), f"{ids.of_number(number)}.{pk}.{year}" if number else "", more)


def changed_after(number: int) -> Iterator[dict[str, Any]]:
    """For a file: the devices changed by later submissions, or all if a year has ended since."""
    since = times.year_start(times.local(times.now()).year)
    if not Submission.objects.filter(number=number, recorded_at__gte=times.moment(since)).exists():
        number = 0
    changed = Device.objects.filter(revision__gt=number).select_related("type").order_by("revision", "id")
    for devices in batches(list(changed), 200):
        yield from described(devices)


def described(devices: Collection[Device]) -> list[dict[str, Any]]:
    """The devices' yearly results, all up to date."""
    model = StateModel.find(DEFAULT)
    assert model
    graph, names = Graph(model), Directory()
    chosen = Device.objects.filter(id__in=[device.pk for device in devices])
    # The feed never hands out a figure that awaits recomputing, since the cursor would then pass it for good.
    outdated = set(stale(chosen).values_list("id", flat=True))
    reading = read(chosen.exclude(id__in=outdated))
    sums: dict[int, dict[tuple[int, str, str], Any]] = defaultdict(lambda: defaultdict(float))
    for row in np.concatenate([reading.rows, count_all(timelines(outdated, reading.until))]):
        holder = names.units.names[int(row[UNIT])], names.aircraft_types.names[int(row[AIRCRAFT_TYPE]) or None]
        sums[int(row[DEVICE])][int(row[YEAR]), *holder] += row
    return [
        {
            "id": device.pk,
            "device_type": device.type.name,
            "serial": device.serial,
            "revision": device.revision,
            "model": str(model),
            "counted_until": times.local(reading.until).isoformat(),
            "years": [_year(graph, *key, row) for key, row in sorted(sums[device.pk].items())],
        }
        for device in devices
    ]


def _year(graph: Graph, year: int, unit: str, aircraft_type: str, row: np.ndarray) -> dict[str, Any]:
    hours = graph.hours(row[SECONDS]) / times.HOUR
    counts = graph.changes(row[CHANGES].reshape(COUNT, COUNT))[0]
    return {
        "year": year,
        "unit": unit,
        "aircraft_type": aircraft_type or None,
        "hours": dict(zip(graph.codes, hours.tolist(), strict=True)),
        "up_hours": float(hours[graph.up].sum()),
        "down_hours": float(hours[~graph.up].sum()),
        "flight_hours": float(row[SECONDS][Activity.FLIGHT]) / times.HOUR,
        "failures": round(row[FAILURES]),
        "transitions": {
            f"{graph.codes[i]}>{graph.codes[j]}": round(float(counts[i, j])) for i, j in np.argwhere(counts)
        },
    }
