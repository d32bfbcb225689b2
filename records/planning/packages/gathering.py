"""Works out the lines of a new package, and stores it with its cards."""

from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from records.accounts.models import User
from records.catalogue.models import Aircraft, Device
from records.catalogue.names import folded
from records.journal.models import Head
from records.planning.access import may_work_on
from records.planning.intervals.models import Interval, IntervalKind
from records.planning.intervals.work import including
from records.planning.packages.models import Need, PackageLine, WorkPackage
from records.planning.packages.window import Window, WorkKey
from records.planning.workcards.locking import CardError
from records.planning.workcards.models import WorkCard, WorkCardQuerySet
from records.planning.workcards.opening import open_card
from records.timelines.load import aircraft_meter


class Draft(NamedTuple):
    """A package and its lines, none of them stored. Only the lines whose work already has a card name one."""

    package: WorkPackage
    lines: list[PackageLine]
    window: Window


def draft(aircraft: Aircraft, hours: float | None, days: int | None) -> Draft:
    """What a package would hold if it were opened now."""
    reading = aircraft_meter(aircraft.pk).hours_since_new()
    package = WorkPackage(aircraft=aircraft, hours=hours, days=days, opening_hours=reading, opened_at=timezone.now())
    aboard = Device.objects.filter(aircraft=aircraft)
    window = Window(package, aboard)
    unfinished = cards_by_work((WorkCard.objects.of(aircraft) | WorkCard.objects.about(aboard)).unfinished())
    lines = []
    for key in filter(window.takes_in, window.outlooks):
        lines.append(_line(package, key, unfinished.get(key), window.last_done(key)))
    _mark_included(lines, list(Interval.objects.filter(active=True)))
    return Draft(package, lines, window)


@transaction.atomic
def gather(actor: User, aircraft: Aircraft, hours: float | None, days: int | None) -> tuple[WorkPackage, bool]:
    """A package with a card for each line that needs one, and whether it is new: the same one is not opened twice."""
    if not may_work_on(actor, aircraft):
        raise PermissionDenied
    Head.lock()
    package, lines, _window = draft(aircraft, hours, days)
    if not lines:
        raise CardError("nothing_due", _("Nothing falls due in that time, so no package was opened."))
    for line in lines:
        if line.need == Need.CARD and not line.card:
            line.card, _new = open_card(actor, line.item, line.source)
    latest = aircraft.work_packages.filter(hours=hours, days=days).first()
    if latest and _contents(list(latest.lines.all())) == _contents(lines):
        return latest, False
    package.opened_by = actor
    package.save()
    PackageLine.objects.bulk_create(lines)
    return package, True


def cards_by_work(cards: WorkCardQuerySet) -> dict[WorkKey, WorkCard]:
    """The earliest of these cards for each task or bulletin of each item."""
    found: dict[WorkKey, WorkCard] = {}
    for card in cards.with_names().order_by("year", "sequence"):
        if card.source:
            found.setdefault((card.item, card.source), card)
    return found


def _line(package: WorkPackage, key: WorkKey, card: WorkCard | None, done_before: datetime | None) -> PackageLine:
    item, source = key
    line = PackageLine(package=package, need=Need.CARD, card=card, done_before=done_before)
    if isinstance(item, Device):
        line.device = item
    if not isinstance(source, Interval):
        line.bulletin = source
        return line
    line.interval = source
    if source.kind == IntervalKind.LIFE:
        line.need = Need.REPLACE
    elif source.needs_depot:
        line.need = Need.SEND
    return line


def _mark_included(lines: list[PackageLine], programme: list[Interval]) -> None:
    """Spare a card for each task that the work of another line clears too."""
    for line in lines:
        if line.need == Need.CARD and not line.card and next(_clearing(line, lines, programme), None):
            # At once, so that of two tasks which include each other, one keeps its card.
            line.need = Need.INCLUDED
    for line in lines:
        if line.need == Need.INCLUDED:
            line.included_in = next(_clearing(line, lines, programme), None)
            if line.included_in is None:
                line.need = Need.CARD


def _clearing(line: PackageLine, lines: list[PackageLine], programme: list[Interval]) -> Iterator[Interval]:
    """The tasks of the other lines, done in their own right, whose work clears this line's task."""
    if line.interval is None:
        return
    of_its_type = [task for task in programme if _type_ids(task) == _type_ids(line.interval)]
    larger = including(line.interval, of_its_type)
    # Work on the aircraft clears the tasks of the same code on all that is aboard, except their overhauls.
    shared_codes = {folded(task.code) for task in larger if task.kind != IntervalKind.OVERHAUL}
    for other in lines:
        if other is line or other.interval is None or other.need not in (Need.CARD, Need.SEND):
            continue
        if other.device == line.device:
            clears = other.interval in larger
        else:
            clears = other.device is None and folded(other.interval.code) in shared_codes
        if clears:
            yield other.interval


def _type_ids(task: Interval) -> tuple[int | None, int | None]:
    return task.device_type_id, task.aircraft_type_id


def _contents(lines: list[PackageLine]) -> set[tuple[object, ...]]:
    return {(one.device_id, one.interval_id, one.bulletin_id, one.need, one.card_id, one.done_before) for one in lines}
