"""Readiness from a semi-Markov model of operation (docs/methods/readiness.md)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analytics.methods.errors import Note, Refusal, gettext_noop

NO_TRANSITIONS = Note(gettext_noop("No change of state was recorded."))
NO_STAYS = Note(gettext_noop("No mean stays were given."))
NO_TIME = Note(gettext_noop("No visited state takes any time."))
NO_RATE = Note(gettext_noop("There is no failure rate."))
NEVER_LEFT = gettext_noop("State %(state)s is entered but never left.")
HOURS_WITHOUT_EXIT = gettext_noop("State %(state)s has hours but is never left.")
NO_EXITS = gettext_noop("No exit was counted from: %(states)s.")
NO_MEAN_STAY = gettext_noop("State %(state)s is visited but has no mean stay.")
SEVERAL_CLASSES = gettext_noop("The states fall into groups that never reach each other: %(groups)s.")


@dataclass(frozen=True)
class Chain:
    """A solved chain. A figure that cannot be had is None, and `reasons` says why under its name.

    `probabilities` has a row of NaN, and `mean_hours` one NaN, for a state that is never left.
    """

    probabilities: np.ndarray
    mean_hours: np.ndarray | None
    embedded: np.ndarray | None
    limiting: np.ndarray | None
    readiness_by_counts: float | None
    readiness_by_time: float | None
    reliability_by_counts: float | None
    reliability_by_rate: float | None
    operational_by_counts: float | None
    operational_by_time: float | None
    reasons: dict[str, Note]


def stationary(probabilities: ArrayLike) -> np.ndarray:
    """Stationary distribution of an irreducible chain, by Grassmann-Taksar-Heyman elimination.

    It never subtracts, so it stays exact for periodic chains and for very rare transitions.
    """
    # Plain floats beat arrays by a wide margin at the handful of states that a model has.
    p = np.asarray(probabilities, float).tolist()
    for k in range(len(p) - 1, 0, -1):
        last, out = p[k], math.fsum(p[k][:k])
        for row in p[:k]:
            share = row[k] = row[k] / out
            for j in range(k):
                row[j] += share * last[j]
    weights = [1.0]
    for k in range(1, len(p)):
        weights.append(math.fsum(weights[i] * p[i][k] for i in range(k)))
    return np.array(weights) / math.fsum(weights)


def closed_classes(edges: np.ndarray) -> list[tuple[int, ...]]:
    """The groups of visited states that, once entered, are never left."""
    reach = edges | np.eye(len(edges), dtype=bool)
    for _ in range((len(edges) - 1).bit_length()):
        reach = reach @ reach
    recurrent = (edges.any(0) | edges.any(1)) & ~(reach & ~reach.T).any(1)
    return sorted({tuple(row.nonzero()[0].tolist()) for row in reach[recurrent]})


def solve(
    counts: ArrayLike,
    up: ArrayLike,
    *,
    states: Sequence[str],
    hours: ArrayLike | None = None,
    mean_hours: ArrayLike | None = None,
    failure_rate: float | None = None,
    mission_hours: float = 1.0,
) -> Chain:
    """Every model figure for one period.

    Parameters
    ----------
    counts : (n, n) array_like
        Transitions from the row's state to the column's.
    up : (n,) array_like of bool
        Which states are fit for use.
    hours, mean_hours : (n,) array_like, optional
        Total hours in each state, censored sojourns included, or else estimated mean sojourns.
    failure_rate : float, optional
        Failures per operating hour.
    """
    n, fit = np.asarray(counts, float), np.asarray(up, bool)
    if not np.all(np.isfinite(n) & (n >= 0)):
        raise Refusal(gettext_noop("Counts cannot be negative."), where="counts")
    exits = n.sum(1)
    left = exits > 0
    probabilities = n / np.where(left, exits, np.nan)[:, None]
    embedded, no_embedded = _embedded(probabilities, states)

    sojourns = None if mean_hours is None else np.asarray(mean_hours, float)
    no_limiting = no_embedded
    if hours is not None:
        total = np.asarray(hours, float)
        sojourns = total / np.where(left, exits, np.nan)
        if (stuck := (total > 0) & ~left).any():
            no_limiting = no_limiting or Note(HOURS_WITHOUT_EXIT, {"state": states[int(stuck.argmax())]})
    limiting = None
    if embedded is not None and no_limiting is None:
        limiting, no_limiting = _limiting(embedded, sojourns, states)

    by_counts = None if embedded is None else min(float(embedded[fit].sum()), 1.0)
    by_time = None if limiting is None else min(float(limiting[fit].sum()), 1.0)
    kept_up = float(n[:, fit].sum() / exits.sum()) if left.any() else None
    survives = None if failure_rate is None else math.exp(-failure_rate * mission_hours)
    no_rate = NO_RATE if survives is None else None
    unleft = ", ".join(state for state, is_left in zip(states, left, strict=True) if not is_left)
    no_exits = Note(NO_EXITS, {"states": unleft}) if unleft else None
    reasons = {
        "probabilities": no_exits,
        "mean_hours": NO_STAYS if sojourns is None else None if hours is None else no_exits,
        "embedded": no_embedded,
        "limiting": no_limiting,
        "readiness.by_counts": no_embedded,
        "readiness.by_time": no_limiting,
        "task_reliability.by_counts": None if left.any() else NO_TRANSITIONS,
        "task_reliability.by_rate": no_rate,
        "operational_readiness.by_counts": no_embedded,
        "operational_readiness.by_time": no_limiting or no_rate,
    }
    return Chain(
        probabilities=probabilities,
        mean_hours=sojourns,
        embedded=embedded,
        limiting=limiting,
        readiness_by_counts=by_counts,
        readiness_by_time=by_time,
        reliability_by_counts=kept_up,
        reliability_by_rate=survives,
        operational_by_counts=None if by_counts is None or kept_up is None else by_counts * kept_up,
        operational_by_time=None if by_time is None or survives is None else by_time * survives,
        reasons={name: why for name, why in reasons.items() if why},
    )


def _embedded(probabilities: np.ndarray, states: Sequence[str]) -> tuple[np.ndarray | None, Note | None]:
    edges = probabilities > 0
    if not edges.any():
        return None, NO_TRANSITIONS
    if (trapped := edges.any(0) & ~edges.any(1)).any():
        return None, Note(NEVER_LEFT, {"state": states[int(trapped.argmax())]})
    classes = closed_classes(edges)
    if len(classes) > 1:
        groups = "; ".join(", ".join(states[i] for i in members) for members in classes)
        return None, Note(SEVERAL_CLASSES, {"groups": groups})
    members = list(classes[0])
    shares = np.zeros(len(edges))
    shares[members] = stationary(probabilities[members][:, members])
    return shares, None


def _limiting(
    embedded: np.ndarray, sojourns: np.ndarray | None, states: Sequence[str]
) -> tuple[np.ndarray | None, Note | None]:
    if sojourns is None:
        return None, NO_STAYS
    weights = np.where(embedded > 0, embedded * sojourns, 0.0)
    if (missing := np.isnan(weights)).any():
        return None, Note(NO_MEAN_STAY, {"state": states[int(missing.argmax())]})
    if weights.sum() == 0:
        return None, NO_TIME
    return weights / weights.sum(), None
