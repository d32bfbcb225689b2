"""Which team holds a system back, and how few people meet a target (docs/methods/crews.md)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from analytics.methods.budget import Budget
from analytics.methods.delays import NUDGE, Curve, all_jumps, time_left
from analytics.methods.mobilisation import Team, module
from analytics.methods.structures import Structure

MAX_TRIALS = 2000

Sizes = dict[str, int]


@dataclass(frozen=True)
class Staffing:
    """`proven` is false when a smaller total has not been ruled out."""

    sizes: Sizes
    total: int
    chance: float
    proven: bool


class Planner:
    """The chance of being ready within `norm`, travel included, as the teams change."""

    def __init__(
        self,
        teams: Sequence[Team],
        ready: Mapping[str, Curve],
        structure: Structure,
        norm: float,
        travel: Curve,
        budget: Budget,
    ) -> None:
        self._teams = {team.name: team for team in teams}
        self._structure, self._budget, self._trials = structure, budget, 0
        self._now = {name: len(team.members) for name, team in self._teams.items()}
        self._norm, breaks = norm, np.zeros(0)
        if travel.smooth:
            # Thinning the pooled knots leaves them densest where any curve bends most.
            knots = np.sort(np.concatenate([curve.table[0] for curve in ready.values()]))[:: len(ready)]
            breaks = np.r_[knots, all_jumps(list(ready.values()))]
        self._times, self._weights = time_left(travel, norm, breaks)
        self._known = {
            (name, self._now[name]): (curve.tabulated if travel.smooth else curve)(self._times)
            for name, curve in ready.items()
        }

    def gains(self) -> dict[str, float]:
        """How much the chance would rise if each team in turn were always ready at once."""
        chances = {name: self._ready(name, size) for name, size in self._now.items()}
        now = self._overall(chances)
        return {n: max(self._overall(chances | {n: np.ones(len(self._times))}) - now, 0.0) for n in chances}

    def chance(self, sizes: Sizes) -> float:
        self._trials += 1
        return self._overall({name: self._ready(name, size) for name, size in sizes.items()})

    def smallest(self, target: float, max_size: int) -> Staffing | None:
        """The fewest people in all. Teams of unlike members stay as they are."""
        wanted = target / NUDGE
        most = {n: max(max_size, size) if self._teams[n].alike else size for n, size in self._now.items()}
        if self.chance(most) < wanted:
            return None
        least = {name: self._least(name, most, wanted) for name in most}
        best = least
        while self.chance(best) < wanted:
            best = max((best | {n: best[n] + 1} for n in best if best[n] < most[n]), key=self.chance)
        self._trials = 0
        while fewer := self._search(least, most, sum(best.values()) - sum(least.values()) - 1, wanted):
            best = fewer
        proven = self._trials < MAX_TRIALS and not any(t.more_hands_are_slower() for t in self._teams.values())
        return Staffing(best, sum(best.values()), self.chance(best), proven)

    def _least(self, name: str, most: Sizes, wanted: float) -> int:
        """The size below which a team fails the target however large the others are."""
        team = self._teams[name]
        sizes = range(team.need if team.alike else most[name], most[name] + 1)
        return next(size for size in sizes if self.chance(most | {name: size}) >= wanted)

    def _search(self, least: Sizes, most: Sizes, spare: int, wanted: float) -> Sizes | None:
        """Branch and bound: give up on a branch that fails with all `spare` people in every open team."""
        if spare < 0 or self._trials >= MAX_TRIALS:
            return None
        hopeful = {name: min(most[name], size + spare) for name, size in least.items()}
        if self.chance(hopeful) < wanted:
            return None
        if sum(hopeful.values()) - sum(least.values()) <= spare:
            return hopeful
        name = next(name for name in least if least[name] < most[name])
        for size in range(least[name], hopeful[name] + 1):
            left = spare - (size - least[name])
            if found := self._search(least | {name: size}, most | {name: size}, left, wanted):
                return found
        return None

    def _ready(self, name: str, size: int) -> np.ndarray:
        if (name, size) not in self._known:
            team = self._teams[name]
            resized = replace(team, members=team.members[:1] * size)
            self._known[name, size] = self._sampled(module(resized, self._budget).ready)
        return self._known[name, size]

    def _sampled(self, curve: Curve) -> np.ndarray:
        self._budget.spend(len(self._times))
        if len(self._times) > 500 and (smooth := curve.smooth):
            curve = Curve(curve.jumps, curve.masses, lambda t: smooth(t.clip(max=self._norm))).tabulated
        return curve(self._times)

    def _overall(self, chances: Mapping[str, np.ndarray]) -> float:
        self._budget.spend((len(self._times) // 20 + 100) * (self._structure.nodes + len(chances)))
        return min(float(self._structure.curve(chances.__getitem__) @ self._weights), 1.0)
