"""Where each defect stands now, in the order in which they need attention."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from django.db import models
from django.utils.translation import pgettext_lazy

from records.catalogue.models import Aircraft
from records.defects.history import Defect, Deferral
from records.journal.counts import FLIGHTS, HOURS


class DefectState(models.TextChoices):
    """The first two ground the aircraft."""

    OPEN = "open", pgettext_lazy("defect", "open")
    EXPIRED = "deferral_expired", pgettext_lazy("defect", "deferral expired")
    DEFERRED = "deferred", pgettext_lazy("defect", "deferred")
    RECTIFIED = "rectified", pgettext_lazy("defect", "rectified")


TONES = {DefectState.DEFERRED: "warning", DefectState.RECTIFIED: "plain"}


@dataclass(frozen=True)
class DefectProgress:
    """A defect just before `until`, with its aircraft."""

    defect: Defect
    aircraft: Aircraft
    until: int

    @property
    def deferral(self) -> Deferral | None:
        """Its latest deferral, unless it has been rectified."""
        return None if self.defect.rectification else self.defect.deferral

    @property
    def state(self) -> DefectState:
        """Whether it is open, may wait, has waited too long or is put right."""
        if self.defect.rectification:
            return DefectState.RECTIFIED
        if not self.deferral:
            return DefectState.OPEN
        return DefectState.EXPIRED if self.deferral.has_run_out(self.until) else DefectState.DEFERRED

    @property
    def tone(self) -> str:
        """The colour of its badge."""
        return TONES.get(self.state, "bad")

    @property
    def last_day(self) -> date | None:
        """The last day of its deferral."""
        return self.deferral.last_day if self.deferral else None

    @property
    def hours_left(self) -> float | None:
        """The hours that its deferral still allows."""
        return self._left.get(HOURS)

    @property
    def flights_left(self) -> int | None:
        """The flights that its deferral still allows."""
        left = self._left.get(FLIGHTS)
        return None if left is None else round(left)

    @property
    def counts_left(self) -> dict[str, float]:
        """What its deferral still allows by each counter."""
        return {name: left for name, left in self._left.items() if name not in (HOURS, FLIGHTS)}

    @property
    def _left(self) -> dict[str, float]:
        return self.deferral.left(self.until) if self.deferral else {}


def by_urgency(defects: Iterable[Defect], aircraft: Iterable[Aircraft], until: int) -> list[DefectProgress]:
    """Those that ground an aircraft, then the deferred by what expires next, then the rectified from the newest."""
    by_id = {one.pk: one for one in aircraft}
    return sorted((DefectProgress(defect, by_id[defect.aircraft_id], until) for defect in defects), key=_urgency)


def _urgency(row: DefectProgress) -> tuple[int, date, float, float]:
    rank = list(DefectState).index(row.state)
    # A limit by use can run out on any flying day, so it comes before those that have only a date.
    by_use = [left for left in (row.hours_left, row.flights_left, *row.counts_left.values()) if left is not None]
    day = date.min if by_use else row.last_day or date.min
    return rank, day, min(by_use, default=0), -row.defect.event.start.timestamp()
