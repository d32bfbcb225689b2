"""Django looks for this app's models here; each lives with its subject. The first migration needs `doubt_choices`."""

from records.drafts.models import Draft
from records.entry.models import SavedForm
from records.quality.models import AircraftInspection, Finding, Inspection, Verdict, doubt_choices

__all__ = ["AircraftInspection", "Draft", "Finding", "Inspection", "SavedForm", "Verdict", "doubt_choices"]
