"""The one write path. Forms, the API and imports all end in `submit`, which stores everything or nothing."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from django.db import transaction
from django.dispatch import Signal

from records.accounts.models import User
from records.common.bulk import refresh_statistics
from records.common.messages import Message
from records.journal import zone
from records.journal.amending import MAX_REASON, Amend, check_reason
from records.journal.checking import Change, check
from records.journal.events import CATALOGUED
from records.journal.keys import AircraftKey
from records.journal.models import Head, Submission
from records.journal.parsing import Batch
from records.journal.problems import JournalError, Problem
from records.journal.renaming import WouldRename
from records.journal.storing import store
from records.journal.trying import scratch_copy, snapshot
from records.journal.values import UNPRINTABLE

__all__ = [
    "CATALOGUED",
    "LARGE",
    "MAX_REASON",
    "Amend",
    "Batch",
    "JournalError",
    "Problem",
    "Receipt",
    "check_reason",
    "correct",
    "journal_changed",
    "record",
    "submit",
    "void",
]

# After a submission of this many events, the database's statistics are refreshed.
LARGE = 20_000

# Sent once a submission is committed, with its `number`.
journal_changed = Signal()


@dataclass
class Receipt:
    """What a submission did, or would do. `submission` is None for a dry run and when nothing was new."""

    stored: int = 0
    skipped: int = 0
    amended: int = 0
    submission: Submission | None = None
    # New names under "units", "aircraft_types" and "device_types", and "counters" where there are any.
    created: dict[str, list[str]] = field(default_factory=dict)
    # Each new device as (type, serial), and each new aircraft as ("", tail).
    received: list[tuple[str, str]] = field(default_factory=list)

    @property
    def event_ids(self) -> range:
        """The ids of the events that were stored."""
        return self.submission.event_ids if self.submission else range(0)


def record(actor: User, events: Iterable[Mapping[str, object]], *, source: str = "form", note: str = "") -> Receipt:
    """Store events given as dicts with the journal's field names, or raise `JournalError`."""
    return submit(actor, Batch.of(events), source=source, note=note)


def correct(actor: User, event_id: int, event: Mapping[str, object], reason: str, *, source: str = "form") -> Receipt:
    """Replace a stored event with another. The original stays in the journal."""
    return submit(actor, Batch.of([event]), [Amend(event_id, reason, line=1)], source=source)


def void(actor: User, event_ids: Iterable[int], reason: str, *, source: str = "form") -> Receipt:
    """Take stored events out of force. They stay in the journal."""
    return submit(actor, Batch(), [Amend(pk, reason) for pk in event_ids], source=source)


def submit(
    actor: User,
    batch: Batch,
    amends: Sequence[Amend] = (),
    *,
    source: str,
    note: str = "",
    dry_run: bool = False,
) -> Receipt:
    """Check a batch and any amendments against the journal and the actor's rights, and store them."""
    if dry_run:
        return receipt_of(preview(actor, batch, amends))
    _check_role(actor)
    with transaction.atomic():
        head = Head.lock()
        _check_zone()
        change = check(actor, batch, amends)
        receipt = receipt_of(change)
        if receipt.stored or receipt.amended:
            receipt.submission = store(head, actor, change, source, UNPRINTABLE.sub("", note)[:255])
            number = head.number
            transaction.on_commit(lambda: journal_changed.send_robust(Submission, number=number))
        else:
            # Checking may have renamed rows.
            transaction.set_rollback(True)
    if receipt.submission and receipt.stored >= LARGE:
        transaction.on_commit(refresh_statistics, robust=True)
    return receipt


def _check_zone() -> None:
    try:
        zone.check()
    except zone.OtherZone as refusal:
        raise JournalError([Problem(0, refusal.code, str(refusal))]) from None


def preview(actor: User, batch: Batch, amends: Sequence[Amend] = ()) -> Change:
    """What `submit` would change, or its `JournalError`. It holds up no writer."""
    _check_role(actor)
    zone.check()
    with suppress(WouldRename), snapshot():
        return check(actor, batch, amends, may_rename=False)
    with scratch_copy():
        return check(actor, batch, amends)


def _check_role(actor: User) -> None:
    if not actor.may_record:
        raise JournalError([Problem(0, "forbidden", Message("role_cannot_record", "Your role cannot record events."))])


def receipt_of(change: Change) -> Receipt:
    """What a change stores, without a submission."""
    return Receipt(
        stored=sum(map(len, change.added.values())),
        skipped=change.skipped,
        amended=len(change.withdrawn),
        created=change.new_names,
        received=[("", key.tail) if isinstance(key, AircraftKey) else key for key in change.received],
    )
