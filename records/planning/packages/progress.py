"""How far a package is done. The journal decides, so work counts however it was recorded, and not once it is voided."""

from typing import NamedTuple

from django.db import models
from django.db.models import Q
from django.utils.translation import pgettext_lazy

from records.accounts.models import User
from records.catalogue.models import Device
from records.planning.intervals.points import Point
from records.planning.packages.gathering import cards_by_work
from records.planning.packages.models import PackageLine, WorkPackage
from records.planning.packages.window import Window
from records.planning.workcards.models import CardState, WorkCard


class LineState(models.TextChoices):
    TO_DO = "to_do", pgettext_lazy("work package", "to do")
    DONE = "done", pgettext_lazy("work package", "done")
    REMOVED = "removed", pgettext_lazy("work package", "off the aircraft")
    NOT_DUE = "not_due", pgettext_lazy("work package", "no longer due")


class LineProgress(NamedTuple):
    """One line as it stands today. It has a due point while it is still to do."""

    line: PackageLine
    state: LineState
    card: WorkCard | None
    point: Point | None


class Progress(NamedTuple):
    """A package's lines as they stand today."""

    lines: list[LineProgress]

    @property
    def total(self) -> int:
        return len(self.lines)

    @property
    def settled(self) -> int:
        """How many ask nothing more of the aircraft."""
        return sum(one.state != LineState.TO_DO for one in self.lines)

    @property
    def is_complete(self) -> bool:
        return self.settled == self.total


def progress(package: WorkPackage, user: User) -> Progress:
    """Where each line stands. Of a device that the user can no longer see, it says only that it is off the aircraft."""
    lines = list(package.lines.select_related("device__type", "interval", "bulletin", "included_in"))
    devices = Device.objects.for_user(user).filter(pk__in={line.device_id for line in lines if line.device_id})
    window = Window(package, devices)

    cards = WorkCard.objects.of(package.aircraft) | WorkCard.objects.about(devices)
    gathered = [line.card_id for line in lines if line.card_id]
    cards = cards.filter(Q(pk__in=gathered) | Q(opened_at__gte=package.opened_at))
    # A cancelled card gives way to the one that was opened in its place.
    by_work = cards_by_work(cards.exclude(state=CardState.CANCELLED))

    found = []
    for line in lines:
        key, state = (line.item, line.source), _state(line, window)
        point = window.point(key) if state == LineState.TO_DO else None
        found.append(LineProgress(line, state, by_work.get(key), point))
    return Progress(found)


def _state(line: PackageLine, window: Window) -> LineState:
    key = line.item, line.source
    last_done = window.last_done(key)
    if last_done and (line.done_before is None or last_done > line.done_before):
        return LineState.DONE
    if line.device and line.device.aircraft_id != line.package.aircraft_id:
        return LineState.REMOVED
    return LineState.TO_DO if window.takes_in(key) else LineState.NOT_DUE
