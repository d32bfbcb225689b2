"""The names that items have had. A row carries its present name, and `renumber` and `merge` events tell the rest."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from django.db.models import Q, QuerySet

from records.catalogue.models import Aircraft, Device, Item, ItemModel
from records.common.bulk import Epoch, batches
from records.journal import indexes
from records.journal.events import NamedEvent
from records.journal.keys import Key, key_of, model_of, number_column
from records.journal.kinds import NAMING, Kind
from records.journal.models import Event, about
from records.journal.times import OPEN, seconds


class Period(NamedTuple):
    """A span in which an item bore a name."""

    name: Key
    start: int
    end: int


@dataclass(eq=False)
class NameHistory:
    """One item's names. `row` is None for an item that a submission is about to receive."""

    first: Key
    row: Item | None = None
    # The times of its receipts, and of those among them that a submission withdraws.
    receipts: set[int] = field(default_factory=set)
    lost_receipts: set[int] = field(default_factory=set)
    # The new name from each moment on.
    renames: dict[int, Key] = field(default_factory=dict)
    # The name of each twin that was merged into it, with the time of the receipt that was dropped.
    merges: list[tuple[int, Key]] = field(default_factory=list)

    @property
    def latest(self) -> Key:
        """The name that it bears in the end."""
        return self.name_at(OPEN)

    @property
    def names(self) -> set[Key]:
        """Every name that finds it."""
        return {self.first, *self.renames.values(), *(name for _at, name in self.merges)}

    @property
    def standing_receipts(self) -> set[int]:
        """The receipts that stay in force. With none, it is not in the record."""
        return self.receipts - self.lost_receipts

    def name_at(self, time: int) -> Key:
        """Its name once everything at that moment has happened."""
        past = [at for at in self.renames if at <= time]
        return self.renames[max(past)] if past else self.first

    def name_in(self, event: NamedEvent) -> Key:
        """The name by which an event finds it: that of its date, and the old one for what sets a new one."""
        is_first_receipt = event.kind == Kind.RECEIVE and event.start == min(self.receipts, default=None)
        is_before = event.kind == Kind.RENUMBER or is_first_receipt
        return self.name_at(event.start - 1 if is_before else event.start)

    def periods(self, receipts: Collection[int]) -> list[Period]:
        """When it bore each name, given these receipts. A twin's name, or one put right at once, has no length."""
        if not receipts:
            return []
        starts = [min(receipts), *sorted(self.renames)]
        names = [self.first, *(self.renames[at] for at in starts[1:])]
        borne = [Period(*one) for one in zip(names, starts, [*starts[1:], OPEN], strict=True)]
        return borne + [Period(name, at, at) for at, name in self.merges]


class NameBook:
    """The histories of the items that have had more than one name: now, or just after submission `as_of`.

    Events whose ids are in `without` are passed over.
    """

    def __init__(self, as_of: int | None = None, without: Collection[int] = ()) -> None:
        self._as_of, self._without = as_of, without
        # By the name that the row has now.
        self.histories: dict[Key, NameHistory] = {}
        events = Event.objects.in_force(as_of).filter(pk__in=indexes.of_kinds(NAMING).values("pk"))
        for row in events.select_related("device__type", "aircraft"):
            if item := row.subject:
                self._note(self._history(item), row)
        if as_of is not None:
            for model in Device, Aircraft:
                self._add(_rows(model).filter(original_name__isnull=False))

    def add_bearers(self, names: Iterable[Key]) -> None:
        """Add the items whose rows have these names now, though they may never have had another."""
        wanted = set(names) - self.histories.keys()
        for model in Device, Aircraft:
            for numbers in batches({name.number for name in wanted if model_of(name) is model}):
                rows = _rows(model).filter(Q((f"{number_column(model)}__in", numbers)))
                self._add(item for item in rows if key_of(item) in wanted)

    def read_receipts(self, histories: Iterable[NameHistory]) -> None:
        """Fill in when these items were received."""
        by_id: dict[ItemModel, dict[int, NameHistory]] = defaultdict(dict)
        for history in histories:
            if history.row:
                by_id[type(history.row)][history.row.pk] = history
        receipts = Event.objects.in_force(self._as_of).filter(kind=Kind.RECEIVE)
        for model, found in by_id.items():
            column = "device" if model is Device else "aircraft"
            for ids in batches(found):
                for pk, item, start in receipts.filter(about(model, ids)).values_list("id", column, Epoch("start")):
                    found[item].receipts.add(start)
                    if pk in self._without:
                        found[item].lost_receipts.add(start)

    def sharing_a_name_with(self, item: Item) -> list[NameHistory]:
        """The histories that have any of an item's names, its own among them."""
        own = self.histories.get(key_of(item))
        names = own.names if own else {key_of(item)}
        return [history for history in self.histories.values() if history.names & names]

    def as_dated(self, events: Iterable[NamedEvent]) -> Iterable[NamedEvent]:
        """Stored events, each with the names that its items bore at its date. Another site reads them so."""
        if not self.histories:
            return events
        self.read_receipts(self.histories.values())
        return map(self._as_dated, events)

    def _as_dated(self, event: NamedEvent) -> NamedEvent:
        names = {key: self.histories[key].name_at(event.start) for key in event.others if key in self.histories}
        if history := self.histories.get(event.subject):
            names[event.subject] = history.name_in(event)
        return event.renamed(names) if names else event

    def _add(self, items: Iterable[Item]) -> None:
        for item in items:
            self._history(item)

    def _history(self, item: Item) -> NameHistory:
        key = key_of(item)
        if key not in self.histories:
            self.histories[key] = NameHistory(key.renumbered(item.original_name or item.number), item)
        return self.histories[key]

    def _note(self, history: NameHistory, event: Event) -> None:
        if event.pk in self._without:
            return
        name, start = history.first.renumbered(event.code), seconds(event.start)
        if event.kind == Kind.RENUMBER:
            history.renames[start] = name
        else:
            history.merges.append((start, name))


def _rows(model: ItemModel) -> QuerySet[Device] | QuerySet[Aircraft]:
    return Device.objects.select_related("type") if model is Device else Aircraft.objects.all()
