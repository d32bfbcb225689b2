from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet
from django.utils.functional import Promise

from records.catalogue.models import Aircraft, Device, ItemModel
from records.timelines.refreshing import RefreshStep, run

Ids = Collection[int] | None


@dataclass(frozen=True, kw_only=True)
class Derived:
    """One kind of stored result. What is pending follows from the database alone, so a lost task loses nothing.

    It has either `step` or `refresh`. Each works on those that are stale among the ids, or on all for None.
    """

    name: str
    title: str | Promise
    # The devices, aircraft or types whose results are out of date.
    stale: Callable[[], QuerySet[Any]]
    # Makes every one stale.
    discard: Callable[[], object]
    # For a result of one timeline of a device, or of an aircraft, as `model` says. All such results share a pass.
    step: Callable[[Ids], RefreshStep] | None = None
    model: ItemModel = Device
    # For any other. Any number of calls may run at once, in any order.
    refresh: Callable[[Ids], object] | None = None
    # The fewest items that are worth a task of their own.
    per_task: int = 60
    # False for results too costly to redo after each save: the schedule sees to those.
    follows_saves: bool = True


DERIVED: dict[str, Derived] = {}


def register(derived: Derived) -> None:
    """Call it from an app's `tasks` module."""
    DERIVED[derived.name] = derived


def grouped(results: Iterable[Derived]) -> list[list[Derived]]:
    """The results that are computed together. Those of devices come first: readiness is what people wait for."""
    results = list(results)
    groups = []
    for model in Device, Aircraft:
        groups.append([one for one in results if one.step and one.model is model])
    groups += [[one] for one in results if not one.step]
    return [group for group in groups if group]


def refresh(group: list[Derived], ids: Ids = None) -> None:
    """Recompute one group of results, for those of `ids` that are stale."""
    if steps := [one.step(ids) for one in group if one.step]:
        run(*steps)
    for one in group:
        if one.refresh:
            one.refresh(ids)
