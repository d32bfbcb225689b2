"""Spares on hand, and how long repairs and services take."""

from collections import Counter, defaultdict
from datetime import datetime
from typing import NamedTuple

import numpy as np
from django.db.models import Count, Exists, OuterRef, QuerySet
from django.utils.translation import gettext as _

from records.catalogue.models import Device, DeviceQuerySet
from records.common.bulk import batches
from records.journal import indexes, times
from records.journal.kinds import SERVICING, Kind
from records.journal.models import Event, Stay
from records.journal.times import HOUR
from records.status.devices import down
from records.status.reading import repair_histories
from records.timelines.failures import failure_ends

DAY = 24 * HOUR


class Stock(NamedTuple):
    """How many loose devices of one type a unit holds."""

    device_type: str
    unit: str
    fit: int
    down: int


class FinishedWork(NamedTuple):
    """A finished repair or service. A repair's turnaround runs from the failure that it mended, if one is on record."""

    event: Event
    failed_at: datetime | None
    work_days: float
    turnaround_days: float | None


class Turnaround(NamedTuple):
    """How long one type's repairs and services took. `reasons` says why a figure is None."""

    device_type: str
    repairs: int
    median_days: float | None
    ninth_decile_days: float | None
    median_repair_days: float | None
    services: int
    median_service_days: float | None
    reasons: dict[str, str]


def spares(devices: DeviceQuerySet) -> list[Stock]:
    """Devices that are installed in nothing, by type and holder."""
    names, unfit = ("type__name", "unit__name"), Counter[tuple[str, str]]()
    for ids in batches(down(devices.loose())):
        unfit.update(Device.objects.filter(pk__in=ids).values_list(*names))
    held = devices.loose().values_list(*names).annotate(Count("pk"))
    return sorted(Stock(kind, unit, count - unfit[kind, unit], unfit[kind, unit]) for kind, unit, count in held)


def finished_work(devices: QuerySet[Device], since: datetime, until: datetime) -> list[FinishedWork]:
    """The repairs and services that ended after `since` and by `until`, newest first.

    An overhaul is a service. Work from before a device's first receipt is left out.
    """
    now = times.now()
    ended = indexes.of_kinds([Kind.REPAIR, *SERVICING]).filter(
        end__gt=since, end__lte=min(until, times.moment(now - 1))
    )
    received_by_then = Stay.objects.filter(device=OuterRef("device"), start__lte=OuterRef("start"))
    events = list(
        Event.objects.in_force()
        .filter(Exists(received_by_then), pk__in=ended.values("pk"), device__in=devices)
        .select_related("device__type")
        .only("kind", "start", "end", "device__serial", "device__type__name")
    )
    repaired = {event.device_id for event in events if event.kind == Kind.REPAIR and event.device_id}
    histories = {}
    for ids in batches(repaired):
        histories.update(repair_histories(ids, now))
    failures = {pk: [(failure.start, end) for failure, end in failure_ends(told)] for pk, told in histories.items()}
    found = []
    for event in sorted(events, key=lambda event: (event.end, event.pk), reverse=True):
        start, end = times.seconds(event.start), times.seconds(event.end or event.start)
        suffered = failures.get(event.device_id or 0, []) if event.kind == Kind.REPAIR else []
        mended = [began for began, over in suffered if began <= end and (start < over <= end or over == end)]
        failed = min(mended, default=None)
        if failed is None:
            found.append(FinishedWork(event, None, (end - start) / DAY, None))
        else:
            found.append(FinishedWork(event, times.moment(failed), (end - start) / DAY, (end - failed) / DAY))
    return found


def turnaround(finished: list[FinishedWork]) -> list[Turnaround]:
    """Sum up finished work by device type."""
    by_type = defaultdict(list)
    for work in finished:
        if work.event.device:
            by_type[work.event.device.type.name].append(work)
    return [_summary(name, by_type[name]) for name in sorted(by_type)]


def _summary(name: str, finished: list[FinishedWork]) -> Turnaround:
    whole = [work.turnaround_days for work in finished if work.turnaround_days is not None]
    repairs = [work.work_days for work in finished if work.event.kind == Kind.REPAIR]
    services = [work.work_days for work in finished if work.event.kind in SERVICING]
    reasons: dict[str, str] = {}
    if not whole:
        reasons |= dict.fromkeys(
            ["median_days", "ninth_decile_days"], _("No repair with a recorded failure ended in this period.")
        )
    if not repairs:
        reasons["median_repair_days"] = _("No repair ended in this period.")
    if not services:
        reasons["median_service_days"] = _("No service ended in this period.")

    def median(days: list[float]) -> float | None:
        return float(np.median(days)) if days else None

    ninth = float(np.quantile(whole, 0.9, method="inverted_cdf")) if whole else None
    return Turnaround(
        name, len(repairs), median(whole), ninth, median(repairs), len(services), median(services), reasons
    )
