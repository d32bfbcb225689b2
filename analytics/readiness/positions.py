"""The positions that devices are there to fill. The journal names none ahead: each opens at its first installation."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cache
from operator import itemgetter
from typing import NamedTuple

import numpy as np
from django.core.cache.backends.locmem import LocMemCache
from django.db.models import Max, Q, QuerySet

from records.catalogue.models import Aircraft, Device, ItemModel
from records.catalogue.names import folded
from records.common.bulk import Epoch, batches, fetched
from records.journal import placements
from records.journal.kinds import PLACING
from records.journal.models import Amendment, Event, Stay, Submission, about
from records.journal.placements import Placement
from records.journal.times import OPEN, moment
from records.timelines.aircraft_logs import END as END_OR_OPEN
from records.timelines.load import PLACEMENT_COLUMNS

# The columns of `Positions.spans`. No aircraft type is 0.
DEVICE_TYPE, UNIT, AIRCRAFT_TYPE, START, END = range(5)
# An aircraft or a parent device, by its table and its id.
Host = tuple[ItemModel, int]
KEPT = LocMemCache("zsl-positions", {"TIMEOUT": 24 * 3600, "OPTIONS": {"MAX_ENTRIES": 50}})


class Fitting(NamedTuple):
    """A device's time in an aircraft or in another device."""

    start: int
    end: int
    device_type: int
    aircraft: int | None
    parent: int | None
    position: str


@dataclass(slots=True)
class _Position:
    name: str
    opened: int
    # When its last device left, or `OPEN`.
    vacated: int


@dataclass(frozen=True)
class Positions:
    """A row for each span in which one position existed, and its host had one holder."""

    spans: np.ndarray

    def of(self, column: int, values: Collection[int]) -> "Positions":
        """Those with one of the values in a column."""
        return Positions(self.spans[np.isin(self.spans[:, column], list(values))])

    def seconds(self, start: int, end: int) -> float:
        """The time for which they existed within a span, added up."""
        return float(np.diff(self.spans[:, [START, END]].clip(start, max(start, end))).sum())

    def count_before(self, moment: int) -> int:
        """How many existed just before a moment."""
        return int(((self.spans[:, START] < moment) & (self.spans[:, END] >= moment)).sum())


NONE = Positions(np.zeros((0, END + 1), np.int64))


