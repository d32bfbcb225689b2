"""Django looks for models here; each lives with its subject."""

from records.planning.bulletins.models import Applicability, Bulletin, Revision
from records.planning.intervals.models import DueMark, DuePoint, Interval
from records.planning.workcards.models import CardTemplate, WorkCard

__all__ = ["Applicability", "Bulletin", "CardTemplate", "DueMark", "DuePoint", "Interval", "Revision", "WorkCard"]
