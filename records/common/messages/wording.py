"""Text that remembers how it was made.

A value may be text, a number, a date, a time, a lazy label or another message.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from typing import Self, cast

from django.utils.translation import npgettext, pgettext

from records.common.files.formats import formatted


class Message(str):
    """A sentence in the active language, which keeps its code and values.

    The code is the sentence's context in the catalogue. Given a plural, the value `count` chooses the form.
    """

    # Not `code`, which Django REST framework would take for the code of a validation error.
    sentence_code: str
    values: dict[str, object]

    def __new__(cls, code: str, text: str, plural: str = "", /, **values: object) -> Self:
        wording = npgettext(code, text, plural, cast(int, values["count"])) if plural else pgettext(code, text)
        message = super().__new__(cls, wording % {name: _printable(value) for name, value in values.items()})
        message.sentence_code, message.values = code, values
        return message

    def __str__(self) -> Self:
        # So that `str(error)` is still the message that the error was raised with.
        return self

    def __reduce__(self) -> tuple[object, ...]:
        return _copy, (type(self), self[:]), vars(self)


class Joined(str):
    """`separator.join(parts)` that keeps its parts, and leaves out the empty ones."""

    separator: str
    parts: list[object]

    def __new__(cls, separator: str, parts: Iterable[object]) -> Self:
        kept = [part for part in parts if part != ""]
        joined = super().__new__(cls, separator.join(str(_printable(part)) for part in kept))
        joined.separator, joined.parts = separator, kept
        return joined

    def __str__(self) -> Self:
        return self

    def __reduce__(self) -> tuple[object, ...]:
        return _copy, (type(self), self[:]), vars(self)


@dataclass(frozen=True)
class Sentence:
    """A message that waits for its values, as in a table of causes. `sentence % values` is the `Message`."""

    code: str
    text: str
    plural: str = ""

    def __mod__(self, values: Mapping[str, object]) -> Message:
        return Message(self.code, self.text, self.plural, **values)


def _printable(value: object) -> object:
    if isinstance(value, datetime):
        return formatted(value, "time")
    if isinstance(value, date):
        return formatted(value, "date")
    return value


def _copy(kind: type[str], text: str) -> str:
    """For `copy` and `pickle`: the text as it stands, not worded again."""
    return str.__new__(kind, text)
