"""Answers are stored with their notes unworded, so that each reader gets them in their own language."""

import json
from typing import Any

from django.utils.translation import gettext

from analytics.calculators import plain
from analytics.methods.errors import Note

NOTE = "$note"


def packed(answer: dict[str, Any]) -> str:
    """An answer as JSON text, with its notes unworded."""
    return json.dumps(_unworded(answer), allow_nan=False)


def worded(stored: str) -> dict[str, Any]:
    """A stored answer, with its notes as sentences in the active language."""
    return json.loads(stored, object_hook=_sentence)


def _unworded(value: object) -> object:
    if isinstance(value, Note):
        return {NOTE: value.text, "values": _unworded(value.values)}
    if isinstance(value, dict):
        return {key: _unworded(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_unworded(item) for item in value]
    return plain(value)


def _sentence(item: dict[str, Any]) -> object:
    if isinstance(item.get(NOTE), str) and isinstance(item.get("values"), dict):
        return Note(item[NOTE], item["values"]).worded(gettext)
    return item
