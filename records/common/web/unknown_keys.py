"""Warns of the keys in a request's body that its schema does not list. Release 1.0.0 took them, so they may stay."""

from collections.abc import Iterator

from django.core.exceptions import RequestDataTooBig
from django.http import HttpRequest, HttpResponse, QueryDict
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _
from rest_framework.exceptions import APIException
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.status import is_success

from records.common.web.operations import Schema, described
from records.common.web.warnings import WRITING, warn

MOST_NAMED = 100
LONGEST_KEY = 100
NO_KEYS: Schema = {"type": "object", "properties": {}}


class UnknownKeys(MiddlewareMixin):
    """Adds the warnings to the answer of every API route that has carried a request out."""

    def process_template_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        if request.method not in WRITING or not isinstance(response, Response) or not request.resolver_match:
            return response
        if not is_success(response.status_code) or not isinstance(response.data, dict):
            return response
        operation, components = described(request.resolver_match.func, request.method)
        if not operation:
            return response
        body = _body(response.renderer_context["request"])  # type: ignore[attr-defined]
        places = list(unknown_keys(body, _body_schema(operation), components))
        for place in places[:MOST_NAMED]:
            message = _("“%(key)s” was ignored: this request takes no such key.") % {"key": place}
            warn(response, "unknown_key", message, field=place)
        if len(places) > MOST_NAMED:
            count = len(places) - MOST_NAMED
            message = _("Further keys that were ignored: %(count)s.") % {"count": count}
            warn(response, "more_unknown_keys", message, count=count)
        return response


def unknown_keys(value: object, schema: Schema, components: dict[str, Schema], place: str = "") -> Iterator[str]:
    """The place of each key in `value`, at any depth, that `schema` does not list."""
    if not isinstance(value, dict | list):
        return
    schema = _fitting(value, schema, components)
    if isinstance(value, list):
        for index, inner in enumerate(value):
            yield from unknown_keys(inner, schema.get("items", {}), components, f"{place}[{index}]")
        return
    listed, others = schema.get("properties"), schema.get("additionalProperties")
    if listed is None and not others:
        # A free object, which its view checks.
        return
    for key, inner in value.items():
        inner_schema = (listed or {}).get(key, others)
        if inner_schema is None:
            yield _joined(place, key)
        elif isinstance(inner, dict | list):
            yield from unknown_keys(inner, inner_schema, components, _joined(place, key))


def _joined(place: str, key: str) -> str:
    return f"{place}.{key[:LONGEST_KEY]}" if place else key[:LONGEST_KEY]


def _fitting(value: object, schema: Schema, components: dict[str, Schema]) -> Schema:
    """The schema with references followed, and of several choices the one for this sort of value."""
    if "$ref" in schema:
        return _fitting(value, components[schema["$ref"].rpartition("/")[2]], components)
    wanted = "array" if isinstance(value, list) else "object"
    for choice in (*schema.get("oneOf", ()), *schema.get("allOf", ())):
        found = _fitting(value, choice, components)
        if wanted in found.get("type", ()):
            return found
    return schema


def _body_schema(operation: Schema) -> Schema:
    contents = operation.get("requestBody", {}).get("content", {})
    return next((content["schema"] for content in contents.values()), NO_KEYS)


def _body(request: Request) -> object:
    try:
        body = request.data
    except (APIException, RequestDataTooBig):
        # Only a route that takes no body gets this far with one that cannot be read.
        return None
    return dict.fromkeys(body) if isinstance(body, QueryDict) else body
