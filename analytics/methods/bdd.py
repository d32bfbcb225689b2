"""Binary decision diagrams of monotone functions. Node 0 is "down", node 1 is "up"."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, reduce
from itertools import groupby, islice

import numpy as np

from analytics.methods.budget import Budget
from analytics.methods.errors import Refusal, gettext_noop

MAX_NODES = 100_000
MAX_STEPS = 500_000
TOO_MANY_NODES = gettext_noop("The structure needs a decision diagram of more than %(limit)s nodes.")
TOO_MANY_STEPS = gettext_noop("The structure takes more than %(limit)s steps to solve exactly.")
LEAF = 2**30
CELLS_AT_ONCE = 2**21


def step_budget() -> Budget:
    """A fresh allowance of steps for building diagrams."""
    return Budget(MAX_STEPS, TOO_MANY_STEPS)


class Nodes:
    """A table of unique (variable, low, high) nodes, in which children come before their parents."""

    def __init__(self, budget: Budget) -> None:
        self.rows = [(LEAF, 0, 0), (LEAF, 1, 1)]
        self.budget = budget
        self._index: dict[tuple[int, int, int], int] = {}

    def add(self, variable: int, low: int, high: int) -> int:
        row = (variable, low, high)
        node = self._index.get(row)
        if node is None:
            if len(self.rows) >= MAX_NODES:
                raise Refusal(TOO_MANY_NODES, limit=MAX_NODES)
            node = self._index[row] = len(self.rows)
            self.rows.append(row)
        return node

    def under(self, roots: Sequence[int]) -> list[int]:
        """The inner nodes that `roots` reach, children first."""
        seen, waiting = {0, 1}, list(roots)
        while waiting:
            if (node := waiting.pop()) not in seen:
                seen.add(node)
                waiting += self.rows[node][1:]
        return sorted(seen)[2:]


class Diagram(Nodes):
    """`high` is followed when the variable is up. Recursion goes one call deep for each variable."""

    def __init__(self, budget: Budget) -> None:
        super().__init__(budget)
        # The results of AND, and of OR, by their two operands.
        self._joined: tuple[dict[int, int], dict[int, int]] = {}, {}

    def at_least(self, need: int, parts: Sequence[int]) -> int:
        self.budget.spend(need * (len(parts) - need + 1))
        # Taking the deepest part first puts each new one on top, where joining is cheap.
        rows = self.rows
        ordered = sorted(parts, key=lambda node: -rows[node][0])
        if need == len(parts):
            return self._join(0, ordered)
        if need == 1:
            return self._join(1, ordered)
        reached = [1] + [0] * need
        for done, part in enumerate(ordered, 1):
            for count in range(min(need, done), max(0, need - (len(parts) - done) - 1), -1):
                with_part = self._join(0, [part, reached[count - 1]])
                reached[count] = self._join(1, [reached[count], with_part])
        return reached[need]

    def chance(self, root: int, leaf: int, up: Sequence[float], down: Sequence[float]) -> float:
        """`Layers.chance` for a single case, where laying the nodes out would take longer than the sums."""
        rows, values = self.rows, {leaf: 1.0, 1 - leaf: 0.0}

        def value(node: int) -> float:
            variable, low, high = rows[node]
            if_up = values[high] if high in values else value(high)
            if_down = values[low] if low in values else value(low)
            found = values[node] = if_up * up[variable] + if_down * down[variable]
            return found

        return min(values[root] if root in values else value(root), 1.0)

    def _join(self, decisive: int, parts: list[int]) -> int:
        """AND when the leaf that decides alone is 0, OR when it is 1.

        Solving spends nearly all its time here, so `both` does the work of `add` and of the budget without a call.
        """
        rows, index, joined, budget = self.rows, self._index, self._joined[decisive], self.budget
        steps_before = len(joined)
        most_steps = steps_before + budget.limit - budget.spent

        def both(a: int, b: int) -> int:
            if a > b:
                a, b = b, a
            if a < 2:
                return a if a == decisive else b
            if a == b:
                return a
            pair = a << 32 | b
            if pair in joined:
                return joined[pair]
            x, a_low, a_high = rows[a]
            y, b_low, b_high = rows[b]
            if x < y:
                low = both(a_low, b)
                high = both(a_high, b)
            elif y < x:
                x = y
                low = both(a, b_low)
                high = both(a, b_high)
            else:
                low = both(a_low, b_low)
                high = both(a_high, b_high)
            if low == high:
                node = low
            else:
                row = x, low, high
                new = len(rows)
                node = index.setdefault(row, new)
                if node == new:
                    if new >= MAX_NODES:
                        del index[row]
                        raise Refusal(TOO_MANY_NODES, limit=MAX_NODES)
                    rows.append(row)
            joined[pair] = node
            if len(joined) > most_steps:
                raise Refusal(budget.text, limit=budget.limit)
            return node

        try:
            return reduce(both, parts, 1 - decisive)
        finally:
            budget.spent += len(joined) - steps_before


class Layers:
    """Some roots of a diagram, laid out so that all the nodes of one variable are evaluated at once.

    `up` and `down` are (variables, cases) arrays. Both are given, so that nothing is ever subtracted.
    """

    def __init__(self, diagram: Diagram, roots: Sequence[int]) -> None:
        rows = diagram.rows
        nodes = sorted(diagram.under(roots), key=lambda node: -rows[node][0])
        place = {node: index for index, node in enumerate([0, 1, *nodes])}
        self.size = len(place)
        self.roots = [place[root] for root in roots]
        self.layers: list[tuple[int, slice, np.ndarray, np.ndarray]] = []
        for variable, group in groupby(nodes, key=lambda node: rows[node][0]):
            own, low, high = np.array([(place[n], place[rows[n][1]], place[rows[n][2]]) for n in group]).T
            self.layers.append((variable, slice(own[0], own[-1] + 1), low, high))

    def chance(self, leaf: int, up: np.ndarray, down: np.ndarray) -> np.ndarray:
        """The chance of ending at `leaf`, for each root and case."""
        answer = np.empty((len(self.roots), up.shape[1]))
        width = max(1, CELLS_AT_ONCE // self.size)
        for start in range(0, up.shape[1], width):
            cases = slice(start, start + width)
            answer[:, cases] = self._values(leaf, up[:, cases], down[:, cases])[self.roots]
        return np.minimum(answer, 1.0)

    @cached_property
    def _schedule(self) -> list[tuple[int, list[tuple[int, int, int]], list[int]]]:
        """For each variable: its nodes with their children, and the nodes that nothing later needs."""
        needed, schedule = {0, 1, *self.roots}, []
        for variable, own, low, high in reversed(self.layers):
            lows, highs = low.tolist(), high.tolist()
            spent = list({*lows, *highs} - needed)
            needed.update(spent)
            schedule.append((variable, list(zip(range(own.start, own.stop), lows, highs, strict=True)), spent))
        return schedule[::-1]

    def streamed(self, up: Callable[[int], np.ndarray]) -> np.ndarray:
        """The first root's chance of being up, node by node, holding only the rows still needed.

        For long curves on narrow diagrams this stays in the processor's cache, where `chance` does not.
        """
        values: dict[int, np.ndarray | float] = {0: 0.0, 1: 1.0}
        for variable, nodes, spent in self._schedule:
            chance = up(variable)
            for node, low, high in nodes:
                # High is never below low, so the sum is at least as large as any rounding in the gap.
                values[node] = values[low] + chance * (values[high] - values[low]) if low else chance * values[high]
            for node in spent:
                del values[node]
        return np.minimum(values[self.roots[0]], 1.0)

    def slopes(self, up: np.ndarray, down: np.ndarray) -> np.ndarray:
        """Birnbaum importance of each variable for the first root, in a single case."""
        works, fails = self._values(1, up, down)[:, 0], self._values(0, up, down)[:, 0]
        reach, slopes = np.zeros(self.size), np.zeros(len(up))
        reach[self.roots[0]] = 1.0
        for variable, own, low, high in reversed(self.layers):
            # Of two equal differences, the one between smaller numbers keeps more digits.
            gap = np.where(works[high] < fails[low], works[high] - works[low], fails[low] - fails[high])
            slopes[variable] = reach[own] @ gap
            np.add.at(reach, high, reach[own] * up[variable])
            np.add.at(reach, low, reach[own] * down[variable])
        return slopes.clip(0, 1)

    def _values(self, leaf: int, up: np.ndarray, down: np.ndarray) -> np.ndarray:
        values = np.empty((self.size, up.shape[1]))
        values[leaf], values[1 - leaf] = 1.0, 0.0
        for variable, own, low, high in self.layers:
            np.multiply(values.take(high, 0), up[variable], out=values[own])
            values[own] += values.take(low, 0) * down[variable]
        return values


class CutSets(Nodes):
    """The minimal cut sets of one root, as a zero-suppressed diagram: `high` sets hold the variable."""

    def __init__(self, diagram: Diagram, root: int, budget: Budget) -> None:
        super().__init__(budget)
        self._left: dict[tuple[int, int], int] = {}
        cuts = {0: 1, 1: 0}
        for node in diagram.under([root]):
            variable, low, high = diagram.rows[node]
            # A cut that works with the variable up does not need it.
            cuts[node] = self._family(variable, cuts[high], self._without(cuts[low], cuts[high]))
        self.root = cuts[root]
        counts, self._sizes = [0, 1], [0, 1]  # bit n of a node's sizes: it has a set of n variables
        for _, low, high in self.rows[2:]:
            counts.append(counts[low] + counts[high])
            self._sizes.append(self._sizes[low] | self._sizes[high] << 1)
        self.count = counts[self.root]

    def smallest(self, limit: int) -> list[tuple[int, ...]]:
        sizes = range(self._sizes[self.root].bit_length())
        return list(islice((cut for size in sizes for cut in self._of_size(size)), limit))

    def _of_size(self, size: int) -> Iterator[tuple[int, ...]]:
        waiting: list[tuple[int, tuple[int, ...]]] = [(self.root, ())]
        while waiting:
            node, chosen = waiting.pop()
            if len(chosen) > size or not self._sizes[node] >> (size - len(chosen)) & 1:
                continue
            if node == 1:
                yield chosen
            else:
                variable, low, high = self.rows[node]
                waiting += [(low, chosen), (high, (*chosen, variable))]

    def _family(self, variable: int, low: int, high: int) -> int:
        return self.add(variable, low, high) if high else low

    def _without(self, a: int, b: int) -> int:
        if a in (0, b):
            return 0
        if b == 0:
            return a
        node = self._left.get((a, b))
        if node is None:
            self.budget.spend(1)
            (x, a_low, a_high), (y, b_low, b_high) = self.rows[a], self.rows[b]
            if x < y:
                node = self._family(x, self._without(a_low, b), a_high)
            elif y < x:
                node = self._without(a, b_low)
            else:
                node = self._family(x, self._without(a_low, b_low), self._without(a_high, b_high))
            self._left[a, b] = node
        return node
