"""Readiness of called-in teams and their equipment against time (docs/methods/crews.md)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from analytics.methods.budget import Budget
from analytics.methods.capability import check_shares
from analytics.methods.crews import check_need, completed_with, enough
from analytics.methods.delays import TABLE_ERROR, Curve, all_jumps, fixed, joined, mixture, then
from analytics.methods.errors import Refusal, gettext_noop
from analytics.methods.structures import Structure

SAMPLE_TIMES = np.geomspace(1e-7, 1e8, 400)


@dataclass(frozen=True)
class Team:
    """`members` has each one's g(t), and `equipment` has U_r(t) by crew size r.

    A crew with no entry works as fast as the largest smaller one that has.
    """

    name: str
    need: int
    members: tuple[Curve, ...]
    equipment: Mapping[int, Curve]
    alike: bool = True

    def more_hands_are_slower(self) -> bool:
        for fewer, more in pairwise(self.equipment[size] for size in sorted(self.equipment)):
            times = np.r_[SAMPLE_TIMES, fewer.jumps, more.jumps / (1 + 1e-9)]
            if (more(times) < fewer(times) - TABLE_ERROR).any():
                return True
        return False


@dataclass(frozen=True)
class Module:
    """`crew`: enough people are there. `ready`: they have made the equipment ready too."""

    crew: Curve
    ready: Curve


def at_once_or_later(at_once: float, later: Sequence[tuple[float, Curve]], where: str = "") -> Curve:
    """A specialist's g(t), or the equipment's U_r(t): a share that needs no time, and shares that do."""
    check_shares([at_once, *(share for share, _ in later)], where)
    return mixture([(at_once, fixed(0.0)), *later])


def module(team: Team, budget: Budget) -> Module:
    """Work starts at the moment when enough people are there, and is done by those then present."""
    size = len(team.members)
    check_need(team.need, size)
    if min(team.equipment, default=size + 1) > team.need:
        raise Refusal(gettext_noop("There is no preparation time for a crew of %(size)s."), size=team.need)
    kinds = list(dict.fromkeys(team.members))
    rows = [kinds.index(member) for member in team.members]
    instants = all_jumps(kinds)
    budget.spend(len(instants) * size * (team.need * size // 5 + 50))

    def complete(chances: np.ndarray) -> np.ndarray:
        budget.spend((size * size // 20 + 5 * len(kinds)) * chances.shape[1] + 300 * size + 2000 * len(kinds))
        return enough(team.need, chances[rows])

    crew = joined(kinds, complete)
    before, after = np.array([kind.around(instants) for kind in kinds])[rows].swapaxes(0, 1)
    counts = completed_with(team.need, before, after)
    # Only at a jump can several people come at once. At any other time the crew is exactly `need`.
    starts: dict[int, np.ndarray] = {}
    for present in range(team.need, size + 1):
        listed = max(r for r in team.equipment if r <= present)
        starts[listed] = starts.get(listed, 0) + counts[present]
    stages = [
        then(Curve(instants, masses, crew.smooth if index == 0 else None), team.equipment[listed], budget)
        for index, (listed, masses) in enumerate(starts.items())
    ]
    return Module(crew, mixture([(1.0, stage) for stage in stages]))


def system(structure: Structure, curves: Mapping[str, Curve], budget: Budget) -> Curve:
    """Independent modules, by name, in any structure."""
    names = structure.components

    def rule(chances: np.ndarray) -> np.ndarray:
        budget.spend(chances.shape[1] * (structure.nodes + len(names)))
        return structure.reliability(dict(zip(names, chances, strict=True)))

    budget.spend(40 * len(names) * sum(len(curves[name].jumps) for name in names))
    return joined([curves[name] for name in names], rule)
