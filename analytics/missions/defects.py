"""When an aircraft's defects grounded it, and when their deferrals barred a mission."""

from collections.abc import Iterable, Iterator

from analytics.missions.causes import Cause, Outage
from analytics.missions.layout import DEFECTS
from records.catalogue.names import folded
from records.defects.history import Defect
from records.journal.times import OPEN, seconds


def groundings(defects: Iterable[Defect], until: int) -> list[Outage]:
    """The times in which any defect was open or past its deferral, in order and without overlaps."""
    found = []
    for defect in defects:
        for start, end, _deferral in defect.grounding_spans(until):
            found.append(Outage(start, end, DEFECTS, Cause.DEFECT, defect.event.pk))
    return list(_apart(found))


def bars(defects: Iterable[Defect], mission: str) -> list[Outage]:
    """The times in which any deferral barred a mission, in order and without overlaps."""
    found = []
    for defect in defects:
        closed = seconds(defect.rectification.start) if defect.rectification else OPEN
        ends = [*(deferral.start for deferral in defect.deferrals[1:]), closed]
        for deferral, end in zip(defect.deferrals, ends, strict=False):
            if folded(mission) in map(folded, deferral.barred_missions):
                found.append(Outage(deferral.start, end, DEFECTS, Cause.BARRED, deferral.event.pk))
    return list(_apart(found))


def _apart(outages: list[Outage]) -> Iterator[Outage]:
    """Time that several cover goes to the one that began first."""
    covered_until = -OPEN
    for outage in sorted(outages):
        start = max(outage.start, covered_until)
        if start < outage.end:
            yield outage._replace(start=start)
            covered_until = outage.end
