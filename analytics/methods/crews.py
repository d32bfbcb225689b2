"""Specialists' availability and teams of k of n (docs/methods/crews.md)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analytics.methods.errors import Refusal, gettext_noop
from analytics.methods.structures import NEED_ABOVE_SIZE


@dataclass(frozen=True)
class Tally:
    """The changes between states, and the hours in each."""

    counts: np.ndarray
    hours: np.ndarray


def check_need(need: int, size: int) -> None:
    """Refuse a team that needs more members than it has."""
    if need > size:
        raise Refusal(NEED_ABOVE_SIZE, where="need", need=need, size=size)


def head_count(members: ArrayLike) -> np.ndarray:
    """Row r is the chance that exactly r members are there, from one row of chances for each member."""
    there = np.asarray(members, float)
    counts = np.zeros((len(there) + 1, *there.shape[1:]))
    counts[0] = 1.0
    for seen, chance in enumerate(there, 1):
        came = counts[:seen] * chance
        counts[:seen] *= 1 - chance
        counts[1 : seen + 1] += came
    return counts


def enough(need: int, members: ArrayLike) -> np.ndarray:
    """The chance of at least `need`: the binomial tail, or the Poisson-binomial one for unlike members."""
    counts = head_count(members)
    check_need(need, len(counts) - 1)
    return np.minimum(counts[need:].sum(0), 1.0)


def completed_with(need: int, before: np.ndarray, after: np.ndarray) -> np.ndarray:
    """Row r is the chance that a team is short just before an instant, and has exactly r at it.

    `before` and `after` are (members, instants): each member's chance of being there.
    """
    size, instants = before.shape
    ways = np.zeros((need, size + 1, instants))  # by the number there before, and the number there after
    ways[0, 0] = 1.0
    for seen, (early, there) in enumerate(zip(before, after, strict=True), 1):
        last = ways[:, :seen].copy()
        ways[:, :seen] *= 1 - there
        ways[:, 1 : seen + 1] += last * (there - early).clip(0)
        ways[1:, 1 : seen + 1] += last[:-1] * early
    counts = ways.sum(0)
    counts[:need] = 0.0
    return counts


def tally(log: Sequence[tuple[str, float, str]], states: Sequence[str], until: float | None = None) -> Tally:
    """Transitions and hours from (label, hour, state entered) rows in any order, pooled over the labels.

    Each label's last sojourn runs to `until`, or else is left out. Naming the same state again changes nothing.
    """
    place = {state: index for index, state in enumerate(states)}
    counts, hours = np.zeros((len(states), len(states))), np.zeros(len(states))
    latest: dict[str, tuple[float, int]] = {}
    for row, (label, at, state) in sorted(enumerate(log), key=lambda entry: entry[1][1]):
        where = f"log[{row}]"
        if state not in place:
            raise Refusal(gettext_noop("%(state)s is not one of the states."), where=where, state=state)
        if until is not None and at > until:
            raise Refusal(gettext_noop("This change comes after the end of the log."), where=where)
        if label in latest:
            since, left = latest[label]
            hours[left] += at - since
            if left != place[state]:
                if at == since:
                    text = gettext_noop("%(label)s enters two different states at the same time.")
                    raise Refusal(text, where=where, label=label)
                counts[left, place[state]] += 1
        latest[label] = at, place[state]
    if until is not None:
        for since, last in latest.values():
            hours[last] += until - since
    return Tally(counts, hours)
