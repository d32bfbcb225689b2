"""Forms that change who holds an item, or whether it is in the record at all."""

from collections.abc import Iterator

from django import forms
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from records.catalogue.models import Aircraft, AircraftType, Device, DeviceType, Unit
from records.catalogue.names import tidy
from records.common.web import typed
from records.common.web.forms import NameField
from records.drafts.proposals import Proposal
from records.entry.forms import fields
from records.entry.forms.base import EntryForm
from records.entry.forms.fitting import Removing, reason_field
from records.entry.lookup import Item
from records.journal.events import MAX_LENGTH
from records.journal.keys import AircraftKey, DeviceKey
from records.journal.kinds import Kind

ADDING = {
    "unit": ("admin:records_unit_add", _("Add a unit")),
    "aircraft_type": ("admin:records_aircrafttype_add", _("Add an aircraft type")),
    "device_type": ("admin:records_devicetype_add", _("Add a device type")),
}


class Receiving(EntryForm):
    """What the forms that enter a new item share."""

    leader = ""

    unit = NameField(Unit, label=_("held by"))
    start = fields.WhenField(
        pgettext_lazy("form", "received"),
        initial=fields.NOW,
        help_text=_("Nothing can be recorded for it before this. For an item with a history, give its first date."),
    )
    hours = fields.HoursField(_("hours already run"), help_text=_("From its papers, as 1250.5 or 1250:30."))
    flights = fields.count(_("flights already flown"))
    description = fields.text("description", pgettext_lazy("form", "remarks"))
    reference = fields.text("reference", _("reference"))

    def prepare(self) -> None:
        self.offer_own_unit()
        for name in self.fields.keys() & ADDING if self.user.is_administrator else ():
            route, label = ADDING[name]
            self.fields[name].help_text = format_html('<a href="{}">{}</a>', reverse(route), label)


class ReceiveAircraft(Receiving):
    """Enters an aircraft in the record."""

    slug, icon = "receive-aircraft", "helicopter"
    title = pgettext_lazy("job", "Receive an aircraft")
    subtitle = _("Enter an aircraft that is new to the record.")
    field_order = ["aircraft", "aircraft_type"]

    aircraft = forms.CharField(label=_("tail number"), max_length=MAX_LENGTH["aircraft"])
    aircraft_type = NameField(AircraftType, label=_("aircraft type"), help_text=_("An administrator adds new types."))

    def proposals(self) -> Iterator[Proposal]:
        item = Item(AircraftKey(self.cleaned_data["aircraft"]))
        yield self.propose(Kind.RECEIVE, item, "aircraft", aircraft_type=self.cleaned_data["aircraft_type"])

    def destination(self) -> Aircraft | None:
        return Aircraft.objects.filter(tail=tidy(self.cleaned_data["aircraft"])).first()


class ReceiveDevice(Receiving):
    """Enters a device or a module in the record."""

    slug, icon = "receive-device", "microchip"
    title = pgettext_lazy("job", "Receive a device")
    subtitle = _("Enter a device or a module that is new to the record, and open its log card.")
    field_order = ["device_type", "serial"]

    device_type = NameField(DeviceType, label=_("device type"), help_text=_("An administrator adds new types."))
    serial = forms.CharField(
        label=_("serial number"), max_length=MAX_LENGTH["serial"], help_text=_("As on its plate, with leading zeros.")
    )

    def proposals(self) -> Iterator[Proposal]:
        key = DeviceKey(self.cleaned_data["device_type"].name, self.cleaned_data["serial"])
        yield self.propose(Kind.RECEIVE, Item(key), "serial")

    def destination(self) -> Device | None:
        given = self.cleaned_data
        return Device.objects.filter(type=given["device_type"], serial=tidy(given["serial"])).first()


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
            yield from self.removal()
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
