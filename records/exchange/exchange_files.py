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
from records.catalogue.models import Device, Item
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
    """An unsaved journal file for the submissions in (after, through]."""
    return _outgoing(actor, site, kind=Parcel.Kind.JOURNAL, after=after, through=outgoing.check_range(after, through))


def hand_over(actor: User, item: Item, site: str = "") -> Parcel:
    """An unsaved hand-over package for a device with its modules, or an aircraft with everything aboard."""
    if isinstance(item, Device):
        return _outgoing(actor, site, kind=Parcel.Kind.HAND_OVER, device=item)
    return _outgoing(actor, site, kind=Parcel.Kind.HAND_OVER, aircraft=item)


def arriving(actor: User, name: str) -> Parcel:
    """An unsaved record of another site's file."""
    return Parcel(incoming=True, author_id=actor.pk, name=file_name(name))


def uploaded(actor: User, file: UploadedFile) -> Parcel:
    """Keep an uploaded file's bytes, and return its unsaved record."""
    incoming.check_size(file.size or 0)
    exchange_file = arriving(actor, file.name or "")
    _make_room(exchange_file)
    keep(exchange_file.path, file.chunks())
    return exchange_file


@transaction.atomic
def start(exchange_file: Parcel) -> Parcel:
    """Hand a new exchange file to a job."""
    if not exchange_file.stored_as:
        _make_room(exchange_file)
    exchange_file.save()
    exchange_file.job = enqueue("exchange", exchange_file.actor, parcel=exchange_file.pk)
    exchange_file.save(update_fields=["job"])
    return exchange_file


@transaction.atomic
def retry(actor: User, pk: int) -> Parcel:
    """Import a refused file again, now that its cause may have gone."""
    exchange_file = Parcel.objects.select_for_update().get(pk=pk)
    if exchange_file.status != Parcel.State.REFUSED:
        return exchange_file
    if not (exchange_file.incoming and exchange_file.is_kept):
        raise Refused(_("This file is no longer kept here. Upload it again."))
    exchange_file.author, exchange_file.state = actor, Parcel.State.WAITING
    exchange_file.error, exchange_file.coded_error, exchange_file.conflicts = "", None, []
    return start(exchange_file)


def process(exchange_file: Parcel, path: Path, progress: Callable[[float], None] = lambda share: None) -> None:
    """Write or import the file now. A refusal is recorded on the exchange file, and raised."""
    was_saved = exchange_file.pk
    try:
        if exchange_file.incoming:
            incoming.read(exchange_file, path, progress)
        else:
            outgoing.write(exchange_file, path, progress)
            exchange_file.state = Parcel.State.DONE
            exchange_file.save()
    except Refused as refusal:
        exchange_file.pk, exchange_file.state = was_saved, Parcel.State.REFUSED
        exchange_file.coded_error = stored(str(refusal))
        exchange_file.error = exchange_file.coded_error["text"]
        exchange_file.conflicts = refusal.listed if isinstance(refusal, incoming.Conflicts) else []
        exchange_file.save()
        raise


def discard(exchange_file: Parcel) -> None:
    """Delete the file's bytes, and keep its record."""
    if exchange_file.stored_as:
        exchange_file.path.unlink(missing_ok=True)
        Parcel.objects.filter(pk=exchange_file.pk).update(stored_as="")


def download(exchange_file: Parcel) -> FileResponse:
    """Send a file that was written here and is still kept."""
    if exchange_file.incoming or exchange_file.state != Parcel.State.DONE or not exchange_file.is_kept:
        raise Http404
    file = exchange_file.path.open("rb")
    return FileResponse(file, as_attachment=True, filename=exchange_file.name, content_type="application/octet-stream")


def _outgoing(actor: User, site: str, **asked: Any) -> Parcel:
    return Parcel(incoming=False, author_id=actor.pk, site=printable(site)[:100] or site_name(), **asked)


def _make_room(exchange_file: Parcel) -> None:
    for old in Parcel.objects.exclude(stored_as="").filter(created_at__lt=timezone.now() - KEPT_FOR):
        discard(old)
    # Whatever then writes the file says why it cannot.
    with suppress(OSError):
        Parcel.folder().mkdir(parents=True, exist_ok=True)
    exchange_file.stored_as = secrets.token_hex(16)
