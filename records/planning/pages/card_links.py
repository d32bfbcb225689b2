from collections.abc import Iterable

from django.utils.translation import gettext as _

from records.accounts.models import User
from records.catalogue.models import Device, Item, ItemModel
from records.common.files.tables import Cell
from records.planning.access import may_work_on
from records.planning.workcards.models import WorkCard
from records.planning.workcards.opening import opening_url, source_name


class CardLinks:
    """For a task or a bulletin on one of some devices, or aircraft: its unfinished card, or else a way to open one."""

    def __init__(self, user: User, ids: Iterable[int], offer: bool = True, model: ItemModel = Device) -> None:
        items = model.objects.filter(id__in=set(ids))
        self.workable: dict[int, Item] = {item.pk: item for item in items if offer and may_work_on(user, item)}
        self.cards = {}
        for card in WorkCard.objects.unfinished().about(items).select_related("interval", "revision__bulletin"):
            if card.source:
                self.cards[card.device_id or card.aircraft_id, source_name(card.source)] = card

    def cell(self, pk: int, source: str, wanted: bool) -> Cell:
        """Link to the unfinished card, or offer to open one if that is `wanted`."""
        if card := self.cards.get((pk, source)):
            return Cell(card.number, card.get_absolute_url())
        if wanted and pk in self.workable:
            return Cell(_("Open a card"), opening_url(self.workable[pk], source))
        return Cell("")
