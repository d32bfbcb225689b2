"""Turns a message into JSON, and words that JSON again in the reader's language."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime
from typing import Required, TypedDict

from django.conf import settings
from django.utils import translation
from django.utils.functional import Promise

from records.common.messages import catalogue, old_sentences
from records.common.messages.wording import Joined, Message, Sentence

# PostgreSQL cannot keep these in JSON, and a value quoted from a file may hold them.
UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


class Stored(TypedDict, total=False):
    """A message or one of its values. `text` is what its author saw, and is shown if nothing else can be."""

    text: Required[str]
    code: str
    values: dict[str, "Value"]
    separator: str
    parts: list["Value"]
    time: str
    date: str
    languages: dict[str, str]


Value = Stored | str | int | float


def stored(message: object) -> Stored:
    """A message as JSON. Plain text has no code, and will be shown as it is."""
    kept = Stored(text=_storable(message))
    if isinstance(message, Message):
        kept["code"] = message.sentence_code
        kept["values"] = {name: _stored_value(value) for name, value in message.values.items()}
    elif isinstance(message, Joined):
        kept["separator"] = message.separator
        kept["parts"] = [_stored_value(part) for part in message.parts]
    elif isinstance(message, datetime):
        kept["time"] = message.isoformat()
    elif isinstance(message, date):
        kept["date"] = message.isoformat()
    elif isinstance(message, Promise):
        kept["languages"] = _in_each_language(message)
    return kept


def translate(message: Stored | str, instead: Mapping[str, Sentence] | None = None) -> str:
    """Word a stored message in the active language. `instead` has other sentences for some codes.

    A bare string is a sentence that release 1.0.0 stored.
    """
    if isinstance(message, str):
        return old_sentences.translate(message, instead)
    return str(_restored(message, instead or {}))


def _stored_value(value: object) -> Value:
    if isinstance(value, Message | Joined | date | Promise):
        return stored(value)
    # A subclass of int may print as more than its number, as a line with its sheet does.
    if type(value) is int or (isinstance(value, float) and math.isfinite(value)):
        return value
    return _storable(value)


def _storable(value: object) -> str:
    return UNSTORABLE.sub("\ufffd", str(value))


def _in_each_language(label: Promise) -> dict[str, str]:
    texts = {}
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            texts[language] = _storable(label)
    return texts


def _restored(kept: Value, instead: Mapping[str, Sentence]) -> object:
    if not isinstance(kept, dict):
        return kept
    if "code" in kept:
        return _worded(kept, instead)
    if "parts" in kept:
        return Joined(kept["separator"], [_restored(part, instead) for part in kept["parts"]])
    if "time" in kept:
        return datetime.fromisoformat(kept["time"])
    if "date" in kept:
        return date.fromisoformat(kept["date"])
    return kept.get("languages", {}).get(translation.get_language(), kept["text"])


def _worded(kept: Stored, instead: Mapping[str, Sentence]) -> str:
    sentence = instead.get(kept["code"]) or catalogue.sentences().get(kept["code"])
    values = {name: _restored(value, instead) for name, value in kept["values"].items()}
    # A later release may have dropped the code, or its sentence may want values that were not stored.
    if sentence:
        with suppress(KeyError, TypeError):
            return sentence % values
    return kept["text"]
