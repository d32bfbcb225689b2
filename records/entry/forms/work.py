"""Forms for work on a device or an aircraft, and for finishing it."""

from collections.abc import Iterator
from typing import ClassVar

from django import forms
from django.db.models import Q
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from records.accounts.models import Right
from records.catalogue.models import Aircraft, Unit
from records.common.web import typed
from records.common.web.converters import id_in
from records.common.web.forms import CodeField, NameField
from records.drafts.proposals import Proposal, plain, values_of
from records.entry import standing
from records.entry.forms import fields
from records.entry.forms.base import Caution, EntryForm, event_label
from records.entry.forms.signing import Signed
from records.entry.lookup import Item
from records.journal.counts import COLUMN_PREFIX
from records.journal.kinds import EARLIER_WORK, SERVICING, Kind
from records.journal.models import Event
from records.journal.wording import CODES
from records.planning.intervals.models import Interval, IntervalKind
from records.status.fitness import fitness_of

MAX_OFFERED = 500
METHOD_HELP = _("If nothing was wrong, pick “no fault found” from the list.")
READINGS = _("Readings on the paper, since new")
NO_READINGS = dict.fromkeys(("hours", "flights", "counts"))


def finishing(event: Event, end: typed.When, places: dict[str, str], **changes: object) -> Proposal:
    """Nothing in the journal is edited, so open work is ended by a correction that gives its end."""
    return Proposal(plain(values_of(event) | changes | {"end": end}), event.pk, gettext("Work finished"), places)


class Work(EntryForm):
    """Records work of one `kind`, and offers to end the open work that it follows."""

    kind: ClassVar[str] = ""
    at_depot: ClassVar[bool] = True
    fold_title = READINGS
    # Open work of these kinds is offered to be ended when this begins.
    ends: ClassVar[tuple[str, ...]] = (Kind.DIAGNOSIS, Kind.AWAITING_PARTS)
    followers: ClassVar[tuple[str, ...]] = ("earlier", "unit", "code", "modules")
    field_order = ["device", "item", "start", "end", "earlier", "code", "modules", "description", "unit", "reference"]

    start = fields.when(pgettext_lazy("form", "started"))
    end = fields.until()
    earlier = fields.Ticks(_("this ends the earlier work"))
    description = fields.text("description", _("what was done"))
    unit = NameField(Unit, label=_("done by"))
    reference = fields.text("reference", _("reference"), help_text=_("The number of the protocol or the order."))

    def prepare(self) -> None:
        self.offer_own_unit(depot=self.at_depot)
        going_on = standing.open_work(self.user, self.about).filter(kind__in=self.ends) if self.about else []
        self.going_on = {str(event.pk): event for event in going_on}
        self.offer_ticks("earlier", ((pk, event_label(event)) for pk, event in self.going_on.items()))
        if self.kind in EARLIER_WORK:
            self.fold_away(fields.amounts(self.counters))

    def proposals(self) -> Iterator[Proposal]:
        yield self.propose(self.kind, self.cleaned_data[self.leader])
        yield from self.earlier_proposals()

    def earlier_proposals(self) -> Iterator[Proposal]:
        """Corrections that end the ticked earlier work when this begins."""
        at = typed.instant(self.cleaned_data["start"])
        for pk in self.cleaned_data["earlier"]:
            yield finishing(self.going_on[pk], at, dict.fromkeys(("end", "serial", "aircraft"), "earlier"))


class ClosesModules(EntryForm):
    """Failures do not spread by themselves, and nor does their end."""

    modules = fields.Ticks(_("this also ends the failure of"))

    def offer_modules(self) -> None:
        """Offer the device's failed modules to be mended along with it."""
        device = self.known_device
        failed = standing.failed_modules(device) if device else []
        self.failed = {str(module): module for module in failed}
        self.offer_ticks("modules", ((name, name) for name in self.failed))

    def module_proposals(self, kind: str) -> Iterator[Proposal]:
        """The same event for each ticked module."""
        for name in self.cleaned_data["modules"]:
            # The readings on the paper are the device's own.
            yield self.propose(kind, Item.of(self.failed[name]), "modules", **NO_READINGS)


class Scheduled(Work):
    """Work whose code can clear a planned task."""

    code = fields.text("code", _("kind of service"), help_text=_("With a task's code, it clears that task."))

    def prepare(self) -> None:
        super().prepare()
        tasks = Interval.objects.filter(active=True).exclude(kind=IntervalKind.LIFE)
        if isinstance(self.about, Aircraft):
            aboard = Q(device_type__in=self.about.devices.values("type"), kind=IntervalKind.MAINTENANCE)
            tasks = tasks.filter(Q(aircraft_type=self.about.type_id) | aboard)
        else:
            tasks = tasks.filter(device_type=self.about.type_id, kind=self.kind) if self.about else tasks.none()
        self.offer_codes(self.kind, tasks.values_list("code", "name"))


