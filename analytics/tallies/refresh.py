"""Recomputes the tallies that are out of date. What is pending follows from the database alone."""

from collections.abc import Callable, Collection

from django.conf import settings
from django.db.models import F, Q, QuerySet

from analytics.tallies.counting import LAYOUT, count, in_airframe_work
from analytics.tallies.models import Tally
from analytics.tallies.packing import packed
from records.catalogue.models import Device
from records.journal import times
from records.timelines.build import Timeline
from records.timelines.refreshing import RefreshStep, run

Progress = Callable[[float], None]
STORED = [
    "revision",
    "basis",
    "counted_until",
    "steady_until",
    "present_activity",
    "present_unit",
    "present_aircraft_type",
    "present_airframe_work",
    "rows",
]


def basis() -> str:
    """What a tally depends on besides the journal. When it changes, all tallies are stale."""
    return f"{LAYOUT} {settings.TIME_ZONE}"


def stale(devices: QuerySet[Device] | None = None) -> QuerySet[Device]:
    """The devices whose tallies are missing or out of date."""
    current = Q(tally__revision=F("revision"), tally__basis=basis())
    current &= times.holds_now("tally__counted_until", "tally__steady_until")
    return (Device.objects.all() if devices is None else devices).filter(Q(tally=None) | ~current)


def step(device_ids: Collection[int] | None = None) -> RefreshStep:
    """The refresh step that stores the stale tallies, among `device_ids` if given."""
    devices = stale(None if device_ids is None else Device.objects.filter(id__in=device_ids))
    revisions = dict(devices.values_list("id", "revision"))

    def store(lines: list[Timeline]) -> None:
        tallies = [_tally(line, revisions[line.item]) for line in lines]
        Tally.objects.bulk_create(tallies, update_conflicts=True, unique_fields=["device"], update_fields=STORED)

    return RefreshStep(revisions, store)


def refresh(device_ids: Collection[int] | None = None, progress: Progress | None = None) -> int:
    """Recompute the stale tallies, among `device_ids` if given, and return how many there were."""
    return run(step(device_ids), progress=progress)


def discard() -> None:
    """Delete all tallies."""
    Tally.objects.all().delete()


def _tally(line: Timeline, revision: int) -> Tally:
    last = line.placements[line.placement[-1]] if line.in_record else None
    return Tally(
        device_id=line.item,
        revision=revision,
        basis=basis(),
        counted_until=line.until,
        steady_until=line.steady_until if last else times.OPEN,
        present_activity=line.present,
        present_unit=last.unit if last else None,
        present_aircraft_type=last.aircraft_type if last else None,
        present_airframe_work=line.in_record and bool(in_airframe_work(line)[-1]),
        rows=packed(count(line)),
    )
