"""A state model as arrays. Tallies count activities, and every model is a linear map of those counts."""

from typing import NamedTuple

import numpy as np

from analytics.states.models import StateModel
from records.timelines.activities import Activity


class Changes(NamedTuple):
    """Changes between states, with how many were implied and how many the model does not allow."""

    counts: np.ndarray
    implied_passages: np.ndarray
    off_graph: np.ndarray


class Graph:
    """Turns hours and changes by activity into hours and changes by state."""

    def __init__(self, model: StateModel) -> None:
        self.model = model
        self.states = list(model.states.all())
        self.codes = [state.code for state in self.states]
        self.up = np.array([state.is_up for state in self.states])
        self.allowed = np.array([[code in state.allowed_next for code in self.codes] for state in self.states])
        self.bridge = next((index for index, state in enumerate(self.states) if state.is_bridge), None)
        self._member = np.array([[a.slug in state.activities for state in self.states] for a in Activity], float)
        self._changed = ~np.eye(len(self.states), dtype=bool)
        self._bridged = np.zeros_like(self.allowed)
        if self.bridge is not None:
            through = np.outer(self.allowed[:, self.bridge], self.allowed[self.bridge])
            self._bridged = through & ~self.allowed & self._changed

    def hours(self, by_activity: np.ndarray) -> np.ndarray:
        """(..., activities) to (..., states)."""
        return by_activity @ self._member

    def changes(self, by_activity: np.ndarray) -> Changes:
        """(..., activities, activities) to (..., states, states), with unlogged passages through the bridge."""
        seen = (self._member.T @ by_activity @ self._member * self._changed).round().astype(np.int64)
        implied = seen * self._bridged
        counts = seen - implied
        if self.bridge is not None:
            counts[..., :, self.bridge] += implied.sum(-1)
            counts[..., self.bridge, :] += implied.sum(-2)
        return Changes(counts, implied.sum((-2, -1)), (counts * ~self.allowed).sum((-2, -1)))
