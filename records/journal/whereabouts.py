"""Works out who held each item and what it was aboard, from its own moves and those of its hosts."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from records.journal.events import NamedEvent
from records.journal.keys import AircraftKey, DeviceKey, Key
from records.journal.kinds import Kind
from records.journal.moves import MoveHistory
from records.journal.problems import Conflict
from records.journal.times import OPEN

MAX_DEPTH = 8


class NamedPlacement(NamedTuple):
    """A span in which an item kept one holder and place, with names in place of ids."""

    start: int
    end: int
    unit: str
    aircraft: str = ""
    aircraft_type: str = ""
    parent: DeviceKey | None = None
    position: str = ""
    # Counts the item's receipts from 0.
    life: int = 0

    def continues(self, earlier: "NamedPlacement") -> bool:
        """Whether it follows `earlier` at once, with nothing changed."""
        return earlier.end == self.start and earlier._replace(start=self.start, end=self.end) == self


class Tangled(Exception):
    """Devices are installed in one another in a loop, or too deeply."""

    def __init__(self, conflict: Conflict) -> None:
        self.conflict = conflict


class Whereabouts:
    """Gives the placements of the items in `keys`. An installed device is wherever its host is.

    `histories` must also have everything that those items were ever inside.
    """

    def __init__(self, histories: Mapping[Key, MoveHistory], keys: Iterable[Key]) -> None:
        self._histories = histories
        # When each step of an item begins, for bisecting.
        self._starts: dict[Key, list[int]] = {}
        # By item and the index of a removal among its steps: the unit that it stayed with.
        self._left_with: dict[tuple[Key, int], str] = {}
        self._index_with_hosts(keys)
        self._settle_removals()

    def placements(self, key: Key) -> list[NamedPlacement]:
        """The item's whole history, without gaps inside a life. Raises `Tangled` for a loop of hosts."""
        placements: list[NamedPlacement] = []
        for number, life in enumerate(self._histories[key].lives):
            if life.start == life.end:
                placements.append(NamedPlacement(life.start, life.end, life.opened_by.unit, life=number))
            for piece in self._during(key, life.start, life.end, ()):
                placement = piece._replace(life=number)
                if placements and placement.continues(placements[-1]):
                    placement = placement._replace(start=placements.pop().start)
                placements.append(placement)
        return placements

    def _index_with_hosts(self, keys: Iterable[Key]) -> None:
        waiting = list(keys)
        while waiting:
            key = waiting.pop()
            if key not in self._starts:
                history = self._histories[key]
                self._starts[key] = [step.start for step in history.steps]
                waiting += filter(None, (fitting.opened_by.host for fitting in history.fittings))

    def _settle_removals(self) -> None:
        """A removed device stays with whoever held its host. That may rest on an earlier removal, so go by time."""
        removals = []
        for key in self._starts:
            for index, step in enumerate(self._histories[key].steps):
                if step.kind == Kind.REMOVE:
                    removals.append((step.start, key, index))
        for time, key, index in sorted(removals):
            installation = self._histories[key].steps[index - 1]
            self._left_with[key, index] = self._holder_before(installation.host or key, time)

    def _during(self, key: Key, start: int, end: int, inside: tuple[NamedEvent, ...]) -> Iterator[NamedPlacement]:
        """Where the item was from `start` to `end`. `inside` are the installations that led up to it."""
        steps, starts = self._histories[key].steps, self._starts[key]
        first = max(bisect_right(starts, start) - 1, 0)
        for index in range(first, bisect_left(starts, end)):
            step = steps[index]
            next_start = starts[index + 1] if index + 1 < len(starts) else OPEN
            since = max(start, step.start)
            until = min(end, next_start)
            if since >= until or step.kind == Kind.RETIRE:
                continue
            if step.kind == Kind.INSTALL and (host := step.host):
                _check_nesting(host, (*inside, step))
                parent = host if isinstance(host, DeviceKey) else None
                for placement in self._during(host, since, until, (*inside, step)):
                    yield placement._replace(parent=parent, position=step.position)
            elif isinstance(key, AircraftKey):
                receipts = [earlier for earlier in steps[: index + 1] if earlier.kind == Kind.RECEIVE]
                yield NamedPlacement(since, until, step.unit, key.tail, receipts[-1].aircraft_type)
            else:
                yield NamedPlacement(since, until, self._left_with.get((key, index), step.unit))

    def _holder_before(self, key: Key, time: int) -> str:
        """The unit that held the item just before `time`, found by climbing from host to host."""
        for _level in range(MAX_DEPTH + 1):
            steps = self._histories[key].steps
            index = bisect_left(self._starts[key], time) - 1
            if index < 0 or steps[index].kind == Kind.RETIRE:
                # It was received at that very instant.
                return steps[index + 1].unit if index + 1 < len(steps) else ""
            if steps[index].kind != Kind.INSTALL:
                return self._left_with.get((key, index), steps[index].unit)
            key = steps[index].host or key
        return ""


def _check_nesting(host: Key, installs: tuple[NamedEvent, ...]) -> None:
    looped = any(install.subject == host for install in installs)
    if looped or len(installs) > MAX_DEPTH:
        newest, *others = sorted(installs, key=lambda install: -install.line)
        code = "inside_itself" if looped else "nested_too_deeply"
        raise Tangled(Conflict(code, newest.subject, newest, others[0] if others else None))
