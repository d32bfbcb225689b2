"""One item's own placing events, put in an order that makes sense: its course through the record."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from records.journal.events import Key, NamedEvent
from records.journal.problems import Conflict
from records.journal.times import OPEN

# Orders are tried in this sequence, so a transfer comes last wherever it can.
PREFERENCE = {"receive": 0, "remove": 1, "install": 2, "transfer": 3, "retire": 4}
MAX_MOVES_AT_ONCE = 8


class Span(NamedTuple):
    """A life from receipt to retirement, or a fitting from installation to removal."""

    opened_by: NamedEvent
    closed_by: NamedEvent | None

    @property
    def start(self) -> int:
        return self.opened_by.start

    @property
    def end(self) -> int:
        return self.closed_by.start if self.closed_by else OPEN


@dataclass
class MoveHistory:
    """`steps` are the events that could be applied, in order. Each sets the item's state until the next."""

    key: Key
    steps: list[NamedEvent] = field(default_factory=list)
    conflicts: list[Conflict] = field(default_factory=list)
    lives: list[Span] = field(default_factory=list)
    fittings: list[Span] = field(default_factory=list)

    def absence(self, entry: NamedEvent) -> Conflict | None:
        """Why the item is not in the record when `entry` starts, if it is not."""
        if any(life.start <= entry.start <= life.end for life in self.lives):
            return None
        if past := [life for life in self.lives if life.end < entry.start]:
            return Conflict("after_retirement", self.key, entry, past[-1].closed_by)
        if self.lives:
            return Conflict("before_receipt", self.key, entry, self.lives[0].opened_by)
        return Conflict("still_in_use" if entry.id else "before_receipt", self.key, entry)


def trace(key: Key, events: Iterable[NamedEvent]) -> MoveHistory:
    course = MoveHistory(key)
    # Ties fall to the content and never to the order of entry.
    ordered = sorted(events, key=lambda e: (e.start, PREFERENCE[e.kind], e.host or (), e.position, e.unit))
    for _, group in groupby(ordered, lambda entry: entry.start):
        _apply_instant(course, list(group))
    course.lives = _spans(course.steps, "receive", "retire")
    course.fittings = _spans(course.steps, "install", "remove")
    for index, conflict in enumerate(course.conflicts):
        if conflict.code == "before_receipt":
            course.conflicts[index] = course.absence(conflict.entry) or conflict
    return course


def _apply_instant(course: MoveHistory, events: list[NamedEvent]) -> None:
    last = course.steps[-1] if course.steps else None
    if len(events) > 1:
        orders = list(_orders(last, events)) if len(events) <= MAX_MOVES_AT_ONCE else None
        if orders is None or len({_outcome(order) for order in orders}) > 1:
            newest_first = sorted(events, key=lambda entry: (-entry.line, entry.id))
            course.conflicts.append(Conflict("ambiguous_order", course.key, *newest_first[:2]))
            return
        if orders:
            course.steps += orders[0]
            return
        events = sorted(events, key=lambda entry: entry.line)
    # One event, or no order works: apply what can be applied, and report the rest.
    while index := next((n for n, entry in enumerate(events, 1) if not _obstacle(last, entry)), 0):
        last = events.pop(index - 1)
        course.steps.append(last)
    for entry in events:
        code = _obstacle(last, entry)
        receipts = (step for step in reversed(course.steps) if step.kind == "receive")
        course.conflicts.append(Conflict(code, course.key, entry, next(receipts) if code == "second_receipt" else last))


def _orders(last: NamedEvent | None, events: list[NamedEvent]) -> Iterator[list[NamedEvent]]:
    if not events:
        yield []
    for index, entry in enumerate(events):
        if not _obstacle(last, entry):
            for rest in _orders(entry, events[:index] + events[index + 1 :]):
                yield [entry, *rest]


def _outcome(order: list[NamedEvent]) -> object:
    last = order[-1]
    if last.kind == "install":
        return last.host, last.position
    return next((entry.unit for entry in reversed(order) if entry.kind in ("receive", "transfer")), None)


def _obstacle(last: NamedEvent | None, entry: NamedEvent) -> str:
    """The code of the rule that stops `entry` from following `last`, or an empty text."""
    if last is None or last.kind == "retire":
        if entry.kind == "receive":
            return ""
        return "after_retirement" if last else "before_receipt"
    if entry.kind == "receive":
        return "second_receipt"
    if last.kind != "install":
        return "not_installed" if entry.kind == "remove" else ""
    if entry.kind != "remove":
        return "already_installed" if entry.kind == "install" else "still_installed"
    # A module's removal may name just the aircraft that its parent is aboard.
    names_only_aircraft = last.parent_serial and not entry.parent_serial
    return "" if entry.host in (None, last.host) or names_only_aircraft else "installed_elsewhere"


def _spans(steps: list[NamedEvent], opening: str, closing: str) -> list[Span]:
    spans: list[Span] = []
    for step in steps:
        if step.kind == opening:
            spans.append(Span(step, None))
        elif step.kind == closing:
            spans[-1] = Span(spans[-1].opened_by, step)
    return spans
