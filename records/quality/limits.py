"""Records that go against the programme: flying grounded, installing an unfit device, and an idle extension."""

from collections.abc import Iterator, Sequence

from records.catalogue.names import folded
from records.journal.counts import FLIGHTS, HOURS
from records.journal.kinds import Kind
from records.planning.intervals.models import Interval
from records.quality.doubts import Flight, Found
from records.quality.models import Doubt
from records.status.past import Barred, flights_during, unfit_at
from records.timelines.build import Timeline
from records.timelines.logs import TimelineEvent


def flown_grounded(line: Timeline, groundings: Sequence[Barred]) -> Iterator[Found]:
    """One finding for each reason that held during any flights, laid on the first of them."""
    days = line.meter.logged.untimed_days
    for barred in _joined(groundings):
        takeoffs, untimed = flights_during(line, barred)
        firsts: list[tuple[int, int | Flight]] = []
        if len(takeoffs):
            takeoff = int(takeoffs[0])
            firsts.append((takeoff, Flight(line.aircraft_at(takeoff), takeoff)))
        if len(untimed):
            (day,) = days[line.meter.logged.untimed.events == untimed[0]]
            firsts.append((int(day[0]), int(untimed[0])))
        if firsts:
            start, flight = min(firsts, key=lambda first: first[0])
            count = len(takeoffs) + len(untimed)
            yield Found(Doubt.FLOWN_GROUNDED, start, flight, barred.event, count, _reason(barred))


def fitted_unfit(line: Timeline, bars: Sequence[Barred]) -> Iterator[Found]:
    """The installations of a device that was unfit at the time."""
    for event in line.events:
        if event.kind == Kind.INSTALL and (barred := unfit_at(line, bars, event.start)):
            yield Found(Doubt.FITTED_UNFIT, event.start, event.id, barred.event, details=_reason(barred))


def unused_extensions(line: Timeline, intervals: Sequence[Interval]) -> Iterator[Found]:
    """The extensions that name no task of the item's type, or a measure that their task does not have."""
    for event in line.events:
        if event.kind == Kind.EXTENSION:
            task = next((one for one in intervals if folded(one.code) == folded(event.code)), None)
            if task is None or not _fits(event, task):
                yield Found(Doubt.EXTENSION_UNUSED, event.start, event.id)


def _fits(extension: TimelineEvent, task: Interval) -> bool:
    measures = {measure for measure in (HOURS, FLIGHTS, *extension.counts) if extension.stated(measure)}
    return measures <= task.lengths.keys() and (extension.end is None or bool(task.months or task.days))


def _reason(barred: Barred) -> dict[str, object]:
    return {"reason": barred.code.value, "subject": barred.subject}


def _joined(groundings: Sequence[Barred]) -> list[Barred]:
    """A reason that goes on after work that fell short, or an extension that did, is still one reason."""
    joined: list[Barred] = []
    for barred in sorted(groundings, key=lambda one: (one.code, one.subject, one.event or 0, one.start)):
        last = joined[-1] if joined else None
        if last and last._replace(start=barred.start, end=barred.end) == barred and barred.start <= last.end:
            joined[-1] = last._replace(end=max(last.end, barred.end))
        else:
            joined.append(barred)
    return joined
