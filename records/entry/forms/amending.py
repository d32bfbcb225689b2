"""Forms that edit whole events: corrections and voids, and the depot's settling of a draft."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from django import forms
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from records.catalogue.models import AircraftType, Unit
from records.common.web import typed
from records.common.web.forms import CodeField, Label, NameField
from records.drafts.models import Draft
from records.drafts.proposals import LABELS, Proposal, Values, in_days, joined, moment_of, plain, values_of
from records.entry.forms import fields
from records.entry.forms.base import EntryForm, event_label
from records.journal import times
from records.journal.events import FIELDS
from records.journal.kinds import EARLIER_WORK, SHAPES, Kind
from records.journal.models import Event
from records.journal.write import MAX_REASON

MAX_COMPANIONS = 10
# Beside its times, subject and texts, and whatever it already has.
USUAL: dict[str, tuple[str, ...]] = {
    Kind.RECEIVE: ("unit", "hours", "flights"),
    Kind.TRANSFER: ("unit",),
    Kind.INSTALL: ("aircraft", "parent", "position"),
    Kind.AWAITING_PARTS: ("unit",),
    Kind.DEFERRAL: ("hours", "flights", "approver", "barred_missions"),
    **dict.fromkeys((Kind.FLIGHT, Kind.USAGE, Kind.EXTENSION), ("hours", "flights")),
    **dict.fromkeys(EARLIER_WORK, ("unit", "hours", "flights")),
}
WITHOUT_CODE = (Kind.FLIGHT, Kind.USAGE, Kind.MANUFACTURE, Kind.RECTIFICATION)
UNTIMED_HELP = _("Only its day is known. Add the take-off time to make it a timed flight.")
JOINED = {"device_type": "device", "serial": "device", "parent_type": "parent", "parent_serial": "parent"}


class EventEditor(EntryForm):
    """A form with a field for each value of whole events."""

    leader = ""

    def add_event(self, values: Values, suffix: str = "") -> list[str]:
        """Add a field for each of an event's values, and return their names."""
        kind, given = values["kind"], joined(in_days(values))
        wanted = {"start", "reference", "description", *USUAL.get(kind, ())}
        wanted.update(name for name in LABELS if given.get(name) not in (None, ""))
        if SHAPES[kind].lasts:
            wanted.add("end")
        if kind not in WITHOUT_CODE:
            wanted.add("code")
        made = {}
        for name in LABELS:
            if name in wanted:
                made[name] = _filled(_field(kind, name, suffix), given.get(name))
            if name == "flights":
                made |= self._count_fields(values, offers_all=name in wanted)
        if values.get("untimed"):
            made["start"].help_text = UNTIMED_HELP
        self.fields.update({name + suffix: field for name, field in made.items()})
        return [name + suffix for name in made]

    def _count_fields(self, values: Values, *, offers_all: bool) -> dict[str, forms.Field]:
        stated = values.get("counts", {})
        # A draft may name a counter that the site does not have yet.
        self.counters = list(dict.fromkeys([*self.counters, *stated]))
        counters = self.counters if offers_all else list(stated)
        made = fields.counts(counters)
        for counter, field in zip(counters, made.values(), strict=True):
            _filled(field, stated.get(counter))
        return made

    def check_times(self, kind: str, suffix: str = "") -> None:
        """Refuse a landing time without a take-off time, which would leave a flight neither timed nor untimed."""
        start, end = self.cleaned_data["start" + suffix], self.cleaned_data.get("end" + suffix)
        if kind == Kind.FLIGHT and isinstance(end, datetime) and not isinstance(start, datetime):
            self.add_error("start" + suffix, gettext("Give the take-off time too, or leave the end empty."))

    def edited(self, given: Values, suffix: str = "", replaces: int | None = None, reason: str = "") -> Proposal:
        """The `given` event as it was typed into the fields that `add_event` made."""
        values = {name: self.cleaned_data.get(name + suffix) for name in LABELS}
        device, parent = values.pop("device"), values.pop("parent")
        values |= (device.as_subject if device else {}) | (parent.as_host if parent else {})
        values["counts"] = fields.counts_in(self.cleaned_data, self.counters, suffix)
        start = values["start"]
        if given["kind"] == Kind.FLIGHT and not isinstance(start, datetime):
            values["untimed"] = True
        elif given.get("untimed") and start == moment_of(in_days(given)["start"]):
            # The day of a site in another time zone does not begin at our midnight.
            values["untimed"] = True
        places = {name: JOINED.get(name, name) + suffix for name in FIELDS}
        return Proposal(plain({"kind": given["kind"], **values}), replaces, reason, places)


