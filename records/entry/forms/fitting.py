"""Forms for work at the aircraft: failures, and taking devices out and putting them in."""

from collections.abc import Iterator
from typing import ClassVar

from django import forms
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from records.accounts.models import Right
from records.catalogue.models import Aircraft, Device
from records.catalogue.names import folded
from records.common.web import typed
from records.defects.history import open_defects
from records.drafts.proposals import Proposal
from records.entry import standing
from records.entry.forms import fields
from records.entry.forms.base import EntryForm
from records.entry.forms.defects import defect_label
from records.entry.forms.signing import Signed
from records.entry.lookup import Item
from records.journal import grants
from records.journal.kinds import Kind
from records.journal.models import Event, Stay
from records.journal.problems import CAUSES
from records.status.fitness import fitness_of
from records.status.spares import MAX_SPARES, fit_spares, in_store_for

REMOVAL_REASONS = [
    ("failed", _("It has failed")),
    ("scheduled", _("Scheduled service or life limit")),
    ("cannibalised", _("Needed for another aircraft")),
    ("other", _("Another reason")),
]


def reason_field() -> forms.ChoiceField:
    """A field that asks why a device is removed."""
    hint = _("If it has failed and no failure is on record, one is recorded too.")
    return forms.ChoiceField(label=_("reason"), choices=[("", "—"), *REMOVAL_REASONS], help_text=hint)


class Failure(EntryForm):
    """Records a failure, and that of the module at fault or of the parent."""

    slug, icon = "failure", "triangle-exclamation"
    title = pgettext_lazy("job", "Report a failure")
    subtitle = _("The device counts as unfit until it is repaired or released.")
    followers: ClassVar[tuple[str, ...]] = ("module", "parents", "code")

    device = fields.ItemField("device")
    start = fields.when()
    description = fields.text("description", _("what went wrong"))
    module = forms.ChoiceField(label=_("module at fault"), required=False)
    parents = fields.Ticks(_("it also puts out of use"))
    code = fields.text("code", _("damage code"), help_text=_("Or the name of a module that has no serial number."))
    reference = fields.text("reference", _("reference"))

    def prepare(self) -> None:
        self.offer_devices_aboard()
        self.offer_codes(Kind.FAILURE)
        device = self.known_device
        inside = device.modules.select_related("type").order_by("position", "serial") if device else []
        self.modules = {str(module): module for module in inside}
        choice = self.choice_field("module")
        choice.choices = [("", gettext("None, or not known")), *((name, name) for name in self.modules)]
        self.offer_ticks("parents", [(device.parent, str(device.parent))] if device and device.parent else [])

    def shown_fields(self) -> Iterator[tuple[forms.BoundField, bool]]:
        for bound, shown in super().shown_fields():
            yield bound, shown and (bound.name != "module" or bool(self.modules or bound.errors))

    def verify(self) -> None:
        item, code = self.cleaned_data["device"], folded(self.cleaned_data["code"])
        # A module that is named as the code is the module at fault.
        coded = [module for module in self.modules.values() if folded(module.type.name) == code]
        picked = self.modules.get(self.cleaned_data["module"])
        self.at_fault = picked or (coded[0] if len(coded) == 1 else None)
        if self.at_fault and not self._was_inside(self.at_fault, item.device):
            self.at_fault = None
            if picked:
                self.add_error("module", CAUSES["not_installed"] % {"item": picked})
        if self.cleaned_data["parents"] and not self._was_inside(item.device, item.device.parent):
            self.add_error("parents", CAUSES["not_installed"] % {"item": item})

    def _was_inside(self, module: Device, parent: Device) -> bool:
        stay = standing.stay_at(module, typed.instant(self.cleaned_data["start"]))
        return stay is not None and stay.parent_id == parent.pk

    def proposals(self) -> Iterator[Proposal]:
        item, code = self.cleaned_data["device"], self.cleaned_data["code"]
        if self.cleaned_data["parents"]:
            yield self._failure(Item.of(item.device.parent), "parents", item.device.type.name)
        yield self._failure(item, "device", self.at_fault.type.name if self.at_fault else code)
        if self.at_fault:
            yield self._failure(Item.of(self.at_fault), "module", code or self.at_fault.type.name)

    def _failure(self, item: Item, named_in: str, code: str) -> Proposal:
        host = self.host_of(item)
        return self.propose(Kind.FAILURE, item, named_in, code=code, **(host.as_host if host else {}))


