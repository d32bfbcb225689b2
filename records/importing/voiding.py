"""Takes a whole import out of force, in one submission however many it was stored in."""

from django.db import transaction
from django.db.models import Q

from records.accounts.models import User
from records.common.bulk import batches
from records.common.messages import Message
from records.errors import Refused
from records.importing.models import Import
from records.journal import write
from records.journal.models import Amendment, Head, Submission


@transaction.atomic
def void(actor: User, submission: Submission, reason: str) -> write.Receipt:
    """Void all that is in force of a submission and its import's other parts, with whatever has replaced it since."""
    Head.lock()
    write.check_reason(reason)
    item = Import.objects.filter(Q(submission=submission) | Q(parts=submission)).first()
    ids = [pk for part in (item.submissions if item else [submission]) for pk in _in_force(part)]
    if not ids:
        raise Refused(Message("import_not_in_force", "None of this import's events is in force."))
    receipt = write.void(actor, ids, reason, source="import")
    if item:
        this = Import.objects.filter(pk=item.pk)
        this.update(state=Import.State.VOIDED, voided_by=receipt.submission, unfinished=False)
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
