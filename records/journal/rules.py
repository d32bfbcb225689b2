"""Checks a change against the rest of the journal, reading only the part that it can affect."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from django.db.models import F, Q, Subquery, Value
from django.db.models.functions import Coalesce

from records.common.bulk import batches
from records.journal.directory import Directory
from records.journal.events import Key, NamedEvent
from records.journal.kinds import PLACING
from records.journal.models import Event
from records.journal.moves import MoveHistory, Span, trace
from records.journal.problems import Conflict
from records.journal.times import OPEN, moment
from records.journal.whereabouts import NamedPlacement, Tangled, Whereabouts

ByItem = Mapping[Key, list[NamedEvent]]


@dataclass
class Verdict:
    conflicts: list[Conflict] = field(default_factory=list)
    # The new whereabouts of every item that the change moves.
    places: dict[Key, list[NamedPlacement]] = field(default_factory=dict)


def judge(directory: Directory, added: ByItem, withdrawn: Collection[NamedEvent]) -> Verdict:
    """What would follow from adding some events and taking others out of force."""
    return _Trial(directory, added, withdrawn).verdict()


class _Trial:
    def __init__(self, directory: Directory, added: ByItem, withdrawn: Collection[NamedEvent]) -> None:
        self.directory, self.added = directory, added
        self.gone = {entry.id for entry in withdrawn}
        self.events = Event.objects.in_force()
        self.placing = {key: [e for e in entries if e.kind in PLACING] for key, entries in added.items()}
        moves = [e for entries in (*self.placing.values(), withdrawn) for e in entries if e.kind in PLACING]
        self.moved = {entry.subject for entry in moves}
        self.relived = {entry.subject for entry in moves if entry.kind in ("receive", "retire")}
        self.courses: dict[Key, MoveHistory] = {}

    def verdict(self) -> Verdict:
        affected = self._with_contents(self.moved)
        self._trace(self.added)
        self._trace_with_hosts(affected)
        self._trace(self._rivals())
        verdict = Verdict([c for key in self.moved for c in self.courses[key].conflicts])
        verdict.conflicts += self._homeless(affected)
        verdict.conflicts += self._shared_positions()
        verdict.conflicts += self._outside_life()
        verdict.conflicts += self._overlapping_flights()
        whereabouts = Whereabouts(self.courses, affected)
        for key in affected:
            try:
                verdict.places[key] = whereabouts.places(key)
            except Tangled as tangle:
                verdict.conflicts.append(tangle.conflict)
        return verdict

    def _standing(self, entries: Iterable[NamedEvent]) -> Iterator[NamedEvent]:
        return (entry for entry in entries if entry.id not in self.gone)

    def _installs_into(self, hosts: Collection[Key]) -> Iterator[NamedEvent]:
        self.directory.find(hosts)
        installs = self.events.filter(kind="install")
        for ids in batches(self.directory.aircraft_ids(hosts)):
            yield from self.directory.entries(installs.filter(aircraft__in=ids))
        for ids in batches(self.directory.device_ids(hosts)):
            yield from self.directory.entries(installs.filter(parent__in=ids))

    def _with_contents(self, keys: set[Key]) -> set[Key]:
        """`keys`, and everything that was ever inside them: a move carries all of it along."""
        found, newest = set(keys), keys
        while newest:
            newest = {install.subject for install in self._installs_into(newest)} - found
            found |= newest
        return found

    def _trace(self, keys: Iterable[Key]) -> None:
        events = {key: list(self.placing.get(key, ())) for key in keys if key not in self.courses}
        for entry in self._standing(self.directory.about(self.events.filter(kind__in=PLACING), events)):
            events[entry.subject].append(entry)
        self.courses.update({key: trace(key, entries) for key, entries in events.items()})

    def _trace_with_hosts(self, keys: set[Key]) -> None:
        seen: set[Key] = set()
        while keys := keys - seen:
            self._trace(keys)
            seen |= keys
            keys = {host for key in keys for span in self.courses[key].fittings if (host := span.opened_by.host)}

    def _rivals(self) -> set[Key]:
        """Devices that were ever in a position which a moved device takes."""
        installs = [span.opened_by for key in self.moved for span in self.courses[key].fittings]
        slots = {
            (install.host, install.position.casefold()) for install in installs if install.host and install.position
        }
        others = self._installs_into({host for host, _ in slots})
        return {install.subject for install in others if (install.host, install.position.casefold()) in slots}

    def _homeless(self, keys: set[Key]) -> Iterator[Conflict]:
        for key in keys:
            for fitting in self.courses[key].fittings:
                host = self.courses[fitting.opened_by.host or key]
                if absent := host.absence(fitting.opened_by):
                    yield absent
                    continue
                life = [life for life in host.lives if life.start <= fitting.start][-1]
                if life.closed_by and life.end < fitting.end:
                    yield Conflict("host_not_empty", host.key, life.closed_by, fitting.opened_by)

    def _shared_positions(self) -> Iterator[Conflict]:
        slots: dict[tuple[Key, str], list[Span]] = defaultdict(list)
        for course in self.courses.values():
            for span in course.fittings:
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
        for key, entries in self.added.items():
            course = self.courses[key]
            first, last = (course.lives[-1].start, course.lives[-1].end) if course.lives else (OPEN, 0)
            for entry in entries:
                if not first <= entry.start <= last and entry.kind not in PLACING and (absent := course.absence(entry)):
                    yield absent
        relived = self.relived & self.directory.in_record
        for key in relived - self._emptied({key for key in relived if not self.courses[key].lives}):
            course = self.courses[key]
            outside = self.events.exclude(kind__in=PLACING)
            for life in course.lives:
                until = Q(start__lte=moment(life.end)) if life.closed_by else Q()
                outside = outside.exclude(Q(start__gte=moment(life.start)) & until)
            stranded = next(self._standing(self.directory.about(outside.order_by("start"), [key])), None)
            if stranded and (absent := course.absence(stranded)):
                yield absent

    def _emptied(self, keys: set[Key]) -> set[Key]:
        """Those of `keys` that lose every event. Voiding a whole import empties thousands, so only ids are read."""
        used = set()
        for column, events, ids in (
            ("device", self.events, self.directory.device_ids(keys)),
            ("aircraft", self.events.filter(device=None), self.directory.aircraft_ids(keys)),
        ):
            for some in batches(ids):
                rows = events.filter(**{f"{column}__in": some}).values_list("id", column).iterator(chunk_size=5000)
                used |= {(column, item) for pk, item in rows if pk not in self.gone}
        return {key for key in keys if ("device" if key[0] else "aircraft", self.directory.ids[key]) not in used}

    def _overlapping_flights(self) -> Iterator[Conflict]:
        for key, entries in self.added.items():
            flights = [] if key[0] else [e for e in entries if e.kind == "flight" and e.end != e.start]
            if not flights:
                continue
            if key in self.directory.in_record:
                first, last = min(f.start for f in flights), max(f.end or 0 for f in flights)
                stored = self.events.filter(aircraft=self.directory.ids[key], kind="flight", end__gt=F("start"))
                # Stored flights do not overlap, so of those that took off earlier only the last can still be flying.
                before = stored.filter(start__lt=moment(first)).order_by("-start").values("start")[:1]
                since = Coalesce(Subquery(before), Value(moment(first)))
                near = stored.filter(start__gte=since, start__lt=moment(last), end__gt=moment(first))
                flights += self._standing(self.directory.entries(near))
            flights.sort(key=lambda flight: (flight.start, flight.line))
            airborne = flights[0]
            for flight in flights[1:]:
                if flight.start < (airborne.end or 0):
                    yield Conflict("overlapping_flights", key, flight, airborne)
                if (flight.end or 0) > (airborne.end or 0):
                    airborne = flight
