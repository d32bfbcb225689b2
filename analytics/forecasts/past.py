"""The whole years of one device type, in the form from which a forecast starts."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from statistics import fmean, median
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from analytics.failures.caveats import caveats
from analytics.failures.history import HANDS_ON, Life
from analytics.failures.overview import pareto
from analytics.failures.scope import Scope
from analytics.forecasts.ageing import Pattern, ageing_after, find_pattern
from analytics.forecasts.stamps import Source
from analytics.forecasts.use import Use
from analytics.methods.ageing import Ageing
from analytics.methods.errors import Note, Refusal, gettext_noop
from analytics.methods.forecast import Basis, PastYear, basis_from
from analytics.methods.forecast_inputs import LONGEST
from analytics.methods.spares import HOURS_PER_YEAR
from records.catalogue.names import folded
from records.journal import times
from records.journal.kinds import SERVICING
from records.journal.times import HOUR
from records.planning.models import Interval
from records.timelines.activities import FIT, Activity
from records.timelines.years import year_of

NONE_LEFT = gettext_noop("No device of this choice was on record at the end of %(year)s, so there is none to forecast.")
NO_SUCH_CODE = gettext_noop("No failure in the whole years chosen has the code %(code)s.")


class Past(NamedTuple):
    """The whole years from which a forecast starts, and their service interval."""

    years: list[PastYear]
    # Calendar hours, and whether that is the "planned" interval or was found in the "records".
    service_interval: float | None
    service_source: str | None
    # Some repair or service was done after a transfer away from the chosen units, so its hours are not in `years`.
    handed_over: bool = False
    # With a failure code, `years` hold only its failures and their repairs, and no services.
    code: str | None = None
    caveats: tuple[Note, ...] = ()
    # What all the years show of ageing, and by year what was known of it at that year's end.
    pattern: Pattern | None = None
    ageing: Mapping[int, Ageing] = MappingProxyType({})

    def basis(self) -> Basis:
        """Raises `Refusal` where the records are too thin for a forecast."""
        if self.years and not self.years[-1].devices:
            raise Refusal(NONE_LEFT, year=self.years[-1].year)
        if self.code and self.years and not any(year.failures for year in self.years):
            raise Refusal(NO_SUCH_CODE, code=self.code)
        ageing = self.ageing.get(self.years[-1].year) if self.years else None
        return basis_from(self.years, self.service_interval, ageing)


def read_past(source: Source) -> Past:
    """Collect the whole years of the chosen devices."""
    lives = source.lives()
    downs = [_Down(life) for life in lives.devices]
    books: dict[int, _Book] = defaultdict(_Book)
    code = source.asked.get("code") or None
    for one_down in downs:
        one_down.enter(books, with_services=not code)
    spelt = {folded(row["name"] or ""): row["name"] or "" for row in pareto(one.code for one in lives.failures)}
    use = Use(lives, source.installations())
    years = []
    for year, hours in lives.activity_hours.items():
        if year < times.local(source.until).year:
            book, down = books[year], float(hours[max(FIT) + 1 :].sum())
            start, end = times.year_start(year), times.year_start(year + 1)
            failures = [one for one in lives.failures if one.year == year]
            years.append(
                PastYear(
                    year=year,
                    devices=len(book.since_service),
                    device_hours=float(hours[list(FIT)].sum()) + down,
                    down_hours=down,
                    operating_hours=lives.hours_by_year[year],
                    failures=Counter(spelt[folded(one.code)] for one in failures),
                    failures_without_hours=Counter(spelt[folded(one.code)] for one in failures if not one.has_hours),
                    known_share=use.known_share(start, end),
                    places=use.places.count_before(end),
                    place_hours=use.places.seconds(start, end) / HOUR,
                    **vars(book),
                )
            )
    past = _with_services(years, None if code else _planned_interval(source))
    handed_over = any(one.handed_over for one in downs)
    pattern, ageing = None, {}
    if source.asked.get("rate") != "constant":
        for one in years:
            pattern = find_pattern(lives, source.asked.get("confidence", 0.9), one.year)
            if pattern and (followed := ageing_after(lives, pattern, one.year)):
                ageing[one.year] = followed
    return past._replace(
        code=code, handed_over=handed_over, caveats=tuple(caveats(lives)), pattern=pattern, ageing=ageing
    )


@dataclass
class _Book:
    """The part of a `PastYear` that is collected device by device."""

    waiting_hours: list[float] = field(default_factory=list)
    repair_hours: list[float] = field(default_factory=list)
    maintenance_hours: float = 0.0
    service_hours: list[float] = field(default_factory=list)
    service_gaps: list[float] = field(default_factory=list)
    since_service: list[float] = field(default_factory=list)


class _Down:
    """One device's down time, shared out so that each hour counts once, and only while a chosen unit held it.

    A `Fault`'s own hours would not do: failures overlap, and run on after a transfer to the depot.
    """

    def __init__(self, life: Life) -> None:
        self.life, line, scope = life, life.line, life.scope
        down, work_elsewhere = [], []
        for stretch in line.unfit():
            is_held = Scope(scope.holders).covers(line.placements[stretch.placement])
            for year in range(year_of(stretch.start), year_of(stretch.end - 1) + 1):
                start, end = max(stretch.start, times.year_start(year)), min(stretch.end, times.year_start(year + 1))
                if is_held:
                    down.append((start, stretch.activity, year, end - start))
                elif stretch.activity >= Activity.DIAGNOSIS:
                    work_elsewhere.append(start)
        self.start, self.activity, self.year, seconds = np.array(down, np.int64).reshape(-1, 4).T
        self.left = seconds / HOUR
        self.work_elsewhere, self.handed_over = np.array(work_elsewhere, np.int64), False
        self.ends = {one.id: one.end for one in line.failures}
        self.received = line.placements[0].start
        self.services = sorted(event.start for event in line.events if event.kind in SERVICING)
        self.held_through = []
        for placement in filter(scope.covers, line.placements):
            years = range(year_of(placement.start), year_of(min(placement.end, line.until)))
            self.held_through += [year for year in years if scope.first_year <= year <= scope.last_year]

    def enter(self, books: dict[int, _Book], with_services: bool) -> None:
        life = self.life
        for fault in life.failures:
            if fault.mended:
                span = fault.at, self.ends[fault.event]
                books[fault.year].waiting_hours.append(self._take(*span, [Activity.FAILED]))
                books[fault.year].repair_hours.append(self._take(*span, HANDS_ON))
        for work in life.services if with_services else ():
            if work.hours is not None:
                end = work.at + round(work.hours * HOUR)
                books[work.year].service_hours.append(self._take(work.at, end, [Activity.SERVICE]))
            if earlier := [start for start in self.services if start < work.at]:
                books[work.year].service_gaps.append(min((work.at - earlier[-1]) / HOUR, LONGEST))
        # What no mended failure or finished service explains is expected to go on as unit maintenance does.
        for year, hours in zip(self.year.tolist(), self.left.tolist(), strict=True):
            books[year].maintenance_hours += hours
        for year in self.held_through:
            edge = times.year_start(year + 1)
            last = max((start for start in self.services if start < edge), default=self.received)
            books[year].since_service.append(min((edge - last) / HOUR, LONGEST))

    def _take(self, start: int, end: int, activities: list[Activity]) -> float:
        pieces = (self.start >= start) & (self.start < end) & np.isin(self.activity, activities)
        hours = float(self.left[pieces].sum())
        self.left[pieces] = 0
        self.handed_over |= bool(((self.work_elsewhere >= start) & (self.work_elsewhere < end)).any())
        return min(hours, LONGEST)


def calendar_hours(plan: Interval) -> float | None:
    """An interval's length by the calendar, if it has one."""
    if plan.months:
        return plan.months * HOURS_PER_YEAR / 12
    return plan.days * 24.0 if plan.days else None


def _planned_interval(source: Source) -> float | None:
    return next((calendar_hours(plan) for plan in source.intervals() if plan.is_main), None)


def _with_services(years: list[PastYear], planned: float | None) -> Past:
    count, gaps = sum(len(one.service_hours) for one in years), [gap for one in years for gap in one.service_gaps]
    if not count:
        return Past(years, planned, "planned" if planned else None)
    spacing = sum(one.device_hours for one in years) / count
    # A few devices that came back early say nothing about the many that have not come back yet.
    if gaps and 2 * fmean(gaps) < spacing:
        years, gaps = [replace(one, service_gaps=()) for one in years], []
    if planned:
        return Past(years, planned, "planned")
    return Past(years, min(max(median(gaps) if gaps else spacing, 24), LONGEST), "records")
