"""Picks the devices whose limits can decide an aircraft's status, out of the hundreds that it may carry."""

import json
from collections.abc import Collection, Mapping
from datetime import date

from django.db.models import TextField
from django.db.models.functions import Cast

from records.common.bulk import fetched
from records.journal.counts import FLIGHTS, HOURS
from records.planning.intervals.models import Interval
from records.planning.intervals.points import DuePointQuerySet

# As text, dates read faster and compare alike, and so does JSON, which is mostly empty.
AS_TEXT = [Cast(name, TextField()) for name in ("due_date", "due_from", "soon_from", "counts_left", "caveats")]
# No counter has this name.
CALENDAR = ""


def leading_devices(
    points: DuePointQuerySet, outdated: Collection[int], aircraft_of: Mapping[int, int], day: date
) -> set[int]:
    """Those with a stored point that has fallen due, is in doubt, or has the least left of a measure on its aircraft.

    The points of `outdated` devices are passed over.
    """
    names = dict(Interval.objects.filter(advisory=False).values_list("pk", "name"))
    today = day.isoformat()
    leading = set()
    least: dict[tuple[int, str], tuple[float | str, str, str, int]] = {}
    rows = fetched(points.values_list("device", "interval", "hours_left", "flights_left", *AS_TEXT))
    for device, interval, hours, flights, due_date, due_from, soon_from, counts, caveats in rows:
        if device in outdated or device not in aircraft_of:
            continue
        if due_from <= today or caveats != "[]":
            leading.add(device)
        if interval not in names:
            continue
        amounts = [(CALENDAR, due_date), (HOURS, hours), (FLIGHTS, flights)]
        if counts != "{}":
            amounts += json.loads(counts).items()
        for measure, left in amounts:
            if left is not None:
                # Ties fall as they do among all the limits.
                key, rank = (aircraft_of[device], measure), (left, names[interval], soon_from, device)
                if key not in least or rank < least[key]:
                    least[key] = rank
    return leading | {rank[-1] for rank in least.values()}
