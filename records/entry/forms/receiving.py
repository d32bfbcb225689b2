"""Forms that enter an aircraft or a device in the record, new or with the log card that it came with."""

from collections.abc import Iterator
from typing import ClassVar

from django import forms
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from records.catalogue.models import Aircraft, AircraftType, Device, DeviceType, Unit
from records.catalogue.names import tidy
from records.common.web.forms import NameField
from records.drafts.proposals import Proposal
from records.entry.forms import fields
from records.entry.forms.base import Caution
from records.entry.forms.naming import DIFFERENT, likely_matches
from records.entry.forms.past import WithPast
from records.entry.lookup import Item
from records.journal.events import MAX_LENGTH
from records.journal.keys import AircraftKey, DeviceKey, Key
from records.journal.kinds import Kind
from records.planning.earlier import tasks_of

ADDING = {
    "unit": ("admin:records_unit_add", _("Add a unit")),
    "aircraft_type": ("admin:records_aircrafttype_add", _("Add an aircraft type")),
    "device_type": ("admin:records_devicetype_add", _("Add a device type")),
}


class Receiving(WithPast):
    """What the forms that enter an item share. Its type leads, as that decides the tasks on the log card."""

    catalogue: ClassVar[type[DeviceType] | type[AircraftType]]
    # The field for its serial or tail number.
    named_in: ClassVar[str]
    followers = ("fold",)
    insisting = DIFFERENT

    unit = NameField(Unit, label=_("held by"))
    start = fields.WhenField(
        pgettext_lazy("form", "received"),
        initial=fields.NOW,
        help_text=_("Flights and fittings can be recorded from then on. Earlier work goes on its log card, below."),
    )
    hours = fields.HoursField(_("hours already run"), help_text=_("From its papers, as 1250.5 or 1250:30."))
    flights = fields.count(_("flights already flown"))
    description = fields.text("description", pgettext_lazy("form", "remarks"))
    reference = fields.text("reference", _("reference"))

    def key(self) -> Key:
        """The name that the valid form gives the item."""
        raise NotImplementedError

    def prepare(self) -> None:
        self.offer_own_unit()
        for name in self.fields.keys() & ADDING if self.user.is_administrator else ():
            route, label = ADDING[name]
            self.fields[name].help_text = format_html('<a href="{}">{}</a>', reverse(route), label)
        opening_counts = fields.counts(self.counters)
        for field in opening_counts.values():
            field.label = _("%(counter)s since new") % {"counter": field.label}
        self.totals = ["hours", "flights", *opening_counts]
        self.fields.update(opening_counts)
        self.order_fields([*(self.field_order or ()), "unit", "start", *self.totals])
        self.item_type = self.catalogue.named(self.given_text(self.leader))
        self.offer_past(self.item_type)

    def verify(self) -> None:
        self.verify_past(self.cleaned_data["start"], {name: self.cleaned_data[name] for name in self.totals})

    def proposals(self) -> Iterator[Proposal]:
        item = Item(self.key())
        yield self.propose(Kind.RECEIVE, item, self.named_in, aircraft_type=self.cleaned_data.get("aircraft_type"))
        yield from self.past_proposals(item, self.cleaned_data["start"])

    def cautions(self, proposals: list[Proposal]) -> list[Caution]:
        return likely_matches(self.user, self.key())

    def needs_review(self) -> bool:
        is_used = any(self.cleaned_data[name] for name in self.totals)
        return self.has_past() or (is_used and bool(tasks_of(self.item_type)))


class ReceiveAircraft(Receiving):
    """Enters an aircraft in the record."""

    slug, icon, leader = "receive-aircraft", "helicopter", "aircraft_type"
    catalogue, named_in = AircraftType, "aircraft"
    title = pgettext_lazy("job", "Receive an aircraft")
    subtitle = _("Enter an aircraft that is new to the record.")
    field_order = ["aircraft", "aircraft_type"]

    aircraft = forms.CharField(label=_("tail number"), max_length=MAX_LENGTH["aircraft"])
    aircraft_type = NameField(AircraftType, label=_("aircraft type"), help_text=_("An administrator adds new types."))

    def key(self) -> Key:
        return AircraftKey(tidy(self.cleaned_data["aircraft"]))

    def destination(self) -> Aircraft | None:
        return Aircraft.objects.filter(tail=self.key().number).first()


class ReceiveDevice(Receiving):
    """Enters a device or a module in the record."""

    slug, icon, leader = "receive-device", "microchip", "device_type"
    catalogue, named_in = DeviceType, "serial"
    title = pgettext_lazy("job", "Receive a device")
    subtitle = _("Enter a device or a module that is new to the record, and open its log card.")
    field_order = ["device_type", "serial"]

    device_type = NameField(DeviceType, label=_("device type"), help_text=_("An administrator adds new types."))
    serial = forms.CharField(
        label=_("serial number"), max_length=MAX_LENGTH["serial"], help_text=_("As on its plate, with leading zeros.")
    )

    def key(self) -> Key:
        return DeviceKey(self.cleaned_data["device_type"].name, tidy(self.cleaned_data["serial"]))

    def destination(self) -> Device | None:
        return Device.objects.filter(type=self.cleaned_data["device_type"], serial=self.key().number).first()
