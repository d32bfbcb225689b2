"""Lets one subject put a piece on another's page, such as what is due on a log card, without that page importing it."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from django.http import HttpRequest
from django.utils.safestring import SafeString, mark_safe

Draw = Callable[..., str]
_SLOTS: dict[str, list[tuple[int, Draw]]] = defaultdict(list)


def panel(slot: str, order: int = 50) -> Callable[[Draw], Draw]:
    """Register `draw(request, *subject)`, in an app's `panels` module. It returns a rendered template, or ""."""

    def register(draw: Draw) -> Draw:
        _SLOTS[slot].append((order, draw))
        _SLOTS[slot].sort(key=lambda entry: entry[0])
        return draw

    return register


def drawn(slot: str, request: HttpRequest, *subject: Any) -> SafeString:
    """All the panels of a slot, in their order."""
    return mark_safe("".join(draw(request, *subject) for _, draw in _SLOTS[slot]))
