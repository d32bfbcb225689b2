"""Forms that report, defer and rectify an aircraft's defects."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

from django import forms
from django.db import transaction
from django.utils.translation import gettext, ngettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from records.accounts.models import Right
from records.catalogue.models import Aircraft, DeferralCategory
from records.common.web import typed
from records.common.web.forms import DayField
from records.defects.history import Defect, open_defects
from records.defects.missions import missions_of
from records.drafts.proposals import Proposal, Values, moment_of
from records.entry import outcome
from records.entry.forms import fields
from records.entry.forms.base import Caution, EntryForm
from records.entry.forms.signing import Signed
from records.journal.kinds import Kind
from records.journal.models import Event, Head
from records.journal.problems import JournalError
from records.journal.trying import snapshot
from records.journal.write import Receipt

ASSIGNED = re.compile(r"D-(\d{1,9})", re.ASCII | re.IGNORECASE)


def defect_label(defect: Defect) -> str:
    """Name a defect, for a list of choices."""
    return " · ".join(filter(None, [defect.number, defect.event.description[:80]]))


class Reporting(EntryForm):
    """What the forms that report defects share: each defect gets its aircraft's next number as it is stored."""

    def submit(self, proposals: list[Proposal], *, dry_run: bool = False) -> Receipt:
        with snapshot() if dry_run else transaction.atomic():
            if not dry_run:
                # Without the lock, two people could be given one number.
                Head.lock()
            taken: dict[str, int] = {}
            for proposal in proposals:
                if proposal.event and proposal.event["kind"] == Kind.DEFECT:
                    proposal.event["reference"] = self._number(proposal.event, taken)
            return super().submit(proposals, dry_run=dry_run)

    def _number(self, defect: Values, taken: dict[str, int]) -> str:
        """A report that is sent again keeps its number, so that the journal skips it. No other number is used twice."""
        tail = defect["aircraft"]
        aircraft = Aircraft.objects.for_user(self.user).filter(tail=tail)
        reported = Event.objects.filter(aircraft__in=aircraft, kind=Kind.DEFECT)
        told = {name: defect.get(name, "") for name in ("code", "description")}
        if same := reported.in_force().filter(start=typed.instant(moment_of(defect["start"])), **told).first():
            return same.reference
        if tail not in taken:
            numbers = map(ASSIGNED.fullmatch, reported.values_list("reference", flat=True))
            taken[tail] = max((int(found[1]) for found in numbers if found), default=0)
        taken[tail] += 1
        return f"D-{taken[tail]}"


class Report(Reporting):
    """Records that something is wrong with an aircraft."""

    slug, icon, leader = "defect", "flag", "aircraft"
    title = pgettext_lazy("job", "Report a defect")
    subtitle = _("Something is wrong with the aircraft, cause known or not. It is grounded until that is dealt with.")

    aircraft = fields.ItemField("aircraft")
    description = fields.text("description", _("what is wrong"), required=True)
    start = fields.when()
    code = fields.text("code", _("system code"), help_text=_("Optional: its ATA chapter, such as 65."))

    def prepare(self) -> None:
        reported = Event.objects.for_user(self.user).in_force().filter(kind=Kind.DEFECT).exclude(code="")
        used = reported.order_by("code").values_list("code", flat=True).distinct()[:100]
        self.fields["code"].widget.options = [(code, "") for code in used]

    def proposals(self) -> Iterator[Proposal]:
        yield self.propose(Kind.DEFECT, self.cleaned_data["aircraft"])


class AboutDefect(EntryForm):
    """What the forms about one open defect share."""

    leader = "aircraft"

    defect = forms.ChoiceField(
        label=pgettext_lazy("form", "defect"),
        error_messages={"invalid_choice": _("The aircraft has no open defect %(value)s.")},
    )

    def defective_aircraft(self) -> Aircraft | None:
        """The aircraft whose defects are offered."""
        return self.about if isinstance(self.about, Aircraft) else None

    @cached_property
    def defects(self) -> dict[str, Defect]:
        """The aircraft's open defects, by number."""
        aircraft = self.defective_aircraft()
        return {defect.number: defect for defect in open_defects([aircraft.pk])} if aircraft else {}

    def offer_defects(self) -> Defect | None:
        """Fill in the choice of defects, and return the one that was asked for or is the only one."""
        choice = self.choice_field("defect")
        choice.choices = [("", "—"), *((number, defect_label(one)) for number, one in self.defects.items())]
        choice.widget.attrs["data-leads"] = ""
        if len(self.defects) == 1:
            choice.initial = next(iter(self.defects))
        elif self.defective_aircraft() and not self.defects:
            choice.help_text = gettext("It has no open defect.")
        return self.defects.get(self.given_text("defect") or choice.initial)


