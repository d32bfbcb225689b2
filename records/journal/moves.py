"""Replays one item's own moves: its receipts, transfers, installations, removals and retirements."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from records.journal.events import NamedEvent
from records.journal.keys import Key
from records.journal.kinds import Kind
from records.journal.problems import Conflict
from records.journal.times import OPEN

# Moves at one instant are tried in this order, so a transfer comes last wherever it can.
PREFERENCE: list[str] = [Kind.RECEIVE, Kind.REMOVE, Kind.INSTALL, Kind.TRANSFER, Kind.RETIRE]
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
    """One item's moves in the order in which they apply. Each of `steps` sets the item's state until the next."""

    key: Key
    steps: list[NamedEvent] = field(default_factory=list)
    # One for each move that could not be applied.
    conflicts: list[Conflict] = field(default_factory=list)
    lives: list[Span] = field(default_factory=list)
    fittings: list[Span] = field(default_factory=list)

    @property
    def last(self) -> NamedEvent | None:
        """The latest move so far."""
        return self.steps[-1] if self.steps else None

    def absence(self, event: NamedEvent) -> Conflict | None:
        """Why the item is not in the record when `event` starts, unless it is, or the event may precede the record."""
        if any(life.start <= event.start <= life.end for life in self.lives):
            return None
        if self.lives and event.may_precede_record:
            # A manufacture has a rule of its own. Earlier work must be over by the first receipt.
            received = self.lives[0].start
            if event.end is None or event.end <= received:
                return None
        if past := [life for life in self.lives if life.end < event.start]:
            return Conflict("after_retirement", self.key, event, past[-1].closed_by)
        if self.lives:
            return Conflict("before_receipt", self.key, event, self.lives[0].opened_by)
        return Conflict("still_in_use" if event.id else "before_receipt", self.key, event)


def trace(key: Key, moves: Iterable[NamedEvent]) -> MoveHistory:
    """Apply an item's moves one instant after another."""
    history = MoveHistory(key)
    for _start, group in groupby(sorted(moves, key=_preference), lambda move: move.start):
        _apply_instant(history, list(group))
    history.lives = _spans(history.steps, Kind.RECEIVE, Kind.RETIRE)
    history.fittings = _spans(history.steps, Kind.INSTALL, Kind.REMOVE)
    # Only now is the receipt known that an early move should have followed.
    for index, conflict in enumerate(history.conflicts):
        if conflict.code == "before_receipt":
            history.conflicts[index] = history.absence(conflict.event) or conflict
    return history


def _preference(move: NamedEvent) -> tuple[object, ...]:
    # Ties fall to the content and never to the order of entry.
    host = move.parent_type, move.parent_serial or move.aircraft
    return move.start, PREFERENCE.index(move.kind), host, move.position, move.unit


def _apply_instant(history: MoveHistory, moves: list[NamedEvent]) -> None:
    """Apply the moves of one instant in an order that works, provided that all such orders end alike."""
    if len(moves) == 1:
        _apply_what_fits(history, moves)
        return
    too_many = len(moves) > MAX_MOVES_AT_ONCE
    orders = [] if too_many else list(_working_orders(history.last, moves))
    outcomes = {_outcome(order) for order in orders}
    if too_many or len(outcomes) > 1:
        newest, other, *_rest = sorted(moves, key=lambda move: (-move.line, move.id))
        history.conflicts.append(Conflict("ambiguous_order", history.key, newest, other))
    elif orders:
        history.steps += orders[0]
    else:
        _apply_what_fits(history, sorted(moves, key=lambda move: move.line))


def _apply_what_fits(history: MoveHistory, moves: list[NamedEvent]) -> None:
    """Apply moves for as long as one of them can follow the last, and report the rest."""
    waiting = list(moves)
    while possible := [move for move in waiting if not _obstacle(history.last, move)]:
        history.steps.append(possible[0])
        waiting.remove(possible[0])
    for move in waiting:
        code = _obstacle(history.last, move)
        in_the_way = history.last
        if code == "second_receipt":
            in_the_way = next(step for step in reversed(history.steps) if step.kind == Kind.RECEIVE)
        history.conflicts.append(Conflict(code, history.key, move, in_the_way))


def _working_orders(last: NamedEvent | None, moves: list[NamedEvent]) -> Iterator[list[NamedEvent]]:
    """Every order in which all of `moves` can follow `last`."""
    if not moves:
        yield []
    for index, move in enumerate(moves):
        if not _obstacle(last, move):
            others = moves[:index] + moves[index + 1 :]
            for rest in _working_orders(move, others):
                yield [move, *rest]


def _outcome(order: list[NamedEvent]) -> object:
    """Where the item is after these moves: in which position, or else with which unit."""
    last = order[-1]
    if last.kind == Kind.INSTALL:
        return last.host, last.position
    for move in reversed(order):
        if move.kind in (Kind.RECEIVE, Kind.TRANSFER):
            return move.unit
    return None


def _obstacle(last: NamedEvent | None, move: NamedEvent) -> str:
    """The code of the rule that stops `move` from following `last`, or an empty text."""
    if last is None:
        return "" if move.kind == Kind.RECEIVE else "before_receipt"
    if last.kind == Kind.RETIRE:
        return "" if move.kind == Kind.RECEIVE else "after_retirement"
    if move.kind == Kind.RECEIVE:
        return "second_receipt"
    if last.kind != Kind.INSTALL:
        return "not_installed" if move.kind == Kind.REMOVE else ""
    if move.kind == Kind.INSTALL:
        return "already_installed"
    if move.kind != Kind.REMOVE:
        return "still_installed"
    # A module's removal may name just the aircraft that its parent is aboard.
    names_only_aircraft = last.parent_serial and not move.parent_serial
    return "" if move.host in (None, last.host) or names_only_aircraft else "installed_elsewhere"


def _spans(steps: list[NamedEvent], opening: Kind, closing: Kind) -> list[Span]:
    spans: list[Span] = []
    for step in steps:
        if step.kind == opening:
            spans.append(Span(step, None))
        elif step.kind == closing:
            spans[-1] = Span(spans[-1].opened_by, step)
    return spans
