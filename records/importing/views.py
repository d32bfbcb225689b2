"""The list of imports with its upload form, blank templates and saved mappings."""

from collections.abc import Iterator
from io import BytesIO
from typing import Any

from django.contrib import messages
from django.http import FileResponse, Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import translation
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from django.utils.translation import gettext as _
from django.utils.translation import pgettext
from django.views.decorators.csrf import csrf_exempt, csrf_protect
from django.views.decorators.http import require_POST

from records.common.files.responses import FORMATS, XLSX, download
from records.common.files.tables import Cell, Column
from records.common.web.access import actor, requires
from records.common.web.lists import Listing, list_page
from records.errors import Refused
from records.importing import sheets, steps
from records.importing.forms import MappingFileForm, UploadForm
from records.importing.lists.starter import write_starter
from records.importing.models import Import, SavedMapping
from records.importing.running import as_text

TONES = {
    "imported": "good",
    "refused": "bad",
    "question": "warning",
    "columns": "warning",
    "ready": "warning",
    "partial": "bad",
}


# The CSRF check parses the whole upload, so it comes after the length has been checked.
@csrf_exempt
@requires("may_record")
def imports(request: HttpRequest) -> HttpResponseBase:
    """The list of imports, with the upload form."""
    try:
        steps.check_length(request)
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect("imports")
    return _imports(request)


@csrf_protect
def _imports(request: HttpRequest) -> HttpResponseBase:
    user = actor(request)
    form = UploadForm(user, request.POST, request.FILES) if request.method == "POST" else UploadForm(user)
    if form.is_valid():
        file = form.cleaned_data["file"]
        try:
            return redirect(steps.upload(user, file.name, file.chunks(), form.cleaned_data["mapping"]))
        except Refused as refusal:
            form.add_error("file", str(refusal))
    columns = [
        Column("file", pgettext("import", "File")),
        Column("state", pgettext("import", "State")),
        Column("stored", _("Events"), "count"),
        Column("user", pgettext("import", "Uploaded by")),
        Column("time", pgettext("import", "Uploaded"), "time"),
    ]
    items = Import.objects.for_user(user).select_related("owner", "submission").defer("survey", "outcome", "leave_out")
    items = items.prefetch_related("parts")
    listing = Listing(pgettext("import", "Imports"), columns, items, _rows, {"file": ["name"], "time": ["created_at"]})
    return list_page(request, listing, "importing/imports.html", upload=form)


def _rows(items: list[Import]) -> Iterator[list[Any]]:
    for item in items:
        yield [
            Cell(item.name, item.get_absolute_url()),
            Cell(item.get_state_display(), tone=TONES.get(item.state, "plain")),
            item.stored_events if item.submission else None,
            str(item.owner or _("the command line")),
            item.created_at,
        ]


@requires("may_record")
def blank(request: HttpRequest, name: str, language: str, extension: str) -> HttpResponseBase:
    """Download an empty file with the right headings."""
    if name not in ("events", "rotations") or language not in ("en", "pl") or extension not in FORMATS:
        raise Http404
    with translation.override(language):
        tables = sheets.blank(name)
        return download(tables, slugify(str(tables[0].title)), extension)


@requires("is_administrator")
def starter(request: HttpRequest, language: str) -> HttpResponseBase:
    """Download the starter workbook."""
    if language not in ("en", "pl"):
        raise Http404
    file = BytesIO()
    with translation.override(language):
        write_starter(file)
        name = f"{slugify(_('Starter workbook'))}.xlsx"
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=name, content_type=XLSX)


@requires("may_record")
def mappings(request: HttpRequest) -> HttpResponse:
    """The list of saved mappings, with a form to upload one."""
    user = actor(request)
    form = MappingFileForm(request.POST, request.FILES) if request.method == "POST" else MappingFileForm()
    if form.is_valid():
        return keep_mapping(request, form.cleaned_data["name"], as_text(form.cleaned_data["file"]), "import-mappings")
    saved = SavedMapping.objects.for_user(user).select_related("owner").defer("content")
    return render(request, "importing/mappings.html", {"form": form, "mappings": saved})


def keep_mapping(request: HttpRequest, name: str, content: str, then: Any) -> HttpResponse:
    """Save a mapping under a name, and redirect to `then`."""
    SavedMapping.objects.update_or_create(owner=actor(request), name=name, defaults={"content": content})
    messages.success(request, _("The mapping is saved as “%(name)s”.") % {"name": name})
    return redirect(then)


@requires("may_record")
def mapping_file(request: HttpRequest, pk: int) -> HttpResponse:
    """Download a saved mapping."""
    saved = get_object_or_404(SavedMapping.objects.for_user(actor(request)), pk=pk)
    return json_file(saved.content, saved.name)


def json_file(content: str, name: str) -> HttpResponse:
    """A mapping's JSON as a download."""
    disposition = content_disposition_header(True, f"{slugify(name, allow_unicode=True) or 'mapping'}.json")
    return HttpResponse(f"{content}\n", "application/json", headers={"Content-Disposition": disposition})


@require_POST
@requires("may_record")
def delete_mapping(request: HttpRequest, pk: int) -> HttpResponse:
    """Delete one's own mapping, or as an administrator anyone's."""
    user = actor(request)
    own = SavedMapping.objects.all() if user.is_administrator else SavedMapping.objects.filter(owner=user)
    get_object_or_404(own, pk=pk).delete()
    return redirect("import-mappings")
