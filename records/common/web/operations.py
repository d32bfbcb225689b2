"""The OpenAPI schema: all of it, and what it says of one route so that requests can be held against it."""

import threading
from functools import cache
from typing import Any, NamedTuple

from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.renderers import OpenApiJsonRenderer2
from drf_spectacular.utils import extend_schema
from drf_spectacular.views import SpectacularAPIView
from rest_framework.request import Request
from rest_framework.response import Response

# A part of the OpenAPI document.
Schema = dict[str, Any]
# drf-spectacular loads its extensions on first use, and breaks when two threads do that at once.
_describing = threading.Lock()


class Described(NamedTuple):
    """An operation, which is None where the schema has none, and the components that it refers to."""

    operation: Schema | None
    components: dict[str, Schema]


@cache
def described(view: Any, method: str) -> Described:
    """The operation of a view's function for a method."""
    # One operation at a time: describing the whole API would hold up the first request for seconds.
    with _describing:
        generator = SchemaGenerator()
        instance = generator.create_view(view, method)
        # A view's own inspector may be in use on another thread.
        inspector = instance.schema.__class__()
        inspector.view = instance
        operation = inspector.get_operation("/api/v1/route/", "", "/api/v1", method, generator.registry)
        return Described(operation, generator.registry.build({}).get("schemas", {}))


class SchemaView(SpectacularAPIView):
    """The whole OpenAPI document."""

    renderer_classes = [OpenApiJsonRenderer2]

    @extend_schema(exclude=True)
    def get(self, request: Request, *args: object, **kwargs: object) -> Response:
        with _describing:
            return super().get(request, *args, **kwargs)
