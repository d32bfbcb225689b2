"""Writes journal files and hand-over packages."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import cast

from django.conf import settings
from django.utils import timezone

from records.catalogue.models import Aircraft, Device, Item
from records.common.bulk import batches
from records.common.messages import Message
from records.errors import Refused
from records.exchange import archive, attachments, catalogue, feed, history, ids, layout, signing
from records.exchange.cards import cards_of
from records.exchange.contents import Contents
from records.exchange.models import Parcel
from records.journal import times
from records.journal.models import Amendment, Head
from records.journal.namebook import NameBook
from records.journal.parsing import MAX_EVENTS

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
    key = signing.site_key()
    with archive.writing(path, key.sign if key else None) as writer:
        made, contents = timezone.now(), Contents()
        if exchange_file.item:
            listed = _hand_over(writer, exchange_file, exchange_file.item, contents, times.seconds(made), progress)
        else:
            listed = _journal(writer, exchange_file, contents, progress)
        manifest = layout.Manifest.model_validate(
            {
                "version": layout.FIRST_VERSION,
                "kind": str(exchange_file.kind),
                "site": exchange_file.site,
                "journal": ids.of_number(1),
                "created_at": made,
                "time_zone": settings.TIME_ZONE,
                "simulated": Head.read().simulated,
                "after": ids.of_number(exchange_file.after),
                "through": ids.of_number(exchange_file.through or 0),
                "signed_with": key.public if key else None,
                **catalogue.described(contents.device_types),
                **listed,
            }
        )
        if contents.has_new or manifest.weighted_counters or manifest.aircraft:
            manifest.version = layout.VERSION
        writer.add_manifest(manifest.model_dump(mode="json"))
    exchange_file.journal, exchange_file.name = manifest.journal, exchange_file.name or exchange_file.suggested_name()
    exchange_file.signed_with = manifest.signed_with or ""
    exchange_file.outcome = {"changes": manifest.changes, "version": manifest.version}
    if exchange_file.item:
        exchange_file.outcome["documents"] = len(manifest.documents)
        exchange_file.outcome["devices"] = [card.shown() for card in manifest.devices]
    if manifest.aircraft:
        exchange_file.outcome["aircraft"] = manifest.aircraft.shown()


def _journal(
    writer: archive.Writer, exchange_file: Parcel, contents: Contents, progress: Progress
) -> dict[str, object]:
    exchange_file.through = through = check_range(exchange_file.after, exchange_file.through)
    changes = _reported(feed.between(exchange_file.after, through), _size(exchange_file.after, through), progress)
    count = writer.add_lines(layout.CHANGES, contents.watched(changes))
    for name, lines in layout.SECTIONS.items():
        writer.add_lines(name, lines(exchange_file.after))
    return {"changes": count}


def _hand_over(
    writer: archive.Writer, exchange_file: Parcel, item: Item, contents: Contents, now: int, progress: Progress
) -> dict[str, object]:
    # Placements and totals are read as they stand, so read again if someone recorded in the meantime.
    for _attempt in range(3):
        exchange_file.through = through = Head.read().number
        item.refresh_from_db()
        items = history.with_contents(cast(Item, item.merged_into or item))
        bookmarks, cards = history.bookmarks_of(items, through), cards_of(items, now)
        if not _changed_after(items, through):
            break
    names = NameBook(through)
    changes = (change for some in batches(bookmarks, feed.STEP) for change in feed.described(some, names))
    return {
        "changes": writer.add_lines(layout.CHANGES, contents.watched(_reported(changes, len(bookmarks), progress))),
        "aircraft": cards[0] if isinstance(item, Aircraft) else None,
        "devices": [card for card in cards if card.serial],
        "documents": attachments.pack(writer, items, through),
    }


def _changed_after(items: list[Item], number: int) -> bool:
    for model in Aircraft, Device:
        ids_here = [item.pk for item in items if isinstance(item, model)]
        if model.objects.filter(id__in=ids_here, revision__gt=number).exists():
            return True
    return False


def _size(after: int, through: int) -> int:
    voids = Amendment.objects.filter(submission__gt=after, submission__lte=through, replacement=None)
    return feed.last_event(through) - feed.last_event(after) + voids.count()


def _reported(changes: Iterable[feed.Change], total: int, progress: Progress) -> Iterator[feed.Change]:
    for index, change in enumerate(changes):
        if not index % feed.STEP:
            progress(0.9 * index / total)
        yield change