class Defer(AboutDefect):
    """Lets an open defect wait, within limits."""

    slug, icon, right = "defer", "clock", Right.DEFER
    title = pgettext_lazy("job", "Defer a defect")
    subtitle = _("The aircraft may fly with it until the first limit runs out. This replaces any earlier deferral.")
    followers = ("defect", "description", "barred")
    fold_title = _("Limits of its own")
    field_order = ["aircraft", "defect"]

    aircraft = fields.ItemField("aircraft")
    code = forms.ChoiceField(
        label=_("category of deferral"), required=False, help_text=_("Its days do not count the day of the defect.")
    )
    description = fields.text("description", pgettext_lazy("form", "restriction"))
    barred = fields.Ticks(_("missions that it may not fly"))
    approver = fields.text("approver", _("approved by"), required=True)
    start = fields.when()

    def prepare(self) -> None:
        defect, aircraft = self.offer_defects(), self.defective_aircraft()
        categories = [(one.name, _category_label(one)) for one in DeferralCategory.objects.all()]
        self.choice_field("code").choices = [("", "—"), *categories]
        self.fields["approver"].initial = str(self.user)
        self.fold_away({"end": DayField(label=gettext("Last day"), required=False), **fields.amounts(self.counters)})
        # What the last deferral forbade must not lapse unnoticed.
        last = defect.deferral if defect else None
        barred = last.barred_missions if last else []
        missions = missions_of(aircraft.type_id) if aircraft and aircraft.type_id else []
        self.offer_ticks("barred", ((name, name) for name in dict.fromkeys([*missions, *barred])))
        self.fields["barred"].initial = barred
        self.fields["description"].initial = last.event.description if last else None

    def is_unfolded(self) -> bool:
        return True

    def proposals(self) -> Iterator[Proposal]:
        given = self.cleaned_data
        told = {"approver": given["approver"], "barred_missions": "; ".join(given["barred"])}
        yield self.propose(Kind.DEFERRAL, given["aircraft"], reference=given["defect"], **told)

    def cautions(self, proposals: list[Proposal]) -> list[Caution]:
        aircraft = self.cleaned_data["aircraft"].row
        with suppress(JournalError), outcome.trial():
            stored = self.submit(proposals).event_ids
            deferrals = [deferral for defect in open_defects([aircraft.pk]) for deferral in defect.deferrals]
            if any(one.event.pk in stored and one.has_run_out(one.start + 1) for one in deferrals):
                message = gettext("This deferral has run out before it begins, so the aircraft stays grounded.")
                return [Caution("deferral_expired", message)]
        return []


def _category_label(category: DeferralCategory) -> str:
    if category.days is None:
        limit = gettext("only the limits given below")
    else:
        limit = ngettext("%(count)s day", "%(count)s days", category.days) % {"count": category.days}
    return f"{category.name} · {limit}"


class Rectify(AboutDefect, Signed):
    """Closes one defect."""

    slug, icon, right = "rectify", "check", Right.RELEASE
    title = pgettext_lazy("job", "Rectify a defect")
    subtitle = _("It was put right, or nothing was found. A device that has failed needs its own release or swap.")
    followers = ("defect",)
    field_order = ["aircraft", "defect"]

    aircraft = fields.ItemField("aircraft")
    description = fields.text("description", _("what was done"), required=True)
    start = fields.when()

    def prepare(self) -> None:
        self.offer_defects()
        self.ask_for_signature()

    def verify(self) -> None:
        self.check_signature()

    def proposals(self) -> Iterator[Proposal]:
        yield self.propose(Kind.RECTIFICATION, self.cleaned_data["aircraft"], reference=self.cleaned_data["defect"])
