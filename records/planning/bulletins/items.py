"""The devices and aircraft that bulletins are checked against, without the cost of model instances."""

from collections.abc import Collection
from typing import NamedTuple

from django.db.models import F
from django.urls import reverse

from records.catalogue.models import Device, ItemModel
from records.journal.namebook import NameBook
from records.planning.bulletins.serials import natural
from records.planning.intervals.refresh import COLUMN, Items


class ItemRow(NamedTuple):
    """A device or an aircraft. `number` is its serial or its tail number."""

    model: ItemModel
    id: int
    type_id: int
    type_name: str
    number: str
    unit: str
    # The aircraft itself, or the one that the device is aboard.
    aircraft: str | None
    retired: bool
    revision: int
    former_numbers: tuple[str, ...]

    def __str__(self) -> str:
        return f"{self.type_name} {self.number}"

    @property
    def column(self) -> str:
        """The word "device" or "aircraft", which is also the name of its route."""
        return COLUMN[self.model]

    @property
    def url(self) -> str:
        """The address of its card."""
        return reverse(self.column, args=[self.id])

    @property
    def order(self) -> tuple[object, ...]:
        """A key that sorts aircraft first, then by type, and then by number in its natural order."""
        return self.model is Device, self.type_name, natural(self.number), self.number


def item_rows(items: Items, type_ids: Collection[int]) -> list[ItemRow]:
    """Those of the devices or aircraft that are of these types, in order."""
    number, tail = ("serial", "aircraft__tail") if items.model is Device else ("tail", "tail")
    columns = "id", "type", "type__name", number, "unit__name", F(tail), "retired", "revision"
    former = former_numbers(items.model)
    rows = []
    for values in items.filter(type__in=type_ids).values_list(*columns):
        rows.append(ItemRow._make((items.model, *values, former.get(values[0], ()))))
    return sorted(rows, key=lambda row: row.order)


def former_numbers(model: ItemModel) -> dict[int, tuple[str, ...]]:
    """By id, the other numbers of each device or aircraft that has been renumbered or had a twin merged into it."""
    found = {}
    for history in NameBook().histories.values():
        if isinstance(history.row, model):
            numbers = {name.number for name in history.names} - {history.row.number}
            found[history.row.pk] = tuple(sorted(numbers))
    return found
