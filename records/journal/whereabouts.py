"""Who held each item and what it was aboard, worked out from its course and those of its hosts."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from records.journal.events import Key, NamedEvent
from records.journal.moves import MoveHistory
from records.journal.problems import Conflict
from records.journal.times import OPEN

MAX_DEPTH = 8


class NamedPlacement(NamedTuple):
    start: int
    end: int
    unit: str
    aircraft: str = ""
    aircraft_type: str = ""
    parent: Key | None = None
    position: str = ""
    life: int = 0


class Tangled(Exception):
    def __init__(self, conflict: Conflict) -> None:
        self.conflict = conflict


class Whereabouts:
    """Needs, for each item asked about, the course of everything that it was ever inside."""

    def __init__(self, courses: Mapping[Key, MoveHistory], keys: Iterable[Key]) -> None:
        self._courses = courses
        self._starts: dict[Key, list[int]] = {}
        self._left_with: dict[tuple[Key, int], str] = {}
        waiting = list(keys)
        while waiting:
            if (key := waiting.pop()) not in self._starts:
                self._starts[key] = [step.start for step in courses[key].steps]
                waiting += [host for span in courses[key].fittings if (host := span.opened_by.host)]
        # A removed device stays with whoever held its host. Earlier removals are settled first.
        removals = [
            (step.start, key, index)
            for key in self._starts
            for index, step in enumerate(courses[key].steps)
            if step.kind == "remove"
        ]
        for time, key, index in sorted(removals):
            self._left_with[key, index] = self._holder_before(courses[key].steps[index - 1].host or key, time)

    def places(self, key: Key) -> list[NamedPlacement]:
        """The item's whole history, without gaps inside a life. Raises `Tangled` for a loop of hosts."""
        places: list[NamedPlacement] = []
        for number, life in enumerate(self._courses[key].lives):
            if life.start == life.end:
                places.append(NamedPlacement(life.start, life.end, life.opened_by.unit, life=number))
            for place in self._during(key, life.start, life.end, ()):
                place = place._replace(life=number)
                if places and places[-1].end == place.start and places[-1][2:] == place[2:]:
                    place = place._replace(start=places.pop().start)
                places.append(place)
        return places

    def _during(self, key: Key, start: int, end: int, inside: tuple[NamedEvent, ...]) -> Iterator[NamedPlacement]:
        steps, starts = self._courses[key].steps, self._starts[key]
        for index in range(max(bisect_right(starts, start) - 1, 0), bisect_left(starts, end)):
            step = steps[index]
            since, until = (
                max(start, step.start),
                min(end, starts[index + 1] if index + 1 < len(starts) else OPEN),
            )
            if since >= until or step.kind == "retire":
                continue
            if step.kind == "install" and (host := step.host):
                _check_nesting(host, (*inside, step))
                parent = host if host[0] else None
                for place in self._during(host, since, until, (*inside, step)):
                    yield place._replace(parent=parent, position=step.position)
            elif key[0]:
                yield NamedPlacement(since, until, self._left_with.get((key, index), step.unit))
            else:
                receipt = next(s for s in reversed(steps[: index + 1]) if s.kind == "receive")
                yield NamedPlacement(since, until, step.unit, key[1], receipt.aircraft_type)

    def _holder_before(self, key: Key, time: int) -> str:
        for _ in range(MAX_DEPTH + 1):
            steps, index = self._courses[key].steps, bisect_left(self._starts[key], time) - 1
            if index < 0 or steps[index].kind == "retire":
                return steps[index + 1].unit if index + 1 < len(steps) else ""
            if steps[index].kind != "install":
                return self._left_with.get((key, index), steps[index].unit)
            key = steps[index].host or key
        return ""


def _check_nesting(host: Key, installs: tuple[NamedEvent, ...]) -> None:
    looped = any(install.subject == host for install in installs)
    if looped or len(installs) > MAX_DEPTH:
        newest, *others = sorted(installs, key=lambda install: -install.line)
        code = "inside_itself" if looped else "nested_too_deeply"
        raise Tangled(Conflict(code, newest.subject, newest, others[0] if others else None))
