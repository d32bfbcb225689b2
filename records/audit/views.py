from collections.abc import Iterator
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
from records.drafts.lines import Difference
from records.journal.models import Amendment, Submission

TEMPLATE = "audit/audit.html"
EVENTS_SHOWN = 200
ACTIONS = {
    "created": pgettext_lazy("audit", "created"),
    "changed": pgettext_lazy("audit", "changed"),
    "deleted": pgettext_lazy("audit", "deleted"),
}


class Filters(forms.Form):
    author = forms.CharField(label=gettext_lazy("username"), max_length=150, required=False)
    since = MomentField(label=pgettext_lazy("audit", "from date"), required=False)
    until = MomentField(label=pgettext_lazy("audit", "to date"), required=False, is_end=True)

    def condition(self, author: str, time: str) -> Q:
        if not self.is_valid():
            return Q(pk=None)
        lookups = {"author": f"{author}__iexact", "since": f"{time}__gte", "until": f"{time}__lt"}
        return Q(**{lookup: self.cleaned_data[name] for name, lookup in lookups.items() if self.cleaned_data[name]})


class ChangeFilters(Filters):
    model = forms.ChoiceField(
        label=pgettext_lazy("audit", "what"),
        required=False,
        choices=lambda: [
            ("", _("all")),
            *sorted(
                ((label, str(m.instance_type._meta.verbose_name)) for label, m in changes.historical_models().items()),
                key=lambda choice: choice[1],
            ),
        ],
    )

    row = forms.IntegerField(required=False, min_value=0, max_value=10**15, widget=forms.HiddenInput)

    def listed(self, also: Any = lambda label: Q()) -> Any:
        condition = self.condition("history_user__username", "history_date")
        if self.cleaned_data.get("model") and self.cleaned_data.get("row") is not None:
            condition &= Q(id=self.cleaned_data["row"])
        return changes.refs(lambda label: condition & also(label), self.cleaned_data.get("model", ""))


def _who_and_when() -> list[Column]:
    return [Column("at", pgettext("audit", "When"), "time"), Column("author", pgettext("audit", "Who"))]


def _told(rows: list[Difference], is_new: bool = False) -> str:
    if is_new:
        return "\n".join(f"{row.label}: {row.after}" for row in rows)
    return "\n".join(f"{row.label}: {row.before or MISSING} → {row.after or MISSING}" for row in rows)


@requires("is_administrator")
def submissions(request: HttpRequest) -> HttpResponseBase:
    def rows(page: list[Any]) -> Iterator[list[Any]]:
        for s in page:
            number = Cell(s.number, reverse("audit-submission", args=[s.number]))
            author = s.author_name or _("the command line")
            yield [number, s.recorded_at, author, s.source_label, s.stored, s.amended, s.note]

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
    def rows(page: list[Amendment]) -> Iterator[list[Any]]:
        for a in page:
            action = pgettext("audit", "corrected") if a.replacement_id else pgettext("audit", "voided")
            yield [
                a.submission.recorded_at,
                a.submission.author_name or _("the command line"),
                Cell(f"{a.event_id}: {a.event}", a.event.get_absolute_url()),
                Cell(action, tone="plain" if a.replacement_id else "warning"),
                a.reason,
                _told(journal.amended_values(a)),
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
    def rows(page: list[changes.Ref]) -> Iterator[list[Any]]:
        for c in changes.changes(page):
            told = _told(c.differences, c.action == "created") or _(
                "Nothing that is kept here changed. It may have been a password."
            )
            action = Cell(ACTIONS[c.action], tone="warning" if c.action == "deleted" else "plain")
            yield [
                c.at,
                c.author or _("the command line"),
                c.name if c.name.startswith(c.what) else f"{c.what}: {c.name}",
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
