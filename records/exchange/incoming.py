"""Imports a journal file or a hand-over package: all of it, or nothing."""

from collections.abc import Callable
from datetime import UTC
from pathlib import Path

from django.db import transaction

from records.common.bulk import batches
from records.common.messages import Joined, Message, Sentence, stored
from records.errors import Refused
from records.exchange import archive, attachments, cards, catalogue, feed, ids, layout, parts, trust
from records.exchange.models import Arrival, Parcel
from records.exchange.spool import Spool, Step, spooling
from records.journal.events import FIELDS
from records.journal.models import Head
from records.journal.parsing import MAX_EVENTS, Batch
from records.journal.problems import JournalError, Problem
from records.journal.trying import scratch_copy

Progress = Callable[[float], None]
MAX_CONFLICTS = 1000


class Gap(Refused):
    """The file starts after a submission that has not arrived here."""

    code = "gap"


class Conflicts(Refused):
    """The file's records cannot stand beside this site's. `listed` says which."""

    code = "conflicts"

    def __init__(self, count: int, listed: list[dict[str, object]]) -> None:
        self.listed = listed
        message = Message(
            "exchange_conflicts",
            "Nothing was stored. Records that conflict with this site's journal: %(count)s.",
            count=count,
        )
        super().__init__(message)


def check_size(size: int) -> None:
    """Refuse a file that is too large."""
    if size > layout.MAX_MIB * 2**20:
        message = Message(
            "exchange_file_too_large", "An exchange file may take up to %(limit)s MiB.", limit=layout.MAX_MIB
        )
        raise Refused(message)


def read(exchange_file: Parcel, path: Path, progress: Progress = lambda share: None, *, dry_run: bool = False) -> None:
    """Import the file, and note on `exchange_file` what it was and what it changed."""
    if not exchange_file.actor.is_administrator:
        message = Message("exchange_needs_administrator", "Only an administrator can import another site's records.")
        raise Refused(message)
    check_size(path.stat().st_size if path.is_file() else 0)
    stranger = Message(
        "not_an_exchange_file", "This is not an exchange file of ZSŁ. Spreadsheets go in through Import."
    )
    with archive.reading(archive.opened(path), layout.FORMAT, layout.VERSION, layout.LIMITS, stranger) as reader:
        manifest = layout.checked(layout.Manifest, reader.manifest, archive.MANIFEST)
        exchange_file.kind, exchange_file.site, exchange_file.journal = manifest.kind, manifest.site, manifest.journal
        exchange_file.after = ids.number_in(manifest.after or "0")
        exchange_file.through = ids.number_in(manifest.through)
        trust.check_sender(exchange_file, manifest, reader.signature)
        _check_fit(manifest, exchange_file.site)
        try:
            with spooling() as spool:
                _parse(reader, manifest, spool, progress)
                with scratch_copy() if dry_run else transaction.atomic():
                    _store(exchange_file, manifest, spool)
                    _take_the_rest(exchange_file, reader, manifest, dry_run)
                    exchange_file.state = Parcel.State.DONE
                    exchange_file.save()
        except Refused as refusal:
            exchange_file.outcome, exchange_file.submission = {}, None
            if isinstance(refusal, JournalError):
                raise Conflicts(len(refusal.problems), _listed(reader, refusal.problems[:MAX_CONFLICTS])) from None
            raise


def received_through(journal: str, site: str) -> int:
    """The last submission of another site that its journal files have brought here."""
    done = Parcel.objects.filter(incoming=True, kind=Parcel.Kind.JOURNAL, state=Parcel.State.DONE)
    numbers = done.filter(journal=journal, site=site).order_by("-through").values_list("through", flat=True)
    return numbers.first() or 0


def _check_fit(manifest: layout.Manifest, site: str) -> None:
    if manifest.changes > MAX_EVENTS:
        message = Message(
            "too_many_changes",
            "A file holds at most %(limit)s changes. Choose fewer submissions.",
            limit=MAX_EVENTS,
        )
        raise Refused(message)
    head = Head.read()
    if manifest.simulated and head.number and not head.simulated:
        message = Message(
            "simulated_into_real",
            "The file holds simulated data, which must not mix with this site's real records.",
        )
        raise Refused(message)
    if manifest.after and not ids.submissions_here({manifest.after}):
        have, after = received_through(manifest.journal, site), ids.number_in(manifest.after)
        if have < after:
            sentence = Sentence(
                "submissions_missing",
                "Submissions %(first)s to %(last)s of the sending site have not arrived yet. Import the file that "
                "has them first, or ask for a file that starts after submission %(have)s.",
            )
        else:
            sentence = Sentence(
                "submission_differs",
                "Submission %(last)s of the sending site is not the one that arrived before, as happens after a "
                "restore from a backup. Ask for a file with its whole journal.",
            )
        raise Gap(sentence % {"first": have + 1, "last": after, "have": have})


