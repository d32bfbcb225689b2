"""Every API error has one shape: a `detail` sentence, a `code`, and `errors` that name each place."""

import logging
from collections.abc import Iterator
from typing import Any

from django.conf import settings
from django.core.exceptions import RequestDataTooBig
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.translation import gettext as _
from django.views.defaults import page_not_found
from rest_framework import serializers, views
from rest_framework.exceptions import NotFound, ValidationError
from rest_framework.response import Response

from records.common.web.waiting import RETRY_AFTER, explanation
from records.errors import Refused
from records.journal.problems import LISTED, JournalError

logger = logging.getLogger(__name__)
FORBIDDEN = {"forbidden", "not_yours", "not_your_unit"}
STATUS = {"already_amended": 409, "unknown_event": 404} | dict.fromkeys(FORBIDDEN, 403)


class FaultSerializer(serializers.Serializer):
    line = serializers.IntegerField(required=False, help_text="The event's place in the list, from 1.")
    field = serializers.CharField(allow_blank=True)
    code = serializers.CharField()
    message = serializers.CharField()
    conflicts_with = serializers.IntegerField(required=False, allow_null=True, help_text="The event in the way.")


class ErrorSerializer(serializers.Serializer):
    detail = serializers.CharField()
    code = serializers.CharField()
    errors = FaultSerializer(many=True)  # type: ignore[assignment]


ERRORS: dict[Any, Any] = {"4XX": ErrorSerializer}
MEANINGS = {
    "4XX": "The request is refused. `code` says why, and `errors` names each place.",
    "503": "The database is busy or out of reach. It is safe to send the request again.",
}


def add_error_answers(result: dict[str, Any], **_given: Any) -> dict[str, Any]:
    """Any route can refuse a request, so the schema says so for all of them."""
    content = {"application/json": {"schema": {"$ref": "#/components/schemas/Error"}}}
    for operations in result["paths"].values():
        for operation in operations.values():
            operation["responses"] |= {
                status: {"content": content, "description": meaning} for status, meaning in MEANINGS.items()
            }
    return result


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    """An address that matches no route never reaches the API's own handler."""
    if not request.path_info.startswith("/api/v1/"):
        return page_not_found(request, exception)
    return JsonResponse(
        {"detail": str(NotFound.default_detail), "code": NotFound.default_code, "errors": []}, status=404
    )


def exception_handler(error: Exception, context: dict[str, Any]) -> Response | None:
    """Answer an exception in the API's one error shape."""
    if isinstance(error, JournalError):
        faults = FaultSerializer(error.problems[: 10 * LISTED], many=True).data
        return Response({"detail": str(error), "code": error.code, "errors": faults}, STATUS.get(error.code, 400))
    if isinstance(error, Refused):
        return Response({"detail": str(error), "code": error.code, "errors": []}, 400)
    if isinstance(error, RequestDataTooBig):
        detail = _("The input is larger than %(limit)s MiB.") % {"limit": settings.DATA_UPLOAD_MAX_MEMORY_SIZE // 2**20}
        return Response({"detail": detail, "code": "too_large", "errors": []}, 413)
    if isinstance(error, OperationalError | InterfaceError):
        logger.error("The database failed: %s", error)
        answer = {"detail": explanation(error), "code": "unavailable", "errors": []}
        return Response(answer, 503, headers={"Retry-After": RETRY_AFTER})
    response = views.exception_handler(error, context)
    if response is None:
        return None
    if isinstance(error, ValidationError):
        found = list(_flattened(error.detail, ""))
        detail = " ".join(": ".join(filter(None, [fault["field"], fault["message"]])) for fault in found)
        response.data = {"detail": detail, "code": "invalid", "errors": found}
    else:
        detail = response.data["detail"]
        response.data = {"detail": str(detail), "code": getattr(detail, "code", "error"), "errors": []}
    return response


def _flattened(detail: Any, field: str) -> Iterator[dict[str, str]]:
    if isinstance(detail, dict):
        for name, inner in detail.items():
            whole = name in ("__all__", "non_field_errors")
            yield from _flattened(inner, ".".join(filter(None, [field, "" if whole else str(name)])))
    elif isinstance(detail, list):
        for index, inner in enumerate(detail):
            yield from _flattened(inner, f"{field}[{index}]" if isinstance(inner, dict) else field)
    else:
        yield {"field": field, "code": detail.code, "message": str(detail)}
