"""The work behind an import: check it, store it, void it. Jobs and `zsl import` call these."""

import json
from pathlib import Path
from typing import Any

from django.db import transaction

from records.accounts.models import User
from records.common.bulk import batches
from records.common.messages import Message
from records.common.web.uploads import file_name
from records.errors import Refused
from records.importing import previews
from records.importing.mapping import Mapping
from records.importing.models import Import
from records.importing.questions import Question
from records.importing.reading import Progress, Reading, open_table, read_events, read_rows
from records.journal import write
from records.journal.models import Amendment, Head, Submission
from records.journal.problems import JournalError, Problem

State = Import.State


def as_text(mapping: Mapping) -> str:
    """A mapping as indented JSON."""
    return json.dumps(mapping.data(), ensure_ascii=False, indent=2)


def run(item: Import, actor: User, progress: Progress, *, store: bool) -> None:
    """Read the file and try it on the journal. Whatever comes of that is saved as the import's state and outcome."""
    mapping, reading = Mapping.from_json(item.mapping), None
    try:
        table = open_table(item.path, mapping)
        item.survey = previews.storable(previews.survey(table))
        lines = {problem["line"] for problem in item.leave_out}
        reading = read_rows(table, mapping, lines, lambda share: progress(0.1 + 0.5 * share), actor)
        progress(0.6)
        with transaction.atomic():
            Head.lock()
            # A job can run twice, and the second must not report the first one's events as skipped.
            if Import.objects.filter(pk=item.pk, state=item.state, job=item.job_id).exists():
                receipt = write.submit(actor, reading, source="import", note=item.name, dry_run=not store)
                item.submission = receipt.submission
                _settle(item, State.IMPORTED if store else State.READY, previews.outcome(reading, receipt))
    except Question as question:
        _settle(item, State.QUESTION, {"question": previews.question(question)})
    except JournalError as refusal:
        seen = {"rows": reading.rows, "notes": previews.notes(reading)} if reading else {}
        state = State.COLUMNS if refusal.code == "bad_heading" else State.REFUSED
        _settle(item, state, seen | {"problems": previews.faults(refusal.problems)})
    except Refused as refusal:
        whole_file = Problem(0, "refused", str(refusal))
        _settle(item, State.REFUSED, {"problems": previews.faults([whole_file])})


def _settle(item: Import, state: str, outcome: dict[str, Any]) -> None:
    this = Import.objects.filter(pk=item.pk, state=item.state, job=item.job_id)
    this.update(state=state, outcome=previews.storable(outcome), survey=item.survey, submission=item.submission)


def import_file(actor: User, path: Path, mapping: Mapping, *, dry_run: bool = False) -> tuple[Reading, write.Receipt]:
    """A file on this machine, in one step. What it stores is listed with the uploaded imports."""
    reading, name = read_events(path, mapping), file_name(path.name)
    with transaction.atomic():
        receipt = write.submit(actor, reading, source="import", note=name, dry_run=dry_run)
        if receipt.submission:
            Import.objects.create(
                name=name,
                upload=None,
                owner_id=actor.pk,
                state=State.IMPORTED,
                mapping=as_text(mapping),
                outcome=previews.storable(previews.outcome(reading, receipt)),
                submission=receipt.submission,
            )
    return reading, receipt


@transaction.atomic
def void(actor: User, submission: Submission, reason: str) -> write.Receipt:
    """Void all that is in force of a submission, with whatever has replaced its events since."""
    Head.lock()
    write.check_reason(reason)
    if not (ids := _in_force(submission)):
        raise Refused(Message("import_not_in_force", "None of this import's events is in force."))
    receipt = write.void(actor, ids, reason, source="import")
    Import.objects.filter(submission=submission).update(state=State.VOIDED, voided_by=receipt.submission)
    return receipt


def _in_force(submission: Submission) -> list[int]:
    ids = submission.event_ids
    amended = Amendment.objects.values_list("event", "replacement")
    replaced = dict(amended.filter(event__gte=ids.start, event__lt=ids.stop))
    standing = [pk for pk in ids if pk not in replaced]
    while newer := [pk for pk in replaced.values() if pk]:
        replaced = {old: new for some in batches(newer) for old, new in amended.filter(event__in=some)}
        standing += [pk for pk in newer if pk not in replaced]
    return standing
