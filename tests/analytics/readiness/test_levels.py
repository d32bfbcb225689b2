"""Levels of readiness and changes of state so far, on a history that can be added up by hand."""

import pytest

from analytics.readiness.tables import changes_table
from tests.support.story import event, readiness, tell
from tests.support.studying import post, refusal_of

TEAM = {"name": "radio", "size": 1, "present": 1, "equipment": "levels", "device_type": "SK-1"}


@pytest.fixture(autouse=True)
def hundred_days(db):
    """30 days in store and 70 aboard, of which 10 failed."""
    tell(
        event("receive", "0601", "2020-11-01", aircraft_type="Mi-17", unit="Unit 1"),
        event("receive", "SK-1 007", "2020-11-01", unit="Unit 1"),
        event("install", "SK-1 007", "2020-12-01", into="0601", position="server"),
        event("failure", "SK-1 007", "2020-12-10", "2020-12-14 00:00"),
        event("failure", "SK-1 007", "2021-01-10", "2021-01-13 00:00"),
        event("failure", "SK-1 007", "2021-01-20", "2021-01-23 00:00"),
        event("remove", "SK-1 007", "2021-02-09", code="scheduled"),
        event("retire", "SK-1 007", "2021-02-09"),
    )


def test_time_in_store_is_initial_readiness():
    total = readiness(device_type="SK-1")["total"]
    assert total["levels"] == pytest.approx({"immediate": 0.6, "initial": 0.3, "not_ready": 0.1})
    assert total["readiness"]["observed"] == pytest.approx(0.9)


def test_a_period_without_records_has_no_levels():
    total = readiness(device_type="SK-1", **{"from": 2010, "to": 2011})["total"]
    assert total["levels"] is None and "No device" in total["reasons"]["levels"]


def test_changes_of_state_add_up_year_by_year(pages, analyst):
    table = changes_table(readiness(device_type="SK-1"))
    assert [column.label for column in table.columns[1:]] == ["S2 → S4", "S4 → S2"]
    assert list(table.rows) == [["2020", 1, 1], ["2021", 3, 3]]
    assert "Changes of state so far" in pages(analyst).get("/readiness/").text


def test_a_mobilisation_study_takes_both_shares_from_the_records(api, pages, analyst):
    preparing = [{"share": 0.5, "times": [{"fixed": 0.5}]}, {"share": 0.5, "times": [{"fixed": 1.5}]}]
    study = post(api(analyst), "mobilisation", {"teams": [TEAM | {"preparing": preparing}]}).json()
    answer = study["answer"]
    assert (answer["system"][0], answer["within_norm"], answer["limit"]) == pytest.approx((0.6, 0.75, 0.9))
    assert answer["recorded_levels"]["radio"]["initial"] == pytest.approx(0.3)
    assert "30.00%" in pages(analyst).get(f"/studies/{study['id']}/").text


def test_the_parts_of_initial_readiness_cannot_pass_the_whole(api, analyst):
    preparing = [{"share": 0.6, "times": [{"fixed": 1}]}] * 2
    field, message = refusal_of(api(analyst), "mobilisation", {"teams": [TEAM | {"preparing": preparing}]})
    assert field.startswith("teams[0].preparing") and "more than 1" in message
