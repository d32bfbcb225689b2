"""Exact reliability of nested series, parallel and k-of-n structures (docs/methods/structures.md)."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeGuard

import numpy as np
from numpy.typing import ArrayLike

from analytics.methods.bdd import CutSets, Diagram, Layers, step_budget
from analytics.methods.budget import Budget
from analytics.methods.errors import Refusal, gettext_noop

MAX_COMPONENTS = 500
MAX_PARTS = 10_000
MAX_DEPTH = 50
NARROW = 5000
TOO_DEEP = gettext_noop("The structure is nested more than %(limit)s levels deep.")
TOO_MANY_PARTS = gettext_noop("The structure has more than %(limit)s parts.")
UNKNOWN = gettext_noop("%(name)s is not defined.")
NEED_ABOVE_SIZE = gettext_noop("It needs %(need)s, but has only %(size)s.")
_GATE_KEYS = ({"series"}, {"parallel"}, {"at_least", "of"})

Chances = Mapping[str, ArrayLike]


@dataclass(frozen=True)
class Gate:
    """Up when at least `need` of its parts are. A part is a gate, or the name of a component or block."""

    need: int
    parts: tuple["Gate | str", ...]
    key: str = "of"


def series(*parts: Gate | str) -> Gate:
    """A gate that needs all its parts."""
    return Gate(len(parts), parts, "series")


def parallel(*parts: Gate | str) -> Gate:
    """A gate that needs any one of its parts."""
    return Gate(1, parts, "parallel")


def at_least(need: int, *parts: Gate | str) -> Gate:
    """A gate that needs `need` of its parts."""
    return Gate(need, parts)


def parse(data: object, where: str = "structure", budget: Budget | None = None) -> Gate | str:
    """A part from its JSON form: a name, `series`, `parallel`, or `at_least` with `of`."""
    parts_left = budget or Budget(MAX_PARTS, TOO_MANY_PARTS)
    parts_left.spend(1)
    return data if _is_name(data) else _read_gate(data, where, 0, parts_left, where)


def _is_name(item: object) -> TypeGuard[str]:
    return isinstance(item, str) and 0 < len(item) <= 100


def _read_gate(item: object, at: str, depth: int, parts_left: Budget, where: str) -> Gate:
    if depth >= MAX_DEPTH:
        raise Refusal(TOO_DEEP, where=where, limit=MAX_DEPTH)
    if not isinstance(item, dict) or item.keys() not in _GATE_KEYS:
        text = gettext_noop("Give a name, or one of: series, parallel, at_least with of.")
        raise Refusal(text, where=at)
    key = "of" if "of" in item else next(iter(item))
    if not isinstance(item[key], list):
        raise Refusal(gettext_noop("This must be a list."), where=f"{at}.{key}")
    parts: list[Gate | str] = []
    for place, part in enumerate(item[key]):
        parts_left.spend(1)
        parts.append(part if _is_name(part) else _read_gate(part, f"{at}.{key}[{place}]", depth + 1, parts_left, where))
    need = item.get("at_least", len(parts) if key == "series" else 1)
    if type(need) is not int or abs(need) > 2**53:
        raise Refusal(gettext_noop("This must be a whole number."), where=f"{at}.at_least")
    return Gate(need, tuple(parts), key)


@dataclass(frozen=True)
class Path:
    """The system with only one branch of a parallel group kept. Each is a name, or else its place."""

    group: str
    branch: str
    node: int


@dataclass(frozen=True)
class Importance:
    """How much one component matters to the system, by three measures."""

    component: str
    birnbaum: float
    improvement: float
    criticality: float | None


class _Part(NamedTuple):
    label: str
    node: int
    height: int = 0
    need: int = 0
    inputs: tuple[int, ...] = ()


class Structure:
    """A structure solved once, to be evaluated for any reliabilities. A name used twice is one component.

    With `components`, any other name that is not a block is refused. Without, every such name is one.
    """

    def __init__(
        self,
        top: Gate | str,
        blocks: Mapping[str, Gate | str] | None = None,
        components: Collection[str] | None = None,
        *,
        where: str = "structure",
        budget: Budget | None = None,
    ) -> None:
        self._blocks, self._known = blocks or {}, components
        self._diagram = Diagram(budget or step_budget())
        self._parts_left = Budget(MAX_PARTS, TOO_MANY_PARTS)
        self._parts: list[_Part] = []
        self._named: dict[str, int] = {}
        self._open: list[str] = []
        self._variables: list[str] = []
        for name in self._blocks:
            if components is not None and name in components:
                raise Refusal(gettext_noop("The name %(name)s is used twice."), where="blocks", name=name)
        self._top = self._add(top, where, 0)
        self._root = self._parts[self._top].node
        self._system_parts = self._parts[:]
        self.components = tuple(self._variables)
        for name in self._blocks:
            self._add(name, "blocks", 0)
        # Blocks that the system leaves out still have curves, and may bring components of their own.
        self.all_components = tuple(self._variables)

    @cached_property
    def nodes(self) -> int:
        """The size of its diagram."""
        return self._layers.size

    @cached_property
    def _layers(self) -> Layers:
        return Layers(self._diagram, [self._root])

    def reliability(self, up: Chances, down: Chances | None = None) -> np.ndarray:
        """The chance that the system is up, for numbers or arrays by component name."""
        return self._system_chance(1, up, down)

    def unreliability(self, up: Chances, down: Chances | None = None) -> np.ndarray:
        """The chance that it is down. Give `down` too where 1 - `up` would lose digits."""
        return self._system_chance(0, up, down)

    def curve(self, up: Callable[[str], np.ndarray]) -> np.ndarray:
        """`reliability` for long arrays, which `up` gives unchecked, one component at a time."""
        if self.nodes > NARROW:
            return self.reliability({name: up(name) for name in self.components})
        return self._layers.streamed(lambda variable: up(self._variables[variable]))

    def holds(self, working: Collection[str]) -> bool:
        node = self._root
        while node > 1:
            variable, low, high = self._diagram.rows[node]
            node = high if self._variables[variable] in working else low
        return node == 1

    def block_reliabilities(self, up: Chances, down: Chances | None = None) -> dict[str, np.ndarray]:
        layers = Layers(self._diagram, [self._parts[self._named[name]].node for name in self._blocks])
        return dict(zip(self._blocks, self._chance(layers, 1, self.all_components, up, down), strict=True))

    @cached_property
    def path_count(self) -> int:
        return sum(len(self._parts[group].inputs) for group in self._parallel_groups())

    def paths(self, limit: int, budget: Budget | None = None) -> list[Path]:
        """Up to `limit` partial paths, and fewer if the diagram or the budget runs out."""
        self._diagram.budget = budget or step_budget()
        branches = [(g, branch) for g in self._parallel_groups() for branch in self._parts[g].inputs]
        found = []
        for group, branch in branches[:limit]:
            try:
                node = self._with(group, self._parts[branch].node)
            except Refusal:
                break
            found.append(Path(self._parts[group].label, self._parts[branch].label, node))
        return found

    def path_reliabilities(self, paths: list[Path], up: Chances, down: Chances | None = None) -> np.ndarray:
        return self._chance(Layers(self._diagram, [p.node for p in paths]), 1, self.components, up, down)

    def importance(self, up: Mapping[str, float], down: Mapping[str, float] | None = None) -> list[Importance]:
        """Components by how much the system gains if they never fail, the greatest first."""
        works, fails, _ = _rows(self.components, up, down)
        total = float(self._layers.chance(0, works, fails)[0, 0])
        slopes = self._layers.slopes(works, fails)
        gains = slopes * fails[:, 0]
        ranking = [
            Importance(name, slope, gain, min(gain / total, 1.0) if total else None)
            for name, slope, gain in zip(self.components, slopes.tolist(), gains.tolist(), strict=True)
        ]
        return sorted(ranking, key=lambda row: (-row.improvement, -row.birnbaum))

    def cut_sets(self, limit: int, budget: Budget | None = None) -> tuple[list[list[str]], int]:
        """The `limit` smallest minimal cut sets, and how many there are in all."""
        cuts = CutSets(self._diagram, self._root, budget or step_budget())
        return [[self._variables[v] for v in cut] for cut in cuts.smallest(limit)], cuts.count

    def _system_chance(self, leaf: int, up: Chances, down: Chances | None) -> np.ndarray:
        works = _plain_numbers(self.components, up)
        if works:
            fails = [1 - chance for chance in works] if down is None else _plain_numbers(self.components, down)
            if fails:
                return np.array([self._diagram.chance(self._root, leaf, works, fails)])[0]
        return self._chance(self._layers, leaf, self.components, up, down)[0]

    def _chance(
        self, layers: Layers, leaf: int, names: tuple[str, ...], up: Chances, down: Chances | None
    ) -> np.ndarray:
        works, fails, shape = _rows(names, up, down)
        return layers.chance(leaf, works, fails).reshape(len(layers.roots), *shape)

    def _parallel_groups(self) -> list[int]:
        return [i for i, part in enumerate(self._system_parts) if part.need == 1 and len(part.inputs) > 1]

    def _with(self, replaced: int, node: int) -> int:
        changed = {replaced: node}
        for index, part in enumerate(self._system_parts[replaced + 1 :], replaced + 1):
            if not changed.keys().isdisjoint(part.inputs):
                inputs = [changed.get(i, self._parts[i].node) for i in part.inputs]
                changed[index] = self._diagram.at_least(part.need, inputs)
        return changed[self._top]

    def _add(self, part: Gate | str, where: str, depth: int, label: str = "") -> int:
        if isinstance(part, str):
            if part not in self._named:
                self._named[part] = self._add_name(part, where, depth)
            return self._named[part]
        if depth >= MAX_DEPTH:
            raise Refusal(TOO_DEEP, where=where, limit=MAX_DEPTH)
        self._parts_left.spend(len(part.parts))
        if not part.parts:
            raise Refusal(gettext_noop("A group needs at least one part."), where=where)
        if part.need < 1:
            raise Refusal(gettext_noop("This cannot be less than %(ge)g."), where=f"{where}.at_least", ge=1)
        if part.need > len(part.parts):
            raise Refusal(NEED_ABOVE_SIZE, where=f"{where}.at_least", need=part.need, size=len(part.parts))
        inputs, nodes, height = [], [], 1
        for place, inner in enumerate(part.parts):
            index = self._named.get(inner) if isinstance(inner, str) else None
            if index is None:
                index = self._add(inner, f"{where}.{part.key}[{place}]", depth + 1)
            added = self._parts[index]
            inputs.append(index)
            nodes.append(added.node)
            if added.height >= height:
                height = added.height + 1
        if height > MAX_DEPTH:
            raise Refusal(TOO_DEEP, where=where, limit=MAX_DEPTH)
        try:
            node = self._diagram.at_least(part.need, nodes)
        except Refusal as refusal:
            raise Refusal(refusal.note.text, where=where, **refusal.note.values) from None
        self._parts.append(_Part(label or where, node, height, part.need, tuple(inputs)))
        return len(self._parts) - 1

    def _add_name(self, name: str, where: str, depth: int) -> int:
        if name in self._open:
            route = " → ".join([*self._open[self._open.index(name) :], name])
            text = gettext_noop("Block %(name)s contains itself: %(route)s.")
            raise Refusal(text, where=where, name=name, route=route)
        if name in self._blocks:
            block = self._blocks[name]
            self._open.append(name)
            index = self._add(series(block) if isinstance(block, str) else block, f"blocks.{name}", depth, name)
            self._open.pop()
            return index
        if self._known is not None and name not in self._known:
            raise Refusal(UNKNOWN, where=where, name=name)
        if len(self._variables) >= MAX_COMPONENTS:
            text = gettext_noop("The structure has more than %(limit)s components.")
            raise Refusal(text, where=where, limit=MAX_COMPONENTS)
        self._parts.append(_Part(name, self._diagram.add(len(self._variables), 0, 1)))
        self._variables.append(name)
        return len(self._parts) - 1


def _plain_numbers(names: tuple[str, ...], chances: Chances) -> list[float] | None:
    """Each name's chance, if all are single numbers from 0 to 1. `_rows` takes or refuses anything else."""
    numbers: list[float] = []
    for name in names:
        chance = chances.get(name)
        if not (isinstance(chance, float) and 0 <= chance <= 1):
            return None
        numbers.append(chance)
    return numbers


def _rows(names: tuple[str, ...], up: Chances, down: Chances | None) -> tuple[np.ndarray, np.ndarray, tuple[int, ...]]:
    def stacked(chances: Chances) -> np.ndarray:
        for name in names:
            if name not in chances:
                raise Refusal(UNKNOWN, name=name)
        rows = np.array(np.broadcast_arrays(*(chances[name] for name in names)), float)
        if rows.size and not (rows.min() >= 0 and rows.max() <= 1):
            name = next(n for n, row in zip(names, rows, strict=True) if not np.all((row >= 0) & (row <= 1)))
            raise Refusal(gettext_noop("The reliability of %(name)s must be between 0 and 1."), name=name)
        return rows

    works = stacked(up)
    fails = 1 - works if down is None else stacked(down)
    return works.reshape(len(names), -1), fails.reshape(len(names), -1), works.shape[1:]
