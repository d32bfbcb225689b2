"""Tasks, life limits and bulletins in one shape: how far an item is from each, and what being past it means."""

from dataclasses import dataclass, field
from datetime import date

from records.catalogue.models import Device, Item
from records.planning.intervals.models import Interval, IntervalKind
from records.planning.intervals.points import DuePoint, DueState
from records.status.reasons import Code, Reason


@dataclass(frozen=True)
class Limit:
    """One limit on one item, at the moment that was asked about."""

    item: Item
    name: str
    # What being past it means, or None while it is not.
    code: Code | None
    # The day from which that has been so.
    since: date | None = None
    # What remains of it, tolerance aside: the last day, and amounts by measure.
    last_day: date | None = None
    left: dict[str, float] = field(default_factory=dict)
    # An advisory task is no limit on flying.
    binding: bool = True
    interval: int | None = None
    bulletin: int | None = None
    # The last work done for it.
    event: int | None = None
    page: str = ""
    # Values of `Caveat`.
    caveats: tuple[str, ...] = ()

    @classmethod
    def of(cls, point: DuePoint, day: date) -> "Limit":
        """A due point as it stood on a day."""
        interval, code, since = point.interval, None, None
        if point.state_on(day) == DueState.OVERDUE:
            code, since = overdue_code(interval), point.overdue_from
        elif point.is_passed(day) and not interval.advisory:
            code, since = Code.IN_TOLERANCE, point.due_from
        return cls(
            item=point.item,
            name=interval.name,
            code=code,
            since=since,
            last_day=point.due_date,
            left=point.amounts_left,
            binding=not interval.advisory,
            interval=interval.pk,
            event=point.last_event,
            caveats=tuple(point.caveats),
        )

    @property
    def reason(self) -> Reason | None:
        """The reason that it gives, once it has been passed."""
        if self.code is None:
            return None
        return Reason(
            code=self.code,
            subject=self.name,
            device=self.item if isinstance(self.item, Device) else None,
            since=self.since,
            event=self.event,
            interval=self.interval,
            bulletin=self.bulletin,
            page=self.page or self.item.get_absolute_url(),
        )


def overdue_code(interval: Interval) -> Code:
    """What it means to be past a task's limit and its tolerance."""
    if interval.advisory:
        return Code.ADVISORY
    return Code.LIFE_EXPIRED if interval.kind == IntervalKind.LIFE else Code.OVERDUE