class Removing(EntryForm):
    """What forms that take a device out share."""

    def offer_reason(self) -> None:
        """Pick “failed” as the reason for a device that has failed."""
        self.offer_devices_aboard()
        if self.known_device and fitness_of(self.known_device).failures:
            self.fields["code"].initial = "failed"

    def removal(self, item: Item, named_in: str = "device") -> Iterator[Proposal]:
        """The removal, after a failure if that is the reason and none is on record."""
        host = self.host_of(item)
        where = host.as_host if host else {}
        at = typed.instant(self.cleaned_data["start"])
        if self.cleaned_data["code"] == "failed" and item.device and not fitness_of(item.device, at).failures:
            yield self.propose(Kind.FAILURE, item, named_in, code=None, unit=None, **where)
        yield self.propose(Kind.REMOVE, item, named_in, unit=None, **where)


class Replacing(Removing, Signed):
    """What the forms that put one device in another's place share: that may rectify the aircraft's defects."""

    def offer_rectifying(self, aircraft: Device | Aircraft | None, device: Device | None = None) -> None:
        """Offer the open defects to those who may release it. One that was traced to `device` starts ticked."""
        self.mended = aircraft if isinstance(aircraft, Aircraft) else None
        may_release = self.mended and grants.has_right(self.user, Right.RELEASE, self.mended)
        defects = open_defects([self.mended.pk]) if self.mended and may_release else []
        self.fields["rectifies"] = fields.Ticks(gettext("this rectifies the defect"))
        self.offer_ticks("rectifies", ((defect.number, defect_label(defect)) for defect in defects), ticked=False)
        # A program says for itself what it vouches for.
        if defects and device and self.source == "form":
            failures = Event.objects.filter(pk__in=[cause.id for cause in fitness_of(device).failures])
            traced = {self.given_text("defect"), *failures.values_list("reference", flat=True)}
            self.fields["rectifies"].initial = [defect.number for defect in defects if defect.number in traced]
        self.ask_for_signature()

    def shown_fields(self) -> Iterator[tuple[forms.BoundField, bool]]:
        for bound, shown in super().shown_fields():
            yield bound, shown and (bound.name != "password" or bool(self.choice_field("rectifies").choices))

    def verify_rectifying(self) -> None:
        """A rectification takes the same signature here as on its own form."""
        if self.cleaned_data["rectifies"] and not self.errors:
            self.check_signature()

    def rectifications(self, removed: Device | Item | None, installed: Item) -> Iterator[Proposal]:
        """An event for each ticked defect, which says what was put in."""
        done = gettext("%(old)s replaced by %(new)s.") if removed else gettext("%(new)s installed.")
        description = done % {"old": removed, "new": installed}
        for number in self.cleaned_data["rectifies"]:
            assert self.mended
            told = {"reference": number, "description": description}
            yield self.propose_bare(Kind.RECTIFICATION, Item.of(self.mended), "rectifies", **told)


class Remove(Removing):
    """Takes a device out and leaves its position empty."""

    slug, icon = "remove", "arrow-up-from-bracket"
    title = pgettext_lazy("job", "Remove a device")
    subtitle = _("Take it out and leave its position empty. It stays in your unit's store.")
    followers = ("code",)

    device = fields.ItemField("device")
    start = fields.when()
    code = reason_field()
    description = fields.text("description", pgettext_lazy("form", "remarks"))
    reference = fields.text("reference", _("reference"))

    def prepare(self) -> None:
        self.offer_reason()

    def proposals(self) -> Iterator[Proposal]:
        return self.removal(self.cleaned_data["device"])


