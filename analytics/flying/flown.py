"""The hours that aircraft flew while one unit held them."""

from collections.abc import Iterator

from analytics.failures.scope import Scope
from analytics.flying.months import first_day
from analytics.studies.kinds import Answer
from records.catalogue.models import Aircraft
from records.journal import times
from records.planning.intervals.rule import later
from records.timelines.build import Timeline
from records.timelines.load import timelines


def held_spans(line: Timeline, scope: Scope, start: int, end: int) -> Iterator[tuple[int, int]]:
    """The parts of a span that the scope covers."""
    for placement in filter(scope.covers, line.placements):
        since, until = max(placement.start, start), min(placement.end, end, line.until)
        if since < until:
            yield since, until


def hours_flown(line: Timeline, scope: Scope, start: int, end: int = times.OPEN) -> float:
    """One aircraft's hours in those parts."""
    return sum((line.meter.hours(*span) for span in held_spans(line, scope, start, end)), 0.0)


def flown_since(answer: Answer) -> list[list[float | None]]:
    """For each aircraft of a stored plan, its hours by month since the plan was made. A month to come has None."""
    scope, now = Scope(holders={answer["unit_id"]}), times.now()
    ids = [one["id"] for one in answer["aircraft"]]
    lines = {line.item: line for line in timelines(ids, now, model=Aircraft)}
    found = []
    for one in answer["aircraft"]:
        hours: list[float | None] = []
        for month, day in enumerate(map(first_day, answer["month_names"])):
            start, end = times.day_start(day), times.day_start(later(day, 1))
            # The whole month less what was known, so that a flight which is recorded late still counts.
            known = 0 if month else one["flown_before"]
            hours.append(round(hours_flown(lines[one["id"]], scope, start, end) - known, 6) if start < now else None)
        found.append(hours)
    return found
