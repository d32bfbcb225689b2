"""Marks the items whose history a submission changes, so that their stored results show as stale."""

from collections import defaultdict
from collections.abc import Iterable

from records.catalogue.models import Aircraft, Device
from records.common.bulk import Epoch, batches
from records.journal.directory import Directory
from records.journal.events import ByItem
from records.journal.keys import AircraftKey, DeviceKey, Key
from records.journal.kinds import SHARED_ABOARD, Kind
from records.journal.models import Event, Stay
from records.journal.times import OPEN

Window = tuple[int, int]


def mark_changed(directory: Directory, changed: ByItem, moved: Iterable[Key], number: int) -> None:
    """Set the revision of every item whose timeline the changed events can reach."""
    keys = {*changed, *moved}
    hosts: set[Key] = set()
    for key, events in changed.items():
        if isinstance(key, DeviceKey):
            hosts.update(filter(None, (event.host for event in events)))

    aircraft = set(directory.aircraft_ids(keys | hosts))
    for ids in batches(directory.device_ids(keys | hosts)):
        aboard = Stay.objects.filter(device__in=ids, aircraft__isnull=False)
        aircraft.update(aboard.values_list("aircraft", flat=True))
    devices = set(directory.device_ids(keys)) | _aboard_during(_shared_windows(directory, changed))

    for model, touched in (Device, devices), (Aircraft, aircraft):
        for ids in batches(touched):
            model.objects.filter(id__in=ids).update(revision=number)


def widened(window: Window, totals: Iterable[Window]) -> Window:
    """`window`, grown over the usage totals that reach into it: their flights are netted as a whole."""
    start, end = window
    ordered = sorted(totals)
    for since, until in ordered:
        if since < end and until > start:
            end = max(end, until)
    for since, until in sorted(ordered, key=lambda total: -total[1]):
        if since < end and until > start:
            start = min(start, since)
    return start, end


def _shared_windows(directory: Directory, changed: ByItem) -> dict[int, Window]:
    """For each aircraft, the span of its changed events that reach everything aboard."""
    windows = {}
    for key, events in changed.items():
        if isinstance(key, AircraftKey) and (shared := [event for event in events if event.kind in SHARED_ABOARD]):
            start = min(event.start for event in shared)
            end = max(OPEN if event.end is None else event.end for event in shared)
            windows[directory.ids[key]] = (start, end + 1)
    return windows


def _aboard_during(windows: dict[int, Window]) -> set[int]:
    """The devices that were aboard each aircraft in its window, or in a total that reaches into it."""
    devices = set()
    for ids in batches(windows):
        totals = defaultdict(list)
        usage = Event.objects.in_force().filter(aircraft__in=ids, kind=Kind.USAGE, device=None)
        for aircraft, start, end in usage.values_list("aircraft", Epoch("start"), Epoch("end")):
            totals[aircraft].append((start, end))
        reach = {aircraft: widened(windows[aircraft], totals[aircraft]) for aircraft in ids}
        aboard = Stay.objects.filter(aircraft__in=ids, device__isnull=False)
        for device, aircraft, start, end in aboard.values_list("device", "aircraft", Epoch("start"), Epoch("end")):
            since, until = reach[aircraft]
            if start < until and (end is None or end > since):
                devices.add(device)
    return devices
