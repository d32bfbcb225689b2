"""Sets each bulletin beside each item that it applies to, with all that is on record about the two."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from django.db.models import Q

from records.planning.bulletins.exemptions import Exemption
from records.planning.bulletins.items import ItemRow, item_rows
from records.planning.bulletins.models import Bulletin
from records.planning.bulletins.terms import Terms
from records.planning.bulletins.work import Recorded, work_recorded
from records.planning.intervals.refresh import COLUMN, Items
from records.planning.intervals.work import Work
from records.timelines.logs import TimelineEvent


class Case(NamedTuple):
    """One bulletin on one item."""

    terms: Terms
    item: ItemRow
    # All its events that had begun, and those among them that count.
    recorded: list[TimelineEvent]
    done: list[Work]
    # The terminating action, once it has been done.
    ending: Work | None
    exemption: Exemption | None

    @property
    def is_exempt(self) -> bool:
        """A revision that calls for the work anew sets an earlier exemption aside, as it does earlier work."""
        return self.exemption is not None and self.exemption.revision_id in self.terms.revision_ids

    @property
    def is_owed(self) -> bool:
        """Whether it asks for work, for the first time or again."""
        is_finished = self.ending or (self.done and not self.terms.repeat)
        return self.terms.asks_for_work and not is_finished and not self.is_exempt


def cases(bulletins: Iterable[Bulletin], items: Items, until: int) -> Iterator[Case]:
    """Bulletin by bulletin, as the work stood at `until`. The number of queries is fixed."""
    model = items.model
    relevant = [bulletin for bulletin in bulletins if bulletin.current and bulletin.type_ids(model)]
    if not relevant:
        return
    type_ids = {pk for bulletin in relevant for pk in bulletin.type_ids(model)}
    rows = item_rows(items, type_ids)
    of_types = items.filter(type__in=type_ids)
    work = work_recorded(of_types)
    marked = Exemption.objects.filter(Q((f"{COLUMN[model]}__in", of_types))).select_related("marked_by")
    exemptions = {(one.bulletin_id, one.device_id or one.aircraft_id): one for one in marked}

    for bulletin in relevant:
        terms, own_types = Terms(bulletin), bulletin.type_ids(model)
        for item in rows:
            if item.type_id not in own_types or not _is_in_range(bulletin, item):
                continue
            recorded = [event for event in work.get((item.id, terms.number), ()) if event.start <= until]
            yield Case(
                terms=terms,
                item=item,
                recorded=recorded,
                done=terms.counting(recorded, until),
                ending=_ending(terms.terminating, item, work, until),
                exemption=exemptions.get((bulletin.pk, item.id)),
            )


def _is_in_range(bulletin: Bulletin, item: ItemRow) -> bool:
    return bulletin.takes_in(item.model, item.type_id, [item.number, *item.former_numbers])


def _ending(terminating: Terms | None, item: ItemRow, work: Recorded, until: int) -> Work | None:
    """Work on an aircraft reaches all that is aboard, so the terminating bulletin must also apply to the item."""
    if terminating is None:
        return None
    done = terminating.counting(work.get((item.id, terminating.number), ()), until)
    return done[0] if done and _is_in_range(terminating.bulletin, item) else None
