from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext_lazy
from django.views.decorators.csrf import csrf_exempt, csrf_protect

from records.common.web.access import actor, requires
from records.documents import attaching, storage
from records.documents.models import SUBJECTS, Document, Subject
from records.errors import Refused


class AttachForm(forms.Form):
    file = forms.FileField(label=pgettext_lazy("document", "file"))
    title = forms.CharField(
        label=pgettext_lazy("document", "title"),
        max_length=200,
        required=False,
        help_text=gettext_lazy("For example, the protocol's number. Without a title, the file's name is shown."),
    )


class WithdrawForm(forms.Form):
    reason = forms.CharField(label=gettext_lazy("reason"), max_length=500)


# The CSRF check parses the whole upload, so it comes after the length has been checked.
@csrf_exempt
@requires("may_record")
def attach(request: HttpRequest, pk: int, about: str) -> HttpResponse:
    subject = get_object_or_404(SUBJECTS[about].objects.for_user(actor(request)), pk=pk)
    if not attaching.may_attach(actor(request), subject):
        raise PermissionDenied
    try:
        attaching.check_length(request)
        request.FILES  # noqa: B018 (parsing spools a large file to disk, which may be full)
    except Refused as refusal:
        messages.error(request, str(refusal))
    except OSError as error:
        messages.error(request, str(storage.NotStored(error)))
    else:
        return _attach(request, subject)
    return redirect(request.path)


@csrf_protect
def _attach(request: HttpRequest, subject: Subject) -> HttpResponse:
    form = AttachForm(request.POST, request.FILES) if request.method == "POST" else AttachForm()
    if form.is_valid():
        file, title = form.cleaned_data["file"], form.cleaned_data["title"]
        try:
            document, new = attaching.attach(actor(request), subject, file.name, file.chunks(), title)
        except Refused as refusal:
            form.add_error("file", str(refusal))
        else:
            text = _("Attached: %(name)s.") if new else _("This file is already attached, as %(name)s.")
            messages.success(request, text % {"name": document})
            return redirect(subject)
    form.fields["file"].help_text = _("Any kind of file, up to %(limit)s MiB.") % {"limit": storage.MAX_MIB}
    form.fields["file"].widget.attrs |= {"data-max-bytes": storage.MAX_BYTES, "data-too-large": storage.TooLarge()}
    return render(request, "documents/attach.html", {"form": form, "subject": subject})


def details(request: HttpRequest, pk: int) -> HttpResponse:
    user = actor(request)
    document = get_object_or_404(Document.objects.for_user(user), pk=pk)
    form = WithdrawForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            attaching.withdraw(user, pk, form.cleaned_data["reason"])
            messages.success(request, _("The document is withdrawn."))
        except Refused as refusal:
            messages.error(request, str(refusal))
        return redirect(document)
    context = {
        "document": document,
        "form": form,
        "may_withdraw": not document.withdrawn_at and attaching.may_attach(user, document.subject),
        "may_download": attaching.may_download(user, document),
    }
    return render(request, "documents/document.html", context)


def download(request: HttpRequest, pk: int) -> HttpResponseBase:
    document = get_object_or_404(Document.objects.for_user(actor(request)), pk=pk)
    try:
        return attaching.file_response(actor(request), document)
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect(document)
