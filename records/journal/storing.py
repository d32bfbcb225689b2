"""Writes an accepted submission: its new catalogue entries, its rows, its link in the chain, and what follows."""

from collections.abc import Collection, Iterator, Sequence
from itertools import chain

from django.utils import timezone

from records.accounts.models import User
from records.catalogue.models import Aircraft, Device, Unit
from records.catalogue.names import DEPOT_NAMES, folded, likeness, tidy
from records.common.bulk import insert_rows, stamp
from records.journal import flights, placements, renaming, revisions
from records.journal.chain import Link, Row
from records.journal.checking import Change
from records.journal.directory import Directory, Names
from records.journal.events import NamedEvent, by_subject
from records.journal.keys import AircraftKey, DeviceKey, Key
from records.journal.models import CLOCK_SOURCE, Amendment, Event, Head, Submission
from records.journal.times import LARGE_STEP_BACK

COLUMNS = (*Row._fields, "checksum")


def store(head: Head, actor: User, change: Change, source: str, note: str) -> Submission:
    """Store a checked change, and bring flight packs, revisions and placements in step with it."""
    directory = change.directory
    for catalogue, names in change.new_names.items():
        _add_names(actor, getattr(directory, catalogue), names)
    _add_items(directory, change.received)
    events = sorted(chain.from_iterable(change.added.values()), key=lambda event: event.line)
    submission = _append(head, actor, change, events, source, note)

    for index, event in enumerate(events):
        if flights.states_more(event):
            events[index] = event.changed(id=submission.first_event + index)
    flights.follow(directory, by_subject(events), by_subject(change.withdrawn))
    changed = by_subject(change.withdrawn)
    for key, added in change.added.items():
        changed[key] += added
    # Before the placements are replaced: an aircraft also changes when a device's time aboard is taken away.
    revisions.mark_changed(directory, changed, change.placements, change.former_names, submission.number)
    placements.save(directory, change.placements)
    renaming.link_twins(directory, events, change.withdrawn)
    return submission


def _add_names(actor: User, names: Names, new: Collection[str]) -> None:
    for name in new:
        entry = names.model(name=name)
        if isinstance(entry, Unit):
            entry.is_depot = folded(name) in DEPOT_NAMES
        actor.answers_for(entry)
        entry.save()
        names.add(entry)


def _add_items(directory: Directory, keys: Collection[Key]) -> None:
    new = [key for key in keys if key not in directory.ids]
    types = directory.device_types.ids
    aircraft, devices = [], []
    for key in new:
        common = directory.original_names.get(key), likeness(key.number), False, 0
        if isinstance(key, AircraftKey):
            aircraft.append((key.tail, *common))
        else:
            devices.append((types[key.device_type], key.serial, "", *common))
    columns = ["original_name", "likeness", "retired", "revision"]
    insert_rows(Aircraft, ["tail", *columns], aircraft)
    insert_rows(Device, ["type_id", "serial", "position", *columns], devices)
    directory.find(new)


def _append(head: Head, actor: User, change: Change, events: list[NamedEvent], source: str, note: str) -> Submission:
    """Store the events and amendments, hashing them on the way, and move the head."""
    submission = _next_submission(head, actor, source, note, len(events))
    link = Link(head.hash, submission)
    insert_rows(Event, COLUMNS, _rows(submission, link, change.directory, events))

    id_by_line = {}
    if change.amends:
        id_by_line = {event.line: pk for event, pk in zip(events, submission.event_ids, strict=True)}
    amendments = sorted((amend.event, id_by_line.get(amend.line), tidy(amend.reason)) for amend in change.amends)
    submission.hash = link.close(amendments)
    submission.save(force_insert=True)
    columns = ["event_id", "replacement_id", "reason", "submission_id"]
    insert_rows(Amendment, columns, [(*row, submission.number) for row in amendments])

    _move_head(head, submission)
    return submission


def append_note(head: Head, actor: User, source: str, note: str) -> Submission:
    """Store a submission with no event, which says what became of the site itself. The head must be locked."""
    submission = _next_submission(head, actor, source, note, 0)
    submission.hash = Link(head.hash, submission).close(())
    submission.save(force_insert=True)
    _move_head(head, submission)
    return submission


def _next_submission(head: Head, actor: User, source: str, note: str, stored: int) -> Submission:
    now = timezone.now()
    # Never earlier than the last one until the clock is confirmed: a wrong one must not change what was known when.
    recorded_at = now if source == CLOCK_SOURCE else max(now, Submission.last_time() or now)
    return Submission(
        number=head.number + 1,
        recorded_at=recorded_at,
        clock_time=now if recorded_at - now > LARGE_STEP_BACK else None,
        author_id=actor.pk,
        author_name=actor.username,
        source=source,
        note=note,
        first_event=head.last_event + 1,
        stored=stored,
    )


def _move_head(head: Head, submission: Submission) -> None:
    head.number = submission.number
    head.hash = submission.hash
    head.last_event += submission.stored
    head.save()


def _rows(
    submission: Submission, link: Link, directory: Directory, events: Sequence[NamedEvent]
) -> Iterator[tuple[object, ...]]:
    """Each event's values for `COLUMNS`."""
    ids, original_names = directory.ids, directory.original_names
    for pk, event in enumerate(events, submission.first_event):
        aircraft = AircraftKey(event.aircraft) if event.aircraft else None
        device = DeviceKey(event.device_type, event.serial) if event.serial else None
        row = Row(
            id=pk,
            submission_id=submission.number,
            kind=event.kind,
            start=event.start,
            end=event.end,
            aircraft_id=ids[aircraft] if aircraft else None,
            aircraft_type_id=directory.aircraft_types.ids[event.aircraft_type],
            device_id=ids[device] if device else None,
            position=event.position,
            parent_id=ids[DeviceKey(event.parent_type, event.parent_serial)] if event.parent_serial else None,
            unit_id=directory.units.ids[event.unit],
            hours=event.hours,
            flights=event.flights,
            code=event.code,
            reference=event.reference,
            description=event.description,
            counts_text=event.counts or None,
            untimed=event.untimed or None,
            approver=event.approver or None,
            barred_missions=event.barred_missions or None,
        )
        tail = original_names.get(aircraft, event.aircraft) if aircraft else None
        serial = original_names.get(device, event.serial) if device else None
        checksum = link.add_event(row, tail, directory.device_types.ids[event.device_type], serial)
        pk, number, kind, start, end, *rest = row
        yield pk, number, kind, stamp(start), stamp(end), *rest, checksum
