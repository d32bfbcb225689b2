"""What bulletins mean for a status. Nothing else in this package reads them."""

from collections.abc import Iterator, Sequence

from records.catalogue.models import Aircraft, Device, Item
from records.journal import times
from records.planning.bulletins import schedule
from records.planning.bulletins.cases import cases
from records.planning.bulletins.compliance import Standing, owed
from records.planning.bulletins.exemptions import Exemption
from records.planning.bulletins.models import Applicability, Bulletin, Revision, with_limits
from records.planning.intervals.refresh import NAMES, Items
from records.status.limits import Limit
from records.status.reasons import Code
from records.timelines.build import Timeline


def limits(items: Items, until: int | None) -> list[Limit]:
    """The limits of the bulletins that these devices or aircraft owe: now, or just before `until`."""
    rows = owed(items, until=until)
    named = items.model.objects.select_related(*NAMES[items.model])
    by_id: dict[int, Item] = dict(named.in_bulk({row.item.id for row in rows}))
    found = []
    for row in rows:
        assert row.point
        bulletin, is_late = row.bulletin, row.standing == Standing.OVERDUE
        limit = Limit(
            item=by_id[row.item.id],
            name=f"{bulletin.number} {bulletin.title}",
            code=Code.BULLETIN_OVERDUE if is_late else None,
            since=row.point.overdue_from if is_late else None,
            last_day=row.point.due_date,
            left=row.point.amounts_left,
            bulletin=bulletin.pk,
            page=bulletin.get_absolute_url(),
            caveats=tuple(row.point.caveats),
        )
        found.append(limit)
    return found


def overdue_spans(lines: Sequence[Timeline]) -> Iterator[tuple[int, int, int, str]]:
    """(item, start, end, name) for each time that one of these devices, or aircraft, was overdue for a bulletin."""
    bulletins, now = with_limits(), times.now()
    for model in Device, Aircraft:
        by_id = {line.item: line for line in lines if line.model is model}
        for case in cases(bulletins, model.objects.filter(pk__in=by_id), now) if by_id else ():
            for start, end in schedule.overdue_spans(by_id[case.item.id], case):
                yield case.item.id, start, end, case.terms.bulletin.number


def basis() -> object:
    """A value that changes whenever the bulletins do."""
    models = Bulletin, Revision, Applicability, Exemption
    return [model.history.order_by("-history_id").values_list("history_id").first() for model in models]
