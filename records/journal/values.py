"""Reads the values of one event but for its times, and checks that they suit its kind."""

import json
import re
import unicodedata
from collections.abc import Callable, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from records.catalogue.names import folded, tidy
from records.common.messages import Message, Sentence
from records.journal import counts
from records.journal.events import COLUMN, FIELD_TABLE, FIELDS, MAX_LENGTH, Holds
from records.journal.kinds import NAMING, SHAPES, Kind

MAX_HOURS = 1_000_000
MAX_FLIGHTS = 100_000
UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
NUMBER = re.compile(r"(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
YES = ("yes", "true", "tak", "1")
NO = ("", "no", "false", "nie", "0")
TOO_LONG = Sentence("too_many_characters", "Too many characters: the limit is %(max_length)s.")
# The fields that follow the kind and the times.
DETAILS = FIELDS[COLUMN["end"] + 1 :]


class Malformed(Exception):
    """A fault of one event by itself, in the value of `field`."""

    def __init__(self, code: str, field: str, message: str) -> None:
        self.code, self.field, self.message = code, field, message


def checked_details(written: tuple[str, ...]) -> tuple[str, tuple[Any, ...]]:
    """The kind and the values of `DETAILS`, from the text of each."""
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
            raise Malformed("wrong_subject", "serial", message)
    elif not shape.aircraft or values["parent_serial"]:
        needs += ["device_type", "serial"]
    else:
        needs += ["aircraft", "aircraft_type"] if kind == Kind.RECEIVE else ["aircraft"]
    for name in needs:
        if not values[name]:
            raise Malformed("missing", name, Message("value_required", "This value is required."))
    if kind == Kind.INSTALL and bool(values["aircraft"]) == bool(values["parent_serial"]):
        message = Message("one_host", "Name either the aircraft or the parent device that it goes into.")
        raise Malformed("one_host", "aircraft", message)
    if kind in NAMING and len(values["code"]) > MAX_LENGTH["serial"]:
        raise Malformed("too_long", "code", TOO_LONG % {"max_length": MAX_LENGTH["serial"]})
    for name in "approver", "barred_missions":
        if values[name] and kind != Kind.DEFERRAL:
            raise Malformed("bad_type", name, Message("only_for_deferrals", "Only a deferral has this."))
    if values["untimed"] and kind != Kind.FLIGHT:
        raise Malformed("bad_type", "untimed", Message("only_flights_untimed", "Only a flight can be untimed."))


def _text(name: str, cell: str) -> str:
    if FIELD_TABLE[name].holds is Holds.PROSE:
        text = unicodedata.normalize("NFC", cell.strip().replace("\r\n", "\n").replace("\r", "\n"))
    else:
        text = tidy(cell)
    return _within(name, text, MAX_LENGTH[name])


def _within(name: str, text: str, max_length: int) -> str:
    if len(text) > max_length:
        raise Malformed("too_long", name, TOO_LONG % {"max_length": max_length})
    if UNPRINTABLE.search(text):
        raise Malformed("bad_text", name, Message("control_character", "The text holds a control character."))
    return text


def _number(name: str, cell: str, limit: int = MAX_HOURS) -> float | None:
    if not (text := cell.strip()):
        return None
    if not NUMBER.fullmatch(text) or float(text) > limit:
        message = Message(
            "number_out_of_range", "“%(text)s” is not a number from 0 to %(limit)s.", text=text[:40], limit=limit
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


def _counts(name: str, cell: str) -> str:
    """The cell is a JSON object of amounts by counter name."""
    if not cell.strip():
        return ""
    try:
        given = json.loads(cell)
    except (ValueError, RecursionError):
        given = None
    if not isinstance(given, dict) or len(given) > counts.MAX_COUNTERS:
        raise _not_counts()
    amounts: counts.Counts = {}
    for written, amount in given.items():
        counter = _within(name, tidy(written), counts.MAX_NAME_LENGTH)
        if not counter or folded(counter) in (counts.HOURS, counts.FLIGHTS, *map(folded, amounts)):
            message = Message(
                "bad_counter", "“%(name)s” cannot be the name of a counter, or is given twice.", name=counter
            )
            raise Malformed("bad_text", name, message)
        if amount is not None and (number := _number(name, str(amount), counts.MAX_COUNT)) is not None:
            amounts[counter] = number
    return counts.encoded(amounts)


def _not_counts() -> Malformed:
    message = Message(
        "not_counts",
        'Give amounts by counter name, such as {"landings": 6}, for at most %(limit)s counters.',
        limit=counts.MAX_COUNTERS,
    )
    return Malformed("bad_type", "counts", message)


def _yes(name: str, cell: str) -> bool:
    if folded(cell) not in (*YES, *NO):
        raise Malformed("bad_type", name, Message("yes_or_no", "This must be yes or no."))
    return folded(cell) in YES


READERS: dict[Holds, Callable[[str, str], object]] = {
    Holds.NAME: _text,
    Holds.PROSE: _text,
    Holds.HOURS: _number,
    Holds.WHOLE: _flights,
    Holds.COUNTS: _counts,
    Holds.YES: _yes,
}


def as_text(name: str, value: object) -> str:
    """A field's value from JSON or Python, as the text that a file would have."""
    if value is None or isinstance(value, str):
        return value or ""
    holds = FIELD_TABLE[name].holds
    if holds is Holds.COUNTS:
        if not isinstance(value, Mapping) or len(value) > counts.MAX_COUNTERS:
            raise _not_counts()
        return json.dumps({str(counter): amount for counter, amount in value.items()}, default=str)
    if holds is Holds.YES:
        return str(value)
    is_number = holds in (Holds.HOURS, Holds.WHOLE)
    if holds is Holds.TIME and isinstance(value, date):
        return value.isoformat()
    if is_number and isinstance(value, int | float | Decimal) and not isinstance(value, bool):
        return str(value)
    if is_number:
        raise Malformed("bad_type", name, Message("must_be_number", "This must be a number."))
    # A serial sent as the number 7 may have been 007.
    raise Malformed("bad_type", name, Message("must_be_text", "This must be text."))
