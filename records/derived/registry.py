from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet
from django.utils.functional import Promise


@dataclass(frozen=True)
class Derived:
    """One kind of stored result. What is pending follows from the database alone, so a lost task loses nothing."""

    name: str
    title: str | Promise
    # The devices, aircraft or types whose results are out of date.
    stale: Callable[[], QuerySet[Any]]
    # Recomputes those that are stale among the ids, or all for None. Any number may run at once, in any order.
    refresh: Callable[[Collection[int] | None], int]
    # Makes every one stale.
    discard: Callable[[], object]
    per_task: int = 60
    # False for results too costly to redo after each save: the schedule sees to those.
    follows_saves: bool = True


DERIVED: dict[str, Derived] = {}


def register(derived: Derived) -> None:
    """Call it from an app's `tasks` module."""
    DERIVED[derived.name] = derived
