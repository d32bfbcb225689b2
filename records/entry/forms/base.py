"""What every entry form does: read typed values, offer defaults, and lay the journal's refusals on its fields."""

import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any, ClassVar, cast

from django import forms
from django.db.models import Count
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from records.accounts.models import User
from records.catalogue.models import Aircraft, Device, Unit
from records.common.files.formats import formatted
from records.common.web import typed
from records.common.web.forms import Label
from records.drafts.proposals import Proposal, numbered, plain
from records.entry import lookup, standing
from records.entry.forms import fields
from records.entry.lookup import Item
from records.journal.models import Event
from records.journal.problems import Problem
from records.journal.wording import CODES

# Where a broken rule is shown when the write path names no field.
RULE_FIELDS = {
    "position_taken": "position",
    **dict.fromkeys(("before_receipt", "after_retirement", "overlapping_flights", "ambiguous_order"), "start"),
}
COMMON = ("start", "end", "unit", "hours", "flights", "code", "reference", "description")


class EntryForm(forms.Form):
    """A subclass has fields, `prepare` for defaults and choices, and `proposals` for what is to be recorded."""

    slug: ClassVar[str] = ""
    title: ClassVar[Label] = ""
    subtitle: ClassVar[Label] = ""
    icon: ClassVar[str] = ""
    button: ClassVar[Label] = gettext_lazy("Save the entry")
    layout: ClassVar[str] = "entry/fields.html"
    # Whether the proposals are shown for a last look before they are stored.
    reviewed: ClassVar[bool] = False
    # The field that names what the entry is about, and those that are drawn again when it changes.
    leader: ClassVar[str] = "device"
    followers: ClassVar[tuple[str, ...]] = ()

    def __init__(self, data: Any = None, *, user: User, asked: Mapping[str, Any] | None = None) -> None:
        """`asked` are the values that a link fills in."""
        super().__init__(data)
        self.user, self.asked = user, asked or {}
        self.now = timezone.now().replace(microsecond=0)
        self.conflicts: list[int] = []
        self.prepare()
        given = {name: self.asked.get(name) for name in self.fields if not isinstance(self.fields[name], fields.Ticks)}
        self.initial = {**self.initial, **{name: value for name, value in given.items() if value}}
        if self.leader in self.fields:
            self.fields[self.leader].widget.attrs["data-leads"] = ""

    def prepare(self) -> None:
        """Fill in defaults and choices."""

    def verify(self) -> None:
        """Checks that need several fields. Each has been read without fault."""

    def proposals(self) -> Iterable[Proposal]:
        """What the valid form asks of the journal."""
        raise NotImplementedError

    # What the form is about.

    @cached_property
    def about(self) -> Device | Aircraft | None:
        """The leading field's item, before the form is validated, if the user may see it."""
        field = self.fields.get(self.leader)
        text = str((self.data if self.is_bound else self.asked).get(self.leader) or "")
        with suppress(ValueError):
            if isinstance(field, fields.ItemField) and 0 < len(text) <= 200 and text.isprintable():
                return lookup.find(self.user, text, field.among).row
        return None

    @property
    def known_device(self) -> Device | None:
        """The item that the form is about, if that is a device."""
        return self.about if isinstance(self.about, Device) else None

    def destination(self) -> Device | Aircraft | Event | None:
        """Whose page to show after saving."""
        return self.named_aircraft or self.about

    @cached_property
    def named_aircraft(self) -> Aircraft | None:
        """The aircraft from whose page a form about a device was opened."""
        tail = str(self.asked.get("aboard") or "")
        return Aircraft.objects.for_user(self.user).filter(tail=tail).first() if tail and tail.isprintable() else None

    # Defaults and choices.

    def choice_field(self, name: str) -> forms.ChoiceField:
        """A field whose choices the form fills in."""
        return cast(forms.ChoiceField, self.fields[name])

    def offer_devices_aboard(self) -> None:
        """Turn the device field into a list of what the named aircraft carries."""
        if self.named_aircraft and not self.asked.get("device"):
            aboard = self.named_aircraft.devices.filter(parent=None).select_related("type").order_by("position")
            names = [(str(device), " · ".join(filter(None, [device.position, str(device)]))) for device in aboard]
            self.fields["device"].widget = forms.Select(choices=[("", "—"), *names])

    def offer_own_unit(self, name: str = "unit", *, depot: bool = False) -> None:
        """Narrow a unit field to the user's units, and pick the likeliest."""
        units = Unit.objects.all() if self.user.at_depot else Unit.objects.filter(pk__in=self.user.unit_ids)
        self.fields[name].offer(units)  # type: ignore[attr-defined]
        holder = self.about.unit_id if self.about else None
        likely = [unit for unit in units if unit.pk in self.user.unit_ids]
        if not likely and depot:
            likely = [unit for unit in units if unit.is_depot]
        elif not likely:
            likely = [unit for unit in units if unit.pk == holder]
        likely.sort(key=lambda unit: (depot and not unit.is_depot, unit.pk != holder))
        self.fields[name].initial = likely[0].name if likely else None

    def offer_codes(self, kind: str, fixed: Iterable[tuple[str, str]] = ()) -> None:
        """Suggest the codes most used for this type of device, so that one thing keeps one spelling."""
        options = dict.fromkeys(CODES.get(kind, ()), "") | dict(fixed)
        if device := self.known_device:
            alike = Device.objects.for_user(self.user).filter(type=device.type_id)
            used = Event.objects.in_force().filter(kind=kind, device__in=alike).exclude(code="")
            for code, _uses in used.values_list("code").annotate(uses=Count("id")).order_by("-uses", "code")[:20]:
                options.setdefault(code, "")
        field = self.fields["code"]
        field.widget.options = [(field.prepare_value(code), name) for code, name in options.items()]

    def offer_ticks(self, name: str, choices: Iterable[tuple[object, str]], *, ticked: bool = True) -> None:
        """Give a field of tick boxes its choices."""
        field = self.choice_field(name)
        offered = [(str(value), label) for value, label in choices]
        field.choices = offered
        field.initial = [value for value, _label in offered] if ticked else []

    def shown_fields(self) -> Iterator[tuple[forms.BoundField, bool]]:
        """Each field, and whether there is anything in it to show."""
        for bound in self.visible_fields():
            yield bound, bool(bound.errors or not isinstance(bound.field, fields.Ticks) or bound.field.choices)

    # Reading.

    def clean(self) -> dict[str, Any]:
        for name, field in self.fields.items():
            if isinstance(field, fields.TypedField) and name in self.cleaned_data:
                try:
                    self.cleaned_data[name] = self.read(name, field, self.cleaned_data[name])
                except ValueError as error:
                    self.add_error(name, str(error))
                    if isinstance(error, typed.Unclear):
                        field.widget.attrs["data-answers"] = json.dumps(error.answers)
        if not self.errors:
            self.verify()
        return self.cleaned_data

    def read(self, name: str, field: fields.TypedField, text: str) -> Any:
        """Turn typed text into an item, a time or hours, or raise `ValueError`."""
        if not text:
            return None
        if isinstance(field, fields.ItemField):
            return lookup.find(self.user, text, field.among)
        if isinstance(field, fields.WhenField):
            day, after = self.cleaned_data.get(field.day), self.cleaned_data.get(field.after)
            return typed.read_when(text, self.now, day=day, after=after, was=field.was)
        if isinstance(field, fields.DayField):
            return typed.read_day(text, timezone.localdate(self.now))
        return typed.read_month(text) if isinstance(field, fields.MonthField) else typed.read_hours(text)

    # Making proposals.

    def propose(self, kind: str, item: Item, named_in: str = "", /, **values: object) -> Proposal:
        """An event about `item` with the form's fields of the journal's names, and `values` over those."""
        common = {name: self.cleaned_data.get(name) for name in COMMON}
        places = dict.fromkeys(item.as_subject, named_in or self.leader)
        return Proposal(plain({"kind": kind, **common, **item.as_subject, **values}), places=places)

    def propose_bare(self, kind: str, item: Item, named_in: str = "", /, **values: object) -> Proposal:
        """An event that shares only its time and its reference with the form's main one."""
        blank = {name: None for name in COMMON if name not in ("start", "reference")}
        return self.propose(kind, item, named_in, **blank | values)

    def host_of(self, item: Item) -> Item | None:
        """What the device was installed in at the form's time, where the user may name that in an event."""
        stay = standing.stay_at(item.device, typed.instant(self.cleaned_data["start"])) if item.device else None
        if not stay or not (self.user.at_depot or stay.unit_id in self.user.unit_ids):
            return None
        host = stay.parent or stay.aircraft
        return Item.of(host) if host else None

    # Refusals.

    def show(self, problems: Iterable[Problem], proposals: list[Proposal]) -> None:
        """Put each of the journal's problems on the field that caused it."""
        by_number = numbered(proposals)
        for problem in problems:
            proposal = by_number.get(problem.line)
            name = self._place(problem, proposal) if proposal else problem.field
            place = name if name in self.fields else None
            if problem.message not in self.errors.get(place or "__all__", ()):
                self.add_error(place, problem.message)
            if problem.conflicts_with and problem.conflicts_with not in self.conflicts:
                self.conflicts.append(problem.conflicts_with)

    def _place(self, problem: Problem, proposal: Proposal) -> str:
        if problem.code in ("already_amended", "unchanged"):
            return ""
        subject = "serial" if "serial" in (proposal.event or {}) else "aircraft"
        names = [
            proposal.places.get(name, name) for name in (problem.field or RULE_FIELDS.get(problem.code, ""), subject)
        ]
        return next((name for name in names if name in self.fields), "")


def event_label(event: Event) -> str:
    """Name an event and its start, for a list of choices."""
    return _("%(event)s, from %(time)s") % {"event": event, "time": formatted(event.start, "time")}
