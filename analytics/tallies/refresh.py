"""Recomputes the tallies that are out of date. What is pending follows from the database alone."""

from collections import Counter
from collections.abc import Callable, Collection

from django.conf import settings
from django.db.models import F, Q, QuerySet

from analytics.tallies.counting import DEVICE, LAYOUT, count
from analytics.tallies.models import Tally
from analytics.tallies.packing import packed
from records.catalogue.models import Device
from records.common.bulk import upsert_rows
from records.journal import times
from records.timelines.activities import Activity
from records.timelines.build import Timeline
from records.timelines.refreshing import RefreshStep, run

Progress = Callable[[float], None]
STORED = [
    "device_id",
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
    made_under = basis()

    def store(lines: list[Timeline]) -> None:
        rows = count(lines)
        sizes = Counter(rows[:, DEVICE].tolist())
        packs = packed(rows, [sizes[line.item] for line in lines])
        tallies = []
        for line, pack in zip(lines, packs, strict=True):
            tallies.append((line.item, revisions[line.item], made_under, line.until, *_present(line), pack))
        upsert_rows(Tally, STORED, tallies)

    return RefreshStep(revisions, store)


def refresh(device_ids: Collection[int] | None = None, progress: Progress | None = None) -> int:
    """Recompute the stale tallies, among `device_ids` if given, and return how many there were."""
    return run(step(device_ids), progress=progress)


def discard() -> None:
    """Delete all tallies."""
    Tally.objects.all().delete()


def _present(line: Timeline) -> tuple[int, int | None, int | None, int | None, bool]:
    """Until when the device's activity is steady, and then its values for the `present_` columns."""
    if not line.in_record:
        return times.OPEN, None, None, None, False
    stretch = line.stretches[-1]
    activity, placement = stretch.last_activity, line.placements[stretch.placement]
    airframe_work = stretch.host is not None and activity == Activity.MAINTENANCE
    return line.steady_until, int(activity), placement.unit, placement.aircraft_type, airframe_work
