"""Each report's JSON is exactly what the OpenAPI schema says it is."""

import pytest
from drf_spectacular.generators import SchemaGenerator
from jsonschema import Draft202012Validator

from analytics.failures import watching
from analytics.missions import refresh as measurements
from analytics.missions.shipped import apply_shipped
from analytics.reports.registry import REPORTS
from analytics.tallies import refresh as tallies
from records.catalogue.models import AircraftType
from tests.support.forecasting import six_years
from tests.support.story import event, helicopter, tell
from tests.support.studying import post

SK = {"device_type": "SK-1"}
NARROWED = [SK, SK | {"code": "CP", "unit": "Unit 1", "to": 2020}]
# The scenario report is asked for a saved study instead.
QUESTIONS = {
    "readiness": [SK, *({"by": by} for by in ("device_type", "unit", "aircraft_type", "serial"))],
    "status": [{}, {"at": "2020-06-01"}],
    "missions": [{}, *({"by": by} for by in ("unit", "aircraft_type", "aircraft"))],
    "mission-targets": [{"targets": "0 0 0 0"}, {"targets": "0.9 0.9 0.9 0.9"}],
    "mission-forecast": [{"horizon": 1}],
    "failures": NARROWED,
    "failure-life": NARROWED,
    "failure-trend": NARROWED,
    "model-checks": [SK],
    "failure-alerts": [{}, *NARROWED],
    "bulletin-effects": NARROWED,
    "forecast": [asked | {"horizon": 1} for asked in NARROWED],
    "failure-risk": NARROWED,
    "spares-needed": [*NARROWED, SK | {"to": 2020}],
    "reliability": [{}, *NARROWED],
}


def closed(schema):
    """The published schema leaves room for new keys. This copy of it allows only those that it names."""
    if isinstance(schema, list):
        return [closed(item) for item in schema]
    if not isinstance(schema, dict):
        return schema
    copy = {key: closed(value) for key, value in schema.items()}
    if "properties" in copy:
        copy["additionalProperties"] = False
    return copy


@pytest.fixture
def published(db):
    return SchemaGenerator().get_schema(public=True)


def validator(published, name):
    success = published["paths"][f"/api/v1/{name}/"]["get"]["responses"]["200"]
    schema = success["content"]["application/json"]["schema"]
    return Draft202012Validator(closed(schema | {"components": published["components"]}))


def check(published, client, name, asked):
    response = client.get(f"/api/v1/{name}/", asked)
    assert response.status_code == 200, (name, asked, response.text)
    faults = validator(published, name).iter_errors(response.json())
    assert [f"{fault.json_path}: {fault.message}" for fault in faults] == [], (name, asked)


def check_all(published, client, **more):
    apply_shipped(AircraftType.objects.all())
    for stored in tallies, measurements, watching:
        stored.refresh()
    for name, questions in QUESTIONS.items():
        for asked in questions:
            # The status is of a moment, and takes no period.
            check(published, client, name, asked | more if asked and name != "status" else asked)


def test_every_report_is_described_key_by_key(published):
    assert {*QUESTIONS, "scenario"} == set(REPORTS)
    for name in REPORTS:
        assert not validator(published, name).is_valid({}), name
    for name, schema in published["components"]["schemas"].items():
        if name.startswith("report."):
            for key, described in schema["properties"].items():
                assert described.keys() & {"type", "anyOf", "$ref"}, (name, key)
                assert described.get("additionalProperties") is not True, (name, key)


def test_the_answers_for_a_fleet_with_failures(published, analyst, api):
    client = api(analyst)
    six_years()
    tell(event("bulletin", "SK-1 007", "2018-05-15 08:00", "2018-05-15 09:00", reference="B/1"))
    check_all(published, client)

    cut = {"code": "CP", "by": 0.5, "start": "2021-01-01", "rollout_years": 1}
    study = post(client, "scenario", SK | {"to": 2020, "horizon": 1, "cuts": [cut]}).json()
    check(published, client, "scenario", {"study": study["id"]})


def test_the_answers_for_a_fleet_that_has_never_flown_or_failed(published, analyst, api):
    helicopter("2020-01-01")
    tell(event("bulletin", "SK-1 007", "2020-05-15 08:00", "2020-05-15 09:00", reference="B/1"))
    check_all(published, api(analyst))


def test_the_answers_for_a_fleet_that_has_flown_and_never_failed(published, analyst, api):
    helicopter("2020-01-01")
    tell(event("usage", "0601", "2020-02-01", "2020-11-28", hours=125, flights=60))
    check_all(published, api(analyst))


def test_the_answers_for_a_period_with_no_records(published, analyst, api):
    helicopter("2020-01-01")
    check_all(published, api(analyst), **{"from": 2010, "to": 2011})


def test_a_reason_is_in_the_language_asked_for(analyst, api):
    helicopter("2020-01-01")
    tell(event("usage", "0601", "2020-02-01", "2020-11-28", hours=125, flights=60))
    client = api(analyst)
    english, polish = (
        client.get("/api/v1/failure-life/", SK, headers={"Accept-Language": language}).json()["reasons"]["best"]
        for language in ("en", "pl")
    )
    assert english == "There are no failures, so no life model can be fitted." != polish
