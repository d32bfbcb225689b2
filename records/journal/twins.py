"""Merges two records of one item, as one submission of corrections under the journal's own rules."""

from django.db import transaction
from django.db.models import Q

from records.accounts.models import User
from records.catalogue.models import Device, Item
from records.common.messages import Message
from records.journal.directory import Directory
from records.journal.events import NamedEvent
from records.journal.keys import Key, key_of
from records.journal.kinds import Kind
from records.journal.models import Event, Head, Stay, about
from records.journal.parsing import Batch
from records.journal.problems import JournalError, Problem
from records.journal.times import moment
from records.journal.write import Amend, Receipt, check_reason, submit


@transaction.atomic
def merge(actor: User, twin: Item, into: Item, reason: str, *, source: str = "form", dry_run: bool = False) -> Receipt:
    """Give `into` the whole history of `twin`, keeping the earlier receipt. Raises `JournalError`.

    A `merge` event stands in for the later receipt: it keeps that one's readings, and lets the twin's name find `into`.
    """
    check_reason(reason)
    Head.lock()
    for item in twin, into:
        item.refresh_from_db()
    _check_pair(twin, into)
    directory, twin_key, into_key = Directory(), key_of(twin), key_of(into)
    theirs, ours = _events_naming(directory, twin), _events_naming(directory, into)
    (earlier_item, _earlier), (_item, later) = sorted(
        [(into, _first_receipt(ours, into_key)), (twin, _first_receipt(theirs, twin_key))],
        key=lambda pair: pair[1].start,
    )

    manufactures = [e for e in ours + theirs if e.kind == Kind.MANUFACTURE and e.subject in (twin_key, into_key)]
    renumbers = [event for event in theirs if event.kind == Kind.RENUMBER and event.subject == twin_key]
    voided = sorted(manufactures, key=lambda event: event.start)[1:] + renumbers
    former_names = {twin.number, twin.original_name or twin.number, *(event.code for event in renumbers)}
    stand_in = NamedEvent(Kind.MERGE.value, later.start).changed(**into_key.as_subject)
    added = [stand_in.changed(code=name) for name in sorted(former_names - {twin.number})]
    last = stand_in.changed(code=twin.number)
    # If the earlier one had been retired by then, the later receipt begins its next life, and stays.
    if held := _placement_at(earlier_item, later.start):
        voided.append(later)
        last = last.changed(hours=later.hours, flights=later.flights, counts=later.counts)
        is_installed = held.device_id and (held.aircraft_id or held.parent_id)
        if held.unit.name != later.unit and not is_installed:
            added.append(stand_in.changed(kind=Kind.TRANSFER.value, unit=later.unit))
    added.append(last)

    batch = Batch(by_present_name=True, already_stored=True)
    amends = [Amend(event.id, reason) for event in voided]
    for event in theirs:
        if event not in voided:
            line = len(batch.entries) + 1
            batch.entries.append(event.renamed({twin_key: into_key}).changed(id=0, line=line))
            amends.append(Amend(event.id, reason, line))
    for event in added:
        batch.entries.append(event.changed(line=len(batch.entries) + 1))
    return submit(actor, batch, amends, source=source, note=f"{twin} → {into}", dry_run=dry_run)


def _check_pair(twin: Item, into: Item) -> None:
    if twin == into or not (twin.unit_id and into.unit_id):
        message = Message("merge_needs_two", "Choose two different items, both of which are in the record.")
    elif type(twin) is not type(into) or twin.type_id != into.type_id:
        message = Message("merge_needs_one_type", "Only items of one type can be merged.")
    else:
        return
    raise JournalError([Problem(0, "not_twins", message, "into")])


def _events_naming(directory: Directory, item: Item) -> list[NamedEvent]:
    naming = Q(device=item) | Q(parent=item) if isinstance(item, Device) else Q(aircraft=item)
    return list(directory.events(Event.objects.in_force().filter(naming).order_by("start", "id")))


def _first_receipt(events: list[NamedEvent], key: Key) -> NamedEvent:
    return next(event for event in events if event.kind == Kind.RECEIVE and event.subject == key)


def _placement_at(item: Item, second: int) -> Stay | None:
    at = moment(second)
    placements = Stay.objects.filter(about(type(item), [item.pk]), start__lte=at).exclude(end__lte=at)
    return placements.select_related("unit").first()
