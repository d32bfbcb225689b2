"""The work behind an import: check it and store it. Jobs and `zsl import` call these."""

import json
from collections.abc import Callable, Collection, Sequence
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from django.db import transaction

from records.accounts.models import User
from records.common.web.uploads import file_name
from records.errors import Refused
from records.importing import limits, parts, previews
from records.importing.effects import Effect, tried
from records.importing.lists import loading
from records.importing.lists.layouts import Layout
from records.importing.lists.reading import open_lists
from records.importing.lists.saving import Change
from records.importing.mapping import Mapping
from records.importing.models import Import
from records.importing.questions import Question
from records.importing.reading import Progress, open_tables, read_rows
from records.importing.rows import Reading
from records.importing.table import Table
from records.journal import write
from records.journal.models import Head
from records.journal.problems import JournalError, Problem

State = Import.State


def as_text(mapping: Mapping) -> str:
    """A mapping as indented JSON."""
    return json.dumps(mapping.data(), ensure_ascii=False, indent=2)


class Attempt(NamedTuple):
    """A file that was stored, or that would be."""

    reading: Reading
    receipt: write.Receipt
    # The problems of the lines that `skip_refused` left out.
    skipped: list[Problem]
    # Only of a dry run.
    effect: Effect | None
    # Only of a list: the entries that it adds or changes.
    changes: Sequence[Change] = ()

    def outcome(self) -> dict[str, object]:
        """As an `Import` keeps it."""
        listed = {"changes": self.changes[: previews.SHOWN_CHANGES], "change_count": len(self.changes)}
        return previews.outcome(self.reading, self.receipt, self.effect) | (listed if self.changes else {})


def run(item: Import, actor: User, progress: Progress, *, store: bool, in_parts: bool = False) -> None:
    """Read the file and try it on the journal. Whatever comes of that is saved as the import's state and outcome."""
    mapping = Mapping.from_json(item.mapping)
    seen: dict[str, Any] = {}
    reading_share = 0.1 if in_parts else 0.5

    def read(refused: Collection[int]) -> Reading:
        lines = {problem.get("place", problem["line"]) for problem in item.leave_out}
        reading = read_rows(
            tables, mapping, {*lines, *refused}, lambda share: progress(0.1 + reading_share * share), actor
        )
        seen.update(rows=reading.rows, notes=previews.notes(reading))
        return reading

    try:
        if mapping.holds:
            _run_lists(item, actor, mapping, store=store)
            return
        tables = open_tables(item.path, mapping)
        item.survey = previews.storable(previews.survey(tables))
        reading, skipped = _acceptable(actor, read) if mapping.skip_refused else (read(()), [])
        progress(0.1 + reading_share)
        item.leave_out = [*item.leave_out, *previews.storable(previews.faults(skipped))]
        if in_parts:
            _store_in_parts(item, actor, reading, lambda share: progress(0.25 + 0.75 * share))
        elif store:
            _store(item, actor, reading)
        else:
            _settle(item, State.READY, previews.outcome(reading, *tried(actor, reading, item.name)))
    except Question as question:
        _settle(item, State.QUESTION, {"question": previews.question(question)})
    except JournalError as refusal:
        state = State.COLUMNS if refusal.code == "bad_heading" else State.REFUSED
        _settle(item, state, seen | {"problems": previews.faults(refusal.problems)})
    except Refused as refusal:
        whole_file = Problem(0, "refused", str(refusal))
        _settle(item, State.REFUSED, {"problems": previews.faults([whole_file])})


@transaction.atomic
def _store(item: Import, actor: User, reading: Reading) -> None:
    Head.lock()
    # A job can run twice, and the second must not report the first one's events as skipped.
    if item.as_it_was().exists():
        receipt = write.submit(actor, reading, source="import", note=item.name)
        item.submission = receipt.submission
        _settle(item, State.IMPORTED, previews.outcome(reading, receipt))


def _store_in_parts(item: Import, actor: User, reading: Reading, progress: Progress) -> write.Receipt:
    """Check the whole file, and store what the journal lacks. The receipt counts the parts of earlier runs too."""
    receipt, groups = parts.plan(actor, reading)
    if not item.unfinished:
        item.outcome = previews.storable(previews.outcome(reading, receipt))
    parts.store(item, actor, groups, progress)
    receipt.submission = item.submission
    receipt.stored = item.stored_events
    receipt.skipped = max(len(reading.entries) - receipt.stored, 0)
    # Only the first run's check saw every name that was new.
    news = {key: item.outcome[key] for key in ("created", "new_items", "new_names") if key in item.outcome}
    _settle(item, State.IMPORTED, previews.outcome(reading, receipt) | news)
    return receipt


def _run_lists(item: Import, actor: User, mapping: Mapping, *, store: bool) -> None:
    tables = open_lists(item.path, mapping)
    lines = {problem.get("place", problem["line"]) for problem in item.leave_out}
    with transaction.atomic() if store else nullcontext():
        if store:
            Head.lock()
        if item.as_it_was().exists():
            attempt = _lists_tried(actor, tables, mapping, lines, item.name, dry_run=not store)
            item.submission = attempt.receipt.submission
            item.leave_out = [*item.leave_out, *previews.storable(previews.faults(attempt.skipped))]
            _settle(item, State.IMPORTED if store else State.READY, attempt.outcome())


