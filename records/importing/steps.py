"""The steps that a user takes with an upload. The wizard and the API both end here, and each step starts a job."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from django.db import transaction
from django.http import HttpRequest
from django.utils.translation import gettext as _

from records.accounts.models import User
from records.common.jobs.running import enqueue
from records.common.messages import Message, stored
from records.common.web.uploads import declares_more_than, file_name, keep
from records.errors import Refused
from records.importing import limits, parts
from records.importing.lists.loading import check_rights
from records.importing.mapping import Mapping
from records.importing.models import Import
from records.importing.running import as_text
from records.journal.write import check_reason

State = Import.State
# Room in a request for a mapping and the form's other fields.
ENVELOPE = 2 * limits.MAPPING_BYTES


class OutOfStep(Refused):
    """The import is in no state for the step that was asked for."""

    code = "out_of_step"

    def __init__(self, item: Import) -> None:
        message = _("This step is not possible now. The state of the import is: %(state)s.")
        super().__init__(message % {"state": item.get_state_display()})


class TooLarge(Refused):
    """The upload is over the limit."""

    code = "too_large"

    def __init__(self) -> None:
        message = _("The file is larger than %(limit)s MiB. Split it, or import it with the zsl command.")
        super().__init__(message % {"limit": limits.UPLOAD_BYTES // limits.MIB})


def check_length(request: HttpRequest) -> None:
    """Refuse an upload by its declared length, before any of it is parsed."""
    if declares_more_than(request, limits.UPLOAD_BYTES + ENVELOPE):
        raise TooLarge


def upload(
    user: User, name: str, chunks: Iterable[bytes], mapping: Mapping, *, confirmed: bool = False, in_parts: bool = False
) -> Import:
    """With `confirmed`, a file that raises no question and no problem is imported with no preview."""
    check_rights(user, mapping)
    if in_parts:
        parts.check_allowed(user, mapping)
    item = Import(name=file_name(name), owner=user, mapping=as_text(mapping))
    keep(item.path, _within_limit(chunks))
    try:
        with transaction.atomic():
            item.save()
            if confirmed:
                _start(item, user, State.IMPORTING, in_parts=in_parts)
            else:
                _start(item, user, State.CHECKING)
    except BaseException:
        item.path.unlink(missing_ok=True)
        raise
    return item


def _within_limit(chunks: Iterable[bytes]) -> Iterator[bytes]:
    size = 0
    for chunk in chunks:
        if (size := size + len(chunk)) > limits.UPLOAD_BYTES:
            raise TooLarge
        yield chunk


def remap(user: User, item: Import, mapping: Mapping) -> None:
    """Check the file again with another mapping."""
    check_rights(user, mapping)
    with _step(item, "is_open"):
        item.mapping, item.leave_out, item.survey = as_text(mapping), [], {}
        _start(item, user, State.CHECKING)


def draft(item: Import, mapping: Mapping) -> None:
    """Keep a mapping that is not ready to be checked."""
    with _step(item, "is_open"):
        item.mapping, item.state, item.outcome, item.leave_out, item.job = as_text(mapping), State.COLUMNS, {}, [], None
        item.save()


def answer(user: User, item: Import, choice: str) -> None:
    """Put the answer to the import's question into its mapping, and check the file again."""
    if not (question := item.outcome.get("question")):
        raise OutOfStep(item)
    remap(user, item, Mapping.from_json(item.mapping).answered(question["option"], question["column"], choice))


def leave_out_refused(user: User, item: Import) -> None:
    """Check the file again, or resume it, without the lines that were refused. Their problems stay listed."""
    with _step(item, "is_resumable" if item.unfinished else "is_open"):
        item.leave_out = [*item.leave_out, *(p for p in item.outcome.get("problems", ()) if p["line"])]
        if item.unfinished:
            _start_in_parts(item, user)
        else:
            _start(item, user, State.CHECKING)


def confirm(user: User, item: Import, *, in_parts: bool = False) -> None:
    """Start storing an import that is ready, or resume one that has stopped part of the way."""
    with _step(item, "is_resumable" if item.unfinished else "is_ready"):
        if in_parts or item.unfinished:
            _start_in_parts(item, user)
        else:
            _start(item, user, State.IMPORTING)


def give_up_rest(item: Import) -> None:
    """Close an import that has stopped, and keep the parts that it has stored."""
    with _step(item, "is_stopped"):
        note = Message("rest_given_up", "Only part of this file was stored. The rest was given up.")
        notes = [*item.outcome.get("notes", ()), stored(note)]
        item.outcome |= {"stored": item.stored_events, "notes": notes, "question": None}
        item.state, item.unfinished, item.job = State.IMPORTED, False, None
        item.save()


def void(user: User, item: Import, reason: str) -> None:
    """Start voiding all of an import's events."""
    check_reason(reason)
    with _step(item, "is_voidable"):
        _start(item, user, State.VOIDING, reason=reason)


def discard(item: Import) -> None:
    """Forget an upload that has stored nothing."""
    with _step(item, "is_open"):
        item.delete()
    item.path.unlink(missing_ok=True)


@contextmanager
def _step(item: Import, condition: str) -> Iterator[None]:
    with transaction.atomic():
        item.refresh_from_db(from_queryset=Import.objects.select_for_update())
        if not getattr(item, condition):
            raise OutOfStep(item)
        yield


def _start_in_parts(item: Import, user: User) -> None:
    parts.check_allowed(user, Mapping.from_json(item.mapping))
    for reason_to_stop in "problems", "question":
        item.outcome.pop(reason_to_stop, None)
    _start(item, user, State.IMPORTING, in_parts=True)


def _start(item: Import, user: User, state: str, **arguments: Any) -> None:
    name = {"checking": "check-import", "importing": "store-import", "voiding": "void-import"}[state]
    item.state, item.job = state, enqueue(name, user, item=item.pk, **arguments)
    if state == State.CHECKING:
        item.outcome = {}
    item.save()
