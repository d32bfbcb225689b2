"""What a bulletin asks for, in the shape of the intervals that work out its due points."""

from collections.abc import Iterable
from functools import cached_property

from django.utils.translation import gettext as _

from records.catalogue.names import folded
from records.planning.bulletins.models import Bulletin
from records.planning.intervals.models import Interval
from records.planning.intervals.wording import amounts_text, spelt_out
from records.planning.intervals.work import Work
from records.timelines.logs import TimelineEvent


class Terms:
    """A bulletin's revisions, read once for all its items. It must have at least one."""

    def __init__(self, bulletin: Bulletin) -> None:
        accepted = bulletin.accepted
        self.bulletin = bulletin
        self.number = folded(bulletin.number)
        self.asks_for_work = bulletin.asks_for_work
        self.deadline = bulletin.deadline
        self.ordered_on = accepted[0].issued_on
        self.revision_ids = {revision.pk for revision in accepted}
        self.first_code = bulletin.revisions.all()[0].code
        self._codes = {folded(revision.code) for revision in accepted}
        # The revision whose limits by use hold for the first compliance.
        self.limiting = bulletin.limiting
        self.repeat = bulletin.repeat

    @property
    def needs_timeline(self) -> bool:
        """Whether it falls due at another point on each item."""
        return bool(self.limiting or self.repeat)

    @cached_property
    def first(self) -> Interval:
        """The first compliance as a task. A repeating bulletin that sets it no limit gets one repeat interval."""
        if revision := self.limiting:
            return Interval(hours=revision.hours, flights=revision.flights, counts=revision.counts)
        if self.repeat and not self.deadline:
            return self.repeat
        return Interval()

    @cached_property
    def terminating(self) -> "Terms | None":
        """The terms of its terminating action, unless that has been withdrawn."""
        other = self.bulletin.terminated_by
        return Terms(other) if other and other.current and not other.withdrawn else None

    def counting(self, events: Iterable[TimelineEvent], until: int) -> list[Work]:
        """The work to a revision that still counts, in the order in which it was finished by `until`."""
        found = []
        for event in events:
            if event.end is not None and event.end <= until and folded(event.code or self.first_code) in self._codes:
                found.append(Work(event.end, event))
        return sorted(found, key=lambda work: work.end)


def limits_in_words(bulletin: Bulletin) -> list[str]:
    """Its limits other than a deadline, such as "50 h from issue" and "repeats every 100 h"."""
    parts = []
    if revision := bulletin.limiting:
        text = _("%(use)s since new") if revision.since_new else _("%(use)s from issue")
        parts.append(text % {"use": amounts_text(revision.lengths)})
    if repeat := bulletin.repeat:
        parts.append(_("repeats every %(interval)s") % {"interval": spelt_out(repeat)})
    return parts
