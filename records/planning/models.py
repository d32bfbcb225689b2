"""Django looks for models here; each lives with its subject."""

from records.planning.bulletins.exemptions import Exemption
from records.planning.bulletins.models import Applicability, Bulletin, Revision
from records.planning.bulletins.points import BulletinPoint
from records.planning.intervals.models import Interval
from records.planning.intervals.points import AircraftDueMark, DueMark, DuePoint
from records.planning.packages.models import PackageLine, WorkPackage
from records.planning.workcards.models import CardTemplate, WorkCard

__all__ = [
    "AircraftDueMark",
    "Applicability",
    "Bulletin",
    "BulletinPoint",
    "CardTemplate",
    "DueMark",
    "DuePoint",
    "Exemption",
    "Interval",
    "PackageLine",
    "Revision",
    "WorkCard",
    "WorkPackage",
]
