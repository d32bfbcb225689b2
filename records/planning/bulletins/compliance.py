"""How far each bulletin is done on each device, read from the journal's `bulletin` events."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from django.db import models
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import pgettext_lazy

from records.accounts.models import User
from records.catalogue.models import Device
from records.catalogue.names import folded
from records.common.bulk import Epoch
from records.journal import times
from records.journal.kinds import Kind
from records.journal.models import Event, Stay
from records.planning.bulletins.models import Bulletin
from records.planning.bulletins.serials import natural
from records.planning.intervals.work import last_day


class Standing(models.TextChoices):
    """How far a bulletin is done on one device."""

    OVERDUE = "overdue", pgettext_lazy("compliance", "overdue")
    OPEN = "open", pgettext_lazy("compliance", "to do")
    STARTED = "started", pgettext_lazy("compliance", "in progress")
    DONE = "done", pgettext_lazy("compliance", "done")
    NOT_REQUIRED = "not_required", pgettext_lazy("compliance", "no work required")


OUTSTANDING = (Standing.OVERDUE, Standing.OPEN, Standing.STARTED)


class Item(NamedTuple):
    """A device, without the cost of a model instance."""

    id: int
    type_id: int
    device_type: str
    serial: str
    unit: str
    aircraft: str | None
    retired: bool

    def __str__(self) -> str:
        return f"{self.device_type} {self.serial}"

    @property
    def url(self) -> str:
        return reverse("device", args=[self.id])


class Work(NamedTuple):
    """One `bulletin` event, with its times in seconds since 1970."""

    start: int
    end: int | None
    code: str
    event: int


@dataclass(frozen=True)
class Compliance:
    """`revision`, `done_on` and `event` tell of the last work done, also where a later revision asks for it again."""

    bulletin: Bulletin
    device: Item
    standing: Standing
    revision: str | None = None
    done_on: date | None = None
    event: int | None = None
    # When work that still counts was first finished, in seconds since 1970.
    done_at: int | None = None

    @property
    def is_outstanding(self) -> bool:
        """Whether work is still owed."""
        return self.standing in OUTSTANDING


class Progress(NamedTuple):
    """How many devices have a bulletin done, outstanding and overdue."""

    done: int
    outstanding: int
    overdue: int

    @classmethod
    def of(cls, rows: Iterable[Compliance]) -> "Progress":
        """Count some rows."""
        count = Counter(row.standing for row in rows)
        return cls(count[Standing.DONE], sum(count[standing] for standing in OUTSTANDING), count[Standing.OVERDUE])

    @property
    def required(self) -> int:
        """How many devices it asks work of."""
        return self.done + self.outstanding

    @property
    def share(self) -> float | None:
        """The share of those that are done, or None if there are none."""
        return self.done / self.required if self.required else None


def with_details(bulletins: QuerySet[Bulletin]) -> QuerySet[Bulletin]:
    """Load the revisions and ranges along with the bulletins."""
    return bulletins.prefetch_related("revisions", "applicability__device_type")


def compliance(bulletins: Iterable[Bulletin], devices: QuerySet[Device]) -> list[Compliance]:
    """A row for each bulletin and each of these devices that it applies to. Load the bulletins `with_details`."""
    bulletins = [bulletin for bulletin in bulletins if bulletin.current]
    devices = devices.filter(type__in={one.device_type_id for b in bulletins for one in b.applicability.all()})
    columns = "id", "type", "type__name", "serial", "unit__name", "aircraft__tail", "retired"
    items = sorted(map(Item._make, devices.values_list(*columns)), key=device_order)
    work = _work_recorded(devices)
    return [row for bulletin in bulletins for row in _rows(bulletin, items, work)]


def device_bulletins(device: Device) -> list[Compliance]:
    """Every bulletin that applies to a device, newest first. It checks no rights."""
    bulletins = Bulletin.objects.filter(applicability__device_type=device.type_id).distinct()
    return compliance(with_details(bulletins), Device.objects.filter(pk=device.pk))


def in_service(user: User) -> QuerySet[Device]:
    """The user's devices that are in the record."""
    return Device.objects.for_user(user).filter(retired=False)


def by_unit(rows: Iterable[Compliance]) -> dict[str, list[Compliance]]:
    """Group rows by holder, leaving out retired devices."""
    groups = defaultdict(list)
    for row in rows:
        if not row.device.retired:
            groups[row.device.unit].append(row)
    return dict(sorted(groups.items()))


def device_order(item: Item) -> tuple[object, ...]:
    """A key that sorts by type, and then by serial in its natural order."""
    return item.device_type, natural(item.serial), item.serial


def _work_recorded(devices: QuerySet[Device]) -> dict[tuple[int, str], list[Work]]:
    """By device and bulletin number, oldest first. Work on an aircraft counts for what was aboard throughout."""
    events, columns = Event.objects.in_force().filter(kind=Kind.BULLETIN), (Epoch("start"), Epoch("end"), "code", "id")
    work = defaultdict(list)
    for pk, reference, *row in events.filter(device__in=devices).values_list("device", "reference", *columns):
        work[pk, folded(reference)].append(Work._make(row))
    stays = Stay.objects.filter(device__in=devices, aircraft__isnull=False)
    shared = events.filter(device=None, aircraft__in=stays.values("aircraft"))
    if on_aircraft := list(shared.values_list("aircraft", "reference", *columns)):
        aboard: dict[int, dict[int, list[tuple[int, int]]]] = defaultdict(lambda: defaultdict(list))
        for aircraft, pk, start, end in stays.values_list("aircraft", "device", Epoch("start"), Epoch("end")):
            aboard[aircraft][pk].append((start, times.OPEN if end is None else end))
        for aircraft, reference, *row in on_aircraft:
            one = Work._make(row)
            edges = one.start, max(one.start, (one.end or 0) - 1)
            for pk, spans in aboard[aircraft].items():
                if all(any(start <= at < end for start, end in spans) for at in edges):
                    work[pk, folded(reference)].append(one)
    return {key: sorted(found, key=lambda one: (one.start, one.event)) for key, found in work.items()}


def _rows(bulletin: Bulletin, items: list[Item], work: dict[tuple[int, str], list[Work]]) -> Iterator[Compliance]:
    number, now, first = folded(bulletin.number), times.now(), bulletin.revisions.all()[0].code
    accepted = {folded(revision.code) for revision in bulletin.accepted}
    late = bulletin.deadline is not None and bulletin.deadline < timezone.localdate()
    ranges, asks = {one.device_type_id for one in bulletin.applicability.all()}, bulletin.asks_for_work
    for item in items:
        if item.type_id not in ranges or not bulletin.applies_to(item.type_id, item.serial):
            continue
        recorded = [one._replace(code=one.code or first) for one in work.get((item.id, number), ())]
        finished = [one for one in recorded if one.end is not None and one.end <= now]
        counting = [one for one in finished if folded(one.code) in accepted]
        if counting:
            standing = Standing.DONE
        elif not asks or item.retired:
            standing = Standing.NOT_REQUIRED
        elif late:
            standing = Standing.OVERDUE
        else:
            standing = Standing.STARTED if len(finished) < len(recorded) else Standing.OPEN
        if last := next(reversed(counting or finished), None):
            done_on = last_day(last.start, last.end or 0)
            done_at = min((one.end or 0 for one in counting), default=None)
            yield Compliance(bulletin, item, standing, last.code, done_on, last.event, done_at)
        else:
            yield Compliance(bulletin, item, standing)
