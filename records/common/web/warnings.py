"""Every API warning has one shape: a `code`, a `message`, and whatever else that code gives."""

from typing import Any

from rest_framework.response import Response

from records.common.web.operations import Schema

WRITING = ("POST", "PUT", "PATCH")
WARNING = {
    "type": "object",
    "description": "The request was carried out, but this deserves a look. A code may give further keys.",
    "properties": {
        "code": {"type": "string"},
        "message": {"type": "string"},
        "field": {"type": "string", "description": "The place in the request's body, if it is about one."},
    },
    "required": ["code", "message"],
}
WITH_WARNINGS = {
    "type": "object",
    "properties": {
        "warnings": {
            "type": "array",
            "items": {"$ref": "#/components/schemas/Warning"},
            "description": "Absent when there are none.",
        }
    },
}


def warn(response: Response, code: str, message: str, **details: object) -> None:
    """Add a warning to the answer to a request that was carried out."""
    warning = {"code": code, "message": str(message), **details}
    response.data = {**response.data, "warnings": [*response.data.get("warnings", ()), warning]}


def add_warnings_to_answers(result: Schema, **_given: Any) -> Schema:
    """Any route that writes can warn, so the schema says so for all of them."""
    result["components"]["schemas"] |= {"Warning": WARNING, "WithWarnings": WITH_WARNINGS}
    for operations in result["paths"].values():
        for method, operation in operations.items():
            if method.upper() in WRITING:
                _add_warnings(operation["responses"])
    return result


def _add_warnings(responses: Schema) -> None:
    for status, response in responses.items():
        content = response.get("content", {}).get("application/json", {})
        # A calculator's answer is a free object, and its `warnings` are sentences of its own.
        if status.startswith("2") and "$ref" in content.get("schema", {}):
            content["schema"] = {"allOf": [content["schema"], {"$ref": "#/components/schemas/WithWarnings"}]}
