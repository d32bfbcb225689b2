"""The defects that keep returning, and the systems that give the most."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import timedelta
from typing import NamedTuple

from records.catalogue.models import Aircraft
from records.catalogue.names import folded
from records.defects.progress import DefectProgress, DefectState
from records.journal.models import Event
from records.journal.times import HOUR

# A defect keeps returning once it has been reported this often, each time within the gap after the last.
LEAST_REPORTS = 3
LONGEST_GAP = timedelta(days=90)


class Recurrence(NamedTuple):
    """Reports of one defect on one aircraft, oldest first."""

    reports: list[DefectProgress]

    @property
    def aircraft(self) -> Aircraft:
        """The aircraft that has it."""
        return self.reports[0].aircraft

    @property
    def first(self) -> Event:
        """Its first report."""
        return self.reports[0].defect.event

    @property
    def latest(self) -> Event:
        """Its latest report."""
        return self.reports[-1].defect.event


class SystemDefects(NamedTuple):
    """The defects of one system code. An empty code stands for those that have none."""

    code: str
    defects: int
    aircraft: int
    unrectified: int
    # The time for which each was open or past its deferral, added up.
    grounding_hours: float


def returning(rows: Iterable[DefectProgress]) -> list[Recurrence]:
    """Runs of defects on one aircraft with one system code, or with no code and the same words. Most reports first."""
    runs: dict[tuple[int, str, str], list[list[DefectProgress]]] = defaultdict(list)
    for row in sorted(rows, key=lambda row: row.defect.event.start):
        event = row.defect.event
        if not (event.code or event.description):
            continue
        alike = runs[row.aircraft.pk, folded(event.code), "" if event.code else folded(event.description)]
        if alike and event.start - alike[-1][-1].defect.event.start <= LONGEST_GAP:
            alike[-1].append(row)
        else:
            alike.append([row])
    found = [Recurrence(run) for alike in runs.values() for run in alike if len(run) >= LEAST_REPORTS]
    return sorted(found, key=lambda one: (len(one.reports), one.latest.start), reverse=True)


def by_system(rows: Iterable[DefectProgress]) -> list[SystemDefects]:
    """The system codes, in any letter case, ranked by their number of defects."""
    groups = defaultdict(list)
    for row in rows:
        groups[folded(row.defect.event.code)].append(row)
    ranking = [_summed(group) for group in groups.values()]
    return sorted(ranking, key=lambda one: (-one.defects, -one.grounding_hours, one.code))


def _summed(rows: list[DefectProgress]) -> SystemDefects:
    seconds = 0
    for row in rows:
        for start, end, _deferral in row.defect.grounding_spans(row.until):
            seconds += max(min(end, row.until) - start, 0)
    return SystemDefects(
        code=rows[0].defect.event.code,
        defects=len(rows),
        aircraft=len({row.aircraft.pk for row in rows}),
        unrectified=sum(row.state != DefectState.RECTIFIED for row in rows),
        grounding_hours=seconds / HOUR,
    )