class Installations:
    """Where some devices were installed before `until`, as of a submission (the latest)."""

    def __init__(self, devices: QuerySet[Device], until: int, as_of: int | None = None) -> None:
        self.until = until
        self._replayed = None if as_of is None else list(placements.replay(as_of))
        installed = (one for one in self._fittings(devices) if one.start < until)
        self._installed = sorted(installed, key=itemgetter(0, 1))
        self._has_every_device = not devices.query.has_filters()
        self._folded = cache(folded)

    def aboard(self) -> Positions:
        """The positions on aircraft. A module has one on the aircraft that its parent is aboard."""
        return self._with_holders(list(self._positions(in_parents=False)))

    def empty(self) -> Positions:
        """The positions, on an aircraft or in a parent, that hold nothing at `until`."""
        found = self._positions(in_parents=True)
        return self._with_holders([row for row in found if row[2].vacated < self.until])

    def _positions(self, in_parents: bool) -> Iterator[tuple[Host, int, _Position]]:
        by_host: dict[tuple[Host, int], list[_Position]] = defaultdict(list)
        for start, end, device_type, aircraft, parent, name in self._installed:
            if in_parents and parent:
                _fill(by_host[(Device, parent), device_type], self._folded(name), start, end)
            elif aircraft:
                _fill(by_host[(Aircraft, aircraft), device_type], self._folded(name), start, end)
        for (host, device_type), positions in by_host.items():
            for position in positions:
                yield host, device_type, position

    def _with_holders(self, positions: list[tuple[Host, int, _Position]]) -> Positions:
        hosts = self._placements_of({host for host, _type, _position in positions})
        last_filled = self._last_filled()
        rows = []
        for host, device_type, position in positions:
            # Once another type has taken its place, this type is no longer missed there.
            taken_over = position.name and last_filled.get((host, position.name), -OPEN) >= position.vacated
            closed = position.vacated if taken_over else OPEN
            for held in hosts[host]:
                start, end = max(position.opened, held.start), min(closed, held.end, self.until)
                if start < end:
                    rows.append((device_type, held.unit, held.aircraft_type or 0, start, end))
        return Positions(np.array(rows, np.int64).reshape(-1, END + 1))

    def _fittings(self, devices: QuerySet[Device]) -> Iterator[Fitting]:
        if self._replayed is None:
            stays = Stay.objects.filter(device__in=devices).exclude(aircraft=None, parent=None)
            columns = Epoch("start"), END_OR_OPEN, "device__type", "aircraft", "parent", "position"
            yield from map(Fitting._make, fetched(stays.values_list(*columns)))
            return
        types = dict(devices.values_list("id", "type"))
        for model, pk, placement in self._replayed:
            if model is Device and pk in types and (placement.aircraft or placement.parent):
                yield Fitting(
                    placement.start, placement.end, types[pk], placement.aircraft, placement.parent, placement.position
                )

    def _placements_of(self, hosts: set[Host]) -> dict[Host, list[Placement]]:
        found: dict[Host, list[Placement]] = defaultdict(list)
        if self._replayed is not None:
            for model, pk, placement in self._replayed:
                found[model, pk].append(placement)
            return found
        for model, column in (Aircraft, "aircraft"), (Device, "device"):
            for ids in batches(pk for of, pk in hosts if of is model):
                for pk, *row in fetched(Stay.objects.filter(about(model, ids)).values_list(column, *PLACEMENT_COLUMNS)):
                    found[model, pk].append(Placement._make(row))
        return found

    def _last_filled(self) -> dict[tuple[Host, str], int]:
        """When a device of any type was last put into each named position of an aircraft."""
        if self._has_every_device:
            rows = [(one.aircraft, one.position, one.start) for one in self._installed if not one.parent]
        elif self._replayed is None:
            stays = Stay.objects.filter(device__isnull=False, aircraft__isnull=False, parent=None).exclude(position="")
            begun = stays.filter(start__lt=moment(self.until)) if self.until < OPEN else stays
            rows = fetched(begun.values_list("aircraft", "position").annotate(since=Epoch(Max("start"))))
        else:
            aboard = (one for model, _pk, one in self._replayed if model is Device and not one.parent)
            rows = [(one.aircraft, one.position, one.start) for one in aboard if one.start < self.until]
        latest: dict[tuple[Host, str], int] = {}
        for aircraft, name, start in rows:
            key = (Aircraft, aircraft or 0), self._folded(name)
            latest[key] = max(start, latest.get(key, start))
        return latest


def aboard_now(devices: QuerySet[Device], until: int) -> Positions:
    """The positions on aircraft, by the latest journal. They are worked out again only once something has moved."""
    key = hashlib.sha256(repr((devices.query.sql_with_params(), _last_moves())).encode()).hexdigest()
    spans = KEPT.get(key)
    if spans is None:
        spans = Installations(devices, OPEN).aboard().spans
        KEPT.set(key, spans)
    spans[:, END] = spans[:, END].clip(max=until)
    return Positions(spans[spans[:, START] < spans[:, END]])


def _last_moves() -> object:
    """Changes whenever the stored placements do. Ids alone would not: a rollback leaves them to be used again."""
    moved = Event.objects.filter(kind__in=PLACING).order_by("-id").values("submission")[:1]
    amended = Amendment.objects.order_by("-submission").values("submission")[:1]
    submissions = Submission.objects.filter(Q(number__in=moved) | Q(number__in=amended)).order_by("number")
    return list(submissions.values_list("hash")), Stay.objects.aggregate(Max("id"))


def _fill(positions: list[_Position], name: str, start: int, end: int) -> None:
    """Put a device into the free position of its name, or into any free one if either has no name, or open one."""
    suitable = None
    for one in positions:
        if one.vacated <= start and one.name == name:
            one.vacated = end
            return
        if one.vacated <= start and not (one.name and name):
            suitable = suitable or one
    if suitable:
        suitable.name, suitable.vacated = name or suitable.name, end
    else:
        positions.append(_Position(name, start, end))
