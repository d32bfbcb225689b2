"""Forms about what an item is called: a new number, a new part number, and two records of one item."""

from collections.abc import Iterator

from django import forms
from django.db.models import Count, Q
from django.utils.text import capfirst
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from records.accounts.models import User
from records.catalogue.models import Aircraft, Device
from records.catalogue.names import tidy
from records.common.files.tables import Column, Table
from records.drafts.proposals import Proposal, plain, values_of
from records.entry import lookup, outcome, standing
from records.entry.forms import fields
from records.entry.forms.base import Caution, EntryForm
from records.journal import twins
from records.journal.events import MAX_LENGTH
from records.journal.keys import Key
from records.journal.kinds import Kind
from records.journal.lookalikes import lookalikes
from records.journal.models import Event
from records.journal.trying import scratch_copy
from records.journal.write import MAX_REASON, Receipt
from records.timelines.load import timelines

DIFFERENT = _("It is a different item")


def likely_matches(user: User, key: Key, besides: Device | Aircraft | None = None) -> list[Caution]:
    """The items that the user may see, and that one with this name may really be."""
    cautions = []
    for item in lookalikes([key]).get(key, ()):
        if item != besides and type(item).objects.for_user(user).filter(pk=item.pk).exists():
            message = gettext("%(item)s is already in the record, at %(unit)s. Is this the same item?")
            cautions.append(
                Caution("similar_name", message % {"item": item, "unit": item.unit}, item.get_absolute_url())
            )
    for name, item in lookup.former_names(user):
        if name == key and item != besides:
            message = gettext("%(item)s was once recorded as %(name)s. Is this the same item?")
            cautions.append(Caution("former_name", message % {"item": item, "name": name}, item.get_absolute_url()))
    return cautions


class Renumber(EntryForm):
    """Gives an item another serial or tail number."""

    slug, icon, leader, reviewed = "renumber", "hashtag", "item", True
    title = pgettext_lazy("job", "Change a number")
    subtitle = _("Put a mistyped serial or tail number right, or record a new one. The history stays with the item.")
    button = _("Review the entry")
    insisting = DIFFERENT

    item = fields.ItemField("either")
    code = forms.CharField(label=_("new serial or tail number"), max_length=MAX_LENGTH["serial"])
    why = forms.ChoiceField(
        label=_("reason"),
        widget=forms.RadioSelect,
        choices=[
            ("mistyped", _("It was mistyped, and has had this number all along")),
            ("changed", _("It was given a new number")),
        ],
    )
    start = fields.WhenField(
        _("when it got the new number"), required=False, help_text=_("Leave it empty for a mistyped number.")
    )
    description = fields.text("description", pgettext_lazy("form", "remarks"))
    reference = fields.text("reference", _("reference"))

    def verify(self) -> None:
        item, is_slip = self.cleaned_data["item"], self.cleaned_data["why"] == "mistyped"
        if item.row is None:
            self.add_error("item", item.unknown())
        elif tidy(self.cleaned_data["code"]) == item.key.number:
            self.add_error("code", gettext("This is the number that it has now."))
        elif is_slip and self.cleaned_data["start"]:
            self.add_error("start", gettext("Leave it empty for a mistyped number."))
        elif not is_slip and not self.cleaned_data["start"]:
            self.add_error("start", gettext("This value is required."))

    def proposals(self) -> Iterator[Proposal]:
        item = self.cleaned_data["item"]
        if self.cleaned_data["why"] == "changed":
            yield self.propose(Kind.RENUMBER, item)
        elif renumbers := list(standing.own_events(item.row).filter(kind=Kind.RENUMBER)):
            yield self._put_right(item.row, renumbers)
        else:
            # At the receipt, so that the wrong number is free for all time.
            yield self.propose(Kind.RENUMBER, item, start=standing.first_receipt(item.row).start)

    def _put_right(self, item: Device | Aircraft, renumbers: list[Event]) -> Proposal:
        """The slip is in the event that gave the item its present number, so that one is corrected or voided."""
        *earlier, last = renumbers
        number_before = earlier[-1].code if earlier else item.original_name
        reason = gettext("The number was mistyped")
        if tidy(self.cleaned_data["code"]) == number_before:
            return Proposal(None, last.pk, reason)
        told = {name: self.cleaned_data[name] for name in ("code", "description", "reference")}
        return Proposal(plain(values_of(last) | plain(told)), last.pk, reason)

    def cautions(self, proposals: list[Proposal]) -> list[Caution]:
        item = self.cleaned_data["item"]
        return likely_matches(self.user, item.key.renumbered(tidy(self.cleaned_data["code"])), besides=item.row)


