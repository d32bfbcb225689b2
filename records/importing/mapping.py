"""A mapping says how a file's columns become events. docs/reference/importing.md describes every key."""

import json
from collections.abc import Iterator
from datetime import UTC, date, tzinfo
from difflib import get_close_matches
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError, model_validator

from records.common.messages import Joined, Message
from records.errors import Refused
from records.importing import limits
from records.journal.counts import COLUMN_PREFIX
from records.journal.events import FIELDS
from records.journal.times import FIRST_YEAR, LAST_YEAR, site_zone
from records.journal.values import UNPRINTABLE

ROTATION, SKIP = "rotation", "skip"
# The fields that have one value each, unlike `counts`.
SINGLE_FIELDS = tuple(name for name in FIELDS if name != "counts")
SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "hours.minutes": 3600, "days": 86400}
# As the answer to which sheet is to be read. No sheet can have this name.
ALL_SHEETS = "*"
SheetField = Literal["aircraft", "serial", "device_type", "unit", "start", "kind"]


def _printable(text: str) -> str:
    if UNPRINTABLE.search(text):
        raise ValueError(Message("control_character", "The text holds a control character."))
    return text


def _encoding(name: str) -> str:
    try:
        if name and "a,1".encode(name).decode(name) != "a,1" or name.lower() in ("idna", "punycode"):
            raise LookupError
    except (LookupError, ValueError):
        message = Message("unknown_encoding", "“%(name)s” is not an encoding such as windows-1250.", name=name)
        raise ValueError(message) from None
    return name


def _zone(name: str) -> str:
    try:
        return name and ZoneInfo(name).key
    except (LookupError, ValueError, OSError):
        message = Message("unknown_time_zone", "“%(name)s” is not a time zone such as Europe/Warsaw.", name=name)
        raise ValueError(message) from None


def _amounts(name: str) -> str:
    is_counter = name.startswith(COLUMN_PREFIX) and name != COLUMN_PREFIX
    if name not in ("", "hours", "minutes", "flights") and not is_counter:
        keys = f"hours, minutes, flights, {COLUMN_PREFIX}NAME"
        raise ValueError(Message("exactly_one_of", "Give exactly one of: %(keys)s.", keys=keys))
    return name


def _constant(name: str) -> str:
    if name not in SINGLE_FIELDS and not name.startswith(COLUMN_PREFIX):
        keys = ", ".join([*SINGLE_FIELDS, f"{COLUMN_PREFIX}NAME"])
        raise ValueError(Message("exactly_one_of", "Give exactly one of: %(keys)s.", keys=keys))
    return name


Text = Annotated[str, Field(max_length=4000), AfterValidator(_printable)]
Texts = Annotated[list[Text], Field(max_length=limits.COLUMNS)]
Order = Literal["day-first", "month-first", "year-first"]
Mark = Literal["point", "comma"]


class Part(BaseModel):
    model_config = ConfigDict(extra="forbid")


class Source(Part):
    """Where a value comes from. A bare text stands for {"column": text}."""

    column: Text | None = None
    value: Text | None = None
    join: Texts = []
    between: Text = Field(" ", alias="with")
    first_filled: Texts = []
    above: Text | None = None
    sheet: bool = False
    # One piece of the cell, counted from 1 or from -1 at its end, and then some of the characters of that.
    split: Annotated[Text, Field(min_length=1)] = " "
    part: Annotated[int, Field(ge=-100, le=100)] = 0
    characters: tuple[Annotated[int, Field(ge=1)], Annotated[int, Field(ge=1)]] | None = None
    values: dict[Text, Text] = {}
    prefix: Text = ""
    default: Text = ""

    @model_validator(mode="before")
    @classmethod
    def _from_heading(cls, given: Any) -> Any:
        return {"column": given} if isinstance(given, str) else given

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        origins = sum(
            map(bool, [self.column, self.value is not None, self.join, self.first_filled, self.above, self.sheet])
        )
        if origins > 1 or not (origins or getattr(self, "time", None)):
            message = Message(
                "exactly_one_of",
                "Give exactly one of: %(keys)s.",
                keys="column, value, join, first_filled, above, sheet",
            )
            raise ValueError(message)
        if self.split != " " and not self.part:
            raise ValueError(Message("split_needs_part", "With “split”, give the number of the piece as “part”."))
        return self

    @property
    def name(self) -> str:
        """What to call it in a question."""
        return self.column or " + ".join(self.join) or self.above or self.value or ""

    @property
    def is_reworked(self) -> bool:
        """Whether it gives anything but the text as it is written."""
        return bool(self.values or self.prefix or self.default or self.part or self.characters)

    def columns(self) -> list[str]:
        return [*filter(None, [self.column]), *self.join, *self.first_filled]


