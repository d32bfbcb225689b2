"""Attaching, withdrawing and handing out documents. Pages and the API both end here."""

from collections.abc import Iterable

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import FileResponse, HttpRequest
from django.utils import timezone
from django.utils.translation import gettext as _

from records.accounts.models import User
from records.common.web.uploads import declares_more_than, file_name, printable
from records.documents import storage
from records.documents.models import Document, Subject
from records.errors import Refused
from records.journal.models import Event, Head

# Room in a request for the form's other fields.
ENVELOPE = 2**16


def may_attach(user: User, subject: Subject) -> bool:
    """Seeing is not enough: every technician sees the depot's spares."""
    items = [subject.device, subject.parent, subject.aircraft] if isinstance(subject, Event) else [subject]
    return user.at_depot or (user.may_record and any(item and item.unit_id in user.unit_ids for item in items))


def may_download(user: User, document: Document) -> bool:
    return not document.withdrawn_at or user.is_administrator


def check_length(request: HttpRequest) -> None:
    """Refuse an upload by its declared length, before any of it is parsed."""
    if declares_more_than(request, storage.MAX_BYTES + ENVELOPE):
        raise storage.TooLarge


def attach(user: User, subject: Subject, name: str, chunks: Iterable[bytes], title: str = "") -> tuple[Document, bool]:
    """The document, and whether it is new: the same file on the same subject is attached once."""
    if not may_attach(user, subject):
        raise PermissionDenied
    sha256, size = storage.store(chunks)
    about = {str(subject._meta.model_name): subject}
    with transaction.atomic():
        Head.lock()
        if twin := Document.objects.filter(sha256=sha256, withdrawn_at=None, **about).first():
            return twin, False
        name = file_name(name) or sha256[:12]
        document = Document(
            name=name, title=printable(title)[:200], size=size, sha256=sha256, added_by=user.username, **about
        )
        _save(document, user)
    return document, True


@transaction.atomic
def withdraw(user: User, pk: int, reason: str) -> Document:
    document = Document.objects.select_for_update().get(pk=pk)
    if not may_attach(user, document.subject):
        raise PermissionDenied
    if document.withdrawn_at:
        message = _("%(author)s has already withdrawn this document: %(reason)s")
        raise Refused(message % {"author": document.withdrawn_by, "reason": document.withdrawn_because})
    if not 0 < len(reason := printable(reason)) <= 500:
        raise Refused(_("Give a reason, in at most %(limit)s characters.") % {"limit": 500})
    document.withdrawn_at, document.withdrawn_by, document.withdrawn_because = timezone.now(), user.username, reason
    _save(document, user)
    return document


def file_response(user: User, document: Document) -> FileResponse:
    """The bytes as a download that no browser will draw or run, whatever they are."""
    if not may_download(user, document):
        raise PermissionDenied
    if not storage.is_intact(document.sha256):
        raise Refused(_("The stored file is missing or does not match its checksum. Restore it from a backup."))
    headers = {
        "Content-Security-Policy": "default-src 'none'; sandbox",
        "X-Content-Type-Options": "nosniff",
        "Cache-Control": "private, no-store",
    }
    return FileResponse(
        document.path.open("rb"),
        as_attachment=True,
        filename=document.name,
        content_type="application/octet-stream",
        headers=headers,
    )


def _save(document: Document, user: User) -> None:
    user.answers_for(document)
    document.save()
