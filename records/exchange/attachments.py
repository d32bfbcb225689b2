"""The documents in a hand-over package."""

from collections.abc import Iterable

from records.accounts.models import User
from records.catalogue.models import Device, Item
from records.common.messages import Message
from records.documents import storage
from records.documents.models import Document
from records.errors import Refused
from records.exchange import archive, feed, ids
from records.exchange.layout import AboutItem, Attachment, Manifest
from records.exchange.names import items_named
from records.journal import times
from records.journal.keys import key_of
from records.journal.models import Amendment, Event

# The fields that a document and its entry in the manifest share.
COPIED = Attachment.model_fields.keys() - {*AboutItem.model_fields, "event"}


def pack(writer: archive.Writer, items: Iterable[Item], through: int) -> list[Attachment]:
    """Add the files. A withdrawn document goes without its file, so that it is withdrawn at the other site too."""
    attachments, packed = [], set()
    for item in items:
        for document in Document.objects.about(item).exclude(event__submission__gt=through).order_by("id"):
            copied = {name: getattr(document, name) for name in COPIED}
            event = _standing_ids(document.event_id) if document.event_id else None
            attachments.append(Attachment.model_validate(copied | key_of(item).as_subject | {"event": event}))
            if not document.withdrawn_at and document.sha256 not in packed:
                _add_file(writer, document)
                packed.add(document.sha256)
    return attachments


def unpack(reader: archive.Reader, manifest: Manifest, actor: User, *, dry_run: bool) -> int:
    """Attach what is new and withdraw what was withdrawn. Returns how many documents changed."""
    changed = 0
    for attachment in manifest.documents:
        document = Document.objects.filter(uid=attachment.uid).first()
        if document and attachment.withdrawn_at and not document.withdrawn_at:
            for name in "withdrawn_at", "withdrawn_by", "withdrawn_because":
                setattr(document, name, getattr(attachment, name))
        elif not document and not attachment.withdrawn_at:
            subject, member = _subject(attachment, manifest), f"documents/{attachment.sha256}"
            if Document.objects.filter(sha256=attachment.sha256, withdrawn_at=None, **subject).exists():
                continue
            if not dry_run and storage.store(reader.chunks(member))[0] != attachment.sha256:
                raise archive.Damaged(Message("wrong_checksum", "its checksum does not match."))
            described = attachment.model_dump(include=COPIED)
            document = Document(**described, **subject, size=reader.sizes.get(member, 0))
        else:
            continue
        actor.answers_for(document)
        document.save()
        changed += 1
    return changed


def _add_file(writer: archive.Writer, document: Document) -> None:
    if not storage.is_intact(document.sha256):
        message = Message(
            "attachment_missing",
            "The file of document “%(name)s” is missing or altered. Restore it, or withdraw it.",
            name=document,
        )
        raise Refused(message)
    with document.path.open("rb") as file:
        writer.add_file(f"documents/{document.sha256}", file)


def _standing_ids(pk: int) -> list[str] | None:
    """The ids of the event's latest version, or None if that was voided."""
    while amendment := Amendment.objects.filter(event=pk).first():
        if not amendment.replacement_id:
            return None
        pk = amendment.replacement_id
    return feed.ids_of(Event.objects.get(id=pk))


def _subject(attachment: Attachment, manifest: Manifest) -> dict[str, int]:
    if events := list(filter(None, ids.events_here(attachment.event or ()).values())):
        return {"event_id": max(events)}
    (item,) = items_named([attachment.subject], times.seconds(manifest.created_at))
    return {"device_id" if isinstance(item, Device) else "aircraft_id": item.pk}
