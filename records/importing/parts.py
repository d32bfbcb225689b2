"""Stores a large file in short submissions, so that other people can save between them.

The journal skips what it already has, so an import that has stopped resumes by being run again.
"""

import hashlib
import time
from collections.abc import Callable
from itertools import chain
from pathlib import Path

from django.db import connection, transaction

from records.accounts.models import User
from records.common.bulk import refresh_statistics
from records.common.messages import Joined, Message
from records.errors import Refused
from records.importing import limits
from records.importing.cutting import Group, end_of_part, in_groups
from records.importing.mapping import Mapping
from records.importing.models import Import
from records.journal import write
from records.journal.models import Head
from records.journal.problems import LISTED, JournalError, Problem
from records.journal.trying import snapshot

# SQLite has no queue for its lock: whoever waits asks again every tenth of a second.
PAUSE_SECONDS = 0.12
# The database's statistics are refreshed after this many events, and again whenever they have doubled.
FIRST_STATISTICS = 500


class Stopped(Refused):
    """Some parts are stored, and the journal refuses the rest for the reasons in `problems`."""

    def __init__(self, item: Import, problems: list[Problem]) -> None:
        lines = [str(problem) for problem in problems[:LISTED]]
        if len(problems) > LISTED:
            lines.append(f"…and {len(problems) - LISTED} more.")
        lines += [
            f"The import stopped part of the way. Stored so far, and in force: {item.stored_events} events.",
            "The rest of the file conflicts with what was saved after it was checked. Either:",
            "  correct or void the record in the way, and run the same command again;",
            "  add --skip-refused, to go on without these lines; or",
            f"  take it all back: zsl import --void {item.submission_id} --reason TEXT",
        ]
        super().__init__(Joined("\n", lines))


class TakenOver(Refused):
    """Somebody has voided or closed the import, or another job is storing it."""

    def __init__(self) -> None:
        message = Message("import_taken_over", "This import was voided or finished elsewhere, so this run has stopped.")
        super().__init__(message)


def check_allowed(actor: User, mapping: Mapping) -> None:
    """Refuse what could end otherwise in parts than at once."""
    if mapping.holds:
        raise Refused(Message("list_in_parts", "A list is stored all at once, not in parts."))
    # A unit's rights follow what it holds, which the earlier parts would change.
    if not actor.at_depot:
        raise Refused(Message("parts_forbidden", "Only the depot or an administrator can import in parts."))


def digest(path: Path, mapping: Mapping) -> str:
    """Tells that a file is the same, and is read the same way. Leaving refused lines out makes no difference."""
    with path.open("rb") as file:
        found = hashlib.file_digest(file, "sha256")
    found.update(mapping.changed(skip_refused=False).model_dump_json().encode())
    return found.hexdigest()


def plan(actor: User, batch: write.Batch) -> tuple[write.Receipt, list[Group]]:
    """Check the whole batch. What it would store, and its new events in the order for storing them."""
    change = write.preview(actor, batch)
    new_lines = {event.line for events in change.added.values() for event in events}
    with snapshot():
        return write.receipt_of(change), in_groups(batch.entries, new_lines)


def store(item: Import, actor: User, groups: list[Group], progress: Callable[[float], object]) -> None:
    """Store the groups as parts of the import. After a `JournalError`, the parts before it stay in force."""
    start = stored = 0
    next_statistics = FIRST_STATISTICS
    while start < len(groups):
        end = end_of_part(groups, start, limits.PART_EVENTS)
        try:
            stored += _store_part(item, actor, groups[start:end])
        except JournalError:
            end = _end_that_fits(actor, groups, start, end)
            stored += _store_part(item, actor, groups[start:end])
        start = end
        if stored >= next_statistics:
            refresh_statistics()
            next_statistics = 2 * stored
        progress(start / len(groups))
        if start < len(groups) and connection.vendor == "sqlite":
            time.sleep(PAUSE_SECONDS)


def _batch(groups: list[Group]) -> write.Batch:
    return write.Batch(entries=sorted(chain.from_iterable(groups), key=lambda event: event.line))


def _store_part(item: Import, actor: User, groups: list[Group]) -> int:
    """The import learns of a part in the transaction that stores it, so a crash cannot leave one unaccounted for."""
    batch = _batch(groups)
    with transaction.atomic():
        Head.lock()
        if item.pk and not item.as_it_was().select_for_update().exists():
            raise TakenOver
        receipt = write.submit(actor, batch, source="import", note=item.name)
        if receipt.submission:
            if not item.submission_id:
                item.submission, item.unfinished = receipt.submission, True
                item.save()
            item.parts.add(receipt.submission)
    return receipt.stored


def _end_that_fits(actor: User, groups: list[Group], start: int, end: int) -> int:
    """Lengthen a refused part until the journal takes it, or raise the problems of all that is left.

    A back-dated installation, for one, cannot stand without the removal that comes before the stored next one.
    """
    while True:
        end = min(len(groups), start + 2 * (end - start))
        try:
            write.preview(actor, _batch(groups[start:end]))
        except JournalError:
            if end == len(groups):
                raise
        else:
            return end
