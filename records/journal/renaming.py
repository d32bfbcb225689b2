"""Gives rows the names that a submission leaves them with, and links a merged twin to the item that it became."""

from collections.abc import Iterable

from django.dispatch import Signal

from records.catalogue.models import Item
from records.catalogue.names import likeness
from records.journal.directory import Directory
from records.journal.events import NamedEvent
from records.journal.keys import Key, key_of, model_of, number_column
from records.journal.kinds import Kind
from records.journal.namebook import NameHistory

# Sent inside a merge's transaction, from the item's model, with the ids `twin` and `into`.
items_merged = Signal()


class WouldRename(Exception):
    """A check that may only read has met rows that need new names."""


def rename_rows(directory: Directory, histories: list[NameHistory], may_rename: bool) -> list[Key]:
    """Rename the rows, and return their former names. The caller's transaction must undo it for a refusal."""
    final = _final_names(histories)
    changed = [(history, history.row) for history in final if history.row and final[history] != key_of(history.row)]
    if changed and not may_rename:
        raise WouldRename
    # In two steps, because two items may swap names. No real name has a control character.
    for _history, row in changed:
        _update(row, f"\x01{row.pk}")
    for history, row in changed:
        _update(row, final[history].number, original_name=history.first.number)
    if changed:
        directory.forget_items()
    for history, name in final.items():
        if history.row is None and name != history.first:
            directory.original_names[name] = history.first.number
    return [key_of(row) for _history, row in changed]


def link_twins(directory: Directory, added: Iterable[NamedEvent], withdrawn: Iterable[NamedEvent]) -> None:
    """Point the row of each merged twin at the item that now has its history, or no longer does."""
    for event in withdrawn:
        if event.kind == Kind.MERGE:
            model, into = model_of(event.subject), directory.ids[event.subject]
            for row in model.objects.filter(merged_into=into):
                if event.code in (row.number, row.original_name):
                    model.objects.filter(pk=row.pk).update(merged_into=None)
    for event in added:
        if event.kind == Kind.MERGE:
            _link(directory, event.subject.renumbered(event.code), event.subject)


def _final_names(histories: list[NameHistory]) -> dict[NameHistory, Key]:
    """An item that is out of the record keeps its row, but has to give way to one that needs its name."""
    final = {history: history.latest for history in histories if history.standing_receipts}
    taken = set(final.values())
    # Those that were out already come first, and stay as they are. One that leaves now loses its later names too.
    for history in sorted(histories, key=lambda history: bool(history.receipts)):
        if history.row and history not in final:
            name = history.latest if history.receipts else key_of(history.row)
            if name in taken:
                name = name.renumbered(f"{history.first.number[:40]} #{history.row.pk}")
            final[history] = name
            taken.add(name)
    return final


def _update(row: Item, number: str, **others: str) -> None:
    values = {number_column(type(row)): number, "likeness": likeness(number), **others}
    type(row).objects.filter(pk=row.pk).update(**values)


def _link(directory: Directory, twin: Key, into: Key) -> None:
    directory.find([twin])
    model, twin_id, into_id = model_of(into), directory.ids.get(twin), directory.ids[into]
    # A site that never had the twin has no row for it.
    if model.objects.filter(pk=twin_id or 0, unit=None).update(merged_into=into_id):
        model.objects.filter(merged_into=twin_id).update(merged_into=into_id)
        items_merged.send(model, twin=twin_id, into=into_id)
