"""Why a position is down. The live board and the measurements both go by these rules."""

from collections import defaultdict
from collections.abc import Collection
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from analytics.missions.layout import WHOLE_AIRCRAFT
from records.common.bulk import Epoch
from records.journal.models import EventQuerySet
from records.journal.times import OPEN
from records.timelines import spans
from records.timelines.activities import FIT, Activity
from records.timelines.build import WORK, Timeline
from records.timelines.load import END


class Cause(models.IntegerChoices):
    """The first five are the activities of an unfit device."""

    MAINTENANCE = 3, pgettext_lazy("activity", "in maintenance")
    FAILED = 4, pgettext_lazy("activity", "failed")
    DIAGNOSIS = 5, pgettext_lazy("activity", "in diagnosis")
    SERVICE = 6, pgettext_lazy("activity", "in service at the depot")
    REPAIR = 7, pgettext_lazy("activity", "in repair")
    AWAITING_PARTS = 20, pgettext_lazy("cause", "waiting for parts")
    EMPTY = 21, pgettext_lazy("cause", "empty position")
    WRONG_TYPE = 22, _("not the expected device type")
    AIRCRAFT_MAINTENANCE = 23, _("maintenance of the aircraft")

    @property
    def slug(self) -> str:
        return self.name.lower()


FOR_PARTS = (Cause.AWAITING_PARTS, Cause.EMPTY, Cause.WRONG_TYPE)


class Span(NamedTuple):
    start: int
    end: int
    event: int


class Spell(NamedTuple):
    """A position was down for one cause. `event` is the record that says so, or 0."""

    start: int
    end: int
    device: int
    cause: int
    event: int


def aircraft_maintenance(events: EventQuerySet, aircraft_ids: Collection[int]) -> dict[int, list[Span]]:
    found = defaultdict(list)
    work = events.filter(aircraft__in=aircraft_ids, kind="maintenance", device=None).order_by("start", "id")
    for pk, *span in work.values_list("aircraft", Epoch("start"), END, "id"):
        found[pk].append(Span._make(span))
    return found


class Unfitness:
    """When and why one device was unfit."""

    def __init__(self, line: Timeline) -> None:
        self.line = line
        self.waits = _waits(line)
        self.own: dict[int, list[Span]] = {Activity.FAILED: [Span(f.start, f.end, f.id) for f in line.failures]}
        for kind, activity in WORK.items():
            self.own[activity] = [
                Span(e.start, OPEN if e.end is None else e.end, e.id) for e in line.events if e.kind == kind
            ]
        self.wait_edges = spans.distinct(spans.spans(wait[:2] for wait in self.waits).ravel())
        unfit = np.column_stack(
            [column[line.activity > max(FIT)] for column in (line.placement, line.start, line.end, line.activity)]
        )
        self._pieces = defaultdict(list)
        for placement, *piece in unfit.tolist():
            self._pieces[placement].append(piece)

    def spells(self, placement: int, maintenance: list[Span]) -> list[Spell]:
        """Those of one placement, given the maintenance of the aircraft that it was aboard."""
        began, ended = self.line.placements[placement][:2]
        maintenance = [span for span in maintenance if span[1] > began and span[0] < ended]
        edges = self.wait_edges.tolist()
        found: list[Spell] = []
        for start, end, activity in self._pieces[placement]:
            inner = [edge for edge in edges if start < edge < end]
            for since, until in pairwise([start, *inner, end]):
                spell = Spell(since, until, *self._why(activity, since, maintenance))
                if found and found[-1].end == since and found[-1][2:] == spell[2:]:
                    spell = spell._replace(start=found.pop().start)
                found.append(spell)
        return found

    def _why(self, activity: int, at: int, maintenance: list[Span]) -> tuple[int, int, int]:
        if not (own := _covering(self.own[activity], at)):
            return WHOLE_AIRCRAFT, Cause.AIRCRAFT_MAINTENANCE, _covering(maintenance, at)
        if wait := _covering(self.waits, at):
            return self.line.item, Cause.AWAITING_PARTS, wait
        return self.line.item, activity, own


def _covering(these: list[Span], at: int) -> int:
    return min([event for start, end, event in these if start <= at < end] or [0])


def _waits(line: Timeline) -> list[Span]:
    """A wait that nobody closed ends as a failure does, or it would colour all later work on the device."""
    cures = [e.start for e in line.events if e.kind == "release"]
    cures += [e.end for e in line.events if e.kind == "repair" and e.end is not None]
    return [
        Span(e.start, min((at for at in cures if at > e.start), default=OPEN) if e.end is None else e.end, e.id)
        for e in line.events
        if e.kind == "awaiting_parts"
    ]
