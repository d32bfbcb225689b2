"""Django looks for this app's models here; each lives with its subject. The first migration needs `doubt_choices`."""

from records.drafts.models import Draft
from records.quality.models import AircraftInspection, Finding, Inspection, Verdict, doubt_choices
from records.resending.models import SavedRequest

__all__ = ["AircraftInspection", "Draft", "Finding", "Inspection", "SavedRequest", "Verdict", "doubt_choices"]
