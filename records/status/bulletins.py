"""What bulletins mean for a status. Nothing else in this package reads them."""

from collections.abc import Iterator, Sequence
from datetime import timedelta

from records.catalogue.models import Device
from records.journal import times
from records.planning.bulletins.compliance import Compliance, compliance, with_details
from records.planning.bulletins.models import Applicability, Bulletin, Revision
from records.planning.intervals.refresh import Items
from records.status.limits import Limit
from records.status.reasons import Code
from records.timelines.build import Timeline


def limits(items: Items, until: int) -> list[Limit]:
    """The bulletins with a deadline that these items still owed just before `until`."""
    if items.model is not Device:
        return []
    day = times.local(until - 1).date()
    owed = [row for row in _with_deadline(items) if row.done_at is None or row.done_at > until]
    devices = Device.objects.with_names().in_bulk({row.device.id for row in owed})
    found = []
    for row in owed:
        bulletin, deadline = row.bulletin, row.bulletin.deadline
        is_late = deadline is not None and deadline < day
        limit = Limit(
            item=devices[row.device.id],
            name=f"{bulletin.number} {bulletin.title}",
            code=Code.BULLETIN_OVERDUE if is_late else None,
            since=deadline + timedelta(days=1) if deadline and is_late else None,
            last_day=deadline,
            bulletin=bulletin.pk,
            page=bulletin.get_absolute_url(),
        )
        found.append(limit)
    return found


def overdue_spans(lines: Sequence[Timeline]) -> Iterator[tuple[int, int, int, str]]:
    """(item, start, end, name) for each time that one of these devices, or aircraft, was overdue for a bulletin."""
    for row in _with_deadline(Device.objects.filter(pk__in=[line.item for line in lines if line.model is Device])):
        if deadline := row.bulletin.deadline:
            start, end = times.day_start(deadline + timedelta(days=1)), row.done_at or times.OPEN
            if start < end:
                yield row.device.id, start, end, row.bulletin.number


def basis() -> object:
    """A value that changes whenever the bulletins do."""
    models = Bulletin, Revision, Applicability
    return [model.history.order_by("-history_id").values_list("history_id").first() for model in models]


def _with_deadline(devices: Items) -> list[Compliance]:
    asking = with_details(Bulletin.objects.filter(withdrawn=False, revisions__deadline__isnull=False).distinct())
    bulletins = [bulletin for bulletin in asking if bulletin.deadline]
    return compliance(bulletins, devices) if bulletins else []  # type: ignore[arg-type]
