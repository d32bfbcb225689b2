"""Marks the items whose history a submission changes, so that their stored results show as stale."""

from collections import defaultdict
from collections.abc import Iterable

from records.catalogue.models import Aircraft, Device
from records.common.bulk import Epoch, batches
from records.journal.directory import Directory
from records.journal.events import ByItem
from records.journal.keys import AircraftKey, DeviceKey, Key
from records.journal.kinds import SHARED_ABOARD, Kind
from records.journal.lookalikes import lookalikes
from records.journal.models import Event, Stay
from records.journal.times import OPEN, local, moment, year_start

Window = tuple[int, int]
NAME_GIVING = frozenset({Kind.RECEIVE.value, Kind.RENUMBER.value})


def mark_changed(
    directory: Directory, changed: ByItem, moved: Iterable[Key], former_names: Iterable[Key], number: int
) -> None:
    """Set the revision of every item whose timeline or findings the changed events can reach."""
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
    devices |= _modules_counted_for(devices)

    # An item's finding of a similar name comes and goes with its twin.
    names = [key for key, events in changed.items() if any(event.kind in NAME_GIVING for event in events)]
    for alike in lookalikes([*names, *former_names]).values():
        for item in alike:
            (devices if isinstance(item, Device) else aircraft).add(item.pk)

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


def _modules_counted_for(devices: set[int]) -> set[int]:
    """All that was ever inside those of the devices that have, or had, totals with counts of their own."""
    counting = Event.objects.filter(device__isnull=False, counts_text__isnull=False, kind=Kind.USAGE)
    parents: set[int] = set()
    for ids in batches(devices):
        parents.update(counting.filter(device__in=ids).values_list("device", flat=True))
    modules: set[int] = set()
    while parents:
        inside: set[int] = set()
        for ids in batches(parents):
            inside.update(Stay.objects.filter(parent__in=ids).values_list("device", flat=True))
        parents = inside - modules
        modules |= inside
    return modules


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
    """The devices that were aboard each aircraft in its window, in a total that reaches into it, or just outside it.

    Hours that are entered or withdrawn decide whether hours are missing for all the silence around them.
    """
    devices = set()
    for ids in batches(windows):
        totals = defaultdict(list)
        usage = Event.objects.in_force().filter(aircraft__in=ids, kind=Kind.USAGE, device=None)
        for aircraft, start, end in usage.values_list("aircraft", Epoch("start"), Epoch("end")):
            totals[aircraft].append((start, end))
        reach = {aircraft: widened(windows[aircraft], totals[aircraft]) for aircraft in ids}
        aboard = Stay.objects.filter(aircraft__in=ids, device__isnull=False)
        outside = defaultdict(list)
        for device, aircraft, start, end in aboard.values_list("device", "aircraft", Epoch("start"), Epoch("end")):
            since, until = reach[aircraft]
            if start < until and (end is None or end > since):
                devices.add(device)
            else:
                outside[aircraft].append((device, start, OPEN if end is None else end))
        for aircraft, stays in outside.items():
            since, until = _with_silence(aircraft, windows[aircraft])
            devices.update(device for device, start, end in stays if start < until and end >= since)
    return devices


def _with_silence(aircraft: int, window: Window) -> Window:
    """`window`, grown over the time without flying around it: within its years, or all the time after a last total."""
    start, end = window
    own = Event.objects.in_force().filter(aircraft=aircraft, device=None)
    # A query for each kind reads only the end of the index, however many flights there are.
    kinds = own.filter(kind=Kind.FLIGHT), own.filter(kind=Kind.USAGE, hours__isnull=False)
    earlier: list[tuple[int, str, int]] = []
    later: list[int] = []
    for flying in kinds:
        before = flying.filter(start__lt=moment(start)).order_by("-start")
        earlier += before.values_list(Epoch("start"), "kind", Epoch("end"))[:1]
        if end < OPEN:
            later += flying.filter(start__gte=moment(end)).order_by("start").values_list(Epoch("start"), flat=True)[:1]
    since, until = year_start(local(start).year), OPEN
    if earlier:
        _begun, kind, ended = max(earlier)
        since = ended if kind == Kind.USAGE else max(since, ended)
    if later:
        until = min(*later, year_start(local(end).year + 1))
    return since, until