class Maintenance(Scheduled):
    """Records work at the unit, on an aircraft or a device."""

    slug = "maintenance"
    kind = Kind.MAINTENANCE
    icon = "wrench"
    leader = "item"
    at_depot = False
    ends = ()
    title = pgettext_lazy("job", "Unit maintenance")
    subtitle = _("Work done at the unit. On an aircraft, it covers everything aboard.")

    item = fields.ItemField("either")


class Diagnosis(Work):
    """Records the search for a fault."""

    slug = "diagnosis"
    kind = Kind.DIAGNOSIS
    icon = "stethoscope"
    title = pgettext_lazy("job", "Diagnose")
    subtitle = _("Looking for the fault.")

    device = fields.ItemField("device")
    description = fields.text("description", _("what was found"))


class AwaitParts(Work):
    """Records that work waits for parts."""

    slug, icon = "parts", "hourglass-half"
    kind = Kind.AWAITING_PARTS
    ends = (Kind.DIAGNOSIS,)
    title = pgettext_lazy("job", "Await parts")
    subtitle = _("The work cannot go on until parts arrive.")

    device = fields.ItemField("device")
    description = fields.text("description", _("parts needed"))


class Repair(ClosesModules, Work):
    """Records a repair, also of failed modules."""

    slug = "repair"
    kind = Kind.REPAIR
    icon = "screwdriver-wrench"
    title = pgettext_lazy("job", "Repair")
    subtitle = _("The device is fit again from the moment that the repair is finished.")

    device = fields.ItemField("device")
    code = CodeField(Kind.REPAIR, label=_("repair method"), help_text=METHOD_HELP)

    def prepare(self) -> None:
        super().prepare()
        self.offer_modules()
        self.offer_codes(Kind.REPAIR)

    def proposals(self) -> Iterator[Proposal]:
        yield from super().proposals()
        yield from self.module_proposals(Kind.REPAIR)


class Service(Scheduled):
    """Records scheduled work at the depot."""

    slug = "service"
    kind = Kind.SERVICE
    icon = "calendar-check"
    title = pgettext_lazy("job", "Service")
    subtitle = _("Scheduled work at the depot.")

    device = fields.ItemField("device")


class Overhaul(Scheduled):
    """Records the overhaul of a device or an aircraft."""

    slug = "overhaul"
    kind = Kind.OVERHAUL
    icon = "arrows-rotate"
    leader = "item"
    title = pgettext_lazy("job", "Overhaul")
    subtitle = _("The time since overhaul starts again when it is finished. Totals since new go on.")

    item = fields.ItemField("either")


class Acceptance(Work):
    """Records an acceptance test, and a failure if the device did not pass."""

    slug = "acceptance"
    kind = Kind.ACCEPTANCE
    icon = "clipboard-check"
    ends = (Kind.DIAGNOSIS, Kind.AWAITING_PARTS, *SERVICING)
    title = pgettext_lazy("job", "Acceptance test")
    subtitle = _("The test after a repair or a service.")

    device = fields.ItemField("device")
    start = fields.when()
    end = None  # type: ignore[assignment]
    code = forms.ChoiceField(
        label=pgettext_lazy("acceptance test", "result"),
        choices=[("", "—"), *CODES[Kind.ACCEPTANCE].items()],
        help_text=_("A device that does not pass is recorded as failed."),
    )
    description = fields.text("description", pgettext_lazy("form", "remarks"))

    def proposals(self) -> Iterator[Proposal]:
        item, at = self.cleaned_data["device"], typed.instant(self.cleaned_data["start"])
        yield self.propose(Kind.ACCEPTANCE, item, start=at, end=at)
        yield from self.earlier_proposals()
        if self.cleaned_data["code"] == "failed" and not (item.device and fitness_of(item.device, at).failures):
            yield self.propose(Kind.FAILURE, item, code="acceptance", unit=None, **NO_READINGS)


