"""The hash chain: how rows and submissions are hashed, and how a stored journal is checked against it.

The layout of the hashed text is part of the database format (docs/reference/journal.md). It cannot change.
"""

import hashlib
import json
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple

from django.db.models.functions import Coalesce

from records.common.bulk import Epoch
from records.common.messages import Message, Sentence
from records.errors import Refused
from records.journal.events import SPARSE_FIELDS
from records.journal.models import GENESIS, Amendment, Event, Head, Submission
from records.journal.namebook import NameBook


class Row(NamedTuple):
    """An event as it is stored and hashed, by column. Times are seconds since 1970."""

    id: int
    submission_id: int
    kind: str
    start: int
    end: int | None
    aircraft_id: int | None
    aircraft_type_id: int | None
    device_id: int | None
    position: str
    parent_id: int | None
    unit_id: int | None
    hours: float | None
    flights: int | None
    code: str
    reference: str
    description: str
    # Hashed only where present, so that events stored before these existed keep their hashes.
    counts_text: str | None
    untimed: bool | None
    approver: str | None
    barred_missions: str | None


# The tail number and serial are hashed beside their ids, so that renaming an item in the database shows.
# They are the names of the first receipt, which a `renumber` leaves alone.
IDENTITY = (
    Coalesce("aircraft__original_name", "aircraft__tail"),
    "device__type",
    Coalesce("device__original_name", "device__serial"),
)
SELECTED = [Epoch(name) if name in ("start", "end") else name for name in Row._fields]
ALWAYS_HASHED = Row._fields.index("counts_text")
NOTHING_SPARSE = (None,) * len(SPARSE_FIELDS)
LAYOUT = "\x1f".join(["%s"] * (ALWAYS_HASHED + len(IDENTITY)))


class Broken(Refused):
    """The stored journal is not the one that was written."""

    code = "broken_chain"


class Link:
    """The hash of one submission, fed with its events in order."""

    def __init__(self, previous: str, submission: Submission) -> None:
        header = [
            previous,
            submission.number,
            _hashed_time(submission.recorded_at),
            submission.author_id,
            submission.author_name,
            submission.source,
            submission.note,
            submission.first_event,
            submission.stored,
        ]
        if submission.clock_time:
            header.append(_hashed_time(submission.clock_time))
        self._hash = hashlib.sha256(json.dumps(header).encode())

    def add_event(self, row: Row, tail: str | None, type_id: int | None, serial: str | None) -> int:
        """Take an event with the names of its aircraft and device, and return its own checksum."""
        line = LAYOUT % (*row[:ALWAYS_HASHED], tail, type_id, serial)
        if (sparse := row[ALWAYS_HASHED:]) != NOTHING_SPARSE:
            present = ((name, value) for name, value in zip(SPARSE_FIELDS, sparse, strict=True) if value is not None)
            line += "".join(f"\x1f{name}={value}" for name, value in present)
        text = f"{line}\x1e".encode()
        self._hash.update(text)
        return int.from_bytes(hashlib.blake2b(text, digest_size=8).digest(), signed=True)

    def close(self, amendments: Iterable[Sequence[object]]) -> str:
        """Take (event, replacement, reason) for each amendment, in the order of their events."""
        self._hash.update(json.dumps(list(amendments)).encode())
        return self._hash.hexdigest()


def _hashed_time(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat(timespec="microseconds")


def verify() -> Head:
    """Walk the chain and return the head that it reaches, or raise `Broken` naming the first fault."""
    head = Head.read()
    submissions = Submission.objects.filter(number__lte=head.number).order_by("number")
    events = Event.objects.filter(id__lte=head.last_event).order_by("id").values_list(*SELECTED, *IDENTITY, "checksum")
    rows, previous, expected = events.iterator(chunk_size=5000), GENESIS, 1
    amending = set(Amendment.objects.values_list("submission", flat=True).distinct())
    for submission in submissions.iterator():
        if submission.number != expected:
            break
        link = Link(previous, submission)
        _check_events(submission, link, rows)
        amendments = submission.amendments.order_by("event").values_list("event", "replacement", "reason")
        previous = link.close(amendments if expected in amending else ())
        if previous != submission.hash:
            message = Message(
                "submission_altered",
                "Submission %(number)s has been altered: its author, time, events or corrections.",
                number=expected,
            )
            raise Broken(message)
        expected += 1
    if expected <= head.number:
        raise Broken(Message("submission_missing", "Submission %(number)s is missing.", number=expected))
    if previous != head.hash:
        message = Message(
            "chain_ends_elsewhere",
            "The chain does not end at the recorded hash of submission %(number)s.",
            number=head.number,
        )
        raise Broken(message)
    _check_nothing_added(amending)
    _check_names(head)
    return head


def _check_events(submission: Submission, link: Link, rows: Iterator[tuple[Any, ...]]) -> None:
    for pk in submission.event_ids:
        row = next(rows, None)
        place = {"event": pk, "number": submission.number}
        if row is None or row[0] != pk:
            raise Broken(Sentence("event_missing", "Event %(event)s of submission %(number)s is missing.") % place)
        *values, tail, type_id, serial, checksum = row
        if link.add_event(Row._make(values), tail, type_id, serial) != checksum:
            raise Broken(
                Sentence("event_altered", "Event %(event)s of submission %(number)s has been altered.") % place
            )


def _check_names(head: Head) -> None:
    """The hashes cover each item's first name, and its `renumber` events must account for any other."""
    for name, history in NameBook(head.number).histories.items():
        item = history.row
        # An item that has changed since the head was read may rightly have a newer name.
        if item and item.unit_id and item.revision <= head.number and name != history.latest:
            message = Message("name_altered", "The journal does not give %(item)s that name.", item=str(name))
            raise Broken(message)


def _check_nothing_added(amending: set[int]) -> None:
    # Read before the head, so that a submission stored meanwhile is not mistaken for a forgery.
    last_event = Event.objects.order_by("-id").values_list("id", flat=True).first() or 0
    numbers = Submission.objects.order_by("-number").values_list("number", flat=True)
    last_number = max([numbers.first() or 0, *amending])
    head = Head.read()
    if last_event > head.last_event:
        message = Message(
            "event_outside_chain", "Event %(event)s belongs to no submission of the chain.", event=last_event
        )
        raise Broken(message)
    if last_number > head.number:
        message = Message(
            "submission_outside_chain", "Submission %(number)s is not part of the chain.", number=last_number
        )
        raise Broken(message)
