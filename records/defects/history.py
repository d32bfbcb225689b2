"""Reads each defect's history from the journal, and works out when its deferrals run out."""

from bisect import bisect_left
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta

from django.db.models import Exists, Min, OuterRef, QuerySet

from records.catalogue.models import Aircraft, DeferralCategory
from records.catalogue.names import folded, tidy
from records.journal import times
from records.journal.counts import FLIGHTS, HOURS
from records.journal.kinds import DEFECT_KINDS, Kind
from records.journal.models import Event, about
from records.journal.times import OPEN, seconds
from records.timelines.load import timelines
from records.timelines.meter import PLACES, Meter


@dataclass(frozen=True)
class Deferral:
    """Leave for a defect to wait. Times are seconds since 1970."""

    event: Event
    # When its days run out, or `OPEN` if it has no limit by the calendar.
    calendar_end: int
    # How much the aircraft may run under it, by measure.
    allowed: dict[str, float]
    # The aircraft's meter, if it has any such limit.
    meter: Meter | None = None

    @property
    def start(self) -> int:
        """When it was given."""
        return seconds(self.event.start)

    @property
    def last_day(self) -> date | None:
        """The last day on which it holds, by the calendar."""
        return times.local(self.calendar_end - 1).date() if self.calendar_end < OPEN else None

    @property
    def barred_missions(self) -> list[str]:
        """The names of the missions that may not be flown under it."""
        return [name for name in map(tidy, (self.event.barred_missions or "").split(";")) if name]

    def left(self, until: int) -> dict[str, float]:
        """What remained of each limit by use, just before `until`."""
        if not self.meter:
            return {}
        run = self.meter.run
        return {
            measure: round(most - run(measure, self.start, until), PLACES) for measure, most in self.allowed.items()
        }

    def has_run_out(self, until: int) -> bool:
        """Whether any limit had been used up just before `until`."""
        return self.calendar_end < until or any(left <= 0 for left in self.left(until).values())

    def end(self, until: int) -> int:
        """The moment at which it ran out or will by the calendar, going by what was flown before `until`."""
        if not any(left <= 0 for left in self.left(until).values()):
            return self.calendar_end
        used_up = self.start + bisect_left(range(self.start, until), True, key=self.has_run_out)
        return min(used_up, self.calendar_end)


@dataclass
class Defect:
    """One defect of an aircraft, as far as the events that were read tell it."""

    event: Event
    deferrals: list[Deferral] = field(default_factory=list)
    rectification: Event | None = None

    @property
    def aircraft_id(self) -> int:
        """The id of its aircraft."""
        return self.event.aircraft_id or 0

    @property
    def number(self) -> str:
        """Its number within its aircraft."""
        return self.event.reference

    @property
    def deferral(self) -> Deferral | None:
        """The latest deferral, which replaces those before it."""
        return self.deferrals[-1] if self.deferrals else None

    def grounding_spans(self, until: int) -> Iterator[tuple[int, int, Deferral | None]]:
        """When it kept its aircraft from flying: until it was deferred, and after each deferral had run out."""
        closed = seconds(self.rectification.start) if self.rectification else OPEN
        ends = [*(deferral.start for deferral in self.deferrals), closed]
        spans: list[tuple[int, int, Deferral | None]] = [(seconds(self.event.start), ends[0], None)]
        for deferral, end in zip(self.deferrals, ends[1:], strict=True):
            spans.append((max(deferral.end(min(end, until)), deferral.start), end, deferral))
        return (span for span in spans if span[0] < span[1])


def all_defects(aircraft_ids: Collection[int], until: int | None = None, as_of: int | None = None) -> list[Defect]:
    """Every defect of these aircraft up to `until` (now), as of a submission, oldest first. It checks no rights."""
    return _assembled(_events(aircraft_ids, until, as_of), as_of)


def open_defects(aircraft_ids: Collection[int], until: int | None = None) -> list[Defect]:
    """Those not rectified just before `until` (now), in a fixed number of queries."""
    events = _events(aircraft_ids, until)
    rectifications = events.filter(kind=Kind.RECTIFICATION)
    closing = rectifications.filter(
        aircraft=OuterRef("aircraft"), reference=OuterRef("reference"), start__gte=OuterRef("start")
    )
    # The database only narrows the years of defects down. It cannot match numbers in any letter case.
    unclosed = events.filter(~Exists(closing), kind=Kind.DEFECT)
    since = dict(unclosed.order_by().values_list("aircraft").annotate(Min("start")))
    if not since:
        return []
    recent = events.filter(aircraft__in=since, start__gte=min(since.values()))
    return [defect for defect in _assembled(recent) if not defect.rectification]


def _events(aircraft_ids: Collection[int], until: int | None, as_of: int | None = None) -> QuerySet[Event]:
    events = Event.objects.in_force(as_of).filter(about(Aircraft, aircraft_ids), kind__in=DEFECT_KINDS)
    return events if until is None else events.filter(start__lt=times.moment(until))


def _assembled(events: Iterable[Event], as_of: int | None = None) -> list[Defect]:
    ordered = sorted(events, key=lambda event: (event.start, DEFECT_KINDS.index(event.kind), event.reference))
    deferrals = [event for event in ordered if event.kind == Kind.DEFERRAL]
    days = DeferralCategory.days_by_name() if deferrals else {}
    metered = {event.aircraft_id or 0 for event in deferrals if _allowed(event)}
    meters = {line.item: line.meter for line in timelines(metered, as_of=as_of, model=Aircraft)} if metered else {}

    defects = []
    current: dict[tuple[int | None, str], Defect] = {}
    for event in ordered:
        number = event.aircraft_id, folded(event.reference)
        if event.kind == Kind.DEFECT:
            current[number] = Defect(event)
            defects.append(current[number])
        elif defect := current.get(number):
            if event.kind == Kind.DEFERRAL:
                defect.deferrals.append(_deferral(event, defect, days, meters))
            else:
                current.pop(number).rectification = event
    return defects


def _allowed(deferral: Event) -> dict[str, float]:
    given = {HOURS: deferral.hours, FLIGHTS: deferral.flights, **deferral.counts}
    return {measure: most for measure, most in given.items() if most is not None}


def _deferral(event: Event, defect: Defect, days: Mapping[str, int | None], meters: Mapping[int, Meter]) -> Deferral:
    ends = [seconds(event.end)] if event.end else []
    if category_days := days.get(folded(event.code)):
        found_on = times.local(seconds(defect.event.start)).date()
        ends.append(times.day_start(found_on + timedelta(days=category_days + 1)))
    allowed = _allowed(event)
    if not ends and not allowed:
        # Its category has since lost its days, or is another site's. With no limit to go by, it allows nothing.
        ends.append(seconds(event.start))
    return Deferral(event, min(ends, default=OPEN), allowed, meters.get(defect.aircraft_id) if allowed else None)
