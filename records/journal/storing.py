"""Writes an accepted submission: its new catalogue entries, its rows and its link in the chain."""

from collections.abc import Collection, Iterator, Sequence

from django.utils import timezone

from records.accounts.models import User
from records.catalogue.models import Aircraft, Device, Unit
from records.catalogue.names import DEPOT_NAMES, folded
from records.common.bulk import insert_rows, stamp
from records.journal.chain import Link
from records.journal.directory import Directory, Names
from records.journal.events import Key, NamedEvent
from records.journal.models import Amendment, Event, Head, Submission

COLUMNS = (
    "id", "submission_id", "kind", "start", "end", "aircraft_id", "aircraft_type_id", "device_id", "position",
    "parent_id", "unit_id", "hours", "flights", "code", "reference", "description", "checksum",
)  # fmt: skip


def add_names(actor: User, names: Names, new: Collection[str]) -> None:
    for name in new:
        entry = names.model(name=name)
        if isinstance(entry, Unit):
            entry.is_depot = folded(name) in DEPOT_NAMES
        actor.answers_for(entry)
        entry.save()
        names.add(entry)


def add_items(directory: Directory, keys: Collection[Key]) -> None:
    new = [key for key in keys if key not in directory.ids]
    types = directory.device_types.ids
    insert_rows(Aircraft, ["tail", "retired", "revision"], [(tail, False, 0) for kind, tail in new if not kind])
    devices = [(types[kind], serial, "", False, 0) for kind, serial in new if kind]
    insert_rows(Device, ["type_id", "serial", "position", "retired", "revision"], devices)
    directory.find(new)


def append(
    head: Head,
    actor: User,
    directory: Directory,
    entries: Sequence[NamedEvent],
    amendments: Sequence[tuple[int, NamedEvent | None, str]],
    source: str,
    note: str,
) -> Submission:
    """Store the rows and move the head. Each amendment is (event id, its replacement in `entries`, reason)."""
    # Never earlier than the last one, even if the clock is set back: "as known at" depends on that.
    earlier = Submission.objects.filter(number=head.number).values_list("recorded_at", flat=True)
    submission = Submission(
        number=head.number + 1,
        recorded_at=max([timezone.now(), *earlier]),
        author_id=actor.pk,
        author_name=actor.username,
        source=source,
        note=note,
        first_event=head.last_event + 1,
        stored=len(entries),
    )
    link = Link(head.hash, submission)
    insert_rows(Event, COLUMNS, _rows(submission, link, directory, entries))
    ids = dict(zip(entries, submission.event_ids, strict=True)) if amendments else {}
    amended = sorted((pk, ids.get(new) if new else None, reason) for pk, new, reason in amendments)
    submission.hash = link.close(amended)
    submission.save(force_insert=True)
    columns = ["event_id", "replacement_id", "reason", "submission_id"]
    insert_rows(Amendment, columns, [(*row, submission.number) for row in amended])
    head.number, head.hash = submission.number, submission.hash
    head.last_event += len(entries)
    head.save()
    return submission


def _rows(
    submission: Submission, link: Link, directory: Directory, entries: Sequence[NamedEvent]
) -> Iterator[tuple[object, ...]]:
    ids, number = directory.ids, submission.number
    units, models, types = directory.units.ids, directory.aircraft_types.ids, directory.device_types.ids
    for pk, e in enumerate(entries, submission.first_event):
        aircraft = ids["", e.aircraft] if e.aircraft else None
        device = ids[e.device_type, e.serial] if e.serial else None
        parent = ids[e.parent_type, e.parent_serial] if e.parent_serial else None
        rest = aircraft, models[e.aircraft_type], device, e.position, parent, units[e.unit], *e[11:16]
        identity = e.aircraft or None, types[e.device_type], e.serial or None
        checksum = link.add_event((pk, number, e.kind, e.start, e.end, *rest, *identity))
        yield pk, number, e.kind, stamp(e.start), stamp(e.end), *rest, checksum
