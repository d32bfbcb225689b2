"""How a method says no. Texts stay apart from their values so that pages can translate them."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal


def gettext_noop(text: str) -> str:
    """Mark a text for the translation catalogue, without importing Django."""
    return text


# The translation of this number shows which decimal mark a language uses.
ONE_HALF = gettext_noop("0.5")
PLACE = re.compile(r"%%|%\((\w+)\)[.\d]*[a-z]")


def _in_full(text: str) -> str:
    """A number such as 1.2e+04 as people write it. One too long for that stays as it is."""
    number = Decimal(text)
    return f"{number:f}" if -9 <= number.adjusted() < 15 else text


@dataclass(frozen=True)
class Note:
    """A reason or a warning, with `%(name)s` places for its values."""

    text: str
    values: dict[str, object] = field(default_factory=dict)

    def worded(self, translate: Callable[[str], str] = str) -> str:
        def filled(place: re.Match[str]) -> str:
            text = place[0] % self.values
            if place[0].endswith("g") and "e" in text:
                text = _in_full(text)
            return text.replace(".", translate(ONE_HALF)[1]) if isinstance(self.values.get(place[1]), float) else text

        return PLACE.sub(filled, translate(self.text))

    def __str__(self) -> str:
        return self.worded()


class Refusal(ValueError):
    """Input that has no answer. `where` is its place in the input, such as `teams[0].need`."""

    def __init__(self, text: str, /, *, where: str = "", **values: object) -> None:
        self.note = Note(text, values)
        self.where = where
        super().__init__(self.worded())

    def worded(self, translate: Callable[[str], str] = str) -> str:
        text = self.note.worded(translate)
        return f"{self.where}: {text}" if self.where else text
