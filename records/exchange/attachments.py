"""The documents in a hand-over package."""

from collections.abc import Collection, Iterable

from django.db.models import Q

from records.accounts.models import User
from records.catalogue.models import Device, DeviceType
from records.common.messages import Message
from records.documents import storage
from records.documents.models import Document
from records.errors import Refused
from records.exchange import archive, feed, ids
from records.exchange.layout import Attachment
from records.journal.models import Amendment, Event


def pack(writer: archive.Writer, devices: Collection[Device], through: int) -> list[Attachment]:
    """Add the files. A withdrawn document goes without its file, so that it is withdrawn at the other site too."""
    about = Q(device__in=devices) | Q(event__device__in=devices, event__submission__lte=through)
    by_id, attachments, packed = {device.pk: device for device in devices}, [], set()
    for document in Document.objects.filter(about).select_related("event").order_by("id"):
        device = by_id[(document.event or document).device_id or 0]
        copied = {name: getattr(document, name) for name in Attachment.model_fields if hasattr(document, name)}
        event = _standing_ids(document.event_id) if document.event_id else None
        subject = {"device_type": device.type.name, "serial": device.serial, "event": event}
        attachments.append(Attachment.model_validate(copied | subject))
        if not document.withdrawn_at and document.sha256 not in packed:
            if not storage.is_intact(document.sha256):
                message = Message(
                    "attachment_missing",
                    "The file of document “%(name)s” is missing or altered. Restore it, or withdraw it.",
                    name=document,
                )
                raise Refused(message)
            with document.path.open("rb") as file:
                writer.add_file(f"documents/{document.sha256}", file)
            packed.add(document.sha256)
    return attachments


def unpack(reader: archive.Reader, attachments: Iterable[Attachment], actor: User, *, dry_run: bool) -> int:
    """Attach what is new and withdraw what was withdrawn. Returns how many documents changed."""
    changed = 0
    for attachment in attachments:
        document = Document.objects.filter(uid=attachment.uid).first()
        if document and attachment.withdrawn_at and not document.withdrawn_at:
            for name in "withdrawn_at", "withdrawn_by", "withdrawn_because":
                setattr(document, name, getattr(attachment, name))
        elif not document and not attachment.withdrawn_at:
            subject, member = _subject(attachment), f"documents/{attachment.sha256}"
            if Document.objects.filter(sha256=attachment.sha256, withdrawn_at=None, **subject).exists():
                continue
            if not dry_run and storage.store(reader.chunks(member))[0] != attachment.sha256:
                raise archive.Damaged(Message("wrong_checksum", "its checksum does not match."))
            described = attachment.model_dump(exclude={"device_type", "serial", "event"})
            document = Document(**described, **subject, size=reader.sizes.get(member, 0))
        else:
            continue
        actor.answers_for(document)
        document.save()
        changed += 1
    return changed


def device_named(device_type: str, serial: str) -> Device:
    """The device of this type and serial, or a refusal."""
    kind = DeviceType.named(device_type)
    if device := kind and Device.objects.filter(type=kind, serial=serial).select_related("type").first():
        return device
    raise Refused(Message("no_such_device", "There is no device %(name)s.", name=f"{device_type} {serial}"))


def _standing_ids(pk: int) -> list[str] | None:
    """The ids of the event's latest version, or None if that was voided."""
    while amendment := Amendment.objects.filter(event=pk).first():
        if not amendment.replacement_id:
            return None
        pk = amendment.replacement_id
    bookmark = feed.Bookmark(Event.objects.get(id=pk).submission_id, feed.EVENTS, pk)
    return feed.described([bookmark])[0]["event"]["ids"]


def _subject(attachment: Attachment) -> dict[str, int]:
    if events := list(filter(None, ids.events_here(attachment.event or ()).values())):
        return {"event_id": max(events)}
    return {"device_id": device_named(attachment.device_type, attachment.serial).pk}
