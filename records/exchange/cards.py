"""The totals that a hand-over package states for its items, and how they compare with the receiving site's."""

from collections.abc import Sequence

from records.catalogue.models import Aircraft, Device, Item
from records.catalogue.names import folded
from records.exchange import layout
from records.exchange.names import items_named
from records.journal import times
from records.journal.keys import key_of
from records.timelines.load import timelines

CLOSE_ENOUGH = 0.001


def cards_of(items: Sequence[Item], at: int) -> list[layout.Card]:
    """Each item's totals since new at a moment."""
    meters = {}
    for model in Aircraft, Device:
        ids = [item.pk for item in items if isinstance(item, model)]
        for line in timelines(ids, at + 1, model=model):
            meters[model, line.item] = line.meter
    cards = []
    for item in items:
        meter = meters[type(item), item.pk]
        totals = {
            "hours": meter.hours_since_new(),
            "flights": meter.flights_since_new(),
            "counts": meter.counts_since_new(),
        }
        cards.append(layout.Card.model_validate(key_of(item).as_subject | totals))
    return cards


def compared(cards: Sequence[layout.Card], manifest: layout.Manifest) -> list[dict[str, object]]:
    """Each item's totals at both sites, at the moment when the package was made."""
    made = times.seconds(manifest.created_at)
    items = items_named([card.subject for card in cards], made)
    rows = []
    for card, item, here in zip(cards, items, cards_of(items, made), strict=True):
        ours = {"hours_here": here.hours, "flights_here": here.flights, "counts_here": here.counts}
        rows.append(card.shown() | ours | {"id": item.pk, "agree": _agree(card, here)})
    return rows


def is_same(there: float, here: float) -> bool:
    """Whether two sites have one total, rounding aside."""
    return abs(there - here) < CLOSE_ENOUGH


def _agree(theirs: layout.Card, ours: layout.Card) -> bool:
    if not is_same(theirs.hours, ours.hours):
        return False
    # Release 1.0.0 states only the hours.
    if theirs.flights is None:
        return True
    there = {folded(name): amount for name, amount in theirs.counts.items()}
    here = {folded(name): amount for name, amount in ours.counts.items()}
    same_counts = all(is_same(there.get(name, 0), here.get(name, 0)) for name in there | here)
    return same_counts and theirs.flights == ours.flights
