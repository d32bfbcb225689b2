"""Writes journal files and hand-over packages."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from django.conf import settings
from django.utils import timezone

from records.catalogue.models import Device, DeviceType, Unit
from records.common.bulk import batches
from records.common.messages import Message
from records.errors import Refused
from records.exchange import archive, attachments, feed, history, ids, layout
from records.exchange.models import Parcel
from records.journal import times
from records.journal.models import Amendment, Head
from records.journal.parsing import MAX_EVENTS
from records.timelines.load import timelines

Progress = Callable[[float], None]


def check_range(after: int, through: int | None) -> int:
    """The last submission that a journal file would cover."""
    newest = Head.read().number
    through = newest if through is None else through
    if not 0 <= after < through <= newest:
        message = Message(
            "nothing_to_send",
            "There is nothing to send in that range: the last submission here is number %(number)s.",
            number=newest,
        )
        raise Refused(message)
    if _size(after, through) > MAX_EVENTS:
        message = Message(
            "too_many_changes",
            "A file holds at most %(limit)s changes. Choose fewer submissions.",
            limit=MAX_EVENTS,
        )
        raise Refused(message)
    return through


def write(exchange_file: Parcel, path: Path, progress: Progress = lambda share: None) -> None:
    """Write the file that `exchange_file` asks for, and note on it what the file holds."""
    with archive.writing(path) as writer:
        made = timezone.now()
        if exchange_file.device:
            contents = _hand_over(writer, exchange_file, exchange_file.device, times.seconds(made), progress)
        else:
            contents = _journal(writer, exchange_file, progress)
        manifest = layout.Manifest.model_validate(
            {
                "version": feed.VERSION,
                "kind": str(exchange_file.kind),
                "site": exchange_file.site,
                "journal": ids.of_number(1),
                "created_at": made,
                "time_zone": settings.TIME_ZONE,
                "simulated": Head.read().simulated,
                "after": ids.of_number(exchange_file.after),
                "through": ids.of_number(exchange_file.through or 0),
                "depots": list(Unit.objects.filter(is_depot=True).values_list("name", flat=True)),
                "device_types": list(DeviceType.objects.values("name", "description", "part_number", "clock")),
                **contents,
            }
        )
        writer.add_manifest(manifest.model_dump(mode="json"))
    exchange_file.journal, exchange_file.name = manifest.journal, exchange_file.name or exchange_file.suggested_name()
    exchange_file.outcome = {"changes": manifest.changes}
    if exchange_file.device:
        exchange_file.outcome |= {
            "documents": len(manifest.documents),
            "devices": [c.model_dump() for c in manifest.devices],
        }


def hours_at(devices: Iterable[Device], moment: int) -> dict[int, float]:
    lines = timelines([device.pk for device in devices], moment + 1)
    return {line.item: line.meter.hours_since_new() for line in lines}


def _journal(writer: archive.Writer, exchange_file: Parcel, progress: Progress) -> dict[str, Any]:
    exchange_file.through = through = check_range(exchange_file.after, exchange_file.through)
    changes = _reported(feed.between(exchange_file.after, through), _size(exchange_file.after, through), progress)
    count = writer.add_lines(layout.CHANGES, changes)
    for name, lines in layout.SECTIONS.items():
        writer.add_lines(name, lines(exchange_file.after))
    return {"changes": count}


def _hand_over(
    writer: archive.Writer, exchange_file: Parcel, device: Device, now: int, progress: Progress
) -> dict[str, Any]:
    # Stays and hours are read as they stand, so read again if someone recorded in the meantime.
    for _attempt in range(3):
        exchange_file.through = through = Head.read().number
        devices = history.with_modules(device)
        bookmarks, hours = history.bookmarks_of(devices, through), hours_at(devices, now)
        if not Device.objects.filter(id__in=hours, revision__gt=through).exists():
            break
    changes = (change for some in batches(bookmarks, feed.STEP) for change in feed.described(some))
    return {
        "changes": writer.add_lines(layout.CHANGES, _reported(changes, len(bookmarks), progress)),
        "devices": [{"device_type": d.type.name, "serial": d.serial, "hours": hours[d.pk]} for d in devices],
        "documents": attachments.pack(writer, devices, through),
    }


def _size(after: int, through: int) -> int:
    voids = Amendment.objects.filter(submission__gt=after, submission__lte=through, replacement=None)
    return feed.last_event(through) - feed.last_event(after) + voids.count()


def _reported(changes: Iterable[feed.Change], total: int, progress: Progress) -> Iterator[feed.Change]:
    for index, change in enumerate(changes):
        if not index % feed.STEP:
            progress(0.9 * index / total)
        yield change
