"""Reads each aircraft's flights, totals and maintenance, and keeps the latest logs with their running totals."""

import threading
from collections import OrderedDict, defaultdict
from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from django.conf import settings
from django.db.models import OuterRef, Subquery, Value
from django.db.models.functions import Coalesce

from records.catalogue.models import Aircraft
from records.common.bulk import Epoch, batches, fetched
from records.journal import flights as packs
from records.journal.kinds import AIRCRAFT_WORK, Kind
from records.journal.models import Event, Submission, about
from records.journal.times import OPEN
from records.timelines import spans
from records.timelines.gaps import Reporting
from records.timelines.logged import Aboard, LoggedFlights
from records.timelines.logs import AircraftLog, TimelineEvent
from records.timelines.stated import Stated
from records.timelines.usage import NO_TOTALS, TotalRow, Totals

END = Coalesce(Epoch("end"), Value(OPEN))
# Twenty years of an aircraft take about half a megabyte.
MOST_KEPT = 100


class _Kept(NamedTuple):
    """A log, with what it was made from. It is the same for any `until` after its last flight and total."""

    log: AircraftLog
    version: tuple[str, str]
    flights: packs.Flights
    last_end: float

    def serves(self, version: tuple[str, str], flights: packs.Flights, until: int) -> bool:
        # A rebuild can mend a pack without any new submission.
        same_flights = np.array_equal(self.flights.spans, flights.spans)
        same_stated = np.array_equal(self.flights.stated, flights.stated, equal_nan=True)
        return self.version == version and self.last_end < until and same_flights and same_stated


_kept: OrderedDict[int, _Kept] = OrderedDict()
_keeping = threading.Lock()


def aircraft_logs(aircraft_ids: Collection[int], until: int, as_of: int | None = None) -> dict[int, AircraftLog]:
    """The log of each aircraft up to `until`, as of a submission (the latest)."""
    # Read first: a log that takes in a later submission is then kept under a version that nobody asks for again.
    versions = _versions(aircraft_ids) if as_of is None else {}
    flights = packs.flights_of(aircraft_ids, as_of)
    logs = {}
    for pk, version in versions.items():
        kept = _kept.get(pk)
        if kept and kept.serves(version, flights[pk], until):
            logs[pk] = kept.log

    missing = [pk for pk in flights if pk not in logs]
    totals, work = _shared_events(missing, as_of)
    for pk in missing:
        logs[pk] = _log(flights[pk], totals[pk], work[pk], until)
        last_flights = flights[pk].spans.max(initial=-OPEN), flights[pk].stated[:, packs.END].max(initial=-OPEN)
        last_end = max(*last_flights, *(total.end for total in totals[pk]))
        if pk in versions and last_end < until:
            _keep(pk, _Kept(logs[pk], versions[pk], flights[pk], last_end))
    return logs


def _versions(aircraft_ids: Collection[int]) -> dict[int, tuple[str, str]]:
    """By aircraft: the hash of the last submission that changed it, and the time zone.

    The submission's number would not do. One that is rolled back leaves its number to the next.
    """
    last_change = Subquery(Submission.objects.filter(number=OuterRef("revision")).values("hash"))
    versions = {}
    for ids in batches(aircraft_ids):
        for pk, digest in Aircraft.objects.filter(pk__in=ids).values_list("pk", last_change):
            if digest:
                versions[pk] = digest, settings.TIME_ZONE
    return versions


def _keep(pk: int, kept: _Kept) -> None:
    with _keeping:
        _kept[pk] = kept
        _kept.move_to_end(pk)
        if len(_kept) > MOST_KEPT:
            _kept.popitem(last=False)


def _shared_events(
    aircraft_ids: list[int], as_of: int | None
) -> tuple[dict[int, list[TotalRow]], dict[int, list[TimelineEvent]]]:
    """The totals and the work of each aircraft."""
    totals, work = defaultdict(list), defaultdict(list)
    shared = Event.objects.in_force(as_of).filter(kind__in=[Kind.USAGE, *AIRCRAFT_WORK])
    columns = "aircraft", "kind", Epoch("start"), Epoch("end"), "hours", "flights", "code", "id", "counts_text"
    for ids in batches(aircraft_ids):
        for pk, *row in fetched(shared.filter(about(Aircraft, ids)).values_list(*columns)):
            kind, start, end, hours, flights, code, event_id, counts = row
            if kind == Kind.USAGE:
                totals[pk].append(TotalRow(start, OPEN if end is None else end, hours, flights, event_id, counts))
            else:
                work[pk].append(TimelineEvent(kind, start, end, None, None, code, event_id))
    return totals, work


def _log(flights: packs.Flights, totals: list[TotalRow], work: list[TimelineEvent], until: int) -> AircraftLog:
    day_is_running = (flights.stated[:, packs.END] > until) & (flights.stated[:, packs.UNTIMED] == 1)
    stated = Stated.of(flights, until)
    every_flight = np.concatenate([flights.spans, stated.untimed.spans])
    with_hours = [(total.start, total.end) for total in totals if total.hours is not None]
    log = AircraftLog(
        flights=np.asfortranarray(flights.spans),
        maintenance=spans.spans((one.start, OPEN if one.end is None else one.end) for one in work),
        totals=NO_TOTALS,
        running_total=bool(day_is_running.any()) or any(total.end > until for total in totals),
        stated=stated,
        reporting=Reporting.of(every_flight, with_hours, until),
        coded_work=[one for one in work if one.code and one.end is not None],
    )
    if not totals:
        return log
    logged = LoggedFlights.of([Aboard(log, -OPEN, OPEN)], until)
    return replace(log, totals=Totals.of(totals, until).less(logged.before))
