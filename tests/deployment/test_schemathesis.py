"""The API against its own OpenAPI schema. ZSL_TEST_EXAMPLES asks for a longer search."""

import os
from urllib.parse import parse_qsl, urlsplit

import pytest
import schemathesis
from django.core.signals import request_finished, request_started
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections, transaction
from django.urls import resolve
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st
from hypothesis.errors import Unsatisfiable
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.errors import FailureGroup
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from records.accounts.models import Token
from tests.support.marked import plant
from tests.support.routes import ROWS, File

pytestmark = pytest.mark.services

CHECKS = [not_a_server_error, status_code_conformance, content_type_conformance, response_schema_conformance]
EXAMPLES = int(os.environ.get("ZSL_TEST_EXAMPLES", 2))
# What a generator seldom hits upon, and databases take badly.
ODD_TEXTS = [
    "a\0b",
    str(10**30),
    "%(a)s 5%",
    "1e999",
    "nan",
    "²",
    "9999-12-31T23:59:59-12:00",
    "0001-01-01T00:00:00+14:00",
]
ODD_VALUES = [*ODD_TEXTS, 10**30, 10**400, -1, None, [[]], {"a": "\0"}]


class Trial:
    def __init__(self):
        users, self.ids = plant()
        self.headers = {"Authorization": f"Bearer {Token.issue(users['administrator'])}"}
        self.schema = schemathesis.openapi.from_wsgi("/api/v1/schema/", get_wsgi_application())
        self.faults = {}

    def operations(self):
        """Each with a request that it accepts, from the table of routes."""
        for row in ROWS:
            if row.is_api and row.address != "/api/v1/schema/":
                address, body = row.filled(self.ids)
                url = urlsplit(address)
                operation = self.schema.find_operation_by_path(row.method, url.path)
                values = resolve(url.path).kwargs.values()
                names = [parameter.name for parameter in operation.path_parameters]
                good = {"path_parameters": dict(zip(names, values, strict=False)), "query": dict(parse_qsl(url.query))}
                if operation.body:
                    files = {name: one.text.encode() for name, one in row.body.items() if isinstance(one, File)}
                    good |= {"body": body | files, "media_type": "multipart/form-data" if files else "application/json"}
                yield operation, good

    def send(self, case):
        with transaction.atomic():
            try:
                case.validate_response(case.call(headers=self.headers), checks=CHECKS)
            except FailureGroup as group:
                for failure in group.exceptions:
                    sent = ascii((case.path_parameters, case.query, case.body))[:300]
                    self.faults.setdefault(f"{case.operation.label}: {failure.title} {failure.message[:250]}", sent)
            transaction.set_rollback(True)

    def generate(self, operation, good, mode):
        @seed(8)
        @settings(max_examples=EXAMPLES, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
        @given(operation.as_strategy(generation_mode=mode), st.booleans())
        def run(case, as_made):
            # A made-up id or device type gets no further than the first check.
            if not as_made:
                case.path_parameters, case.query = good["path_parameters"], dict(case.query or {}) | good["query"]
            self.send(case)

        try:
            run()
        except Unsatisfiable:
            assert mode == GenerationMode.NEGATIVE, operation.label

    def spoil(self, operation, good):
        """The good request, with one odd value at a time, and in each format."""
        depth = None if EXAMPLES > 2 else 2
        for parameter in operation.query:
            formats = parameter.definition["schema"].get("enum", []) if parameter.name == "format" else []
            for text in [*ODD_TEXTS[:depth], *formats]:
                self.send(operation.Case(**good | {"query": good["query"] | {parameter.name: text}}))
        if good.get("media_type") == "application/json":
            shape = operation.definition.raw["requestBody"]["content"]["application/json"]["schema"]
            if "$ref" in shape:
                shape = self.schema.raw_schema["components"]["schemas"][shape["$ref"].rpartition("/")[2]]
            for name in {**good["body"], **shape.get("properties", {})}:
                for value in ODD_VALUES if depth is None else ("a\0b", 10**30):
                    self.send(operation.Case(**good | {"body": good["body"] | {name: value}}))


@pytest.fixture
def trial(db, settings):
    settings.ZSL_API_RATE = settings.ZSL_CALC_RATE = 10**6
    settings.ALLOWED_HOSTS = ["localhost"]
    # Each request runs inside a transaction of the test's, so its connection has to stay open.
    for signal in request_started, request_finished:
        signal.disconnect(close_old_connections)
    yield Trial()
    for signal in request_started, request_finished:
        signal.connect(close_old_connections)


def test_no_request_gets_a_server_error_or_an_answer_that_the_schema_does_not_describe(trial):
    tried = set()
    for operation, good in trial.operations():
        tried.add(operation.label)
        assert {"4XX", "503"} <= set(operation.definition.raw["responses"])
        trial.send(operation.Case(**good))
        trial.spoil(operation, good)
        for mode in GenerationMode:
            trial.generate(operation, good, mode)

    assert not trial.faults, "\n".join(f"{fault}\n    sent {sent}" for fault, sent in trial.faults.items())
    assert tried == {operation.ok().label for operation in trial.schema.get_all_operations()}


def test_an_address_that_is_no_route_gets_the_usual_error(api, administrator):
    answer = api(administrator).get("/api/v1/devices/seven/")
    assert (answer.status_code, answer.json()["code"]) == (404, "not_found")


def test_a_percent_sign_in_a_filter_is_quoted_back(api, administrator):
    answer = api(administrator).get("/api/v1/events/", {"since": "50%"})
    assert (answer.status_code, answer.json()["errors"][0]["field"]) == (400, "since")
    assert "50%" in answer.json()["detail"]
