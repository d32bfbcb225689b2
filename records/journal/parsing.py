"""From the text of an event to a `NamedEvent`: every check that needs no other event."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, tzinfo
from decimal import Decimal
from operator import itemgetter
from typing import Any

from records.catalogue.names import tidy
from records.common.messages import Message
from records.errors import Refused
from records.journal import times
from records.journal.events import COLUMN, FIELD_TABLE, FIELDS, MAX_LENGTH, Holds, NamedEvent
from records.journal.keys import Key, subject_key
from records.journal.kinds import PLACING, SHAPES, Kind
from records.journal.problems import JournalError, Problem

MAX_EVENTS = 3_000_000
MAX_PROBLEMS = 10_000
MAX_HOURS = 1_000_000
MAX_FLIGHTS = 100_000
UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
NUMBER = re.compile(r"(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
KIND, START, END = COLUMN["kind"], COLUMN["start"], COLUMN["end"]
# The fields that follow the kind and the times.
DETAILS = FIELDS[END + 1 :]
_without_times = itemgetter(KIND, *(COLUMN[name] for name in DETAILS))


class Malformed(Exception):
    """A fault of one event by itself, in the value of `field`."""

    def __init__(self, code: str, field: str, message: str) -> None:
        self.code, self.field, self.message = code, field, message


@dataclass
class Batch:
    """Events on their way to `submit`, with the lines that could not be read."""

    zone: tzinfo = field(default_factory=times.site_zone)
    entries: list[NamedEvent] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    # Items whose whereabouts an unreadable line would have set: further complaints about them only mislead.
    uncertain: set[Key] = field(default_factory=set)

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
                raise Malformed(
                    "unknown_field",
                    repr(unknown[0])[1:-1][:40],
                    message,
                )
            self.add(line, [_as_text(name, event.get(name)) for name in FIELDS])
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
        if kind in PLACING or kind not in SHAPES:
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
            checked = self._checked[written] = _checked(written)
        kind, rest = checked
        start_text, end_text = cells[START].strip(), cells[END].strip()
        if not start_text:
            raise Malformed("missing", "start", Message("value_required", "This value is required."))
        start = self._time("start", start_text)
        end = self._time("end", end_text) if end_text else None
        if start >= self._now and start >= times.now():
            raise Malformed("in_future", "start", Message("in_future", "%(time)s is in the future.", time=start_text))
        if end is not None:
            if not SHAPES[kind].lasts:
                if end != start and end_text != start_text:
                    message = Message("has_no_end", "This kind of event happens at one moment and has no end.")
                    raise Malformed(
                        "has_no_end",
                        "end",
                        message,
                    )
                end = None
            elif end < start or (end == start and times.is_bare_date(end_text)):
                raise Malformed("end_before_start", "end", Message("end_before_start", "The end is before the start."))
        event = NamedEvent._make((kind, start, end, *rest, line, 0))
        is_timed = end is not None and not times.is_bare_date(start_text) and not times.is_bare_date(end_text)
        if kind == Kind.USAGE or (kind == Kind.FLIGHT and not is_timed):
            return self._completed(event, start_text, end_text)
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
                raise Malformed(
                    "missing",
                    "end",
                    message,
                )
            if not dated and not end_text:
                return event._replace(end=event.start + round(event.hours * times.HOUR))
            event = event._replace(kind=Kind.USAGE.value, flights=1 if event.flights is None else event.flights)
        if event.hours is None and event.flights is None:
            message = Message("total_needs_amount", "A total needs its hours or its number of flights.")
            raise Malformed("missing", "hours", message)
        if event.end is not None:
            return event
        if not dated:
            raise Malformed("missing", "end", Message("total_needs_end", "A total needs the end of its period."))
        return event._replace(end=self._time("end", start_text))


def _checked(written: tuple[str, ...]) -> tuple[str, tuple[Any, ...]]:
    kind = written[0].strip().lower()
    if kind not in SHAPES:
        message = Message(
            "unknown_kind",
            "“%(kind)s” is not a kind of event. Choose from: %(known)s.",
            kind=kind[:40],
            known=", ".join(SHAPES),
        )
        raise Malformed("unknown_kind", "kind", message)
    values = {}
    for name, cell in zip(DETAILS, written[1:], strict=True):
        values[name] = READERS[FIELD_TABLE[name].holds](name, cell)
    _check_shape(kind, values)
    return kind, tuple(values.values())


def _check_shape(kind: str, values: dict[str, Any]) -> None:
    shape = SHAPES[kind]
    needs = list(shape.needs)
    for pair in ("device_type", "serial"), ("parent_type", "parent_serial"):
        if any(values[name] for name in pair):
            needs += pair
    if values["device_type"] or values["serial"]:
        if not shape.device:
            message = Message("about_an_aircraft", "This kind of event is about an aircraft, not a device.")
            raise Malformed(
                "wrong_subject",
                "serial",
                message,
            )
    elif not shape.aircraft or values["parent_serial"]:
        needs += ["device_type", "serial"]
    else:
        needs += ["aircraft", "aircraft_type"] if kind == Kind.RECEIVE else ["aircraft"]
    for name in needs:
        if not values[name]:
            raise Malformed("missing", name, Message("value_required", "This value is required."))
    if kind == Kind.INSTALL and bool(values["aircraft"]) == bool(values["parent_serial"]):
        message = Message("one_host", "Name either the aircraft or the parent device that it goes into.")
        raise Malformed(
            "one_host",
            "aircraft",
            message,
        )


def _text(name: str, cell: str) -> str:
    if FIELD_TABLE[name].holds is Holds.PROSE:
        text = unicodedata.normalize("NFC", cell.strip().replace("\r\n", "\n").replace("\r", "\n"))
    else:
        text = tidy(cell)
    if len(text) > MAX_LENGTH[name]:
        message = Message(
            "too_many_characters", "Too many characters: the limit is %(max_length)s.", max_length=MAX_LENGTH[name]
        )
        raise Malformed("too_long", name, message)
    if UNPRINTABLE.search(text):
        raise Malformed("bad_text", name, Message("control_character", "The text holds a control character."))
    return text


def _hours(name: str, cell: str) -> float | None:
    if not (text := cell.strip()):
        return None
    if not NUMBER.fullmatch(text) or float(text) > MAX_HOURS:
        message = Message(
            "number_out_of_range", "“%(text)s” is not a number from 0 to %(limit)s.", text=text[:40], limit=MAX_HOURS
        )
        raise Malformed("bad_number", name, message)
    return float(text)


def _flights(name: str, cell: str) -> int | None:
    if not (text := cell.strip()):
        return None
    if not NUMBER.fullmatch(text) or float(text) > MAX_FLIGHTS or not float(text).is_integer():
        message = Message(
            "count_out_of_range",
            "“%(text)s” is not a whole number from 0 to %(limit)s.",
            text=text[:40],
            limit=MAX_FLIGHTS,
        )
        raise Malformed("bad_number", name, message)
    return int(float(text))


READERS: dict[Holds, Callable[[str, str], object]] = {
    Holds.NAME: _text,
    Holds.PROSE: _text,
    Holds.HOURS: _hours,
    Holds.WHOLE: _flights,
}


def _as_text(name: str, value: object) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    holds = FIELD_TABLE[name].holds
    is_number = holds in (Holds.HOURS, Holds.WHOLE)
    if holds is Holds.TIME and isinstance(value, date):
        return value.isoformat()
    if is_number and isinstance(value, int | float | Decimal) and not isinstance(value, bool):
        return str(value)
    if is_number:
        raise Malformed("bad_type", name, Message("must_be_number", "This must be a number."))
    # A serial sent as the number 7 may have been 007.
    raise Malformed("bad_type", name, Message("must_be_text", "This must be text."))
