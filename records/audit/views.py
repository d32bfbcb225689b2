from collections.abc import Callable, Iterator
from typing import Any

from django import forms
from django.db.models import Q
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext, pgettext_lazy

from records.audit import changes, journal
from records.common.files.formats import MISSING
from records.common.files.tables import Cell, Column
from records.common.web.access import requires
from records.common.web.forms import MomentField
from records.common.web.lists import Listing, list_page
from records.drafts.proposals import Difference
from records.journal.models import Amendment, Submission

TEMPLATE = "audit/audit.html"
EVENTS_SHOWN = 200
ACTIONS = {
    "created": pgettext_lazy("audit", "created"),
    "changed": pgettext_lazy("audit", "changed"),
    "deleted": pgettext_lazy("audit", "deleted"),
}


class Filters(forms.Form):
    """Narrows the audit trail by author and period."""

    author = forms.CharField(label=gettext_lazy("username"), max_length=150, required=False)
    since = MomentField(label=pgettext_lazy("audit", "from date"), required=False)
    until = MomentField(label=pgettext_lazy("audit", "to date"), required=False, is_end=True)

    def condition(self, author: str, time: str) -> Q:
        """The filter as a condition on a model's `author` and `time` fields."""
        if not self.is_valid():
            return Q(pk=None)
        lookups = {"author": f"{author}__iexact", "since": f"{time}__gte", "until": f"{time}__lt"}
        return Q(**{lookup: self.cleaned_data[name] for name, lookup in lookups.items() if self.cleaned_data[name]})


def _model_choices() -> list[tuple[str, str]]:
    models = changes.historical_models()
    choices = [(label, str(model.instance_type._meta.verbose_name)) for label, model in models.items()]
    return [("", _("all")), *sorted(choices, key=lambda choice: choice[1])]


class ChangeFilters(Filters):
    """Narrows the changes outside the journal, also by model and row."""

    model = forms.ChoiceField(
        label=pgettext_lazy("audit", "what"),
        required=False,
        choices=_model_choices,
    )

    row = forms.IntegerField(required=False, min_value=0, max_value=10**15, widget=forms.HiddenInput)

    def listed(self, also: Callable[[str], Q] = lambda label: Q()) -> Any:
        """References to the changes that pass the filter and `also`."""
        condition = self.condition("history_user__username", "history_date")
        if self.cleaned_data.get("model") and self.cleaned_data.get("row") is not None:
            condition &= Q(id=self.cleaned_data["row"])
        return changes.refs(lambda label: condition & also(label), self.cleaned_data.get("model", ""))


def _who_and_when() -> list[Column]:
    return [Column("at", pgettext("audit", "When"), "time"), Column("author", pgettext("audit", "Who"))]


def _format_differences(rows: list[Difference], is_new: bool = False) -> str:
    if is_new:
        return "\n".join(f"{row.label}: {row.after}" for row in rows)
    return "\n".join(f"{row.label}: {row.before or MISSING} → {row.after or MISSING}" for row in rows)


@requires("is_administrator")
def submissions(request: HttpRequest) -> HttpResponseBase:
    """List the journal's submissions, newest first."""

    def rows(page: list[Any]) -> Iterator[list[object]]:
        for one in page:
            number = Cell(one.number, reverse("audit-submission", args=[one.number]))
            author = one.author_name or _("the command line")
            yield [number, one.recorded_at, author, one.source_label, one.stored, one.amended, one.note]

    form = Filters(request.GET)
    columns = [
        Column("submission", capfirst(_("submission"))),
        *_who_and_when(),
        Column("source", capfirst(_("source"))),
        Column("stored", capfirst(_("events stored")), "count"),
        Column("amended", capfirst(_("corrections and voids")), "count"),
        Column("note", capfirst(_("note"))),
    ]
    items = journal.submissions().filter(form.condition("author_name", "recorded_at")).order_by("-number")
    return list_page(request, Listing(_("Journal submissions"), columns, items, rows), TEMPLATE, form=form)


@requires("is_administrator")
def submission(request: HttpRequest, pk: int) -> HttpResponse:
    """Show one submission with its events, corrections and voids."""
    found = get_object_or_404(Submission, pk=pk)
    context = {
        "submission": found,
        "events": found.events.with_names().order_by("pk")[:EVENTS_SHOWN],
        "amendments": journal.amendments().filter(submission=found).order_by("pk")[:EVENTS_SHOWN],
        "limit": EVENTS_SHOWN,
    }
    return render(request, "audit/submission.html", context)


@requires("is_administrator")
def amendments(request: HttpRequest) -> HttpResponseBase:
    """List the corrections and voids, newest first."""

    def rows(page: list[Amendment]) -> Iterator[list[object]]:
        for amendment in page:
            action = pgettext("audit", "corrected") if amendment.replacement_id else pgettext("audit", "voided")
            yield [
                amendment.submission.recorded_at,
                amendment.submission.author_name or _("the command line"),
                Cell(f"{amendment.event_id}: {amendment.event}", amendment.event.get_absolute_url()),
                Cell(action, tone="plain" if amendment.replacement_id else "warning"),
                amendment.reason,
                _format_differences(journal.amended_values(amendment)),
            ]

    form = Filters(request.GET)
    columns = [
        *_who_and_when(),
        Column("event", _("Event")),
        Column("action", pgettext("audit", "Action")),
        Column("reason", capfirst(_("reason"))),
        Column("changes", _("Before → after")),
    ]
    items = journal.amendments().filter(form.condition("submission__author_name", "submission__recorded_at"))
    listing = Listing(capfirst(_("corrections and voids")), columns, items.order_by("-submission", "pk"), rows)
    return list_page(request, listing, TEMPLATE, form=form)


@requires("is_administrator")
def other_changes(request: HttpRequest) -> HttpResponseBase:
    """List the changes to the catalogue, users and plans, newest first."""

    def rows(page: list[changes.Ref]) -> Iterator[list[object]]:
        for change in changes.changes(page):
            told = _format_differences(change.differences, change.action == "created") or _(
                "Nothing that is kept here changed. It may have been a password."
            )
            action = Cell(ACTIONS[change.action], tone="warning" if change.action == "deleted" else "plain")
            yield [
                change.at,
                change.author or _("the command line"),
                change.name if change.name.startswith(change.what) else f"{change.what}: {change.name}",
                action,
                told,
            ]

    form = ChangeFilters(request.GET)
    columns = [
        *_who_and_when(),
        Column("object", capfirst(pgettext("audit", "what"))),
        Column("action", pgettext("audit", "Action")),
        Column("changes", _("Before → after")),
    ]
    listing = Listing(_("Catalogue, users and the rest"), columns, form.listed().reverse(), rows)
    return list_page(request, listing, TEMPLATE, form=form)
