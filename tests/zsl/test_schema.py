import io

import pytest
from django.core.management import call_command


@pytest.mark.slow
def test_the_schema_is_valid_and_names_the_fixed_routes(db, client):
    call_command("spectacular", "--validate", "--fail-on-warn", stdout=io.StringIO())
    paths = client.get("/api/v1/schema/").json()["paths"]
    assert {f"/api/v1/{name}/" for name in ("readiness", "devices", "aircraft", "events", "calc/markov")} <= set(paths)
    assert client.get("/healthz").json() == {"status": "ok"}