class Swap(Replacing):
    """Takes a device out and puts a spare in its position."""

    slug, icon = "swap", "right-left"
    title = pgettext_lazy("job", "Swap a device")
    subtitle = _("Take a device out and put a spare in its place, in one step.")
    layout = "entry/swap_fields.html"
    followers = ("code", "spare", "rectifies", "password")

    device = fields.ItemField("device", _("device to take out"))
    code = reason_field()
    spare = forms.ChoiceField(
        label=_("spare to put in"),
        required=False,
        error_messages={"invalid_choice": _("%(value)s is no longer a fit spare. Choose another.")},
    )
    other = fields.ItemField("device", _("or a device that is not on that list"), required=False)
    start = fields.when()
    description = fields.text("description", pgettext_lazy("form", "remarks"))
    reference = fields.text("reference", _("reference"))

    def prepare(self) -> None:
        self.offer_reason()
        device = self.known_device
        self.offer_rectifying(device.aircraft if device else None, device)
        in_store = in_store_for(self.user, device) if device else []
        fit = [spare for spare, state in in_store if state.fit]
        self.spares = {str(spare): spare for spare in fit[:MAX_SPARES]}
        self.unfit = [(spare, state.why_unfit) for spare, state in in_store if not state.fit][:MAX_SPARES]
        choice = self.choice_field("spare")
        choice.choices = [("", "—"), *((name, f"{name} · {spare.unit}") for name, spare in self.spares.items())]
        if device and not self.spares:
            choice.help_text = gettext("Neither the unit nor the depot has a fit spare of this type.")
        else:
            choice.help_text = gettext("Fit spares of the same type, in the unit's store and then at the depot.")

    def verify(self) -> None:
        item, spare, other = (self.cleaned_data[name] for name in ("device", "spare", "other"))
        if bool(spare) == bool(other):
            self.add_error("spare", gettext("Choose one device to put in."))
        elif other and other.key == item.key:
            self.add_error("other", gettext("This is the device that is being taken out."))
        if not item.device:
            self.add_error("device", CAUSES["unknown_device"] % {"item": item})
            return
        stay = standing.stay_at(item.device, typed.instant(self.cleaned_data["start"]))
        if stay and (host := stay.parent or stay.aircraft):
            self.place = {"position": stay.position, **Item.of(host).as_host}
        else:
            self.add_error("device", CAUSES["not_installed"] % {"item": item})
        self.verify_rectifying()

    def proposals(self) -> Iterator[Proposal]:
        yield from self.removal(self.cleaned_data["device"])
        other = self.cleaned_data["other"]
        spare = other or Item.of(self.spares[self.cleaned_data["spare"]])
        yield self.propose_bare(Kind.INSTALL, spare, "other" if other else "spare", **self.place)
        yield from self.rectifications(self.cleaned_data["device"], spare)

    def destination(self) -> Device | Aircraft | None:
        device = self.known_device
        return self.named_aircraft or (device and (device.parent or device.aircraft)) or device


class Install(EntryForm):
    """Puts a device into an aircraft, or a module into a device."""

    slug, icon = "install", "screwdriver"
    title = pgettext_lazy("job", "Install a device")
    subtitle = _("Put a device into an aircraft, or a module into a device.")
    leader = "host"
    followers = ("position",)

    host = fields.ItemField("either", _("into aircraft or device"))
    position = fields.text("position", _("position"))
    device = fields.ItemField("device", _("device to put in"))
    start = fields.when()
    description = fields.text("description", pgettext_lazy("form", "remarks"))
    reference = fields.text("reference", _("reference"))

    def prepare(self) -> None:
        host = self.about
        if host is None:
            return
        if isinstance(host, Device):
            alike = Stay.objects.filter(parent__in=Device.objects.for_user(self.user).filter(type=host.type_id))
            own, taken = host.module_stays.all(), host.modules.all()
        else:
            fleet = Aircraft.objects.for_user(self.user).filter(type=host.type_id)
            alike = Stay.objects.filter(aircraft__in=fleet, parent=None)
            own, taken = host.stays.filter(parent=None), host.devices.filter(parent=None)
        free = alike.exclude(position="").exclude(position__in=taken.values("position"))
        names = list(free.order_by("position").values_list("position", flat=True).distinct()[:50])
        self.fields["position"].widget.options = [(name, "") for name in names]
        position = str(self.asked.get("position") or (names[0] if len(names) == 1 else ""))
        self.fields["position"].initial = position
        last = own.filter(position=position).order_by("-start").first() if position and position.isprintable() else None
        if last and last.device:
            spares = fit_spares(self.user, Device(type_id=last.device.type_id, unit_id=host.unit_id))
            self.fields["device"].widget.options = [(str(spare), spare.unit) for spare in spares]

    def verify(self) -> None:
        if (key := self.cleaned_data["device"].key) == self.cleaned_data["host"].key:
            self.add_error("device", CAUSES["inside_itself"] % {"item": str(key)})

    def proposals(self) -> Iterator[Proposal]:
        host, position = self.cleaned_data["host"], self.cleaned_data["position"]
        proposal = self.propose(Kind.INSTALL, self.cleaned_data["device"], "device", position=position, **host.as_host)
        proposal.places = {**proposal.places, **dict.fromkeys(host.as_host, "host")}
        yield proposal
