"""Django looks for admin pages here; each lives with its subject."""

from analytics.readiness.admin import TallyAdmin
from analytics.states.admin import StateModelAdmin

__all__ = ["StateModelAdmin", "TallyAdmin"]
