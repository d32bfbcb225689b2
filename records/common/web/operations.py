"""What the OpenAPI schema says of one route and method, so that requests can be held against it."""

from functools import cache
from typing import Any, NamedTuple

from drf_spectacular.generators import SchemaGenerator

# A part of the OpenAPI document.
Schema = dict[str, Any]


class Described(NamedTuple):
    """An operation, which is None where the schema has none, and the components that it refers to."""

    operation: Schema | None
    components: dict[str, Schema]


@cache
def described(view: Any, method: str) -> Described:
    """The operation of a view's function for a method."""
    # One operation at a time: describing the whole API would hold up the first request for seconds.
    generator = SchemaGenerator()
    instance = generator.create_view(view, method)
    # A view's own inspector may be in use on another thread.
    inspector = instance.schema.__class__()
    inspector.view = instance
    operation = inspector.get_operation("/api/v1/route/", "", "/api/v1", method, generator.registry)
    return Described(operation, generator.registry.build({}).get("schemas", {}))
