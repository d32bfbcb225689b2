"""The totals of a package's items as a table, beside this site's own if the package came from elsewhere."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from records.catalogue.names import folded
from records.common.files.tables import Cell, Column, Table
from records.exchange.cards import is_same
from records.exchange.models import Parcel

# One item of an exchange file's `outcome`.
Card = Mapping[str, Any]


class Total(NamedTuple):
    """One measure of one item, as each site has it."""

    label: str
    there: float
    here: float | None


def card_name(card: Card) -> str:
    """The item's name at the sending site."""
    return card.get("aircraft") or f"{card['device_type']} {card['serial']}"


def card_table(exchange_file: Parcel) -> Table:
    """A row for each total of each item."""
    columns = [
        Column("item", pgettext("exchange", "Item")),
        Column("measure", pgettext("exchange", "Total")),
        Column("there", _("At the sending site"), "exact"),
    ]
    if exchange_file.incoming:
        columns += [Column("here", _("At this site"), "exact"), Column("result", pgettext("exchange", "Result"))]
    rows = []
    for card in exchange_file.cards:
        for index, total in enumerate(_totals(card)):
            row: list[object] = ["" if index else _item(card), total.label, round(total.there, 2)]
            if total.here is not None:
                row += [round(total.here, 2), _result(total.there, total.here)]
            rows.append(row)
    return Table(_("Totals since new, when the package was made"), columns, rows)


def _totals(card: Card) -> Iterator[Total]:
    yield Total(pgettext("exchange", "hours"), card["hours"], card.get("hours_here"))
    if card.get("flights") is None:
        return
    yield Total(pgettext("exchange", "flights"), card["flights"], card.get("flights_here"))
    if "counts_here" not in card:
        yield from (Total(name, amount, None) for name, amount in card["counts"].items())
        return
    there = {folded(name): amount for name, amount in card["counts"].items()}
    here = {folded(name): amount for name, amount in card["counts_here"].items()}
    labels = {folded(name): name for name in (*card["counts"], *card["counts_here"])}
    for key, label in labels.items():
        yield Total(label, there.get(key, 0), here.get(key, 0))


def _item(card: Card) -> Cell | str:
    if "id" not in card:
        return card_name(card)
    return Cell(card_name(card), reverse("aircraft" if card.get("aircraft") else "device", args=[card["id"]]))


def _result(there: float, here: float) -> Cell:
    if is_same(there, here):
        return Cell(pgettext("exchange", "the same"), tone="good")
    return Cell(_("this site has other records or weights"), tone="warning")
