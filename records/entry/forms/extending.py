"""The form that extends a task or a life limit for one item."""

from collections.abc import Iterator

from django import forms
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from records.accounts.models import User
from records.catalogue.models import Aircraft, Device
from records.common.web.forms import DayField
from records.drafts.proposals import Proposal
from records.entry import outcome
from records.entry.forms import fields
from records.entry.forms.base import EntryForm
from records.journal.counts import COLUMN_PREFIX
from records.journal.kinds import Kind
from records.journal.trying import scratch_copy
from records.planning.earlier import tasks_of


class Extension(EntryForm):
    """Gives one item more hours, flights, counts or time for one task."""

    slug, icon, leader, reviewed = "extension", "calendar-plus", "item", True
    title = pgettext_lazy("job", "Extend a limit")
    subtitle = _("For one serial or tail number. A life limit moves for good, and a recurring task once.")
    button = _("Review the entry")
    review_layout = "entry/outcome.html"
    followers = ("code",)

    item = fields.ItemField("either")
    code = forms.ChoiceField(label=_("task or life limit"))
    hours = fields.HoursField(_("more hours"))
    flights = fields.count(_("more flights"))
    end = DayField(label=_("new last day"), required=False)
    reference = fields.text("reference", _("authority"), required=True, help_text=_("The number of the decision."))
    start = fields.when(_("granted"))
    description = fields.text("description", pgettext_lazy("form", "remarks"))

    @classmethod
    def is_offered_to(cls, user: User, item: Device | Aircraft | None = None) -> bool:
        return user.is_administrator

    def prepare(self) -> None:
        self.tasks = {task.code: task for task in tasks_of(self.about.type if self.about else None)}
        choice = self.choice_field("code")
        choice.choices = [("", "—"), *((code, f"{task.name} ({code})") for code, task in self.tasks.items())]
        if self.about and not self.tasks:
            choice.help_text = gettext("Its type has no intervals or life limits.")
        more_counts = fields.counts(self.counters)
        for field in more_counts.values():
            field.label = gettext("more: %(counter)s") % {"counter": field.label}
        self.fields.update(more_counts)
        self.amounts = ["hours", "flights", *more_counts]
        self.order_fields(["item", "code", *self.amounts])

    def verify(self) -> None:
        task = self.tasks[self.cleaned_data["code"]]
        not_counted = gettext("This task has no such limit, so there is nothing to extend.")
        for name in self.amounts:
            if self.cleaned_data[name] and name.removeprefix(COLUMN_PREFIX) not in task.lengths:
                self.add_error(name, not_counted)
        if self.cleaned_data["end"] and not (task.months or task.days):
            self.add_error("end", not_counted)

    def proposals(self) -> Iterator[Proposal]:
        yield self.propose(Kind.EXTENSION, self.cleaned_data["item"])

    def review(self, proposals: list[Proposal]) -> dict[str, object]:
        with scratch_copy():
            self.submit(proposals)
            return {"due": outcome.due_table(self.cleaned_data["item"].row)}
