"""Forms that change who holds an item, or whether it is in the record at all."""

from collections.abc import Iterator

from django import forms
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from records.catalogue.models import Unit
from records.common.web import typed
from records.common.web.forms import NameField
from records.drafts.proposals import Proposal
from records.entry.forms import fields
from records.entry.forms.base import EntryForm
from records.entry.forms.fitting import Removing, reason_field
from records.journal.kinds import Kind


class Transferring(EntryForm):
    """What the forms that hand an item to another unit share."""

    unit = NameField(Unit, label=_("to unit"))
    start = fields.when()
    description = fields.text("description", pgettext_lazy("form", "remarks"))
    reference = fields.text("reference", _("reference"))
    field_order = ["device", "item", "unit", "code"]

    def verify(self) -> None:
        item, unit = self.cleaned_data[self.leader], self.cleaned_data["unit"]
        at = typed.instant(self.cleaned_data["start"])
        stays = item.row.stays.filter(device=item.device, start__lte=at).exclude(end__lte=at) if item.row else None
        if stays and stays.filter(unit=unit).exists():
            message = gettext("%(item)s is already held by %(unit)s at that time.")
            self.add_error("unit", message % {"item": item, "unit": unit})

    def proposals(self) -> Iterator[Proposal]:
        yield self.propose(Kind.TRANSFER, self.cleaned_data[self.leader], code=None)


class Transfer(Transferring):
    """Hands an aircraft or a device to another unit."""

    slug, icon, leader = "transfer", "truck", "item"
    title = pgettext_lazy("job", "Transfer")
    subtitle = _(
        "Hand an aircraft or a device to another unit. The sender records it, and what is installed goes along."
    )

    item = fields.ItemField("either")


class SendToDepot(Transferring, Removing):
    """Hands a device to the depot, and removes it first if it is installed."""

    slug, icon = "send", "truck-arrow-right"
    title = pgettext_lazy("job", "Send to the depot")
    subtitle = _("Hand a device to the depot. If it is still installed, its removal is recorded too.")
    followers = ("code",)

    device = fields.ItemField("device")
    unit = NameField(Unit, label=_("depot"))
    code = reason_field()

    def prepare(self) -> None:
        depots = Unit.objects.filter(is_depot=True)
        self.fields["unit"].offer(depots)  # type: ignore[attr-defined]
        self.fields["unit"].initial = depots.values_list("name", flat=True).first()
        self.fields["code"].required = False
        self.fields["code"].label = gettext("Reason for removal")
        self.offer_reason()

    def shown_fields(self) -> Iterator[tuple[forms.BoundField, bool]]:
        device = self.known_device
        installed = bool(device and (device.aircraft_id or device.parent_id))
        for bound, shown in super().shown_fields():
            yield bound, shown and (bound.name != "code" or installed or bool(bound.errors))

    def verify(self) -> None:
        self.installed = self.host_of(self.cleaned_data["device"]) is not None
        if self.installed and not self.cleaned_data["code"]:
            self.add_error("code", gettext("It is installed at that time. Why is it removed?"))
        super().verify()

    def proposals(self) -> Iterator[Proposal]:
        if self.installed:
            yield from self.removal(self.cleaned_data["device"])
        yield from super().proposals()


class ReturnToStore(Transferring):
    """Hands a device from the depot back to a unit."""

    slug, icon = "return", "warehouse"
    title = pgettext_lazy("job", "Return to store")
    subtitle = _(
        "Send a device from the depot back to a unit's store. A fit device that stays is already a depot spare."
    )
    followers = ("unit",)

    device = fields.ItemField("device")

    def prepare(self) -> None:
        if device := self.known_device:
            senders = device.stays.filter(unit__is_depot=False).order_by("-start")
            self.fields["unit"].initial = senders.values_list("unit__name", flat=True).first()


class Retire(EntryForm):
    """Takes an aircraft or a device out of the record."""

    slug, icon, leader, reviewed = "retire", "box-archive", "item", True
    title = pgettext_lazy("job", "Retire")
    subtitle = _("Take an aircraft or a device out of the record. Its history stays.")
    button = _("Review the entry")

    item = fields.ItemField("either")
    start = fields.when()
    description = fields.text("description", _("reason"), required=True)
    reference = fields.text("reference", _("reference"))

    def proposals(self) -> Iterator[Proposal]:
        yield self.propose(Kind.RETIRE, self.cleaned_data["item"])
