"""The journal as a sequence of changes, which the API pages through and files carry (docs/reference/exchange.md)."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from django.db.models import Q
from django.utils.translation import gettext as _

from records.accounts.models import User
from records.common.bulk import stamp
from records.errors import Refused
from records.exchange import ids
from records.journal.directory import Directory
from records.journal.events import NamedEvent
from records.journal.models import Amendment, Event, EventQuerySet, Head, Submission
from records.journal.namebook import NameBook

VERSION = 1
# A submission's events come first, then its voids.
EVENTS, VOIDS, END = range(3)
CURSOR = re.compile(rf"({ids.SUBMISSION})\.([012])\.([0-9]{{1,15}})")
STEP = 2000
Change = dict[str, Any]


class BadCursor(Refused):
    """The cursor is malformed."""

    code = "bad_cursor"

    def __init__(self) -> None:
        super().__init__(_("This is not a cursor of this feed. Send the last one that you got, or none."))


class LostCursor(Refused):
    """The cursor names a submission that this journal does not have."""

    code = "lost_cursor"

    def __init__(self) -> None:
        super().__init__(
            _("The cursor comes from another journal, or from before a restore. Read the feed again from its start.")
        )


class Bookmark(NamedTuple):
    """Where a change stands in the feed."""

    submission: int
    part: int = END
    event: int = 0


class Page(NamedTuple):
    """Some changes, and the cursor from which to read on."""

    results: list[Change]
    cursor: str
    more: bool


def page(user: User, cursor: str, limit: int) -> Page:
    """The changes after `cursor` that the user may see, `limit` at most."""
    after, through = _bookmark(cursor), Head.read().number
    scope = None if user.sees_everything else Event.objects.for_user(user)
    bookmarks = _bookmarks(after, through, limit + 1, scope)
    more = len(bookmarks) > limit
    last = bookmarks[limit - 1] if more else Bookmark(through)
    onward = f"{ids.of_number(last.submission)}.{last.part}.{last.event}" if last.submission else ""
    return Page(described(bookmarks[:limit], NameBook(through), scope), onward, more)


def between(after: int, through: int) -> Iterator[Change]:
    """Every change of the submissions in (after, through]."""
    last, names = Bookmark(after), NameBook(through)
    while bookmarks := _bookmarks(last, through, STEP):
        yield from described(bookmarks, names)
        last = bookmarks[-1]


def as_of(submission_id: str) -> int:
    """The number of the submission with this id. Raises `LostCursor` if this journal has none."""
    if ids.of_number(ids.number_in(submission_id)) != submission_id:
        raise LostCursor
    return ids.number_in(submission_id)


def _bookmark(cursor: str) -> Bookmark:
    if not cursor:
        return Bookmark(0)
    if not (parts := CURSOR.fullmatch(cursor)):
        raise BadCursor
    return Bookmark(as_of(parts[1]), int(parts[2]), int(parts[3]))


def last_event(number: int) -> int:
    """The id of the newest event once submission `number` was stored."""
    submission = Submission.objects.filter(number=number).first()
    return submission.event_ids.stop - 1 if submission else 0


def _bookmarks(after: Bookmark, through: int, limit: int, scope: EventQuerySet | None = None) -> list[Bookmark]:
    seen = after.event if after.part == EVENTS else last_event(after.submission)
    events = (Event.objects.all() if scope is None else scope).filter(id__gt=seen, id__lte=last_event(through))
    bookmarks = [
        Bookmark(number, EVENTS, pk) for pk, number in events.order_by("id").values_list("id", "submission")[:limit]
    ]
    later = Q(submission__gt=after.submission)
    if after.part != END:
        later |= Q(submission=after.submission, event__gt=after.event if after.part == VOIDS else 0)
    voids = Amendment.objects.filter(
        later, submission__lte=bookmarks[-1].submission if len(bookmarks) == limit else through
    )
    if scope is None:
        voids = voids.filter(replacement=None)
    else:
        # To this reader, a correction that moves an event out of sight is a void.
        voids = voids.filter(Q(replacement=None) | ~Q(replacement__in=scope), event__in=scope)
    rows = voids.order_by("submission", "event").values_list("submission", "event")[:limit]
    return sorted(bookmarks + [Bookmark(number, VOIDS, pk) for number, pk in rows])[:limit]


def described(bookmarks: Sequence[Bookmark], names: NameBook, scope: EventQuerySet | None = None) -> list[Change]:
    """The changes at these bookmarks, in a fixed number of queries. Each event has the names of its date."""
    added = [bookmark.event for bookmark in bookmarks if bookmark.part == EVENTS]
    voided = [bookmark.event for bookmark in bookmarks if bookmark.part == VOIDS]
    amendments = Amendment.objects.all() if scope is None else Amendment.objects.filter(event__in=scope)
    found = list(amendments.filter(Q(replacement__in=added) | Q(event__in=voided)))
    by_replacement = {amendment.replacement_id: amendment for amendment in found}
    by_event = {amendment.event_id: amendment for amendment in found}
    events = Event.objects.filter(id__in={*added, *by_event})
    numbers = dict(events.values_list("id", "submission"))
    submissions = Submission.objects.filter(
        number__in={*numbers.values(), *(bookmark.submission for bookmark in bookmarks)}
    )
    headers = {submission.number: _header(submission) for submission in submissions}
    aliases = ids.aliases(numbers)
    written = {
        entry.id: _written(entry, [f"{headers[numbers[entry.id]]['id']}-{entry.id}", *aliases.get(entry.id, ())])
        for entry in names.as_dated(Directory().events(events))
    }
    changes = []
    for number, part, pk in bookmarks:
        amendment = (by_replacement if part == EVENTS else by_event).get(pk)
        changes.append(
            {
                "change": "void" if part == VOIDS else "correct" if amendment else "record",
                "submission": headers[number],
                "event": written[pk] if part == EVENTS else None,
                "withdrawn": written[amendment.event_id] if amendment else None,
                "reason": amendment.reason if amendment else None,
            }
        )
    return changes


def _header(submission: Submission) -> dict[str, Any]:
    return {
        "number": submission.number,
        "id": ids.of_submission(submission),
        "recorded_at": submission.recorded_at.isoformat().replace("+00:00", "Z"),
        "author": submission.author_name or None,
    }


def ids_of(event: Event) -> list[str]:
    """This site's id for an event, and then those of other sites."""
    return [ids.of_event(event), *ids.aliases([event.pk]).get(event.pk, ())]


def _written(entry: NamedEvent, keys: list[str]) -> dict[str, object]:
    values = {name: None if value == "" else value for name, value in entry.values.items()}
    return {"number": entry.id, "ids": keys, **values, "start": _time(entry.start), "end": _time(entry.end)}


def _time(second: int | None) -> str | None:
    text = stamp(second)
    return text and f"{text[:10]}T{text[11:]}Z"