def _lists_tried(
    actor: User, tables: list[tuple[Layout, Table]], mapping: Mapping, lines: set[int], name: str, *, dry_run: bool
) -> Attempt:
    """Load the lists without `lines`, and with `skip_refused` without those that are refused too."""
    skipped: list[Problem] = []
    for _round in range(limits.SKIPPING_ROUNDS):
        try:
            loaded = loading.load(actor, tables, mapping, lines, name=name, dry_run=dry_run)
        except JournalError as refusal:
            if not mapping.skip_refused or any(not one.line or one.line in lines for one in refusal.problems):
                raise
            skipped += refusal.problems
            lines = lines | {problem.line for problem in refusal.problems}
        else:
            if skipped and loaded.reading.left_out == loaded.reading.rows:
                break
            return Attempt(loaded.reading, loaded.receipt, skipped, loaded.effect, loaded.changes)
    raise JournalError(skipped)


def _acceptable(actor: User, read: Callable[[Collection[int]], Reading]) -> tuple[Reading, list[Problem]]:
    """The file without its refused lines, and their problems. `read` reads it without the lines that it is given.

    Leaving one line out can bring down others that depend on it, so this takes several rounds.
    """
    skipped: list[Problem] = []
    for _round in range(limits.SKIPPING_ROUNDS):
        lines = {problem.line for problem in skipped}
        reading = read(lines)
        if skipped and not reading.entries:
            break
        try:
            write.submit(actor, reading, source="import", dry_run=True)
        except JournalError as refusal:
            if any(not problem.line or problem.line in lines for problem in refusal.problems):
                raise
            skipped += refusal.problems
        else:
            return reading, sorted(skipped, key=lambda problem: problem.line)
    raise JournalError(skipped)


def _settle(item: Import, state: str, outcome: dict[str, Any]) -> None:
    unfinished = item.unfinished and state != State.IMPORTED
    if unfinished:
        state, outcome = State.PARTIAL, item.outcome | outcome
    kept = {"survey": item.survey, "submission": item.submission, "leave_out": item.leave_out}
    item.as_it_was().update(state=state, unfinished=unfinished, outcome=previews.storable(outcome), **kept)


def import_file(actor: User, path: Path, mapping: Mapping, *, dry_run: bool = False) -> Attempt:
    """A file on this machine, in one step. What it stores is listed with the uploaded imports."""
    name = file_name(path.name)
    if mapping.holds:
        lists = open_lists(path, mapping)
        if dry_run:
            return _lists_tried(actor, lists, mapping, set(), name, dry_run=True)
        with transaction.atomic():
            attempt = _lists_tried(actor, lists, mapping, set(), name, dry_run=False)
            _list_as_imported(actor, name, mapping, attempt)
        return attempt
    reading, skipped = _read(actor, path, mapping)
    if dry_run:
        receipt, effect = tried(actor, reading, name)
        return Attempt(reading, receipt, skipped, effect)
    with transaction.atomic():
        attempt = Attempt(reading, write.submit(actor, reading, source="import", note=name), skipped, None)
        _list_as_imported(actor, name, mapping, attempt)
    return attempt


def import_in_parts(actor: User, path: Path, mapping: Mapping, progress: Progress) -> tuple[Attempt, Import]:
    """A file on this machine, in short submissions. It goes on with an unfinished import of the same file."""
    parts.check_allowed(actor, mapping)
    reading, skipped = _read(actor, path, mapping)
    digest = parts.digest(path, mapping)
    item = Import.objects.filter(digest=digest, state=State.PARTIAL).first()
    if not item:
        item = Import(name=file_name(path.name), upload=None, owner_id=actor.pk, state=State.PARTIAL, digest=digest)
        item.mapping = as_text(mapping)
    item.leave_out = previews.storable(previews.faults(skipped))
    try:
        receipt = _store_in_parts(item, actor, reading, progress)
    except JournalError as refusal:
        if not item.unfinished:
            raise
        _settle(item, State.REFUSED, {"problems": previews.faults(refusal.problems)})
        raise parts.Stopped(item, refusal.problems) from None
    return Attempt(reading, receipt, skipped, None), item


def _read(actor: User, path: Path, mapping: Mapping) -> tuple[Reading, list[Problem]]:
    read = partial(read_rows, open_tables(path, mapping), mapping)
    return _acceptable(actor, read) if mapping.skip_refused else (read(()), [])


def _list_as_imported(actor: User, name: str, mapping: Mapping, attempt: Attempt) -> None:
    if attempt.receipt.submission or attempt.changes:
        Import.objects.create(
            name=name,
            upload=None,
            owner_id=actor.pk,
            state=State.IMPORTED,
            mapping=as_text(mapping),
            leave_out=previews.storable(previews.faults(attempt.skipped)),
            outcome=previews.storable(attempt.outcome()),
            submission=attempt.receipt.submission,
        )
