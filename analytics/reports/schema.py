"""Describes each report's JSON in the OpenAPI schema, from the type that its `build` returns."""

from typing import Any, get_type_hints

from pydantic import TypeAdapter

from analytics.reports.registry import REPORTS

PREFIX = "report."


def add_result_schemas(result: dict[str, Any], **_given: object) -> dict[str, Any]:
    """A hook of drf-spectacular, so that the types are read only when the schema is asked for."""
    adapters = {name: TypeAdapter(get_type_hints(report.build)["return"]) for name, report in REPORTS.items()}
    schemas, shared = TypeAdapter.json_schemas(
        [(name, "serialization", adapter) for name, adapter in adapters.items()],
        ref_template=f"#/components/schemas/{PREFIX}{{model}}",
    )
    for name, schema in shared["$defs"].items():
        result["components"]["schemas"][PREFIX + name] = schema
    for (name, _mode), schema in schemas.items():
        success = result["paths"][f"/api/v1/{name}/"]["get"]["responses"]["200"]
        success["content"]["application/json"]["schema"] = schema
    return result
