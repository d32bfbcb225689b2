"""How far each bulletin is done on each device and aircraft, read from the journal's `bulletin` events."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from django.db import models
from django.utils import timezone
from django.utils.translation import pgettext_lazy

from records.accounts.models import User
from records.catalogue.models import Aircraft, Device, Item
from records.journal import times
from records.planning.bulletins import refresh
from records.planning.bulletins.cases import Case, cases
from records.planning.bulletins.exemptions import Exemption
from records.planning.bulletins.items import ItemRow
from records.planning.bulletins.models import Bulletin, ranges_of, with_details, with_limits
from records.planning.bulletins.points import BulletinPoint
from records.planning.bulletins.schedule import deadline_point
from records.planning.intervals.points import DueState
from records.planning.intervals.refresh import Items
from records.planning.intervals.work import Work


class Standing(models.TextChoices):
    """How far a bulletin is done on one item."""

    OVERDUE = "overdue", pgettext_lazy("compliance", "overdue")
    OPEN = "open", pgettext_lazy("compliance", "to do")
    STARTED = "started", pgettext_lazy("compliance", "in progress")
    DONE = "done", pgettext_lazy("compliance", "done")
    NOT_REQUIRED = "not_required", pgettext_lazy("compliance", "no work required")
    TERMINATED = "terminated", pgettext_lazy("compliance", "terminated")
    NOT_APPLICABLE = "not_applicable", pgettext_lazy("compliance", "not applicable")


OUTSTANDING = (Standing.OVERDUE, Standing.OPEN, Standing.STARTED)


@dataclass(frozen=True)
class Compliance:
    """`revision`, `done_on` and `event` tell of the last work done, also where a later revision asks for it again."""

    bulletin: Bulletin
    item: ItemRow
    standing: Standing
    revision: str | None = None
    done_on: date | None = None
    event: int | None = None
    # When it next falls due, if it is owed and has a limit.
    point: BulletinPoint | None = None
    # The terminating action that ended it.
    ending: Work | None = None
    # Also one that a later revision has set aside.
    exemption: Exemption | None = None

    @property
    def is_outstanding(self) -> bool:
        """Whether work is owed now."""
        return self.standing in OUTSTANDING

    @property
    def is_owed(self) -> bool:
        """Whether work is owed now, or will be again."""
        return self.is_outstanding or self.point is not None


class Progress(NamedTuple):
    """How many items have a bulletin done, outstanding and overdue."""

    done: int
    outstanding: int
    overdue: int

    @classmethod
    def of(cls, rows: Iterable[Compliance]) -> "Progress":
        """Count some rows."""
        count = Counter(row.standing for row in rows)
        done = count[Standing.DONE] + count[Standing.TERMINATED]
        return cls(done, sum(count[standing] for standing in OUTSTANDING), count[Standing.OVERDUE])

    @property
    def required(self) -> int:
        """How many items it asks work of."""
        return self.done + self.outstanding

    @property
    def share(self) -> float | None:
        """The share of those that are done, or None if there are none."""
        return self.done / self.required if self.required else None


def compliance(bulletins: Iterable[Bulletin], *groups: Items, until: int | None = None) -> list[Compliance]:
    """A row for each bulletin and each of these devices and aircraft that it applies to.

    Load the bulletins `with_details`. With `until`, it is as things stood just before then, by today's bulletins.
    """
    bulletins = list(bulletins)
    return [row for items in groups for row in _rows(bulletins, items, until)]


def item_bulletins(item: Item) -> list[Compliance]:
    """Every bulletin that applies to a device or an aircraft, newest first. It checks no rights."""
    bulletins = Bulletin.objects.filter(ranges_of(item.type)).distinct()
    return compliance(with_details(bulletins), type(item).objects.filter(pk=item.pk))


def owed(*groups: Items, until: int | None = None) -> list[Compliance]:
    """The rows of these devices and aircraft that have a due point. It checks no rights."""
    return [row for row in compliance(with_limits(), *groups, until=until) if row.point]


def in_service(user: User) -> tuple[Items, Items]:
    """The user's aircraft and devices that are in the record."""
    return Aircraft.objects.for_user(user).filter(retired=False), Device.objects.for_user(user).filter(retired=False)


def by_unit(rows: Iterable[Compliance]) -> dict[str, list[Compliance]]:
    """Group rows by holder, leaving out retired items."""
    groups = defaultdict(list)
    for row in rows:
        if not row.item.retired:
            groups[row.item.unit].append(row)
    return dict(sorted(groups.items()))


def _rows(bulletins: list[Bulletin], items: Items, until: int | None) -> Iterator[Compliance]:
    moment = times.now() if until is None else until
    day = timezone.localdate() if until is None else times.local(until - 1).date()
    found = list(cases(bulletins, items, moment))

    def is_owed(case: Case) -> bool:
        # An item that is retired now may have been in the record at a past moment.
        return case.is_owed and (until is not None or not case.item.retired)

    wanted = [case for case in found if is_owed(case) and case.terms.needs_timeline]
    points = refresh.points_now(wanted, items) if until is None else refresh.points_at(wanted, until)
    deadlines = {one.pk: deadline_point(one.deadline) for one in bulletins if one.deadline}
    for case in found:
        if not is_owed(case):
            yield _row(case, _settled(case), None, moment)
            continue
        point = points.get(refresh.key_of(case)) if case.terms.needs_timeline else deadlines.get(case.terms.bulletin.pk)
        yield _row(case, _standing(case, point, day, moment), point, moment)


def _settled(case: Case) -> Standing:
    """Why nothing is owed."""
    if case.done and not case.terms.repeat:
        return Standing.DONE
    if case.ending:
        return Standing.TERMINATED
    if case.is_exempt:
        return Standing.NOT_APPLICABLE
    return Standing.DONE if case.done else Standing.NOT_REQUIRED


def _standing(case: Case, point: BulletinPoint | None, day: date, until: int) -> Standing:
    """A repeating bulletin stays done until it reaches its next limit."""
    state = point.state_on(day) if point else DueState.LATER
    if state == DueState.OVERDUE:
        return Standing.OVERDUE
    since = case.done[-1].end if case.done else -times.OPEN
    if any(event.start >= since and (event.end is None or event.end > until) for event in case.recorded):
        return Standing.STARTED
    return Standing.DONE if case.done and state != DueState.DUE else Standing.OPEN


def _row(case: Case, standing: Standing, point: BulletinPoint | None, until: int) -> Compliance:
    finished = [Work(event.end, event) for event in case.recorded if event.end is not None and event.end <= until]
    last = next(reversed(case.done or finished), None)
    return Compliance(
        bulletin=case.terms.bulletin,
        item=case.item,
        standing=standing,
        revision=(last.event.code or case.terms.first_code) if last else None,
        done_on=last.day if last else None,
        event=last.event.id if last else None,
        point=point,
        ending=case.ending,
        exemption=case.exemption,
    )