class Modification(EntryForm):
    """Records a device's new part number."""

    slug, icon = "modification", "tag"
    title = pgettext_lazy("job", "Modification")
    subtitle = _("The device has a new part number. Its serial number and its history stay.")
    followers = ("code",)

    device = fields.ItemField("device")
    code = fields.text("code", _("new part number"), required=True)
    start = fields.when()
    description = fields.text("description", _("what was done"))
    reference = fields.text("reference", _("reference"))

    def prepare(self) -> None:
        self.offer_codes(Kind.MODIFICATION)

    def proposals(self) -> Iterator[Proposal]:
        yield self.propose(Kind.MODIFICATION, self.cleaned_data["device"])


class Merge(EntryForm):
    """Joins two records of one item. `twins.merge` works the events out under the journal's lock."""

    slug, icon, leader, reviewed = "merge", "code-merge", "item", True
    title = pgettext_lazy("job", "Merge twins")
    subtitle = _("One item was received twice, under two names. Give it one history.")
    button = _("Review the merge")
    review_layout = "entry/merge_review.html"
    may_be_draft = False
    followers = ("into",)

    item = fields.ItemField("either", _("the twin, whose name goes"))
    into = fields.ItemField("either", _("the item whose name stays"))
    reason = forms.CharField(label=_("reason"), max_length=MAX_REASON)

    def prepare(self) -> None:
        if self.about:
            key = lookup.Item.of(self.about).key
            alike = [item.pk for item in lookalikes([key]).get(key, ())]
            visible = type(self.about).objects.for_user(self.user).filter(pk__in=alike)
            self.fields["into"].widget.options = [(str(item), item.unit) for item in visible]

    def verify(self) -> None:
        for name in "item", "into":
            if self.cleaned_data[name].row is None:
                self.add_error(name, self.cleaned_data[name].unknown())

    def proposals(self) -> list[Proposal]:
        return []

    def submit(self, proposals: list[Proposal], *, dry_run: bool = False) -> Receipt:
        twin, into, reason = (self.cleaned_data[name] for name in ("item", "into", "reason"))
        return twins.merge(self.user, twin.row, into.row, reason, source=self.source, dry_run=dry_run)

    def review(self, proposals: list[Proposal]) -> dict[str, object]:
        twin, into = self.cleaned_data["item"].row, self.cleaned_data["into"].row
        context: dict[str, object] = {"twin": str(twin), "into": str(into), "moving": _moving(twin)}
        rows = [_standing(str(twin), twin), _standing(str(into), into)]
        with scratch_copy():
            self.submit(proposals)
            rows.append(_standing(gettext("After the merge"), into))
            context["due"] = outcome.due_table(into)
        columns = [
            Column("item", capfirst(gettext("name"))),
            Column("received", gettext("First received"), "date"),
            Column("hours", gettext("Hours since new"), "hours"),
        ]
        return context | {"totals": Table("", columns, rows)}

    def destination(self) -> Device | Aircraft:
        return self.cleaned_data["into"].row


def _standing(label: str, item: Device | Aircraft) -> list[object]:
    (line,) = timelines([item.pk], model=type(item))
    return [label, standing.first_receipt(item).start, line.meter.hours_since_new()]


def _moving(twin: Device | Aircraft) -> Table:
    """How many events of each kind name the twin."""
    naming = Q(device=twin) | Q(parent=twin) if isinstance(twin, Device) else Q(aircraft=twin)
    counted = Event.objects.in_force().filter(naming).values_list("kind").annotate(events=Count("id")).order_by("kind")
    columns = [Column("kind", gettext("Event")), Column("events", gettext("How many"), "count")]
    return Table(gettext("What will move"), columns, [[Kind(kind).label, events] for kind, events in counted])