def _parse(reader: archive.Reader, manifest: layout.Manifest, spool: Spool, progress: Progress) -> None:
    batch = Batch(UTC, allows_future=True)
    for line, value in enumerate(reader.lines(layout.CHANGES), 1):
        change = layout.checked(layout.Change, value, f"{layout.CHANGES}:{line}")
        has = bool(change.event), bool(change.withdrawn)
        if line > manifest.changes or has != (change.change != "void", change.change != "record"):
            message = Message(
                "wrong_value_in_file", "a value is missing or wrong at %(place)s.", place=f"{layout.CHANGES}:{line}"
            )
            raise archive.Damaged(message)
        if change.event:
            batch.add_values(line, {name: value["event"].get(name) for name in FIELDS})
        step = Step(
            change.submission.id,
            batch.entries.pop() if batch.entries else None,
            tuple(change.event.ids) if change.event else (),
            tuple(change.withdrawn.ids) if change.withdrawn else (),
            change.reason or "",
        )
        spool.add(line, change.submission, step)
        if not line % feed.STEP:
            progress(0.6 * line / manifest.changes)
    if batch.problems:
        raise JournalError(batch.problems)
    if len(spool) != manifest.changes:
        raise archive.Damaged(Message("file_cut_short", "it is cut short, or its list of contents is unreadable."))


def _store(exchange_file: Parcel, manifest: layout.Manifest, spool: Spool) -> None:
    """Store the changes, and note on `exchange_file` what came of them."""
    was_empty = not Head.lock().number
    exchange_file.save()
    named = batches(header.id for header in spool.headers())
    spool.drop(key for some in named for key in ids.submissions_here(some))
    receipts = parts.store(exchange_file, spool)
    whole = manifest.kind == Parcel.Kind.JOURNAL
    for some in batches(spool.headers(), 200):
        arrivals = [Arrival(key=h.id, author=h.author or "", recorded_at=h.recorded_at, whole=whole) for h in some]
        Arrival.objects.bulk_create(arrivals, update_conflicts=True, unique_fields=["key"], update_fields=["whole"])
    for receipt in receipts:
        catalogue.describe_new_names(exchange_file.actor, manifest, receipt.created)
    if was_empty and manifest.simulated:
        Head.objects.update(simulated=True)

    submissions = [receipt.submission for receipt in receipts if receipt.submission]
    exchange_file.submission = submissions[-1] if submissions else None
    exchange_file.outcome = {
        "changes": manifest.changes,
        "stored": sum(receipt.stored for receipt in receipts),
        "withdrawn": sum(receipt.amended for receipt in receipts),
    }
    if len(submissions) > 1:
        exchange_file.outcome["first_submission"] = submissions[0].number


def _take_the_rest(exchange_file: Parcel, reader: archive.Reader, manifest: layout.Manifest, dry_run: bool) -> None:
    """Add weighted counters and documents, and compare a package's totals."""
    outcome = exchange_file.outcome
    if added := catalogue.add_weighted_counters(exchange_file.actor, manifest):
        outcome["weighted_counters"] = added
    if manifest.aircraft:
        (outcome["aircraft"],) = cards.compared([manifest.aircraft], manifest)
    if manifest.aircraft or manifest.devices:
        outcome["devices"] = cards.compared(manifest.devices, manifest)
        outcome["documents"] = attachments.unpack(reader, manifest, exchange_file.actor, dry_run=dry_run)


def _listed(reader: archive.Reader, problems: list[Problem]) -> list[dict[str, object]]:
    """The problems, each with the record of the file that it is about."""
    wanted, records = {problem.line for problem in problems}, {}
    for line, value in zip(range(1, max(wanted) + 1), reader.lines(layout.CHANGES), strict=False):
        if line in wanted and (event := value.get("event")):
            subject = ("device_type", "serial") if event.get("serial") else ("aircraft",)
            words = " ".join(str(event.get(name) or "")[:100] for name in ("kind", *subject, "start"))
            records[line] = "".join(filter(str.isprintable, words)), event["ids"][0]
    listed: list[dict[str, object]] = []
    for problem in problems:
        record, event_id = records.get(problem.line, (None, None))
        listed.append(
            {
                "line": problem.line or None,
                "record": record,
                "id": event_id,
                "code": problem.code,
                "message": stored(Joined(": ", [problem.field, problem.message])),
                "conflicts_with": problem.conflicts_with,
            }
        )
    return listed
