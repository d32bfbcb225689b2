"""The form that takes a part from one aircraft for another."""

from collections.abc import Iterator

from django.db.models import Q
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from records.catalogue.models import Aircraft, Device
from records.common.web import typed
from records.drafts.proposals import Proposal
from records.entry import standing
from records.entry.forms import fields
from records.entry.forms.fitting import Replacing, reason_field
from records.entry.lookup import Item
from records.entry.owed import ROBBED
from records.journal.kinds import Kind
from records.journal.models import Stay


class Rob(Replacing):
    """Removes a device from its aircraft and installs it in another, in place of whatever is there."""

    slug, icon, leader = "rob", "people-arrows", "host"
    title = pgettext_lazy("job", "Rob a part")
    subtitle = _("Take a device from another aircraft. That one's page shows what it is owed.")
    followers = ("rectifies", "password")
    field_order = ["host", "device", "position", "code", "start", "description", "reference"]

    host = fields.ItemField("either", _("aircraft or device that needs it"))
    device = fields.ItemField("device", _("device to take from the other aircraft"))
    position = fields.text("position", _("position"), help_text=_("Leave it empty for the same as it comes from."))
    code = reason_field()
    start = fields.when()
    description = fields.text("description", pgettext_lazy("form", "remarks"))
    reference = fields.text("reference", _("reference"))

    def prepare(self) -> None:
        self.fields["code"].required = False
        self.fields["code"].label = gettext("If a device is in that position, why does it come out?")
        self.offer_rectifying(self.known_device.aircraft if self.known_device else self.about)

    def verify(self) -> None:
        item, host = self.cleaned_data["device"], self.cleaned_data["host"]
        at = typed.instant(self.cleaned_data["start"])
        stay = standing.stay_at(item.device, at) if item.device else None
        if host.row is None:
            self.add_error("host", host.unknown())
        elif item.device is None:
            self.add_error("device", item.unknown())
        elif not stay or not stay.aircraft:
            self.add_error("device", gettext("%(item)s is not aboard an aircraft at that time.") % {"item": item})
        elif (stay.parent or stay.aircraft) == host.row:
            self.add_error("device", gettext("%(item)s is already there.") % {"item": item})
        else:
            self.place = self.cleaned_data["position"] or stay.position
            self.occupant = self._occupant(host.row)
            if self.occupant and not self.cleaned_data["code"]:
                message = gettext("%(item)s is in that position. Why is it removed?")
                self.add_error("code", message % {"item": self.occupant})
            self.verify_rectifying()

    def _occupant(self, host: Device | Aircraft) -> Device | None:
        at = typed.instant(self.cleaned_data["start"])
        inside = Q(parent=host) if isinstance(host, Device) else Q(aircraft=host, parent=None)
        then = Stay.objects.filter(inside, start__lte=at).exclude(end__lte=at).exclude(position="")
        wanted = self.place.casefold()
        return next((stay.device for stay in then if stay.position.casefold() == wanted), None)

    def proposals(self) -> Iterator[Proposal]:
        item, host = self.cleaned_data["device"], self.cleaned_data["host"]
        if self.occupant:
            yield from self.removal(Item.of(self.occupant), "code")
        donor = self.host_of(item)
        yield self.propose(Kind.REMOVE, item, "device", code=ROBBED, **(donor.as_host if donor else {}))
        yield self.propose_bare(Kind.INSTALL, item, "device", position=self.place, **host.as_host)
        yield from self.rectifications(self.occupant, item)
