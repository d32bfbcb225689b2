"""Puts a checked file's events in an order in which they can be stored a part at a time."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from itertools import groupby

from records.journal import naming, spelling
from records.journal.directory import Directory
from records.journal.events import NamedEvent, by_subject
from records.journal.keys import Key
from records.journal.kinds import NAMING, PLACING, Kind

# Events that must share a part. Moves of one item at one instant are put in order together, and of equal untimed
# flights or totals, those in a later part would be taken for repeats.
Group = list[NamedEvent]

# These say which items there are, what they are called and where they are. Every other event rests on them.
FOUNDING = PLACING | NAMING
# A move takes as long to store as this many flights, because its item's placements are worked out again.
MOVE_WEIGHT = 20


def in_groups(entries: list[NamedEvent], new_lines: Collection[int]) -> list[Group]:
    """The groups that have any of `new_lines`: the moves by time, and then the rest item by item."""
    # A new unit or type keeps the spelling that comes first in the file, whichever part brings it.
    events = spelling.respelt(Directory(), entries)
    renamed = {name for history in naming.resolve(events).histories for name in history.names}
    founding = [event for event in events if event.kind in FOUNDING]
    others = [event for event in events if event.kind not in FOUNDING]
    moves = sorted(_with_names_together(_by_item_and_instant(founding, renamed), renamed), key=_turn)
    groups = [*moves, *_by_item_and_instant(others, renamed)]
    return [group for group in groups if any(event.line in new_lines for event in group)]


def end_of_part(groups: list[Group], start: int, size: int) -> int:
    """Where the part ends that begins at `start`, and takes about as long to store as `size` flights."""
    end, weight = start, 0
    while end < len(groups) and weight < size:
        group = groups[end]
        weight += len(group) * (MOVE_WEIGHT if group[0].kind in FOUNDING else 1)
        end += 1
    return end


def _by_item_and_instant(events: list[NamedEvent], renamed: set[Key]) -> Iterator[Group]:
    """Any two of the `renamed` names may mean one item, so they count as one."""
    items: dict[Key | None, list[NamedEvent]] = defaultdict(list)
    for key, own in by_subject(events).items():
        items[None if key in renamed else key] += own
    for own in items.values():
        own.sort(key=lambda event: event.start)
        for _start, group in groupby(own, lambda event: event.start):
            yield list(group)


def _with_names_together(groups: Iterable[Group], renamed: set[Key]) -> Iterator[Group]:
    """Join the groups of one instant that use `renamed` names. Which host a name means may change at that instant."""
    joined: dict[int, Group] = defaultdict(list)
    for group in groups:
        if any(name in renamed for event in group for name in (event.subject, *event.others)):
            joined[group[0].start] += group
        else:
            yield group
    yield from joined.values()


def _turn(moves: Group) -> tuple[int, int]:
    """At one instant, hosts arrive and positions are freed before anything is installed, and retirements come last."""
    installs = [move for move in moves if move.kind == Kind.INSTALL]
    if installs:
        rank = 2 if installs[0].parent_serial else 1
    else:
        rank = 3 if any(move.kind == Kind.RETIRE for move in moves) else 0
    return moves[0].start, rank
