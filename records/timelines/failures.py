"""When each of a device's failures ends, and where it happened."""

from bisect import bisect_right
from collections.abc import Iterator
from datetime import timedelta
from typing import NamedTuple

from records.journal import times
from records.journal.kinds import Kind
from records.journal.placements import Placement
from records.journal.times import OPEN
from records.timelines.logs import TimelineEvent

# The day on which the clocks go back.
LONGEST_DAY = 25 * times.HOUR


class Failure(NamedTuple):
    """Unfit from `start` to `end`, which is `OPEN` while it lasts. `placement` is the index of where it happened."""

    start: int
    end: int
    code: str
    id: int
    placement: int


def failure_ends(events: list[TimelineEvent]) -> Iterator[tuple[TimelineEvent, int]]:
    """Each failure among one device's events, which are in order of start, with the moment that it ends or `OPEN`.

    A failure with no end of its own lasts until the next release, or the next end of a repair.
    """
    cures = []
    instant_cures = set()
    postponed = _postponed_releases(events)
    for event in events:
        cured_at = postponed.get(event.id, event.start) if event.kind == Kind.RELEASE else event.end
        if event.kind in (Kind.RELEASE, Kind.REPAIR) and cured_at is not None:
            cures.append(cured_at)
            if cured_at == event.start:
                instant_cures.add(cured_at)
    cures.sort()

    used: set[int] = set()
    for event in events:
        if event.kind != Kind.FAILURE:
            continue
        if event.end is not None:
            yield event, event.end
        elif event.start in instant_cures and event.start not in used:
            # Failed and released at one instant, with no earlier failure that the release could be for.
            yield event, event.start
        else:
            index = bisect_right(cures, event.start)
            end = cures[index] if index < len(cures) else OPEN
            used.add(end)
            yield event, end


def _postponed_releases(events: list[TimelineEvent]) -> dict[int, int]:
    """By id, the releases that act at the end of their day, with that moment.

    One with only a date stands at 00:00. If no failure is open then, it is meant for the failure later that day.
    """
    failures = [event.start for event in events if event.kind == Kind.FAILURE and event.end is None]
    releases = [event for event in events if event.kind == Kind.RELEASE]
    if not failures or not releases:
        return {}
    cures = [event.end for event in events if event.kind == Kind.REPAIR and event.end is not None]
    postponed = {}
    for release in releases:
        begun = bisect_right(failures, release.start)
        cured_at = release.start
        if begun < len(failures) and failures[begun] < release.start + LONGEST_DAY:
            day = times.local(release.start).date()
            day_end = times.day_start(day + timedelta(days=1))
            is_open = begun > 0 and not any(failures[begun - 1] < cure <= release.start for cure in cures)
            if release.start == times.day_start(day) and failures[begun] < day_end and not is_open:
                cured_at = postponed[release.id] = day_end
        # A release at the very instant of a failure counts as coming after it.
        cures.append(cured_at + 1 if begun and failures[begun - 1] == cured_at else cured_at)
    return postponed


def placed_failures(events: list[TimelineEvent], placements: list[Placement]) -> list[Failure]:
    """A device's failures, each with its end and its placement."""
    if not placements or not any(event.kind == Kind.FAILURE for event in events):
        return []
    starts = [placement.start for placement in placements]
    failures = []
    for event, end in failure_ends(events):
        index = max(bisect_right(starts, event.start) - 1, 0)
        before = placements[index - 1]
        if index and before.end == event.start and before.aircraft and not placements[index].aircraft:
            # Failed and removed at one instant: it failed aboard.
            index -= 1
        failures.append(Failure(event.start, end, event.code, event.id, index))
    return failures
