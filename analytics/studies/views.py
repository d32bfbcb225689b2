from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.text import slugify
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from analytics.methods.errors import Refusal
from analytics.reports.files import FORMATS
from analytics.studies import saving
from analytics.studies.editor import Fault, posted
from analytics.studies.kinds import Answer, Inputs, Kind, kinds
from analytics.studies.models import Study
from analytics.studies.printing import printed
from records.common.files.responses import download
from records.common.files.tables import Cell, Column, Table
from records.common.web.access import actor, requires
from records.common.web.calculations import TooManyCalculations
from records.common.web.lists import Listing, list_page
from records.journal.models import Head

MAX_NOTES = 10_000
STATES = {
    "ready": (pgettext_lazy("study", "ready"), "good"),
    "computing": (pgettext_lazy("study", "being computed"), "plain"),
    "refused": (pgettext_lazy("study", "needs a change"), "warning"),
    "failed": (pgettext_lazy("study", "not computed"), "bad"),
}


class AboutForm(forms.Form):
    """A study's name and notes."""

    name = forms.CharField(label=_("Name of the study"), max_length=150)
    notes = forms.CharField(
        label=pgettext_lazy("study", "Notes"), required=False, max_length=MAX_NOTES, widget=forms.Textarea({"rows": 2})
    )
    version = forms.IntegerField(widget=forms.HiddenInput, required=False, min_value=0, max_value=2**31 - 2)


@requires("may_study")
def studies(request: HttpRequest) -> HttpResponseBase:
    """The list of studies."""

    def rows(page: list[Study]) -> list[list[object]]:
        return [
            [
                Cell(study.name, study.get_absolute_url()),
                kinds()[study.kind].title,
                str(study.owner),
                study.updated_at,
                Cell(STATES[study.state][0], tone=STATES[study.state][1]),
            ]
            for study in page
        ]

    columns = [
        Column("name", _("Name of the study")),
        Column("kind", pgettext_lazy("study", "Kind")),
        Column("owner", pgettext_lazy("study", "Owner")),
        Column("updated_at", pgettext_lazy("study", "Changed"), "time"),
        Column("state", pgettext_lazy("study", "Answer")),
    ]
    found = Study.objects.for_user(actor(request)).select_related("owner", "job").defer("inputs", "stored_answer")
    if chosen := kinds().get(request.GET.get("kind", "")):
        found = found.filter(kind=chosen.name)
    sorts = {"name": ["name"], "kind": ["kind"], "owner": ["owner__username"], "updated_at": ["updated_at"]}
    listing = Listing(_("Studies"), columns, found, rows, sorts)
    return list_page(request, listing, "studies/list.html", kinds=kinds().values())


@requires("may_study")
def study(request: HttpRequest, pk: int) -> HttpResponseBase:
    """One study's page, or its file."""
    user, study = actor(request), _study(request, pk)
    kind, answer = kinds()[study.kind], study.answer_for(user)
    if (extension := request.GET.get("format", "")) in FORMATS:
        return study_file(study, answer, extension)
    context = {
        "study": study,
        "kind": kind,
        "presentation": answer and kind.show(study.inputs, answer),
        "refusal": study.refusal_for(user),
        "withheld": not study.may_read(user),
        "may_change": study.may_change(user),
        "follows_job": study.job and (user.is_administrator or study.job.owner_id == user.pk),
        "outdated": study.journal_position is not None and study.journal_position < Head.read().number,
    }
    return render(request, "studies/study.html", context)


def study_file(study: Study, answer: Answer | None, extension: str) -> HttpResponseBase:
    """A study's answer as a download."""
    if answer is None:
        raise Http404
    kind = kinds()[study.kind]
    about: list[list[object]] = [
        [gettext("Name of the study"), study.name],
        [pgettext_lazy("study", "Kind"), kind.title],
        [pgettext_lazy("study", "Notes"), study.notes],
    ]
    if study.journal_position is not None:
        simulated = f" ({gettext('simulated data')})" if Head.read().simulated else ""
        about.append([gettext("Journal up to submission"), f"{study.journal_position}{simulated}"])
    columns = [Column("fact", gettext("About the study")), Column("value", " ")]
    facts = Table(gettext("About the study"), columns, about)
    name = slugify(study.name, allow_unicode=True) or "study"
    if extension == "pdf":
        return printed(study.name, kind.show(study.inputs, answer), facts).response(name)
    return download([*kind.tables(study.inputs, answer), facts], name, extension)


