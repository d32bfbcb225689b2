from django.http import FileResponse, Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.views.decorators.http import require_safe

from zsl.help import manual


@require_safe
def help_page(request: HttpRequest, name: str = manual.INDEX) -> HttpResponseBase:
    """A page or a picture of the manual."""
    path = manual.files().get(name)
    if path is None:
        raise Http404
    if path.suffix in manual.CONTENT_TYPES:
        return FileResponse(path.open("rb"), content_type=manual.CONTENT_TYPES[path.suffix])
    return render(request, "help/page.html", {"page": manual.page(name), "is_index": name == manual.INDEX})
