"""From the text of an event to a `NamedEvent`: every check that needs no other event."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import tzinfo
from operator import itemgetter
from typing import Any

from records.catalogue.names import tidy
from records.common.messages import Message
from records.errors import Refused
from records.journal import times
from records.journal.events import COLUMN, FIELDS, NamedEvent
from records.journal.keys import Key, subject_key
from records.journal.kinds import NAMING, PLACING, SHAPES, Kind
from records.journal.problems import JournalError, Problem
from records.journal.values import DETAILS, Malformed, as_text, checked_details

MAX_EVENTS = 3_000_000
MAX_PROBLEMS = 10_000
KIND, START, END = COLUMN["kind"], COLUMN["start"], COLUMN["end"]
_without_times = itemgetter(KIND, *(COLUMN[name] for name in DETAILS))


@dataclass
class Batch:
    """Events on their way to `submit`, with the lines that could not be read."""

    zone: tzinfo = field(default_factory=times.site_zone)
    entries: list[NamedEvent] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    # Items whose whereabouts an unreadable line would have set: further complaints about them only mislead.
    uncertain: set[Key] = field(default_factory=set)
    # Whether a name means the item that bears it now, as on a form, and not the one that did at the event's date.
    by_present_name: bool = False
    # Whether the events already stand in a journal, here or at another site.
    already_stored: bool = False
    # Whether its maker refuses future events itself, once it knows which of them will be stored.
    allows_future: bool = False
    # Whether it came under a key that no earlier request had, and so is no repeat of one.
    has_key: bool = False

    def __post_init__(self) -> None:
        self._now = times.now()
        # A large file repeats a few thousand combinations of everything but the times.
        self._checked: dict[tuple[str, ...], tuple[Any, ...]] = {}

    @classmethod
    def of(cls, events: Iterable[Mapping[str, object]], zone: tzinfo | None = None) -> "Batch":
        """A batch from dicts of text, numbers, dates and datetimes, numbered from 1."""
        batch = cls(zone or times.site_zone())
        for line, event in enumerate(events, 1):
            batch.add_values(line, event)
        return batch

    def add_values(self, line: int, event: Mapping[str, object]) -> None:
        """Take one event given as a dict."""
        try:
            if unknown := [name for name in event if name not in FIELDS]:
                message = Message("unknown_field", "An event has no such field.")
                raise Malformed("unknown_field", repr(unknown[0])[1:-1][:40], message)
            self.add(line, [as_text(name, event.get(name)) for name in FIELDS])
        except Malformed as fault:
            self.refuse(Problem(line, fault.code, fault.message, fault.field))

    def add(self, line: int, cells: Sequence[str]) -> None:
        """Take one row of text, in the order of `FIELDS`."""
        if len(self.entries) >= MAX_EVENTS:
            message = Message(
                "too_many_events", "A submission holds at most %(limit)s events. Split it.", limit=MAX_EVENTS
            )
            raise Refused(message)
        try:
            self.entries.append(self._event(line, cells))
        except Malformed as fault:
            self.reject(line, cells, fault)

    def reject(self, line: int, cells: Sequence[str], fault: Malformed) -> None:
        """Note a row that could not be read."""
        row = dict(zip(FIELDS, map(tidy, cells), strict=True))
        kind = row["kind"].lower()
        if kind in PLACING or kind in NAMING or kind not in SHAPES:
            self.uncertain.add(subject_key(row["device_type"], row["serial"], row["aircraft"]))
        self.refuse(Problem(line, fault.code, fault.message, fault.field))

    def refuse(self, problem: Problem) -> None:
        """Note a problem, and give up once there are too many."""
        self.problems.append(problem)
        if len(self.problems) >= MAX_PROBLEMS:
            raise JournalError(self.problems)

    def _event(self, line: int, cells: Sequence[str]) -> NamedEvent:
        written = _without_times(cells)
        checked = self._checked.get(written)
        if checked is None:
            if len(self._checked) > 20_000:
                self._checked.clear()
            checked = self._checked[written] = checked_details(written)
        kind, rest = checked
        start_text, end_text = cells[START].strip(), cells[END].strip()
        if not start_text:
            raise Malformed("missing", "start", Message("value_required", "This value is required."))
        start = self._time("start", start_text)
        end = self._time("end", end_text) if end_text else None
        if start >= self._now and start >= times.now() and not self.allows_future:
            raise Malformed("in_future", "start", Message("in_future", "%(time)s is in the future.", time=start_text))
        if end is not None:
            if not SHAPES[kind].lasts:
                if end != start and end_text != start_text:
                    message = Message("has_no_end", "This kind of event happens at one moment and has no end.")
                    raise Malformed("has_no_end", "end", message)
                end = None
            elif end < start or (end == start and times.is_bare_date(end_text)):
                raise Malformed("end_before_start", "end", Message("end_before_start", "The end is before the start."))
        event = NamedEvent._make((kind, start, end, *rest, line, 0))
        is_timed = end is not None and not times.is_bare_date(start_text) and not times.is_bare_date(end_text)
        if kind == Kind.USAGE or (kind == Kind.FLIGHT and (event.untimed or not is_timed)):
            return self._completed(event, start_text, end_text)
        if kind == Kind.EXTENSION and not (event.hours or event.flights or event.counts or event.end):
            message = Message("extension_needs_amount", "An extension needs hours, flights, counts or a last day.")
            raise Malformed("missing", "hours", message)
        return event

    def _time(self, name: str, text: str) -> int:
        try:
            return times.read_time(text, self.zone, is_end=name == "end")
        except ValueError as error:
            raise Malformed("bad_time", name, str(error)) from None

    def _completed(self, event: NamedEvent, start_text: str, end_text: str) -> NamedEvent:
        """A flight without both clock times, or a total, with what it leaves unsaid filled in."""
        dated = times.is_bare_date(start_text)
        if event.kind == Kind.FLIGHT:
            if event.hours is None:
                message = Message("flight_needs_length", "A flight needs its start and end times, or its hours.")
                raise Malformed("missing", "end", message)
            if not dated and not end_text and not event.untimed:
                return event._replace(end=event.start + round(event.hours * times.HOUR))
            event = event._replace(untimed=True, flights=1 if event.flights is None else event.flights)
        if event.hours is None and event.flights is None and not event.counts:
            message = Message("total_needs_amount", "A total needs its hours or its number of flights.")
            raise Malformed("missing", "hours", message)
        if event.end is not None:
            return event
        if event.untimed and not dated:
            day = times.moment(event.start).astimezone(self.zone).date()
            return event._replace(end=self._time("end", day.isoformat()))
        if not dated:
            raise Malformed("missing", "end", Message("total_needs_end", "A total needs the end of its period."))
        return event._replace(end=self._time("end", start_text))
