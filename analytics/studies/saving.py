"""The one way in which studies are stored, for pages, the API and the demo."""

from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from analytics.methods.errors import Refusal
from analytics.studies.answers import packed
from analytics.studies.kinds import Example, Inputs, Kind, Progress, kinds
from analytics.studies.models import Scope, Study
from records.accounts.models import User
from records.common.files.formats import formatted
from records.common.jobs.running import enqueue
from records.common.web.calculations import calculation_turn
from records.errors import Refused
from records.journal.models import Head

NO_ANSWER = {"stored_answer": "", "stored_refusal": "", "computed_at": None, "job": None, "journal_position": None}


class Conflict(Refused):
    """The study was changed since the user last saw it."""

    code = "changed_meanwhile"


def create(user: User, kind: Kind, name: str, notes: str, inputs: Inputs) -> Study:
    """Raises `Refusal`, and then stores nothing."""
    outcome = _at_once(kind, inputs, user)
    with transaction.atomic():
        study = Study.objects.create(
            kind=kind.name, name=name, notes=notes, inputs=inputs, owner=user, updated_by=user, **outcome
        )
        _follow_up(study, user)
    return study


def change(user: User, study: Study, version: int, name: str, notes: str, inputs: Inputs) -> None:
    """`version` is the one that the user saw. Raises `Refusal` or `Conflict`, and then stores nothing."""
    outcome = _at_once(kinds()[study.kind], inputs, study.owner)
    edit = {"name": name, "notes": notes, "inputs": inputs, "updated_by": user, "updated_at": timezone.now()}
    _update(user, study, version, version=version + 1, **edit, **outcome)


def recompute(user: User, study: Study) -> None:
    """The same inputs against today's records."""
    _update(user, study, study.version, **NO_ANSWER)


def delete(study: Study, version: int) -> None:
    """Delete a study, unless it has changed since `version`."""
    with transaction.atomic():
        _claim(study, version, job=None)
        study.delete()


def save_example(user: User, kind: Kind, example: Example) -> Study:
    """A saved copy, with its answer computed at once."""
    sheet = kind.editor(example.inputs(), user)
    if faults := list(sheet.faults()):
        raise Refused(f"{faults[0].place}: {faults[0].message}")
    study = create(user, kind, str(example.name), str(example.notes), sheet.values())
    compute(study.pk, study.version, lambda share: None)
    return Study.objects.get(pk=study.pk)


def compute(pk: int, version: int, progress: Progress) -> None:
    """Store the answer of a version, unless a later one has replaced it."""
    awaiting = Study.objects.filter(pk=pk, version=version, computed_at=None)
    if not (study := awaiting.first()):
        return
    try:
        outcome = _outcome(kinds()[study.kind], study.inputs, study.owner, progress)
    except Refusal as refusal:
        stored = packed({"field": refusal.where, "message": refusal.note})
        outcome = {"stored_refusal": stored, "computed_at": timezone.now()}
    with transaction.atomic():
        if awaiting.update(**outcome):
            _set_scope(study)


def _outcome(kind: Kind, inputs: Inputs, owner: User, progress: Progress) -> dict[str, Any]:
    as_of = Head.read().number if kind.uses_records(inputs) else None
    answer = packed(kind.compute(inputs, owner, progress))
    return {"stored_answer": answer, "computed_at": timezone.now(), "journal_position": as_of}


def _at_once(kind: Kind, inputs: Inputs, owner: User) -> dict[str, Any]:
    with calculation_turn():
        if kind.is_slow(inputs):
            kind.check(inputs, owner)
            return NO_ANSWER
        return NO_ANSWER | _outcome(kind, inputs, owner, lambda share: None)


@transaction.atomic
def _update(user: User, study: Study, seen: int, **fields: object) -> None:
    _claim(study, seen, **fields)
    for name, value in fields.items():
        setattr(study, name, value)
    _follow_up(study, user)


def _claim(study: Study, seen: int, **fields: object) -> None:
    this = Study.objects.filter(pk=study.pk)
    if this.filter(version=seen).update(**fields):
        return
    if not (now := this.first()):
        raise Conflict(_("This study has been deleted."))
    text = _("%(user)s changed this study at %(time)s, after you opened it.")
    raise Conflict(text % {"user": now.updated_by, "time": formatted(now.updated_at, "time")})


def _follow_up(study: Study, user: User) -> None:
    _set_scope(study)
    if not study.computed_at:
        study.job = enqueue("study", user, study=study.pk, version=study.version)
        study.save(update_fields=["job"])


def _set_scope(study: Study) -> None:
    # The owner remembers the units with which the answer was computed, even if they have changed since.
    if not kinds()[study.kind].uses_records(study.inputs):
        study.scope = Scope.NONE
    else:
        study.scope = Scope.FLEET if study.owner.sees_everything else Scope.UNITS
    study.save(update_fields=["scope"])
    study.units.set(study.owner.unit_ids if study.scope == Scope.UNITS else [])
