"""Checks a change against the rest of the journal, reading only the part that it can affect."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain

from django.db.models import Q

from records.catalogue.models import Aircraft, Device
from records.common.bulk import batches
from records.journal import defect_rules, flight_rules
from records.journal.directory import Directory
from records.journal.events import ByItem, NamedEvent, by_subject
from records.journal.keys import Key, model_of
from records.journal.kinds import PLACING, Kind
from records.journal.models import Event, about
from records.journal.moves import MoveHistory, Span, trace
from records.journal.problems import Conflict
from records.journal.times import OPEN, moment
from records.journal.whereabouts import NamedPlacement, Tangled, Whereabouts


@dataclass
class Verdict:
    """The rules that a change would break, and where it would leave things."""

    conflicts: list[Conflict] = field(default_factory=list)
    # The new whereabouts of every item that the change moves.
    placements: dict[Key, list[NamedPlacement]] = field(default_factory=dict)


def judge(directory: Directory, added: ByItem, withdrawn: Collection[NamedEvent], *, already_stored: bool) -> Verdict:
    """What would follow from adding some events and taking others out of force.

    Events that are `already_stored` in some journal stay however long their flights are, and get a finding.
    """
    return _Judge(directory, added, withdrawn).verdict(already_stored)


def _moves(events: Iterable[NamedEvent]) -> list[NamedEvent]:
    return [event for event in events if event.kind in PLACING]


class _Judge:
    """Replays the moves of the items that a change can reach, and then tries each rule on the result."""

    def __init__(self, directory: Directory, added: ByItem, withdrawn: Collection[NamedEvent]) -> None:
        self.directory, self.added = directory, added
        self.withdrawn = withdrawn
        self.gone = {event.id for event in withdrawn}
        self.events = Event.objects.in_force()
        self.placing = {key: _moves(events) for key, events in added.items()}
        moves = _moves(chain(*self.placing.values(), withdrawn))
        self.moved = {event.subject for event in moves}
        self.with_new_lives = {event.subject for event in moves if event.kind in (Kind.RECEIVE, Kind.RETIRE)}
        self.histories: dict[Key, MoveHistory] = {}

    def verdict(self, already_stored: bool) -> Verdict:
        affected = self._with_contents(self.moved)
        self._trace(self.added)
        self._trace_with_hosts(affected)
        self._trace(self._rivals())
        verdict = Verdict()
        for key in self.moved:
            verdict.conflicts += self.histories[key].conflicts
        verdict.conflicts += self._homeless(affected)
        verdict.conflicts += self._shared_positions()
        verdict.conflicts += self._outside_life()
        verdict.conflicts += self._late_manufactures()
        verdict.conflicts += defect_rules.out_of_order(self.directory, self.added, self.withdrawn)
        verdict.conflicts += [] if already_stored else defect_rules.unlimited(self.added)
        too_long = [] if already_stored else list(flight_rules.too_long(self.added, self.histories))
        verdict.conflicts += too_long
        verdict.conflicts += flight_rules.overlapping(self.directory, self.added, self.gone, too_long)
        whereabouts = Whereabouts(self.histories, affected)
        for key in affected:
            try:
                verdict.placements[key] = whereabouts.placements(key)
            except Tangled as tangle:
                verdict.conflicts.append(tangle.conflict)
        return verdict

    def _standing(self, events: Iterable[NamedEvent]) -> Iterator[NamedEvent]:
        return (event for event in events if event.id not in self.gone)

    def _installs_into(self, hosts: Collection[Key]) -> Iterator[NamedEvent]:
        self.directory.find(hosts)
        installs = self.events.filter(kind=Kind.INSTALL)
        for ids in batches(self.directory.aircraft_ids(hosts)):
            yield from self.directory.events(installs.filter(aircraft__in=ids))
        for ids in batches(self.directory.device_ids(hosts)):
            yield from self.directory.events(installs.filter(parent__in=ids))

    def _with_contents(self, keys: set[Key]) -> set[Key]:
        """`keys`, and everything that was ever inside them: a move carries all of it along."""
        found, newest = set(keys), keys
        while newest:
            newest = {install.subject for install in self._installs_into(newest)} - found
            found |= newest
        return found

    def _trace(self, keys: Iterable[Key]) -> None:
        events = {key: list(self.placing.get(key, ())) for key in keys if key not in self.histories}
        for event in self._standing(self.directory.about(self.events.filter(kind__in=PLACING), events)):
            events[event.subject].append(event)
        self.histories.update({key: trace(key, events) for key, events in events.items()})

    def _trace_with_hosts(self, keys: set[Key]) -> None:
        seen: set[Key] = set()
        while keys := keys - seen:
            self._trace(keys)
            seen |= keys
            keys = {host for key in keys for span in self.histories[key].fittings if (host := span.opened_by.host)}

    def _rivals(self) -> set[Key]:
        """Devices that were ever in a position which a moved device takes."""
        installs = [span.opened_by for key in self.moved for span in self.histories[key].fittings]
        slots = {
            (install.host, install.position.casefold()) for install in installs if install.host and install.position
        }
        others = self._installs_into({host for host, _ in slots})
        return {install.subject for install in others if (install.host, install.position.casefold()) in slots}

    def _homeless(self, keys: set[Key]) -> Iterator[Conflict]:
        """Devices that are installed in a host while it is not in the record."""
        for key in keys:
            for fitting in self.histories[key].fittings:
                host = self.histories[fitting.opened_by.host or key]
                if absent := host.absence(fitting.opened_by):
                    yield absent
                    continue
                life = [life for life in host.lives if life.start <= fitting.start][-1]
                if life.closed_by and life.end < fitting.end:
                    yield Conflict("host_not_empty", host.key, life.closed_by, fitting.opened_by)

    def _shared_positions(self) -> Iterator[Conflict]:
        """Devices that take a named position while another is in it."""
        slots: dict[tuple[Key, str], list[Span]] = defaultdict(list)
        for history in self.histories.values():
            for span in history.fittings:
                if (host := span.opened_by.host) and span.opened_by.position and span.start < span.end:
                    slots[host, span.opened_by.position.casefold()].append(span)
        for (host, _), spans in slots.items():
            spans.sort(key=lambda span: (span.start, span.opened_by.line))
            occupant = spans[0]
            for span in spans[1:]:
                if span.start >= occupant.end:
                    occupant = span
                else:
                    yield Conflict("position_taken", host, span.opened_by, occupant.opened_by)

    def _outside_life(self) -> Iterator[Conflict]:
        """Events, new or stored, that start while their subject is not in the record."""
        for key, events in self.added.items():
            history = self.histories[key]
            first, last = (history.lives[-1].start, history.lives[-1].end) if history.lives else (OPEN, 0)
            for event in events:
                if (
                    not first <= event.start <= last
                    and event.kind not in PLACING
                    and (absent := history.absence(event))
                ):
                    yield absent
        with_new_lives = self.with_new_lives & self.directory.in_record
        for key in with_new_lives - self._emptied({key for key in with_new_lives if not self.histories[key].lives}):
            history = self.histories[key]
            outside = self.events.exclude(kind__in=PLACING)
            for life in history.lives:
                until = Q(start__lte=moment(life.end)) if life.closed_by else Q()
                outside = outside.exclude(Q(start__gte=moment(life.start)) & until)
            for stranded in self._standing(self.directory.about(outside.order_by("start"), [key])):
                if absent := history.absence(stranded):
                    yield absent
                    break

    def _late_manufactures(self) -> Iterator[Conflict]:
        """An item is made once, and before it is first received."""
        made = {key: [e for e in events if e.kind == Kind.MANUFACTURE] for key, events in self.added.items()}
        keys = {key for key, events in made.items() if events} | self.with_new_lives
        stored = self.directory.about(self.events.filter(kind=Kind.MANUFACTURE), keys & self.directory.in_record)
        manufactures = by_subject(self._standing(stored))
        for key in keys:
            events, lives = manufactures[key] + made.get(key, []), self.histories[key].lives
            if len(events) > 1:
                yield Conflict("second_manufacture", key, events[1], events[0])
            elif events and lives and events[0].start > lives[0].start:
                yield Conflict("made_after_receipt", key, events[0], lives[0].opened_by)

    def _emptied(self, keys: set[Key]) -> set[Key]:
        """Those of `keys` that lose every event. Voiding a whole import empties thousands, so only ids are read."""
        used = set()
        for model, column, ids in (
            (Device, "device", self.directory.device_ids(keys)),
            (Aircraft, "aircraft", self.directory.aircraft_ids(keys)),
        ):
            for some in batches(ids):
                rows = self.events.filter(about(model, some)).values_list("id", column).iterator(chunk_size=5000)
                used |= {(model, item) for pk, item in rows if pk not in self.gone}
        return {key for key in keys if (model_of(key), self.directory.ids[key]) not in used}
