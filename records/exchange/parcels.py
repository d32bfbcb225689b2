"""Asks for files to be written or imported, and keeps the record of each. Pages, API and commands all end here."""

import secrets
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from pathlib import Path
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.http import FileResponse, Http404
from django.utils import timezone
from django.utils.translation import gettext as _

from records.accounts.models import User
from records.catalogue.models import Device
from records.common.jobs.running import enqueue
from records.common.messages import stored
from records.common.web.uploads import file_name, keep, printable
from records.errors import Refused
from records.exchange import incoming, outgoing
from records.exchange.models import Parcel

KEPT_FOR = timedelta(days=30)


def site_name() -> str:
    """What this site called itself last time."""
    return Parcel.objects.filter(incoming=False).exclude(site="").values_list("site", flat=True).first() or ""


def journal_file(actor: User, after: int = 0, through: int | None = None, site: str = "") -> Parcel:
    return _outgoing(actor, site, kind=Parcel.Kind.JOURNAL, after=after, through=outgoing.check_range(after, through))


def hand_over(actor: User, device: Device, site: str = "") -> Parcel:
    return _outgoing(actor, site, kind=Parcel.Kind.HAND_OVER, device=device)


def arriving(actor: User, name: str) -> Parcel:
    return Parcel(incoming=True, author_id=actor.pk, name=file_name(name))


def uploaded(actor: User, file: UploadedFile) -> Parcel:
    incoming.check_size(file.size or 0)
    parcel = arriving(actor, file.name or "")
    _make_room(parcel)
    keep(parcel.path, file.chunks())
    return parcel


@transaction.atomic
def start(parcel: Parcel) -> Parcel:
    """Hand a new parcel to a job."""
    if not parcel.stored_as:
        _make_room(parcel)
    parcel.save()
    parcel.job = enqueue("exchange", parcel.actor, parcel=parcel.pk)
    parcel.save(update_fields=["job"])
    return parcel


@transaction.atomic
def retry(actor: User, pk: int) -> Parcel:
    """Import a refused file again, now that its cause may have gone."""
    parcel = Parcel.objects.select_for_update().get(pk=pk)
    if parcel.status != Parcel.State.REFUSED:
        return parcel
    if not (parcel.incoming and parcel.is_kept):
        raise Refused(_("This file is no longer kept here. Upload it again."))
    parcel.author, parcel.state = actor, Parcel.State.WAITING
    parcel.error, parcel.coded_error, parcel.conflicts = "", None, []
    return start(parcel)


def process(parcel: Parcel, path: Path, progress: Callable[[float], None] = lambda share: None) -> None:
    """Write or import the file now. A refusal is recorded on the parcel, and raised."""
    was_saved = parcel.pk
    try:
        if parcel.incoming:
            incoming.read(parcel, path, progress)
        else:
            outgoing.write(parcel, path, progress)
            parcel.state = Parcel.State.DONE
            parcel.save()
    except Refused as refusal:
        parcel.pk, parcel.state = was_saved, Parcel.State.REFUSED
        parcel.coded_error = stored(str(refusal))
        parcel.error = parcel.coded_error["text"]
        parcel.conflicts = refusal.listed if isinstance(refusal, incoming.Conflicts) else []
        parcel.save()
        raise


def discard(parcel: Parcel) -> None:
    if parcel.stored_as:
        parcel.path.unlink(missing_ok=True)
        Parcel.objects.filter(pk=parcel.pk).update(stored_as="")


def download(parcel: Parcel) -> FileResponse:
    if parcel.incoming or parcel.state != Parcel.State.DONE or not parcel.is_kept:
        raise Http404
    file = parcel.path.open("rb")
    return FileResponse(file, as_attachment=True, filename=parcel.name, content_type="application/octet-stream")


def _outgoing(actor: User, site: str, **asked: Any) -> Parcel:
    return Parcel(incoming=False, author_id=actor.pk, site=printable(site)[:100] or site_name(), **asked)


def _make_room(parcel: Parcel) -> None:
    for old in Parcel.objects.exclude(stored_as="").filter(created_at__lt=timezone.now() - KEPT_FOR):
        discard(old)
    # Whatever then writes the file says why it cannot.
    with suppress(OSError):
        Parcel.folder().mkdir(parents=True, exist_ok=True)
    parcel.stored_as = secrets.token_hex(16)
