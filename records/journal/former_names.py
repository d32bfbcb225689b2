"""The serial and tail numbers that items no longer bear, and the items that such a name still finds."""

from typing import TypeVar

from django.db.models import Q, QuerySet

from records.catalogue.models import Aircraft, Device, Item, ItemModel
from records.common.bulk import batches
from records.journal.keys import Key, key_of, number_column
from records.journal.namebook import NameBook, NameHistory

Items = TypeVar("Items", QuerySet[Device], QuerySet[Aircraft])


def former_names(item: Item) -> list[str]:
    """What an item was called before, and what its merged twins were, in alphabetical order."""
    history = NameBook().histories.get(key_of(item))
    if history is None:
        return []
    return sorted(name.number for name in _given_up(history))


def unclaimed_names(model: ItemModel) -> list[tuple[str, int]]:
    """Each former name that no item bears now, with the id of the item that had it."""
    former = []
    for history in NameBook().histories.values():
        if isinstance(history.row, model):
            former += [(name, history.row.pk) for name in _given_up(history)]
    claimed: set[Key] = set()
    for numbers in batches({name.number for name, _pk in former}):
        bearers = model.objects.filter(Q((f"{number_column(model)}__in", numbers)), unit__isnull=False)
        claimed.update(key_of(bearer) for bearer in bearers.select_related("type"))
    return [(name.number, pk) for name, pk in former if name not in claimed]


def called(items: Items, number: str) -> Items:
    """Those that have this serial or tail number. If none has, those that had it before."""
    bearers = items.filter(Q((number_column(items.model), number)))
    if bearers.exists():
        return bearers
    return items.filter(pk__in=[pk for name, pk in unclaimed_names(items.model) if name == number])


def _given_up(history: NameHistory) -> set[Key]:
    return history.names - {history.latest}
