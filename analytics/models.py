"""Django looks for models here; each lives with its subject."""

from analytics.states.models import State, StateModel
from analytics.tallies.models import Tally

__all__ = ["State", "StateModel", "Tally"]