def _filled(field: forms.Field, value: Any) -> forms.Field:
    field.initial = value
    if value and isinstance(field, fields.WhenField):
        when = moment_of(value)
        field.initial, field.was = typed.typed_text(when), typed.instant(when)
    elif isinstance(value, float):
        field.initial = fields.number_text(value)
    return field


def _field(kind: str, name: str, suffix: str) -> forms.Field:
    label = LABELS[name]
    if name == "code":
        return CodeField(kind, label=label)
    if name in ("start", "end"):
        return fields.WhenField(label, required=name == "start", after=f"start{suffix}" if name == "end" else "")
    if name in ("device", "parent", "aircraft"):
        return fields.ItemField("aircraft" if name == "aircraft" else "device", label, required=False)
    if name in ("unit", "aircraft_type"):
        catalogue = Unit if name == "unit" else AircraftType
        field = NameField(catalogue, label=label, required=False)
        field.widget.choices = [("", "—"), *catalogue.objects.values_list("name", "name")]
        return field
    if name == "hours":
        return fields.HoursField()
    return fields.count(label) if name == "flights" else fields.text(name, label)


class Amending(EventEditor):
    """What correcting and voiding share: the event, a reason and a review."""

    reviewed = True

    reason = forms.CharField(
        label=_("reason"), max_length=MAX_REASON, help_text=_("It is kept with the original, for everyone to read.")
    )

    def __init__(self, *args: Any, event: Event, **kwargs: Any) -> None:
        self.event = event
        super().__init__(*args, **kwargs)

    def offer_companions(self, label: Label, *, ticked: bool) -> None:
        """The other half of a swap, or a module's failure: events that one form saved for the same moment."""
        submission, self.companions = self.event.submission, {}
        if submission.stored <= MAX_COMPANIONS and self.event.kind not in (Kind.FLIGHT, Kind.USAGE):
            together = submission.events.in_force().for_user(self.user).filter(start=self.event.start)
            self.companions = {str(e.pk): e for e in together.exclude(pk=self.event.pk).with_names().order_by("pk")}
        self.fields["along"] = fields.Ticks(label)
        self.offer_ticks("along", ((pk, event_label(e)) for pk, e in self.companions.items()), ticked=ticked)
        # Its companions change when another tab amends them, and it is the write path that explains that.
        self.fields["along"].valid_value = lambda value: value in self.companions or not self.event.in_force  # type: ignore[attr-defined]

    def ticked(self) -> list[Event]:
        """The companions that the user chose to amend along with the event."""
        return [self.companions[pk] for pk in self.cleaned_data["along"] if pk in self.companions]

    def destination(self) -> Event:
        return Event.objects.filter(replaces__event=self.event).first() or self.event


