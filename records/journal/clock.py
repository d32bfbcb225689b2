"""Notices when the server's clock jumps, and lets an administrator say that it is right now."""

import logging
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db import transaction
from django.utils import timezone

from records.accounts.models import User
from records.common.files.formats import formatted
from records.common.messages import Message
from records.errors import Refused
from records.journal.models import CLOCK_SOURCE, Event, EventQuerySet, Head, Site, Submission
from records.journal.storing import append_note
from records.journal.times import LARGE_STEP_BACK

logger = logging.getLogger(__name__)
# A step forward looks just like a server that was switched off, so it must be longer to count.
LARGE_STEP_FORWARD = timedelta(days=7)
NOTED_EVERY = timedelta(minutes=10)


@dataclass(frozen=True)
class Doubt:
    """Why the clock is in doubt: it jumped, or the journal's last submission is dated after it, or both."""

    jumped_from: datetime | None
    jumped_to: datetime | None
    journal_until: datetime | None

    @property
    def sentences(self) -> list[str]:
        found: list[str] = []
        if self.jumped_from and self.jumped_to:
            found.append(_jump(self.jumped_from, self.jumped_to))
        if self.journal_until:
            found.append(
                Message(
                    "journal_after_clock",
                    "The last submission is dated %(time)s, which is later than the server’s clock.",
                    time=self.journal_until,
                )
            )
        return found


def doubt() -> Doubt | None:
    """What speaks against the clock, if anything does."""
    site, last = Site.read(), Submission.last_time()
    journal_until = last if last and last > timezone.now() + LARGE_STEP_BACK else None
    if not (site.jumped_to or journal_until):
        return None
    return Doubt(site.jumped_from, site.jumped_to, journal_until)


def watch() -> bool:
    """Note the time, and return whether it has jumped since the last note. The schedule calls this."""
    seen, now = Site.read().clock_seen, timezone.now()
    if seen is None:
        Site.store(clock_seen=now)
        return False
    if not seen - LARGE_STEP_BACK <= now <= seen + LARGE_STEP_FORWARD:
        logger.warning("%s", _jump(seen, now))
        Site.store(clock_seen=now, jumped_from=seen, jumped_to=now)
        return True
    if now >= seen + NOTED_EVERY:
        Site.store(clock_seen=now)
    return False


@transaction.atomic
def confirm(actor: User) -> Submission | None:
    """Take the clock as right. If the journal is ahead of it, add a submission from which dates follow it again."""
    if not actor.is_administrator:
        raise Refused(Message("clock_for_administrators", "Only an administrator can confirm the clock."))
    head = Head.lock()
    found, now = doubt(), timezone.now()
    Site.store(clock_seen=now, jumped_from=None, jumped_to=None)
    if not (found and found.journal_until):
        return None
    note = f"{formatted(found.journal_until, 'time')} → {formatted(now, 'time')}"
    return append_note(head, actor, CLOCK_SOURCE, note)


def future_events() -> EventQuerySet:
    """Events in force that start in the future, which only a clock that was ahead lets in."""
    return Event.objects.in_force().filter(start__gt=timezone.now() + LARGE_STEP_BACK).order_by("start", "id")


def _jump(before: datetime, after: datetime) -> Message:
    if after < before:
        return Message(
            "clock_went_back", "The server’s clock went back from %(before)s to %(after)s.", before=before, after=after
        )
    return Message(
        "clock_went_forward",
        "The server’s clock went from %(before)s straight to %(after)s. Either the server was off, or it jumped.",
        before=before,
        after=after,
    )