class Number(Source):
    """A source of numbers, each multiplied by `scale`."""

    scale: Annotated[float, Field(gt=0, le=1e9)] = 1


class Length(Number):
    """A source of lengths of time. With no `unit` they are in the heading's, or else in hours."""

    unit: Literal["seconds", "minutes", "hours", "hours.minutes", "days"] | None = None


class Moment(Source):
    time: Text | None = None
    # "month" where each cell stands for a whole month, even as a number or a date.
    period: Literal["month"] | None = None
    # The month, where the cells hold only the day.
    month: Text = ""
    plus: Annotated[list[Length], Field(max_length=10)] = []

    def columns(self) -> list[str]:
        return [*super().columns(), *filter(None, [self.time]), *(name for s in self.plus for name in s.columns())]


class Filter(Part):
    column: Text
    among: Texts | None = Field(None, alias="is")
    is_not: Texts = []


Filters = Annotated[list[Filter], Field(max_length=20)]


class Template(Part):
    """One event made from each row that passes `when`."""

    kind: Source
    start: Moment
    end: Moment | None = None
    duration: Length | None = None
    aircraft: Source | None = None
    aircraft_type: Source | None = None
    device_type: Source | None = None
    serial: Source | None = None
    position: Source | None = None
    parent_type: Source | None = None
    parent_serial: Source | None = None
    unit: Source | None = None
    hours: Length | None = None
    flights: Number | None = None
    code: Source | None = None
    reference: Source | None = None
    description: Source | None = None
    untimed: Source | None = None
    approver: Source | None = None
    barred_missions: Source | None = None
    # By the counter's name.
    counts: Annotated[dict[Text, Number], Field(max_length=limits.COLUMNS)] = {}
    when: Filters = []

    def sources(self) -> dict[str, Source]:
        """Each source by what it is read as: a field, `duration`, or `count:` and a counter's name."""
        sources = {name: source for name in (*SINGLE_FIELDS, "duration") if (source := getattr(self, name))}
        return sources | {COLUMN_PREFIX + name: source for name, source in self.counts.items()}


class Receive(Part):
    """How to receive the aircraft and devices that are not in the record."""

    unit: Source | None = None
    aircraft_type: Source | None = None
    start: date | None = None


