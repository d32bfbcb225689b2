"""Django looks for models here; each lives with its subject."""

from records.planning.bulletins.models import Applicability, Bulletin, Revision
from records.planning.intervals.models import Interval
from records.planning.intervals.points import AircraftDueMark, DueMark, DuePoint
from records.planning.workcards.models import CardTemplate, WorkCard

__all__ = [
    "AircraftDueMark",
    "Applicability",
    "Bulletin",
    "CardTemplate",
    "DueMark",
    "DuePoint",
    "Interval",
    "Revision",
    "WorkCard",
]