@requires("may_study")
def new(request: HttpRequest, kind: str) -> HttpResponse:
    """The editor of a new study, empty or filled from an example."""
    if kind not in kinds():
        raise Http404
    chosen = kinds()[kind]
    for example in chosen.examples:
        if example.slug == request.GET.get("example"):
            return _editor(request, chosen, {"name": example.name, "notes": example.notes}, example.inputs())
    return _editor(request, chosen, {}, {})


@requires("may_study")
def copy(request: HttpRequest, pk: int) -> HttpResponse:
    """The editor of a new study, filled from an existing one."""
    source = _study(request, pk)
    name = gettext("Copy of %(name)s") % {"name": source.name[:130]}
    return _editor(request, kinds()[source.kind], {"name": name, "notes": source.notes}, source.inputs)


@requires("may_study")
def edit(request: HttpRequest, pk: int) -> HttpResponse:
    """The editor of a saved study."""
    edited = _study(request, pk, to_change=True)
    about = {"name": edited.name, "notes": edited.notes, "version": edited.version}
    return _editor(request, kinds()[edited.kind], about, edited.inputs, edited)


@requires("may_study")
@require_POST
def recompute(request: HttpRequest, pk: int) -> HttpResponse:
    """Compute a study again."""
    again = _study(request, pk, to_change=True)
    try:
        saving.recompute(actor(request), again)
    except saving.Conflict as conflict:
        messages.error(request, str(conflict))
    return redirect(again)


@requires("may_study")
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    """Delete a study."""
    doomed, conflict = _study(request, pk, to_change=True), ""
    if request.method == "POST":
        seen = request.POST.get("version") == str(doomed.version)
        try:
            saving.delete(doomed, doomed.version if seen else 0)
        except saving.Conflict as error:
            conflict = str(error)
        else:
            messages.success(request, gettext("The study “%(name)s” has been deleted.") % {"name": doomed.name})
            return redirect("studies")
    context = {"study": doomed, "conflict": conflict}
    return render(request, "studies/delete.html", context, status=409 if conflict else 200)


def _study(request: HttpRequest, pk: int, to_change: bool = False) -> Study:
    found = get_object_or_404(Study.objects.for_user(actor(request)).select_related("owner", "job"), pk=pk)
    if to_change and not found.may_change(actor(request)):
        raise PermissionDenied
    return found


def _editor(
    request: HttpRequest, kind: Kind, initial: dict[str, Any], inputs: Inputs, edited: Study | None = None
) -> HttpResponse:
    user, conflict = actor(request), ""
    refusal = edited.refusal_for(user) if edited and request.method != "POST" else None
    to_save = request.method == "POST" and "redraw" not in request.POST
    if request.method == "POST":
        initial, inputs = request.POST.dict(), posted(kind.editor, request.POST, request.FILES)
    about = AboutForm(initial) if to_save else AboutForm(initial=initial)
    sheet = kind.editor(inputs, edited.owner if edited else user, checked=to_save or bool(refusal))
    if refusal:
        sheet.refuse(refusal["field"], refusal["message"])
    if to_save and about.is_valid() and not any(sheet.faults()):
        name, notes, version = (about.cleaned_data[key] for key in ("name", "notes", "version"))
        try:
            if not edited:
                return redirect(saving.create(user, kind, name, notes, sheet.values()))
            saving.change(user, edited, version or 0, name, notes, sheet.values())
            return redirect(edited)
        except Refusal as error:
            sheet.refuse(error.where, error.note.worded(gettext))
        except TooManyCalculations as error:
            sheet.refuse("", str(error))
        except saving.Conflict as error:
            # Having been told, the user may save again.
            conflict, about = str(error), AboutForm(initial | {"version": edited and edited.version})
    faults = [Fault(one.name, str(one.label), one.auto_id, str(m)) for one in about for m in one.errors]
    faults += sheet.faults()
    context = {"kind": kind, "study": edited, "about": about, "sheet": sheet, "conflict": conflict, "faults": faults}
    return render(request, "studies/edit.html", context, status=409 if conflict else 200)