class Release(ClosesModules, Signed):
    """Ends a failure without a depot repair."""

    slug, icon, right = "release", "circle-check", Right.RELEASE
    title = pgettext_lazy("job", "Release to service")
    subtitle = _(
        "A failed device is fit again without a depot repair: it was mended at the unit, or nothing was found."
    )
    followers = ("modules", "code")
    field_order = ["device", "start", "modules"]

    device = fields.ItemField("device")
    start = fields.when()
    description = fields.text("description", _("what was done"))
    code = CodeField(Kind.REPAIR, label=_("repair method"), help_text=METHOD_HELP)
    reference = fields.text("reference", _("reference"))

    def prepare(self) -> None:
        self.offer_devices_aboard()
        self.offer_modules()
        self.offer_codes(Kind.RELEASE)
        self.ask_for_signature()
        # Programs written against release 1.0.0 leave it out.
        self.fields["description"].required = self.source == "form"

    def verify(self) -> None:
        self.check_signature()

    def cautions(self, proposals: list[Proposal]) -> list[Caution]:
        if self.cleaned_data["description"]:
            return []
        return [Caution("work_not_described", gettext("The release does not say what was done."))]

    def proposals(self) -> Iterator[Proposal]:
        yield self.propose(Kind.RELEASE, self.cleaned_data["device"])
        yield from self.module_proposals(Kind.RELEASE)


class Software(EntryForm):
    """Records the software version that was loaded."""

    slug, icon = "software", "floppy-disk"
    title = pgettext_lazy("job", "Load software")
    subtitle = _("The log card shows the version that was loaded last.")
    followers = ("code",)

    device = fields.ItemField("device")
    code = fields.text("code", pgettext_lazy("software", "version"), required=True)
    start = fields.when()
    description = fields.text("description", pgettext_lazy("form", "remarks"))
    reference = fields.text("reference", _("reference"))

    def prepare(self) -> None:
        self.offer_devices_aboard()
        self.offer_codes(Kind.SOFTWARE)

    def proposals(self) -> Iterator[Proposal]:
        yield self.propose(Kind.SOFTWARE, self.cleaned_data["device"])


class Finish(EntryForm):
    """Gives an end to work that was recorded when it began."""

    slug, icon = "finish", "flag-checkered"
    title = pgettext_lazy("job", "Finish open work")
    subtitle = _("Give the end of a repair, a service or other work that was recorded when it began.")
    leader = "work"
    followers = ("along", "code", "description", "reference", "fold")
    fold_title = READINGS

    work = forms.ChoiceField(label=_("open work"))
    end = fields.when(pgettext_lazy("form", "finished"))
    along = fields.Ticks(_("finish at the same time"))
    code = fields.text("code", _("method or code"))
    description = fields.text("description", _("what was done"))
    reference = fields.text("reference", _("reference"))

    def prepare(self) -> None:
        wanted = self.given_text("work")
        # Work that was finished meanwhile is still found, so that the write path can say by whom.
        begun = Event.objects.for_user(self.user).filter(kind__in=standing.LASTING, end=None).with_names()
        self.event = begun.filter(pk=pk).first() if (pk := id_in(wanted)) else None
        offered = [*standing.open_work(self.user)[:MAX_OFFERED], *filter(None, [self.event])]
        choice = self.choice_field("work")
        choice.choices = [("", "—"), *{event.pk: event_label(event) for event in offered}.items()]
        if not offered:
            choice.help_text = gettext("No work is open.")
        self.same_work: dict[str, Event] = {}
        self.fold_away(fields.amounts(self.counters))
        if self.event:
            self.about = self.event.subject
            self.fields["code"] = CodeField(self.event.kind, label=self.fields["code"].label, initial=self.event.code)
            self.initial = {name: getattr(self.event, name) for name in ("code", "description", "reference")}
            stated = {COLUMN_PREFIX + counter: amount for counter, amount in self.event.counts.items()}
            stated |= {name: getattr(self.event, name) for name in ("hours", "flights")}
            self.initial |= {name: fields.number_text(amount) for name, amount in stated.items() if amount is not None}
            self.offer_codes(self.event.kind)
        if self.event and self.event.device:
            same = standing.open_work(self.user).filter(device__parent=self.event.device, kind=self.event.kind)
            self.same_work = {str(event.pk): event for event in same}
        self.offer_ticks("along", ((pk, event_label(event)) for pk, event in self.same_work.items()))

    def proposals(self) -> Iterator[Proposal]:
        assert self.event
        end = self.cleaned_data["end"]
        told = {name: self.cleaned_data[name] for name in ("code", "description", "reference")}
        readings = {name: self.cleaned_data[name] for name in ("hours", "flights")}
        readings["counts"] = fields.counts_in(self.cleaned_data, self.counters)
        yield finishing(self.event, end, dict.fromkeys(("serial", "aircraft"), "work"), **told, **readings)
        for event in (self.same_work[pk] for pk in self.cleaned_data["along"]):
            unsaid = {name: value for name, value in told.items() if not getattr(event, name)}
            yield finishing(event, end, dict.fromkeys(("serial", "end"), "along"), **unsaid)
