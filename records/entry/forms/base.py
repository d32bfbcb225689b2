"""What every entry form does: read typed values, offer defaults, and lay the journal's refusals on its fields."""

import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, cast

from django import forms
from django.db.models import Count
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from records.accounts.models import Right, User
from records.catalogue.models import Aircraft, Counter, Device, Unit
from records.common.files.formats import formatted
from records.common.web import typed
from records.common.web.forms import Label, StyledField
from records.drafts.proposals import Proposal, numbered, plain, submit_proposals
from records.entry import lookup, standing
from records.entry.forms import fields
from records.entry.lookup import Item
from records.journal import grants
from records.journal.models import Event
from records.journal.problems import Problem
from records.journal.wording import CODES
from records.journal.write import Receipt
from records.resending.keys import has_key

# Where a broken rule is shown when the write path names no field.
RULE_FIELDS = {
    "position_taken": "position",
    "flight_too_long": "end",
    **dict.fromkeys(("no_such_defect", "deferred_twice"), "start"),
    **dict.fromkeys(("unknown_category", "deferral_without_limit"), "code"),
    **dict.fromkeys(("name_taken", "same_name"), "code"),
    **dict.fromkeys(("made_after_receipt", "second_manufacture"), "start"),
    **dict.fromkeys(("before_receipt", "after_retirement", "overlapping_flights", "ambiguous_order"), "start"),
}
COMMON = ("start", "end", "unit", "hours", "flights", "code", "reference", "description")


class Caution(NamedTuple):
    """A reason to think again about an entry that the journal would accept. `url` leads to the records behind it."""

    code: str
    message: str
    url: str = ""


class EntryField(StyledField):
    """A field's name may hold that of a counter or a task, with spaces, which an id cannot have."""

    @property
    def auto_id(self) -> str:
        return super().auto_id.replace(" ", "_")


class EntryForm(forms.Form):
    """A subclass has fields, `prepare` for defaults and choices, and `proposals` for what is to be recorded."""

    bound_field_class = EntryField

    slug: ClassVar[str] = ""
    title: ClassVar[Label] = ""
    subtitle: ClassVar[Label] = ""
    icon: ClassVar[str] = ""
    button: ClassVar[Label] = gettext_lazy("Save the entry")
    layout: ClassVar[str] = "entry/fields.html"
    # Whether the proposals are always shown for a last look before they are stored, and what shows them.
    reviewed: ClassVar[bool] = False
    review_layout: ClassVar[str] = "entry/proposals.html"
    # What a user must have been granted, on a site that uses grants.
    right: ClassVar[Right | None] = None
    # Whether the depot can settle it, if another unit's records are in its way.
    may_be_draft: ClassVar[bool] = True
    # What the user ticks to save it in spite of its cautions.
    insisting: ClassVar[Label] = gettext_lazy("Yes, this is what happened. Record it.")
    # The heading of the fields that few entries need.
    fold_title: ClassVar[Label] = ""
    # The field that names what the entry is about, and those that are drawn again when it changes.
    leader: ClassVar[str] = "device"
    followers: ClassVar[tuple[str, ...]] = ()

    def __init__(
        self,
        data: Any = None,
        *,
        user: User,
        asked: Mapping[str, Any] | None = None,
        request: HttpRequest | None = None,
        source: str = "form",
    ) -> None:
        """`asked` are the values that a link fills in. `request` is needed to check a signature."""
        super().__init__(data)
        self.user, self.asked = user, asked or {}
        self.request, self.source = request, source
        # For the submission.
        self.has_key = has_key(request)
        self.note = ""
        self.now = timezone.now().replace(microsecond=0)
        self.conflicts: list[int] = []
        self.folded: list[str] = []
        self.prepare()
        given = {name: self.asked.get(name) for name in self.fields if not isinstance(self.fields[name], fields.Ticks)}
        self.initial = {**self.initial, **{name: value for name, value in given.items() if value}}
        if self.leader in self.fields:
            self.fields[self.leader].widget.attrs["data-leads"] = ""

    @classmethod
    def is_offered_to(cls, user: User, item: Device | Aircraft | None = None) -> bool:
        """Whether someone who may record has the right to it, on this item or on any. The write path decides."""
        if cls.right is None or not user.needs_grant:
            return True
        if item is None:
            return any(cls.right in grant.rights for grant in grants.Grants(user).valid)
        return grants.has_right(user, cls.right, item)

    def prepare(self) -> None:
        """Fill in defaults and choices."""

    def verify(self) -> None:
        """Checks that need several fields. Each has been read without fault."""

    def proposals(self) -> Iterable[Proposal]:
        """What the valid form asks of the journal."""
        raise NotImplementedError

    def cautions(self, proposals: list[Proposal]) -> list[Caution]:
        """What a page asks a second yes for, and the API answers with as warnings."""
        return []

    def needs_review(self) -> bool:
        """Whether this filling-in is shown for a last look."""
        return self.reviewed

    def review(self, proposals: list[Proposal]) -> dict[str, object]:
        """What `review_layout` shows beside the proposals. Raises as saving would, and stores nothing."""
        self.submit(proposals, dry_run=True)
        return {}

    def submit(self, proposals: list[Proposal], *, dry_run: bool = False) -> Receipt:
        """Store the entry, or raise and store nothing."""
        return submit_proposals(
            self.user, proposals, source=self.source, note=self.note, dry_run=dry_run, has_key=self.has_key
        )

    # What the form is about.

    def given_text(self, name: str) -> str:
        """What was sent for a field, or else what the link gave it, before the form is validated."""
        return str((self.data if self.is_bound else self.asked).get(name) or "")

    @cached_property
    def about(self) -> Device | Aircraft | None:
        """The leading field's item, before the form is validated, if the user may see it."""
        field = self.fields.get(self.leader)
        text = self.given_text(self.leader)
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

    def next_page(self) -> str:
        """The address of a form that follows on this one, in place of the destination's page."""
        return ""

    @cached_property
    def named_aircraft(self) -> Aircraft | None:
        """The aircraft from whose page a form about a device was opened."""
        tail = str(self.asked.get("aboard") or "")
        return Aircraft.objects.for_user(self.user).filter(tail=tail).first() if tail and tail.isprintable() else None

    # Defaults and choices.

    @cached_property
    def counters(self) -> list[str]:
        """The names of what the site counts beside hours and flights."""
        return list(Counter.objects.values_list("name", flat=True))

    def fold_away(self, more: Mapping[str, forms.Field]) -> None:
        """Add fields that stay out of sight, under `fold_title`, until they are wanted."""
        self.fields.update(more)
        self.folded += more

    def folded_fields(self) -> list[forms.BoundField]:
        """The fields under `fold_title`."""
        return [self[name] for name in self.folded]

    def is_unfolded(self) -> bool:
        """Whether any folded field has a value or an error to show."""
        return any(bound.errors or bound.value() not in (None, "") for bound in self.folded_fields())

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
            if bound.name not in self.folded:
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
        common["counts"] = fields.counts_in(self.cleaned_data, self.counters)
        places = dict.fromkeys(item.as_subject, named_in or self.leader)
        return Proposal(plain({"kind": kind, **common, **item.as_subject, **values}), places=places)

    def propose_bare(self, kind: str, item: Item, named_in: str = "", /, **values: object) -> Proposal:
        """An event that shares only its time and its reference with the form's main one."""
        blank = {name: None for name in (*COMMON, "counts") if name not in ("start", "reference")}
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
