"""Why a position is down, and when it was. The rules are those of `records.status`, over a whole timeline."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection
from itertools import chain, pairwise
from typing import NamedTuple

from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from analytics.missions.layout import WHOLE_AIRCRAFT
from records.common.bulk import Epoch
from records.journal.kinds import AIRCRAFT_WORK, Kind
from records.journal.models import EventQuerySet
from records.journal.times import OPEN
from records.status.causes import wait_counts
from records.timelines import spans
from records.timelines.activities import Activity
from records.timelines.aircraft_logs import END
from records.timelines.build import WORK, Timeline


class Cause(models.IntegerChoices):
    """The first five are the activities of an unfit device."""

    MAINTENANCE = 3, pgettext_lazy("activity", "in maintenance")
    FAILED = 4, pgettext_lazy("activity", "failed")
    DIAGNOSIS = 5, pgettext_lazy("activity", "in diagnosis")
    SERVICE = 6, pgettext_lazy("activity", "being serviced")
    REPAIR = 7, pgettext_lazy("activity", "in repair")
    AWAITING_PARTS = 20, pgettext_lazy("cause", "waiting for parts")
    EMPTY = 21, pgettext_lazy("cause", "empty position")
    WRONG_TYPE = 22, _("not the expected device type")
    AIRCRAFT_MAINTENANCE = 23, _("maintenance of the aircraft")
    DEFECT = 24, _("a defect of the aircraft")
    BARRED = 25, _("barred by a deferral")
    # These three are the board's alone. Measured capability leaves them out.
    PAST_LIMIT = 26, _("past a limit")
    FAILED_TEST = 27, pgettext_lazy("status reason", "failed its test")
    MODULE_UNFIT = 28, pgettext_lazy("status reason", "module unfit")

    @property
    def slug(self) -> str:
        return self.name.lower()


FOR_PARTS = (Cause.AWAITING_PARTS, Cause.EMPTY, Cause.WRONG_TYPE)


class Span(NamedTuple):
    """The time that an event lasted, in seconds since 1970."""

    start: int
    end: int
    event: int


class Wait(NamedTuple):
    """A wait for parts. `mended` is the first release or end of a repair after its start, or `OPEN`."""

    start: int
    end: int
    event: int
    mended: int


class Outage(NamedTuple):
    """A position was down for one cause. `event` is the record that says so, or 0."""

    start: int
    end: int
    device: int
    cause: int
    event: int


def aircraft_maintenance(events: EventQuerySet, aircraft_ids: Collection[int]) -> dict[int, list[Span]]:
    """The maintenance of each aircraft as a whole, in order of start."""
    found = defaultdict(list)
    work = events.filter(aircraft__in=aircraft_ids, kind__in=AIRCRAFT_WORK, device=None).order_by("start", "id")
    for pk, *span in work.values_list("aircraft", Epoch("start"), END, "id"):
        found[pk].append(Span._make(span))
    return found


class Unfitness:
    """When and why one device was unfit."""

    def __init__(self, line: Timeline) -> None:
        self.line = line
        self.waits = _waits(line)
        self.own: dict[int, list[Span]] = {Activity.FAILED: [Span(f.start, f.end, f.id) for f in line.failures]}
        self.own |= {activity: [] for activity in WORK.values()}
        for event in line.events:
            if event.kind in WORK:
                self.own[WORK[event.kind]].append(Span(event.start, OPEN if event.end is None else event.end, event.id))
        waiting = [(wait.start, wait.mended if wait.end == OPEN else wait.end) for wait in self.waits]
        self.wait_edges = spans.distinct(spans.spans(waiting).ravel())
        self._pieces = defaultdict(list)
        for start, end, placement, activity, _host in line.unfit():
            self._pieces[placement].append((start, end, activity))

    def outages(self, placement: int, maintenance: list[Span]) -> list[Outage]:
        """The outages of one placement, given the maintenance of the aircraft that it was aboard."""
        began, ended = self.line.placements[placement][:2]
        maintenance = [span for span in maintenance if span.end > began and span.start < ended]
        edges = sorted({*self.wait_edges.tolist(), *(edge for span in maintenance for edge in span[:2])})
        found: list[Outage] = []
        for start, end, activity in self._pieces[placement]:
            inner = edges[bisect_right(edges, start) : bisect_left(edges, end)]
            for since, until in pairwise([start, *inner, end]):
                outage = Outage(since, until, *self._why(activity, since, maintenance))
                if found and found[-1].end == since and found[-1][2:] == outage[2:]:
                    outage = outage._replace(start=found.pop().start)
                found.append(outage)
        return found

    def _why(self, activity: int, at: int, maintenance: list[Span]) -> tuple[int, int, int]:
        if not (own := _covering(self.own[activity], at)):
            return WHOLE_AIRCRAFT, Cause.AIRCRAFT_MAINTENANCE, _covering(maintenance, at)
        if wait := self._counted_wait(at):
            return self.line.item, Cause.AWAITING_PARTS, wait
        return self.line.item, activity, own

    def _counted_wait(self, at: int) -> int:
        """The id of the wait for parts that qualifies the device's own failure or work at this moment, or 0."""
        running = [wait for wait in self.waits if wait.start <= at < wait.end]
        if not running:
            return 0
        down_since = min(span.start for span in chain(*self.own.values()) if span.start <= at < span.end)
        counted = []
        for wait in running:
            earlier = wait.start < down_since
            if wait_counts(has_end=wait.end != OPEN, mended_since=wait.mended <= at, began_before_fault=earlier):
                counted.append(wait.event)
        return min(counted, default=0)


def _covering(these: list[Span], at: int) -> int:
    return min([event for start, end, event in these if start <= at < end] or [0])


def _waits(line: Timeline) -> list[Wait]:
    cures = [event.start for event in line.events if event.kind == Kind.RELEASE]
    cures += [event.end for event in line.events if event.kind == Kind.REPAIR and event.end is not None]
    waits = []
    for event in line.events:
        if event.kind == Kind.AWAITING_PARTS:
            mended = min((at for at in cures if at > event.start), default=OPEN)
            waits.append(Wait(event.start, OPEN if event.end is None else event.end, event.id, mended))
    return waits
