from collections.abc import Iterable

from django.urls import reverse
from django.utils.translation import gettext as _

from records.accounts.models import User
from records.catalogue.models import Device
from records.common.files.tables import Cell
from records.planning.access import may_work_on
from records.planning.workcards.models import WorkCard


class CardLinks:
    """For a task or a bulletin on one of some devices: its unfinished card, or else a way to open one."""

    def __init__(self, user: User, device_ids: Iterable[int], offer: bool = True) -> None:
        devices = Device.objects.filter(id__in=set(device_ids))
        self.workable = {device.pk for device in devices if offer and may_work_on(user, device)}
        self.cards = {}
        for card in WorkCard.objects.unfinished().filter(device__in=devices).select_related("revision"):
            source = f"bulletin-{card.revision.bulletin_id}" if card.revision else f"interval-{card.interval_id}"
            self.cards[card.device_id, source] = card

    def cell(self, device: int, source: str, wanted: bool) -> Cell:
        """Link to the unfinished card, or offer to open one if that is `wanted`."""
        if card := self.cards.get((device, source)):
            return Cell(card.number, card.get_absolute_url())
        if wanted and device in self.workable:
            return Cell(_("Open a card"), reverse("open-work-card", args=[device], query={"source": source}))
        return Cell("")
