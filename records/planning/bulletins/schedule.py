"""Follows one bulletin on one item to its due points, by the rules of the intervals."""

from collections.abc import Iterator
from datetime import date, timedelta

from records.journal import times
from records.planning.bulletins.cases import Case
from records.planning.bulletins.points import BulletinPoint
from records.planning.bulletins.terms import Terms
from records.planning.intervals import compute
from records.planning.intervals.points import Caveat
from records.planning.intervals.rule import later
from records.planning.intervals.schedule import Limits, limits_through
from records.timelines import readings
from records.timelines.build import Timeline

DAY = timedelta(days=1)


def deadline_point(deadline: date) -> BulletinPoint:
    """The due point that a deadline alone sets, which is the same on every item."""
    point = BulletinPoint(due_date=deadline)
    compute.decide(point, [compute.calendar_outlook(deadline, deadline + DAY)])
    return point


def due_point(line: Timeline, case: Case, until: int) -> BulletinPoint | None:
    """Where the bulletin stood on the item just before `until`. None if it set no limit then."""
    history = _history(line, case, until)
    if not history or not (history[-1].due_date or history[-1].due_readings):
        return None
    limits, terms = history[-1], case.terms
    task = terms.repeat if terms.repeat and limits.last_work else terms.first
    point = BulletinPoint(bulletin=terms.bulletin)
    compute.fill_in(point, line, task, limits, until)
    return point


def overdue_spans(line: Timeline, case: Case) -> Iterator[tuple[int, int]]:
    """Each span in which the bulletin was overdue on the item. The last ends at `OPEN` if it still is."""
    if case.terms.asks_for_work and not case.is_exempt and line.placements:
        yield from compute.spans_past(line, case.terms.first, _history(line, case, line.until))


def _history(line: Timeline, case: Case, until: int) -> list[Limits]:
    """The limits that held one after another. Once nothing more is owed, the last of them is empty."""
    first_done = case.done[0].end if case.done else times.OPEN
    history = [limits for limits in _first_limits(line, case.terms) if limits.since < min(first_done, until)]
    if case.done and case.terms.repeat:
        history += [limits for limits in limits_through(line, case.terms.repeat, case.done, until) if limits.last_work]
    elif case.done:
        history.append(Limits(first_done, None, None, {}))
    if case.ending:
        history = [limits for limits in history if limits.since < case.ending.end]
        history.append(Limits(case.ending.end, None, None, {}))
    return history


def _first_limits(line: Timeline, terms: Terms) -> Iterator[Limits]:
    """The limits of the first compliance: from when it was ordered, and from the revision that limits use."""
    task, revision = terms.first, terms.limiting
    last_day = terms.deadline
    if task.months or task.days:
        last_day = later(terms.ordered_on, task.months or 0, task.days or 0)
    overdue_from = last_day + DAY if last_day else None
    ordered = times.day_start(terms.ordered_on)
    issued_on = revision.issued_on if revision else terms.ordered_on
    issued = times.day_start(issued_on)
    if ordered < issued:
        yield Limits(ordered, last_day, overdue_from, {})

    due_readings, caveats = task.lengths, []
    if revision and revision.since_new:
        if not all(readings.is_opening_known(line.meter, measure) for measure in due_readings):
            caveats.append(Caveat.OPENING_UNKNOWN)
    elif due_readings:
        for measure in due_readings:
            due_readings[measure] = round(due_readings[measure] + _reading_on_issue(line, measure, issued), 6)
        if issued < line.placements[0].start and readings.came_used(line.meter):
            caveats.append(Caveat.ISSUE_READING_UNKNOWN)
    yield Limits(issued, last_day, overdue_from, due_readings, caveats=caveats, not_before=issued_on)


def _reading_on_issue(line: Timeline, measure: str, issued: int) -> float:
    """For an item that was received later, the least that its papers show it to have run by then."""
    if line.placements[0].start <= issued:
        return line.meter.since_new(measure, issued)
    before = [work for work in line.earlier if work.end is not None and work.end <= issued]
    return max((readings.reading_at(line.meter, work, measure) or 0 for work in before), default=0)
