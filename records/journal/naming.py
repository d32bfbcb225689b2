"""Decides which item each name in a submission means, where items have been renumbered or merged.

A name finds whichever item has borne it. If several have, the event's date decides. The result names every item as
it will be called once the submission is stored, so the rest of the write path sees just one name for each.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise

from records.journal.events import NamedEvent
from records.journal.keys import Key, key_of
from records.journal.kinds import NAMING, Kind
from records.journal.namebook import NameBook, NameHistory, Period
from records.journal.problems import Conflict


@dataclass
class Naming:
    """The submitted events under their items' final names, without the receipts that a merge has replaced."""

    events: list[NamedEvent]
    # The items whose names bear on the submission.
    histories: list[NameHistory] = field(default_factory=list)
    conflicts: list[Conflict] = field(default_factory=list)
    # For each final name that differs: what the author called it.
    typed: dict[Key, Key] = field(default_factory=dict)


def resolve(
    events: list[NamedEvent],
    withdrawn: Sequence[NamedEvent] = (),
    originals: Mapping[int, NamedEvent] | None = None,
    *,
    by_present_name: bool = False,
) -> Naming:
    """Resolve the names in `events`, and store nothing. `originals` has, by line, the event that each corrects.

    With `by_present_name`, a name means the item that bears it now, whatever the date.
    """
    book = NameBook(without={event.id for event in withdrawn})
    in_question = set(book.histories)
    for history in book.histories.values():
        in_question |= history.names
    for event in events:
        if event.kind in NAMING:
            in_question |= {event.subject, _target(event)}
    if not in_question:
        return Naming(events)

    numbers = {name.number for name in in_question}
    concerned = [event for event in events if _mentions(event, numbers)]
    named = {name for event in (*concerned, *withdrawn) for name in _names_in(event)} & in_question
    if not named:
        return Naming(events)
    resolver = _Resolver(_histories_around(book, named), originals or {}, by_present_name)
    resolver.follow_names([event for event in concerned if event.subject in named])
    conflicts = [*resolver.conflicts, *resolver.shared_names(withdrawn)]

    resolved = []
    for event in events:
        if not _mentions(event, numbers):
            resolved.append(event)
        elif event not in resolver.replaced_receipts:
            resolved.append(resolver.renamed(event))
    return Naming(resolved, resolver.histories, conflicts, resolver.typed)


def _target(event: NamedEvent) -> Key:
    """The name in the code of a `renumber` or a `merge`."""
    return event.subject.renumbered(event.code)


def _mentions(event: NamedEvent, numbers: Collection[str]) -> bool:
    return event.serial in numbers or event.aircraft in numbers or event.parent_serial in numbers


def _names_in(event: NamedEvent) -> list[Key]:
    names = [event.subject, *event.others]
    return [*names, _target(event)] if event.kind in NAMING else names


def _histories_around(book: NameBook, named: set[Key]) -> list[NameHistory]:
    """The items that have had any of these names, and those that have had any other name of theirs."""
    names = set(named)
    for present, history in book.histories.items():
        if present in named or history.names & named:
            names |= history.names
    book.add_bearers(names)
    histories = [history for present, history in book.histories.items() if present in names or history.names & names]
    book.read_receipts(histories)
    return histories


