"""Leads from the address of a merged twin to the item that stayed, so that printed labels and links keep working."""

import re
from collections.abc import Callable

from django.http import HttpRequest, HttpResponseBase, HttpResponseRedirect
from django.utils.encoding import escape_uri_path

from records.catalogue.models import Aircraft, Device, ItemModel
from records.common.web.access import actor

MODELS: dict[str, ItemModel] = {"devices": Device, "aircraft": Aircraft}
ITEM_ROUTE = re.compile(r"(?:^|/)(devices|aircraft)/<id:pk>/")

Handler = Callable[[HttpRequest], HttpResponseBase]


def middleware(get_response: Handler) -> Handler:
    """Redirect a read of any page or API route of a twin, for a user who may see the item that stayed."""

    def follow_merges(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        if response.status_code == 404 and request.method in ("GET", "HEAD") and (address := _new_address(request)):
            # Not a permanent one, since a merge can be withdrawn.
            return HttpResponseRedirect(address)
        return response

    return follow_merges


def _new_address(request: HttpRequest) -> str:
    match = request.resolver_match
    route = ITEM_ROUTE.search(match.route) if match else None
    if not (match and route and request.user.is_authenticated):
        return ""
    folder, twin = route[1], match.kwargs["pk"]
    stayed = MODELS[folder].objects.for_user(actor(request)).filter(twins=twin).first()
    if stayed is None:
        return ""
    path = escape_uri_path(re.sub(rf"/{folder}/\d+/", f"/{folder}/{stayed.pk}/", request.path, count=1))
    return f"{path}?{request.GET.urlencode()}" if request.GET else path
