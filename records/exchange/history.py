"""The part of the journal that one device's log card rests on, complete enough to stand by itself."""

from collections import defaultdict
from collections.abc import Collection, Iterator

from django.db.models import Q

from records.catalogue.models import Device
from records.common.bulk import Epoch, batches
from records.exchange.feed import EVENTS, VOIDS, Bookmark
from records.journal.kinds import PLACING, SHARED_ABOARD
from records.journal.models import Amendment, Event, EventQuerySet, Stay
from records.journal.revisions import Window, widened
from records.journal.times import OPEN, moment


def with_modules(device: Device) -> list[Device]:
    found = newest = [device]
    while newest := list(Device.objects.filter(parent__in=newest).select_related("type").order_by("id")):
        found = found + newest
    return found


def bookmarks_of(devices: Collection[Device], through: int) -> list[Bookmark]:
    """Their events, the flights that they were aboard for, the moves of their hosts, and every correction of those."""
    gathering = _Gathering(through)
    gathering.pending += [gathering.events.filter(device__in=devices), *_aboard(gathering.events, devices)]
    for device in devices:
        gathering.follow_device(device.pk, OPEN)
    while gathering.pending:
        gathering.take(gathering.pending.pop())
    return sorted(gathering.bookmarks)


class _Gathering:
    def __init__(self, through: int) -> None:
        self.events = Event.objects.filter(submission__lte=through)
        self.amendments = Amendment.objects.filter(submission__lte=through)
        self.pending: list[EventQuerySet] = []
        self.bookmarks: set[Bookmark] = set()
        self.taken: set[int] = set()
        self.aircraft: set[int] = set()
        # Up to when each device's moves are included.
        self.reach: dict[int, int] = {}

    def take(self, events: EventQuerySet) -> None:
        rows = events.order_by("-start").values_list("id", "submission", Epoch("start"), "aircraft", "device", "parent")
        new = [row for row in rows if row[0] not in self.taken]
        for pk, number, start, aircraft, *devices in new:
            self.taken.add(pk)
            self.bookmarks.add(Bookmark(number, EVENTS, pk))
            if aircraft and aircraft not in self.aircraft:
                self.aircraft.add(aircraft)
                self.pending.append(self.events.filter(aircraft=aircraft, device=None, kind__in=PLACING))
            for device in filter(None, devices):
                self.follow_device(device, start)
        for some in batches(row[0] for row in new):
            linked = self.amendments.filter(Q(event__in=some) | Q(replacement__in=some))
            versions = list(linked.values_list("submission", "event", "replacement"))
            self.bookmarks |= {Bookmark(number, VOIDS, old) for number, old, later in versions if later is None}
            others = {pk for _, *pair in versions for pk in pair if pk and pk not in self.taken}
            self.pending += [self.events.filter(id__in=pks) for pks in batches(others)]

    def follow_device(self, pk: int, until: int) -> None:
        """Include its moves up to then, and on to its next removal, but no further.

        Otherwise a former parent would, at the other site, sit for ever in a position that later packages need.
        """
        if until <= self.reach.get(pk, -OPEN):
            return
        hosted = Stay.objects.filter(Q(aircraft__isnull=False) | Q(parent__isnull=False), device=pk).order_by("start")
        parents = []
        for start, end, parent in hosted.values_list(Epoch("start"), Epoch("end"), "parent"):
            if start <= until:
                until = max(until, OPEN if end is None else end)
                parents.append((parent, OPEN if end is None else end))
        self.reach[pk] = until
        moves = self.events.filter(device=pk, kind__in=PLACING)
        self.pending.append(moves.filter(start__lte=moment(until)) if until < OPEN else moves)
        for parent, end in parents:
            if parent:
                self.follow_device(parent, end)


def _aboard(events: EventQuerySet, devices: Collection[Device]) -> Iterator[EventQuerySet]:
    windows: dict[int, set[Window]] = defaultdict(set)
    stays = Stay.objects.filter(device__in=devices, aircraft__isnull=False)
    for aircraft, start, end in stays.values_list("aircraft", Epoch("start"), Epoch("end")):
        windows[aircraft].add((start, OPEN if end is None else end))
    for aircraft, spans in windows.items():
        shared = events.filter(aircraft=aircraft, device=None, kind__in=SHARED_ABOARD)
        totals = list(shared.in_force().filter(kind="usage").values_list(Epoch("start"), Epoch("end")))
        # A total is netted against all the flights of its period, also those from before the device came aboard.
        for start, end in {widened(span, totals) for span in spans}:
            during = shared.filter(Q(end=None) | Q(end__gte=moment(start)))
            yield during.filter(start__lte=moment(end)) if end < OPEN else during
