import json

import pytest
from drf_spectacular.generators import SchemaGenerator
from rest_framework.response import Response

from records.common.web.unknown_keys import MOST_NAMED, unknown_keys
from records.common.web.warnings import warn
from tests.support import marked
from tests.support.routes import OUTCOMES, ROWS, WORK
from tests.support.walking import Visitor

INTERVAL = {"device_type": "SK-1", "name": "Check", "code": "C", "months": 6}


def named(answer):
    return [(warning["code"], warning.get("field")) for warning in answer.get("warnings", ())]


@pytest.fixture
def planted(db, settings):
    settings.ZSL_API_RATE = settings.ZSL_CALC_RATE = 10**6
    users, ids = marked.plant()
    return {who: Visitor(user) for who, user in users.items()}, ids


def test_no_writing_route_drops_a_key_silently(planted):
    """The access test makes sure that `ROWS` has every route."""
    visitors, ids = planted
    warning, refusing = set(), set()
    for row in ROWS:
        allowed = [who for who, outcome in OUTCOMES[row.rule].items() if outcome == "yes"]
        if not row.is_api or row.method in ("GET", "DELETE") or row.rule == "unstored":
            continue
        visitor = visitors[allowed[-1]]
        address, body = row.filled(ids)
        plain = visitor.ask(row.method, address, body)
        assert plain.status < 300, (address, plain.text)
        assert "unknown_key" not in dict(named(json.loads(plain.text))), address

        address, body = row.filled(ids)
        answer = visitor.ask(row.method, address, (body or {}) | {"colour": "red"})
        if answer.status == 400:
            assert "colour" in answer.text or "rows" in body, address
            refusing.add(row.address)
        else:
            assert answer.status == plain.status, address
            assert ("unknown_key", "colour") in named(json.loads(answer.text)), address
            warning.add(row.address)
    assert {"/api/v1/intervals/", "/api/v1/documents/", "/api/v1/studies/{study}/recompute/"} <= warning
    assert {"/api/v1/events/", "/api/v1/record/failure/"} <= refusing


def test_a_nested_key_is_named_by_its_place(planted):
    visitors, ids = planted
    body = WORK | {"steps": [{"number": 1, "reslut": "done"}], "add_parts": [{"name": "Seal", "quantiy": 2}]}
    answer = visitors["holder"].ask("PATCH", f"/api/v1/work-cards/{ids['card']}/", body)
    assert named(json.loads(answer.text)) == [
        ("unknown_key", "steps[0].reslut"),
        ("unknown_key", "add_parts[0].quantiy"),
    ]


def test_the_rest_is_stored_and_the_warning_is_in_the_readers_language(api, administrator, small_fleet):
    body = INTERVAL | {"huors": 100, "id": 77}
    response = api(administrator).post("/api/v1/intervals/", body, headers={"Accept-Language": "pl"})
    answer = response.json()
    assert (response.status_code, answer["months"], answer["hours"]) == (201, 6, None)
    assert named(answer) == [("unknown_key", "huors"), ("unknown_key", "id")]
    assert answer["warnings"][0]["message"].startswith("Pominięto „huors”")


def test_past_the_limit_the_keys_are_counted(api, administrator, small_fleet):
    body = INTERVAL | {f"key {number}": 1 for number in range(MOST_NAMED + 7)}
    *keys, last = api(administrator).post("/api/v1/intervals/", body).json()["warnings"]
    assert (len(keys), last["code"], last["count"]) == (MOST_NAMED, "more_unknown_keys", 7)


def test_a_calculator_refuses_an_unknown_key(api, analyst):
    response = api(analyst).post("/api/v1/calc/mtbf/", {"failures": 3, "hours": 100, "colour": "red"})
    assert (response.status_code, response.json()["errors"][0]["field"]) == (400, "colour")


def test_the_values_of_a_free_object_are_still_looked_into():
    schema = {"type": "object", "additionalProperties": {"$ref": "#/components/schemas/Limit"}}
    components = {"Limit": {"type": "object", "properties": {"every": {}}}}
    assert list(unknown_keys({"landings": {"every": 1, "evry": 2}}, schema, components)) == ["landings.evry"]


def test_a_view_can_add_warnings_of_its_own():
    response = Response({"stored": 1})
    warn(response, "first", "One.", line=2)
    warn(response, "second", "Two.")
    first, second = {"code": "first", "message": "One.", "line": 2}, {"code": "second", "message": "Two."}
    assert response.data == {"stored": 1, "warnings": [first, second]}


def test_the_schema_describes_warnings():
    paths = SchemaGenerator().get_schema(public=True)["paths"]
    for path, status in ("/api/v1/events/", "201"), ("/api/v1/exchange/export/", "202"):
        schema = paths[path]["post"]["responses"][status]["content"]["application/json"]["schema"]
        assert {"$ref": "#/components/schemas/WithWarnings"} in schema["allOf"]
