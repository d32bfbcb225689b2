"""What the records say of one type's planned work: its interval today, and the time that it and a failure cost."""

from collections import defaultdict

from analytics.failures.handling import Removal
from analytics.failures.lives import Lives
from analytics.forecasts.past import calendar_hours
from analytics.forecasts.stamps import Source
from analytics.forecasts.use import Use
from analytics.methods.spares import HOURS_PER_YEAR
from records.catalogue.models import Clock
from records.journal.kinds import Kind
from records.journal.models import Event
from records.planning.intervals.models import IntervalKind
from records.planning.models import Interval
from records.timelines.activities import FIT


def planned_interval(source: Source) -> Interval | None:
    """The type's time between overhauls, or its main service."""
    if source.asked["renewed_by"] == "overhaul":
        return next((plan for plan in source.intervals() if plan.kind == IntervalKind.OVERHAUL), None)
    return next((plan for plan in source.intervals() if plan.is_main), None)


def in_operating_hours(plan: Interval, source: Source, lives: Lives) -> float | None:
    """The sooner of an interval's limits in hours and by the calendar, at today's use."""
    limits = []
    if plan.hours and source.asked["device_type"].clock == Clock.FLIGHT:
        limits.append(plan.hours)
    use = Use(lives, source.installations())
    if (length := calendar_hours(plan)) and (yearly := use.hours_per_year()):
        limits.append(length / HOURS_PER_YEAR * yearly / use.places.count_before(use.end))
    return min(limits, default=None)


def failure_down_hours(lives: Lives) -> list[float]:
    """How long each mended failure kept its device unfit."""
    return [one.down_hours for one in lives.failures if one.mended]


def planned_down_hours(source: Source, lives: Lives) -> list[float]:
    """How long each finished overhaul or service took. As for a failure, the wait since its removal counts."""
    events = Event.objects.filter(device__type=source.asked["device_type"], kind=Kind(source.asked["renewed_by"]))
    of_this_kind = set(events.values_list("id", flat=True))
    removals: dict[int, list[Removal]] = defaultdict(list)
    for removal in lives.removals:
        if not removal.unscheduled and removal.turnaround_hours:
            removals[removal.device].append(removal)
    found = []
    for work in lives.services:
        if work.event in of_this_kind and work.hours:
            around = (one for one in removals[work.device] if one.at <= work.at < (one.absence.fit_at or 0))
            found.append(next((one.turnaround_hours for one in around), None) or work.hours)
    return found


def operating_share(lives: Lives) -> float:
    """Operating hours for each hour in which a device was fit."""
    fit_hours = sum(float(hours[list(FIT)].sum()) for hours in lives.activity_hours.values())
    return min(lives.operating_hours / fit_hours, 1.0) if fit_hours else 1.0
