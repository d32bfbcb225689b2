"""The moment that a status is asked about, with the programme that it is judged by."""

from datetime import date, datetime
from functools import cached_property

from records.journal import times
from records.planning.intervals.programme import Programme
from records.planning.intervals.refresh import Chooser, Items, points_at, points_now
from records.status import bulletins
from records.status.limits import Limit


class Moment:
    """The last second before `until`, or now. A past moment is judged by today's programme."""

    def __init__(self, until: int | None = None) -> None:
        now = times.now()
        # Stored due points serve only for now. A caller's "now" may be a second or two old.
        self.is_now = until is None or until >= now - 2
        self.until = now if until is None else min(until, now)

    @property
    def at(self) -> datetime:
        """The moment itself."""
        return times.moment(self.until - 1)

    @property
    def day(self) -> date:
        """Its day in the site's zone."""
        return times.local(self.until - 1).date()

    @cached_property
    def programme(self) -> Programme:
        """The intervals in use today."""
        return Programme()

    def limits(self, items: Items, *, only_passed: bool = False, choose: Chooser | None = None) -> list[Limit]:
        """Every task, life limit and outstanding bulletin of these devices or aircraft.

        The tasks and life limits of the items that `choose` does not pick may be left out.
        """
        if self.is_now:
            points = points_now(items, self.programme, due_by=self.day if only_passed else None, choose=choose)
        else:
            points = points_at(items, self.until, self.programme)
        found = [Limit.of(point, self.day) for point in points]
        found += bulletins.limits(items, None if self.is_now else self.until)
        return [limit for limit in found if limit.code] if only_passed else found
