from django.http import FileResponse, Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from records.common.web.access import actor
from records.home.screens import screen_of
from zsl.help import manual
from zsl.help.topics import help_url, topic


@require_safe
def help_on(request: HttpRequest) -> HttpResponseBase:
    """Lead from the Help button to the guide for the address in `page`."""
    target = topic(request.GET.get("page", ""), screen_of(actor(request)))
    return redirect(help_url(target, request.LANGUAGE_CODE))


@require_safe
def help_page(request: HttpRequest, name: str = manual.INDEX) -> HttpResponseBase:
    """A page or a picture of the manual."""
    path = manual.files().get(name)
    if path is None:
        raise Http404
    if path.suffix in manual.CONTENT_TYPES:
        return FileResponse(path.open("rb"), content_type=manual.CONTENT_TYPES[path.suffix])
    return render(request, "help/page.html", {"page": manual.page(name), "is_index": name == manual.INDEX})
