"""Describes the `Idempotency-Key` in the OpenAPI schema."""

from records.common.web.operations import Schema
from records.resending import keys

PARAMETER = {
    "name": keys.HEADER,
    "in": "header",
    "required": False,
    "description": (
        "Your own name for this request, such as a UUID. Sent again with the same key, a request that was carried out "
        "gets its first answer and stores nothing. A different request with that key gets 422. "
        f"Keys are kept for each user, for {keys.REMEMBERED.days} days."
    ),
    "schema": {"type": "string", "minLength": 1, "maxLength": keys.LONGEST_KEY, "pattern": "^[ -~]+$"},
}


def add_key_to_writes(result: Schema, **_given: object) -> Schema:
    """Every route that writes takes the key. The calculators store nothing, so they need none."""
    for path, operations in result["paths"].items():
        for method, operation in operations.items():
            if method in ("post", "put", "patch", "delete") and not path.startswith("/api/v1/calc/"):
                operation["parameters"] = [*operation.get("parameters", ()), PARAMETER]
    return result
