"""The pages of one import, from its first check to its voiding."""

import json
from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib import messages
from django.http import FileResponse, Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from records.common.files.responses import FORMATS, download
from records.common.web.access import actor, requires
from records.errors import Refused
from records.importing import limits, sheets, steps
from records.importing.columns import ColumnsForm, ValuesForm
from records.importing.forms import MappingTextForm, NameForm, VoidForm
from records.importing.mapping import Mapping
from records.importing.models import Import
from records.importing.running import as_text
from records.importing.views import TONES, json_file, keep_mapping
from records.journal.kinds import Kind

SHOWN_PROBLEMS = 50
Page = Callable[[HttpRequest, Import], HttpResponseBase]


def import_page(view: Page) -> Callable[..., HttpResponseBase]:
    """Finds the user's import, and shows a refused step on its main page."""

    @requires("may_record")
    @wraps(view)
    def page(request: HttpRequest, pk: int) -> HttpResponseBase:
        # In one query: a job read later could be over while the import still looked unchecked.
        item = get_object_or_404(Import.objects.for_user(actor(request)).select_related("job"), pk=pk)
        try:
            return view(request, item)
        except Refused as refusal:
            messages.error(request, str(refusal))
            return redirect(item)

    return page


def _posted(request: HttpRequest) -> Any:
    return request.POST if request.method == "POST" else None


def _render(request: HttpRequest, item: Import, step: str, **context: Any) -> HttpResponseBase:
    context |= {"item": item, "tone": TONES.get(item.state, "plain")}
    return render(request, f"importing/{step}.html", context)


@import_page
def overview(request: HttpRequest, item: Import) -> HttpResponseBase:
    problems = item.problems
    refused = item.outcome.get("problems", ())
    is_list = bool(json.loads(item.mapping).get("holds"))
    is_large = item.outcome.get("stored", 0) >= limits.LARGE_EVENTS
    return _render(
        request,
        item,
        "overview",
        outcome=item.outcome,
        kinds=[(Kind(kind).label, count) for kind, count in item.outcome.get("kinds", ())],
        has_new_names=any(item.outcome.get("created", {}).values()),
        effects=sheets.effect_tables(effect) if (effect := item.outcome.get("effect")) else [],
        first=sheets.first_events(item),
        changes=sheets.changes(item.outcome.get("changes", ())),
        is_list=is_list,
        offers_parts=is_large and not is_list and actor(request).at_depot,
        submissions=item.submissions,
        has_news=item.outcome.get("stored") or item.outcome.get("change_count"),
        problems=sheets.problems(problems[:SHOWN_PROBLEMS]),
        problem_count=len(problems),
        refused_lines=len({(problem.get("sheet"), problem["line"]) for problem in problems}),
        can_leave_out=(is_list or "rows" in item.outcome) and refused and all(problem["line"] for problem in refused),
        name_form=NameForm(),
        void_form=VoidForm(),
    )


def _editable(item: Import) -> Mapping:
    if not item.is_open:
        raise steps.OutOfStep(item)
    return Mapping.from_json(item.mapping)


@import_page
def columns(request: HttpRequest, item: Import) -> HttpResponseBase:
    mapping = _editable(item)
    if not item.survey:
        return redirect("import-mapping", item.pk)
    form = ColumnsForm(mapping, item.survey, _posted(request))
    if not form.can_show_mapping:
        messages.info(request, _("This mapping does more than the form for columns can show, so edit it here."))
        return redirect("import-mapping", item.pk)
    if not form.is_valid():
        return _render(request, item, "columns", form=form, all_sheets=mapping.all_sheets)
    if ValuesForm(form.mapping, item.survey).has_unknown_kinds:
        steps.draft(item, form.mapping)
        return redirect("import-values", item.pk)
    steps.remap(actor(request), item, form.mapping)
    return redirect(item)


@import_page
def values(request: HttpRequest, item: Import) -> HttpResponseBase:
    mapping = _editable(item)
    if not mapping.events or not item.survey:
        messages.info(request, _("Confirm the columns first."))
        return redirect("import-columns", item.pk)
    form = ValuesForm(mapping, item.survey, _posted(request))
    if not form.is_valid():
        return _render(request, item, "values", form=form)
    steps.remap(actor(request), item, form.edited())
    return redirect(item)


@import_page
def mapping_text(request: HttpRequest, item: Import) -> HttpResponseBase:
    if request.GET.get("format") == "json":
        return json_file(item.mapping, item.name.rpartition(".")[0])
    form = MappingTextForm(_posted(request), initial={"mapping": as_text(_editable(item))})
    if not form.is_valid():
        return _render(request, item, "mapping", form=form)
    steps.remap(actor(request), item, form.cleaned_data["mapping"])
    return redirect(item)


@require_POST
@import_page
def act(request: HttpRequest, item: Import) -> HttpResponseBase:
    user, given = actor(request), request.POST
    match given.get("action"):
        case "answer":
            steps.answer(user, item, given.get("answer", ""))
        case "sheet":
            mapping = _editable(item).with_sheet(given.get("sheet", ""))
            steps.remap(user, item, mapping.changed(heading_line=given.get("heading_line") or None))
        case "check":
            steps.remap(user, item, _editable(item))
        case "leave-out":
            steps.leave_out_refused(user, item)
        case "confirm":
            steps.confirm(user, item)
        case "confirm-in-parts":
            steps.confirm(user, item, in_parts=True)
        case "give-up":
            steps.give_up_rest(item)
        case "void":
            steps.void(user, item, given.get("reason", ""))
        case "discard":
            steps.discard(item)
            return redirect("imports")
        case "keep":
            if not (form := NameForm(given)).is_valid():
                raise Refused(_("Give the mapping a name of at most 100 characters."))
            return keep_mapping(request, form.cleaned_data["name"], item.mapping, item)
    return redirect(item)


@import_page
def problems(request: HttpRequest, item: Import) -> HttpResponseBase:
    if (extension := request.GET.get("format", "xlsx")) not in FORMATS:
        raise Http404
    return download([sheets.problems(item.problems)], f"import-{item.pk}-problems", extension)


@import_page
def original(request: HttpRequest, item: Import) -> HttpResponseBase:
    if not item.upload or not item.path.is_file():
        raise Http404
    file = item.path.open("rb")
    return FileResponse(file, as_attachment=True, filename=item.name, content_type="application/octet-stream")