class Correct(Amending):
    """Replaces an event with a corrected one."""

    title = pgettext_lazy("job", "Correct an event")
    subtitle = _("Change what is wrong. The original stays in the journal, marked as corrected.")
    button = _("Review the correction")

    def prepare(self) -> None:
        self.given = values_of(self.event)
        names = []
        if _could_be_flight(self.event):
            choices = [(Kind.USAGE, gettext("the day's total")), (Kind.FLIGHT, gettext("a flight without clock times"))]
            hint = gettext("A total includes the day's other flights. A flight adds to them.")
            self.fields["kind"] = forms.ChoiceField(
                label=gettext("This is"), choices=choices, initial=Kind.USAGE, required=False, help_text=hint
            )
            names.append("kind")
            # As dates, its times are right for either kind.
            self.given = in_days(self.given | {"untimed": True}) | {"untimed": None}
        names += self.add_event(self.given)
        self.offer_companions(_("if the start changes, move these with it"), ticked=True)
        self.order_fields([*names, "along", "reason"])

    def verify(self) -> None:
        self.given["kind"] = self.cleaned_data.get("kind") or self.event.kind
        self.check_times(self.given["kind"])

    def proposals(self) -> Iterator[Proposal]:
        reason, start = self.cleaned_data["reason"], typed.instant(self.cleaned_data["start"])
        yield self.edited(self.given, replaces=self.event.pk, reason=reason)
        for event in self.ticked() if start != self.event.start else ():
            moved = values_of(event) | {"start": start}
            if event.end in (event.start, self.event.end) and event.end:
                moved["end"] = start if event.end == event.start else self.cleaned_data.get("end")
            yield Proposal(plain(moved), event.pk, reason, dict.fromkeys(FIELDS, "along"))


def _could_be_flight(event: Event) -> bool:
    """Whether it is an aircraft's total of hours for just one day."""
    if event.kind != Kind.USAGE or event.device_id or event.hours is None:
        return False
    day = event.start.astimezone(times.site_zone()).date()
    return (event.start, event.end) == (typed.instant(day), typed.instant(day + timedelta(days=1)))


class Void(Amending):
    """Takes an event out of force."""

    title = pgettext_lazy("job", "Void an event")
    subtitle = _("For something that never happened. The event stays in the journal, but no longer counts.")
    button = _("Review the void")

    def prepare(self) -> None:
        self.offer_companions(_("also void what was saved with it"), ticked=False)

    def proposals(self) -> Iterator[Proposal]:
        return (Proposal(None, event.pk, self.cleaned_data["reason"]) for event in (self.event, *self.ticked()))


class Settle(EventEditor):
    """Lets the depot edit a draft's events before it records them."""

    def __init__(self, *args: Any, draft: Draft, **kwargs: Any) -> None:
        self.given = [Proposal(**proposal) for proposal in draft.lines]
        super().__init__(*args, **kwargs)

    def prepare(self) -> None:
        self.names = []
        for number, proposal in enumerate(self.given, 1):
            names = self.add_event(proposal.event, f"-{number}") if proposal.event else []
            if len(self.given) > 1:
                names.append(f"omit-{number}")
                self.fields[names[-1]] = forms.BooleanField(label=_("Leave this one out"), required=False)
            self.names.append(names)

    def groups(self) -> Iterator[tuple[Proposal, Label, list[forms.BoundField]]]:
        """Each proposal with the name of its kind and its fields."""
        for proposal, names in zip(self.given, self.names, strict=True):
            yield proposal, Kind(proposal.event["kind"]).label if proposal.event else "", [self[name] for name in names]

    def verify(self) -> None:
        kept = {number: one for number, one in enumerate(self.given, 1) if not self.cleaned_data.get(f"omit-{number}")}
        for number, proposal in kept.items():
            if proposal.event:
                self.check_times(proposal.event["kind"], f"-{number}")
        if not kept:
            self.add_error(None, gettext("Nothing is left to record. Reject the draft instead."))

    def proposals(self) -> Iterator[Proposal]:
        for number, proposal in enumerate(self.given, 1):
            if not self.cleaned_data.get(f"omit-{number}"):
                yield (
                    self.edited(proposal.event, f"-{number}", proposal.replaces, proposal.reason)
                    if proposal.event
                    else proposal
                )
