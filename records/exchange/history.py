"""The part of the journal that the cards of some items rest on, complete enough to stand by itself."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from django.db.models import Q

from records.catalogue.models import Aircraft, Device, Item, ItemModel
from records.common.bulk import Epoch, batches
from records.exchange.feed import EVENTS, VOIDS, Bookmark
from records.journal.kinds import NAMING, PLACING, SHARED_ABOARD, Kind
from records.journal.models import Amendment, Event, EventQuerySet, Stay, about
from records.journal.namebook import NameBook
from records.journal.revisions import Window, widened
from records.journal.times import HOUR, OPEN, moment

ALWAYS = (-OPEN, OPEN)
# The longest day, at the change to winter time.
LONGEST_DAY = 25 * HOUR


def with_contents(item: Item) -> list[Item]:
    """The item, and then every device that is now in it, level by level."""
    devices = Device.objects.select_related("type").order_by("id")
    directly_in = Q(aircraft=item, parent=None) if isinstance(item, Aircraft) else Q(parent=item)
    newest = list(devices.filter(directly_in))
    found: list[Item] = [item]
    while newest:
        found += newest
        newest = list(devices.filter(parent__in=newest))
    return found


def bookmarks_of(items: Sequence[Item], through: int) -> list[Bookmark]:
    """Their events, the flying and counts that reached them, their hosts' moves and names, and every correction."""
    devices = [item.pk for item in items if isinstance(item, Device)]
    gathering = _Gathering(through)
    events = gathering.events
    gathering.pending += [events.filter(device__in=devices), *_aboard(events, devices, ALWAYS)]
    for aircraft in (item for item in items if isinstance(item, Aircraft)):
        # What has left its positions too: the other site may remember it there from an earlier visit.
        fittings = Q(kind=Kind.INSTALL) & (Q(aircraft=aircraft) | Q(parent__in=devices))
        gathering.pending += [events.filter(aircraft=aircraft, device=None), events.filter(fittings)]
    for device in devices:
        gathering.follow_device(device, OPEN)
        gathering.follow_counting_parents(device, ALWAYS)
    while gathering.pending:
        gathering.take(gathering.pending.pop())
    return sorted(gathering.bookmarks)


class _Gathering:
    """Takes events, and with each of them whatever the journal's rules need beside it."""

    def __init__(self, through: int) -> None:
        self.events = Event.objects.filter(submission__lte=through)
        self.amendments = Amendment.objects.filter(submission__lte=through)
        self.pending: list[EventQuerySet] = []
        self.bookmarks: set[Bookmark] = set()
        self.taken: set[int] = set()
        self.aircraft: set[int] = set()
        # Up to when each device's moves are included.
        self.reach: dict[int, int] = {}
        self.names = NameBook(through)

    def take(self, events: EventQuerySet) -> None:
        rows = events.order_by("-start").values_list("id", "submission", Epoch("start"), "aircraft", "device", "parent")
        new = [row for row in rows if row[0] not in self.taken]
        for pk, number, start, aircraft, *devices in new:
            self.taken.add(pk)
            self.bookmarks.add(Bookmark(number, EVENTS, pk))
            if aircraft:
                self.follow_aircraft(aircraft)
            for device in filter(None, devices):
                self.follow_device(device, start)
        for some in batches(row[0] for row in new):
            linked = self.amendments.filter(Q(event__in=some) | Q(replacement__in=some))
            versions = list(linked.values_list("submission", "event", "replacement"))
            self.bookmarks |= {Bookmark(number, VOIDS, old) for number, old, later in versions if later is None}
            others = {pk for _, *pair in versions for pk in pair if pk and pk not in self.taken}
            self.pending += [self.events.filter(id__in=pks) for pks in batches(others)]

    def follow_aircraft(self, pk: int) -> None:
        """Include all its moves and names."""
        if pk not in self.aircraft:
            self.aircraft.add(pk)
            self.pending.append(self.events.filter(aircraft=pk, device=None, kind__in=PLACING))
            self._follow_names(Aircraft, pk)

    def follow_device(self, pk: int, until: int) -> None:
        """Include its names, and its moves up to then and on to its next removal, but no further.

        Otherwise a former parent would, at the other site, sit for ever in a position that later packages need.
        """
        if pk not in self.reach:
            self._follow_names(Device, pk)
        elif until <= self.reach[pk]:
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

    def follow_counting_parents(self, pk: int, window: Window) -> None:
        """Include the totals of what it was inside during the window, where those have counts, which reach it."""
        inside = Stay.objects.filter(device=pk, parent__isnull=False)
        for parent, start, end in inside.values_list("parent", Epoch("start"), Epoch("end")):
            if shared := _overlap((start, OPEN if end is None else end), window):
                self._follow_totals(parent, shared)
                self.follow_counting_parents(parent, shared)

    def _follow_totals(self, device: int, window: Window) -> None:
        totals = self.events.filter(device=device, kind=Kind.USAGE)
        if not _during(totals, window).filter(counts_text__isnull=False).exists():
            return
        # They are net of all that the device flew in their periods, with or without the module.
        start, end = widened(window, totals.in_force().values_list(Epoch("start"), Epoch("end")))
        self.pending += [_during(totals, (start, end)), *_aboard(self.events, [device], (start, end))]
        # An untimed flight counts at the last moment aboard on its day.
        self.follow_device(device, min(end + LONGEST_DAY, OPEN))

    def _follow_names(self, model: ItemModel, pk: int) -> None:
        """Include what the item is called, its merged twins, and how others gave up a name that it has had."""
        if not self.names.histories:
            return
        item = model.objects.get(pk=pk)
        for history in self.names.sharing_a_name_with(item):
            if history.row:
                self.pending.append(self.events.filter(about(model, [history.row.pk]), kind__in=NAMING))
        # All of a twin's events, since the other site may have any of them, and a merge must take them along.
        twins = list(model.objects.filter(merged_into=pk))
        if twins:
            naming = Q(device__in=twins) | Q(parent__in=twins) if model is Device else Q(aircraft__in=twins)
            self.pending.append(self.events.filter(naming))


def _aboard(events: EventQuerySet, devices: Collection[int], window: Window) -> Iterator[EventQuerySet]:
    """What each aircraft shared with these devices while they were aboard, within a window."""
    windows: dict[int, set[Window]] = defaultdict(set)
    stays = Stay.objects.filter(device__in=devices, aircraft__isnull=False)
    for aircraft, start, end in stays.values_list("aircraft", Epoch("start"), Epoch("end")):
        if aboard := _overlap((start, OPEN if end is None else end), window):
            windows[aircraft].add(aboard)
    for aircraft, spans in windows.items():
        shared = events.filter(aircraft=aircraft, device=None, kind__in=SHARED_ABOARD)
        totals = list(shared.in_force().filter(kind=Kind.USAGE).values_list(Epoch("start"), Epoch("end")))
        # A total is netted against all the flights of its period, also those from before the device came aboard.
        for span in {widened(span, totals) for span in spans}:
            yield _during(shared, span)


def _overlap(one: Window, other: Window) -> Window | None:
    start, end = max(one[0], other[0]), min(one[1], other[1])
    return (start, end) if start <= end else None


def _during(events: EventQuerySet, window: Window) -> EventQuerySet:
    start, end = window
    since = events.filter(Q(end=None) | Q(end__gte=moment(start)))
    return since.filter(start__lte=moment(end)) if end < OPEN else since