class Mapping(Part):
    """With no `events`, columns are recognised by their headings."""

    version: Literal[1] = 1
    about: Text = ""
    # The list that the file holds in place of events.
    holds: Literal["", "starter", "stock", "intervals", "bulletins", "device-types", "units", "users"] = ""
    sheet: Text = ""
    all_sheets: bool = False
    sheet_name: SheetField | None = None
    encoding: Annotated[Text, AfterValidator(_encoding)] = ""
    separator: Annotated[str, Field(pattern=r'^[^"\r\n \x00]?$')] = ""
    heading_line: Annotated[int, Field(ge=0, le=limits.LINES)] | None = None
    last_line: Annotated[int, Field(ge=1, le=limits.LINES)] | None = None
    stop_at: Text = ""
    time_zone: Annotated[Text, AfterValidator(_zone)] = ""
    date_order: Order | dict[Text, Order] = {}
    decimal: Mark | dict[Text, Mark] = {}
    bare_end: Literal["midnight", "end-of-day"] | None = None
    numeric_serials: Literal["as-shown"] | None = None
    until: date | None = None
    # "ask" has a mapping asked, as recognised headings are.
    one_date: Literal["finished", "ongoing", "ask"] | None = None
    year: Annotated[int, Field(ge=FIRST_YEAR, le=LAST_YEAR)] | None = None
    amounts: Annotated[Text, AfterValidator(_amounts)] = ""
    skip_refused: bool = False
    empty: Texts = []
    fill_down: Texts = []
    ignore: Texts = []
    only: Filters = []
    constants: dict[Annotated[Text, AfterValidator(_constant)], Text] = {}
    events: Annotated[list[Template], Field(max_length=20)] = []
    receive: Receive | None = None
    # Serials and tail numbers to receive although they look like others, or "*" for any.
    different: Texts = []

    @classmethod
    def of(cls, data: object) -> Self:
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            faults = dict(reversed([_fault(fault) for fault in error.errors()[:20]]))
            lines = [Joined(": ", pair) for pair in reversed(faults.items())]
            raise Refused(Joined("\n", [Message("invalid_mapping", "The mapping is not valid."), *lines])) from None

    @classmethod
    def from_json(cls, raw: bytes | str) -> Self:
        if len(raw) > limits.MAPPING_BYTES:
            message = Message(
                "input_too_large",
                "The input is larger than %(limit)s MiB.",
                limit=limits.MAPPING_BYTES // limits.MIB,
            )
            raise Refused(message)
        try:
            return cls.of(json.loads(raw))
        except json.JSONDecodeError as error:
            message = Message(
                "mapping_not_json",
                "The mapping is not JSON: see line %(line)s, column %(column)s.",
                line=error.lineno,
                column=error.colno,
            )
            raise Refused(message) from None
        except RecursionError:
            raise Refused(Message("input_too_deep", "The input is nested too deeply.")) from None
        except ValueError:
            raise Refused(Message("input_not_json", "The input is not JSON in UTF-8 or UTF-16.")) from None

    def data(self) -> dict[str, Any]:
        """The shortest JSON that means the same."""
        return _shortened(self.model_dump(mode="json", by_alias=True, exclude_defaults=True))

    def changed(self, **keys: Any) -> Self:
        return self.of(self.data() | keys)

    def answered(self, option: str, column: str, answer: str) -> Self:
        """The mapping with the answer to a `Question` in it."""
        if option == "sheet":
            return self.with_sheet(answer)
        earlier = getattr(self, option)
        if isinstance(earlier, list):
            return self.changed(**{option: [*earlier, answer]})
        return self.changed(**{option: {**earlier, column: answer} if isinstance(earlier, dict) else answer})

    def with_sheet(self, name: str) -> Self:
        """The mapping for one sheet, or for `ALL_SHEETS`."""
        return (
            self.changed(sheet="", all_sheets=True)
            if name == ALL_SHEETS
            else self.changed(sheet=name, all_sheets=False)
        )

    def answer(self, option: str, column: str) -> str:
        given = getattr(self, option)
        return given.get(column, "") if isinstance(given, dict) else given

    @property
    def zone(self) -> tzinfo:
        return site_zone() if not self.time_zone else UTC if self.time_zone == "UTC" else ZoneInfo(self.time_zone)

    def columns(self) -> Iterator[str]:
        """Every heading that it reads."""
        yield from (test.column for test in self.only)
        for template in self.events:
            yield from (test.column for test in template.when)
            yield from (name for source in template.sources().values() for name in source.columns())
        for source in (self.receive.unit, self.receive.aircraft_type) if self.receive else ():
            yield from source.columns() if source else ()


def nested(event: dict[str, Any]) -> dict[str, Any]:
    """An entry of `events`, from one that may have a key such as `count:landings` for each counter."""
    result = {key: source for key, source in event.items() if not key.startswith(COLUMN_PREFIX)}
    for key, source in event.items():
        if key.startswith(COLUMN_PREFIX):
            result["counts"] = result.get("counts", {}) | {key.removeprefix(COLUMN_PREFIX): source}
    return result


def flattened(event: dict[str, Any]) -> dict[str, Any]:
    """The reverse of `nested`."""
    counts = {COLUMN_PREFIX + name: source for name, source in event.get("counts", {}).items()}
    return {key: source for key, source in event.items() if key != "counts"} | counts


def _shortened(data: dict[str, Any]) -> dict[str, Any]:
    events = data.get("events", [])
    counts = [event.get("counts", {}) for event in events]
    for part in [*events, *counts, data.get("receive", {})]:
        for key, source in part.items():
            if isinstance(source, dict) and list(source) == ["column"] and isinstance(source["column"], str):
                part[key] = source["column"]
    return data


def _fault(fault: Any) -> tuple[str, str]:
    steps = [step for step in fault["loc"] if not str(step).startswith(("literal[", "dict[", "[key]"))]
    place = "".join(f"[{step}]" if isinstance(step, int) else f".{ascii(step[:40])[1:-1]}" for step in steps)[1:]
    match fault["type"]:
        case "value_error":
            return place, str(fault["ctx"]["error"])
        case "missing":
            return place, Message("value_required", "This value is required.")
        case "extra_forbidden":
            keys = {key for part in (Mapping, Template, Moment, Length, Filter) for key in part.model_fields}
            return place, Joined(
                " ",
                [Message("unknown_mapping_key", "A mapping has no such key here.")]
                + [
                    Message("did_you_mean_key", "Did you mean “%(key)s”?", key=key)
                    for key in get_close_matches(steps[-1][:40], keys, 1)
                ],
            )
        case "literal_error":
            return place, Message(
                "exactly_one_of", "Give exactly one of: %(keys)s.", keys=fault["ctx"]["expected"].replace(" or", ",")
            )
        case "string_type":
            return place, Message("must_be_text", "This must be text.")
    return place, Message("malformed_value", "The value has the wrong form, or is too long.")