class _Resolver:
    """Adds a submission's receipts, renumberings and merges to the stored histories, in the order of their dates."""

    def __init__(
        self, histories: list[NameHistory], originals: Mapping[int, NamedEvent], by_present_name: bool
    ) -> None:
        self.histories = histories
        self.conflicts: list[Conflict] = []
        self.replaced_receipts: set[NamedEvent] = set()
        self.typed: dict[Key, Key] = {}
        self._originals = originals
        self._by_present_name = by_present_name
        self._by_row = {key_of(history.row): history for history in histories if history.row}
        self._by_name: dict[Key, list[NameHistory]] = defaultdict(list)
        self._subjects: dict[NamedEvent, NameHistory] = {}
        for history in histories:
            self._index(history)

    def follow_names(self, events: list[NamedEvent]) -> None:
        """Take in the events that give an item a name."""
        telling = sorted((e for e in events if e.kind == Kind.RECEIVE or e.kind in NAMING), key=lambda e: e.start)
        for _start, group in groupby(telling, lambda event: event.start):
            self._follow_instant(list(group))

    def renamed(self, event: NamedEvent) -> NamedEvent:
        """The event, with the final name of each of its items. A name that finds nothing stays as it is."""
        names = {}
        for name in event.subject, *event.others:
            history = self._subjects.get(event) if name == event.subject else None
            history = history or self._find(name, event)
            if history and history.latest != name:
                names[name] = history.latest
                self.typed[history.latest] = name
        return event.renamed(names) if names else event

    def shared_names(self, withdrawn: Sequence[NamedEvent]) -> Iterator[Conflict]:
        """A conflict for each name that two items in the record would bear at once."""
        for name, bearers in self._by_name.items():
            borne = []
            for history in bearers:
                periods = history.periods(history.standing_receipts)
                borne += [(period, history) for period in periods if period.name == name and period.start < period.end]
            borne.sort(key=lambda pair: pair[0].start)
            if any(later.start < earlier.end for (earlier, _one), (later, _other) in pairwise(borne)):
                causes = [event for event, history in self._subjects.items() if history in bearers]
                causes.sort(key=lambda event: event.kind != Kind.RENUMBER)
                yield Conflict("name_taken", name, [*causes, *withdrawn][0])

    def _follow_instant(self, events: list[NamedEvent]) -> None:
        """Renumberings at one instant all start from the old names, so two items can swap theirs."""
        renumbers = [event for event in events if event.kind == Kind.RENUMBER]
        receipts = [event for event in events if event.kind == Kind.RECEIVE]
        # An item that is renumbered as it is received has to be there first. Otherwise a receipt takes a freed name.
        unborn = {event.subject for event in renumbers if not self._bearer(event.subject, event.start - 1)}
        for event in receipts:
            if event.subject in unborn:
                self._receive(event)
        for event, history in [(event, self._renumbered_by(event)) for event in renumbers]:
            if history:
                self._renumber(event, history)
        for event in receipts:
            if event.subject not in unborn:
                self._receive(event)
        for event in events:
            if event.kind == Kind.MERGE and (history := self._find(event.subject, event)):
                self._merge(event, history)

    def _receive(self, event: NamedEvent) -> None:
        name, time = event.subject, event.start
        history = self._pinned(name, event) or self._received_by(event) or self._new_item(name)
        twins = [twin for at, twin in history.merges if at == time]
        was_dropped = bool(twins) and (name in twins or time not in history.standing_receipts)
        if was_dropped and event.line not in self._originals:
            self.replaced_receipts.add(event)
            return
        history.receipts.add(time)
        history.lost_receipts.discard(time)
        self._subjects[event] = history

    def _received_by(self, event: NamedEvent) -> NameHistory | None:
        """The known item that a receipt is of. Under a name that its bearer has given up, it is of a new one."""
        name, time = event.subject, event.start
        received_then = [
            history
            for history in self._by_name[name]
            if time in history.receipts or any(at == time for at, _twin in history.merges)
        ]
        if received_then:
            # Two items that came at one moment may both have had the name since.
            return max(received_then, key=lambda history: history.name_in(event) == name)
        if bearer := self._bearer(name, time):
            return bearer
        return self._next_received(name, time)

    def _new_item(self, name: Key) -> NameHistory:
        unused = self._by_row.get(name)
        if unused and unused.row and not unused.receipts and unused.first == name and not unused.row.merged_into_id:
            # Its only receipt was voided. Using the row again keeps its printed label good.
            return unused
        history = NameHistory(name)
        self.histories.append(history)
        self._index(history)
        return history

    def _renumbered_by(self, event: NamedEvent) -> NameHistory | None:
        name, time = event.subject, event.start
        if history := self._pinned(name, event) or self._bearer(name, time - 1):
            return history
        just_received = [one for one in self._by_name[name] if one.first == name and time in one.receipts]
        return just_received[0] if just_received else self._find(name, event)

    def _renumber(self, event: NamedEvent, history: NameHistory) -> None:
        target = _target(event)
        self._subjects[event] = history
        if history.renames.get(event.start, target) != target:
            self.conflicts.append(Conflict("renumbered_twice", event.subject, event))
        elif event.start not in history.renames and history.name_at(event.start) == target:
            self.conflicts.append(Conflict("same_name", target, event))
        else:
            history.renames[event.start] = target
            self._index(history)

    def _merge(self, event: NamedEvent, history: NameHistory) -> None:
        twin = _target(event)
        self._subjects[event] = history
        bearer = self._bearer(twin, event.start)
        if bearer and bearer is not history and bearer.standing_receipts:
            self.conflicts.append(Conflict("twin_in_record", twin, event))
        history.merges.append((event.start, twin))
        self._index(history)

    def _find(self, name: Key, event: NamedEvent) -> NameHistory | None:
        """The item that any event but a receipt means by a name."""
        if pinned := self._pinned(name, event):
            return pinned
        candidates = [history for history in self._by_name.get(name, ()) if history.standing_receipts]
        if len(candidates) < 2:
            return candidates[0] if candidates else None
        time = event.start
        if bearer := self._bearer(name, time):
            return bearer
        if event.may_precede_record and (upcoming := self._next_received(name, time)):
            return upcoming
        periods = [(period, history) for period, history in self._periods(name) if history in candidates]
        over = [pair for pair in periods if pair[0].end <= time]
        if over:
            return max(over, key=lambda pair: pair[0].end)[1]
        return min(periods, key=lambda pair: pair[0].start)[1]

    def _pinned(self, name: Key, event: NamedEvent) -> NameHistory | None:
        """A correction that leaves a name alone stays with its item, and a form means the item that it shows."""
        if original := self._originals.get(event.line):
            for present in original.subject, *original.others:
                history = self._by_row.get(present)
                if history and name in (present, history.name_in(original)):
                    return history
        history = self._by_row.get(name)
        return history if self._by_present_name and history and history.receipts else None

    def _bearer(self, name: Key, time: int) -> NameHistory | None:
        """The item that bore a name at a moment. One that stays in the record comes first."""
        bearers = [history for period, history in self._periods(name) if period.start <= time < period.end]
        return max(bearers, key=lambda history: bool(history.standing_receipts), default=None)

    def _next_received(self, name: Key, time: int) -> NameHistory | None:
        """The first item to be received under a name after a moment, and to keep it for any time."""
        later = []
        for period, history in self._periods(name):
            if history.first == name and time < period.start == min(history.receipts) < period.end:
                later.append((period.start, history))
        return min(later, key=lambda pair: pair[0])[1] if later else None

    def _periods(self, name: Key) -> Iterator[tuple[Period, NameHistory]]:
        for history in self._by_name.get(name, ()):
            for period in history.periods(history.receipts):
                if period.name == name:
                    yield period, history

    def _index(self, history: NameHistory) -> None:
        for name in history.names:
            if history not in self._by_name[name]:
                self._by_name[name].append(history)
