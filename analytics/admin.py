"""Django looks for admin pages here; each lives with its subject."""

from analytics.states.admin import StateModelAdmin
from analytics.tallies.admin import TallyAdmin

__all__ = ["StateModelAdmin", "TallyAdmin"]
