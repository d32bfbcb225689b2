from django.utils.translation import gettext_lazy as _

from records.common.jobs.models import Job
from records.common.jobs.running import job
from records.errors import Refused
from records.importing import running, voiding
from records.importing.models import Import


@job("check-import", _("Checking a file"))
def check_import(this: Job, item: int) -> None:
    """Try the file on the journal, and store nothing."""
    for waiting in Import.objects.filter(pk=item, job=this, state=Import.State.CHECKING):
        running.run(waiting, this.actor, this.report, store=False)


@job("store-import", _("Importing a file"))
def store_import(this: Job, item: int, in_parts: bool = False) -> None:
    """Store the file's events."""
    for waiting in Import.objects.filter(pk=item, job=this, state=Import.State.IMPORTING):
        running.run(waiting, this.actor, this.report, store=True, in_parts=in_parts)


@job("void-import", _("Voiding an import"))
def void_import(this: Job, item: int, reason: str) -> None:
    """Void an import's events. If that is refused, it stays as it was."""
    waiting = Import.objects.filter(pk=item, job=this, state=Import.State.VOIDING)
    try:
        for submission in [stored.submission for stored in waiting if stored.submission]:
            voiding.void(this.actor, submission, reason)
    except Refused:
        waiting.filter(unfinished=True).update(state=Import.State.PARTIAL)
        waiting.update(state=Import.State.IMPORTED)
        raise
