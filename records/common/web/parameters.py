"""The API takes only the query parameters that its schema lists. A misspelt filter would give the wrong rows."""

from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse, QueryDict
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _
from drf_spectacular.generators import EndpointEnumerator
from rest_framework.exceptions import ErrorDetail, ValidationError

from records.common.web.errors import exception_handler
from records.common.web.operations import described

MOST_NAMED = 20


class KnownParameters(MiddlewareMixin):
    def process_view(self, request: HttpRequest, view: Callable[..., Any], *_arguments: Any) -> HttpResponse | None:
        if not request.GET or not request.path_info.startswith("/api/v1/"):
            return None
        method = "GET" if request.method == "HEAD" else request.method or ""
        known = listed(view, method) if method in EndpointEnumerator().get_allowed_methods(view) else None
        if known is None or not (faults := _faults(request.GET, known)):
            return None
        refusal: Any = exception_handler(ValidationError(faults), {})
        return JsonResponse(refusal.data, status=refusal.status_code)


def listed(view: Any, method: str) -> dict[str, bool] | None:
    """Each query parameter, and whether it may be repeated. None where the schema has no such operation."""
    operation = described(view, method).operation
    if not operation:
        return None
    in_query = [one for one in operation.get("parameters", ()) if one["in"] == "query"]
    return {one["name"]: one["schema"].get("type") == "array" for one in in_query}


def _faults(query: QueryDict, known: dict[str, bool]) -> dict[str, list[ErrorDetail]]:
    choice = _("Choose from: %(expected)s.") % {"expected": ", ".join(known)} if known else _("This route takes none.")
    unknown, faults = _("There is no such parameter."), {}
    for name, values in query.lists():
        # Many clients ask for JSON in this way, and JSON is what they get.
        if name not in known and (name, values) != ("format", ["json"]):
            faults[name[:100]] = [ErrorDetail(f"{unknown} {choice}", "unknown_parameter")]
        elif len(set(values)) > 1 and not known[name]:
            faults[name] = [ErrorDetail(_("This parameter takes one value."), "repeated_parameter")]
    return dict(list(faults.items())[:MOST_NAMED])
