import math

import pytest

from analytics.reports.files import pdf_bytes, xlsx_bytes
from analytics.reports.registry import REPORTS
from tests.support.story import device, event, helicopter, make_user, readiness, tell

OURS = ["forecast", "failure-risk", "spares-needed", "reliability"]


def test_the_forecast_continues_the_recorded_years(servers, report):
    answer = report("forecast", to=2020, horizon=20, rate="constant")
    assert [row["year"] for row in answer["recorded"] + answer["years"]] == list(range(2015, 2041))
    for ours, theirs in zip(answer["recorded"], readiness(device_type="SK-1", to=2020)["years"], strict=True):
        assert ours["functional_readiness"] == pytest.approx(theirs["readiness"]["observed"])
    first = answer["years"][0]
    assert first["failures"]["value"] == pytest.approx(18.5 / 6, rel=0.05)
    assert first["depot_hours"]["value"] == pytest.approx(14 * 18.5 / 6, rel=0.05)
    assert first["functional_readiness"]["low"] < 1 - 72 / (2 * 8760) < first["functional_readiness"]["high"]
    assert {(row["years"], row["inside"]) for row in answer["back_test"]["coverage"]} == {(3, 3)}


def test_the_seed_decides_the_forecast(servers, report):
    one, same, other = (report("forecast", to=2017, horizon=1, seed=seed)["years"] for seed in (4, 4, 5))
    assert one == same != other


def test_too_little_data_gives_reasons(servers, report):
    assert "one whole year" in report("forecast", until="2015-12-30")["reasons"]["years"]
    assert "operating hours" in report("forecast", unit="Unit 2")["reasons"]["years"]
    young = report("forecast", to=2016)
    assert young["years"] and young["back_test"] is None and "at least 4" in young["reasons"]["back_test"]
    assert any("too narrow" in warning for warning in young["warnings"])


def test_no_failures_give_no_false_zero(db, report):
    helicopter()
    tell(event("usage", "0601", "2020-01-01", "2020-12-31", hours=500, flights=250))
    answers = {name: report(name, to=2020) for name in OURS}
    first = answers["forecast"]["years"][0]
    assert first["functional_readiness"] is None and first["reasons"]["functional_readiness"]
    assert first["failures"]["value"] > 0
    (row,) = answers["failure-risk"]["devices"]
    assert row["chance"]["value"] is None and row["chance"]["high"] > 0 and row["reasons"]["chance"]
    assert answers["spares-needed"]["plan"] is None and answers["spares-needed"]["reasons"]["plan"]
    assert answers["reliability"]["types"][0]["total"]["mtbf"]["value"] is None
    for name, answer in answers.items():
        assert pdf_bytes(REPORTS[name], answer).startswith(b"%PDF") and xlsx_bytes(REPORTS[name], answer)


def test_at_a_constant_rate_the_chance_is_the_same_for_all(servers, report):
    answer = report("failure-risk", hours=50, code="cpp", rate="constant")
    assert answer["model"] == "exponential"
    assert [row["chance"]["value"] for row in answer["devices"]] == pytest.approx([1 - math.exp(-50 * 6 / 3000)] * 2)


def test_where_age_matters_the_older_device_comes_first_and_a_failed_one_has_no_chance(servers, report):
    answer = report("failure-risk", hours=50)
    worn, new = answer["devices"]
    shape, scale = (answer["parameters"][name]["value"] for name in ("shape", "scale"))
    hazard = ((worn["since_failure"] + 50) / scale) ** shape - (worn["since_failure"] / scale) ** shape
    assert worn["serial"] == "007" and worn["chance"]["value"] == pytest.approx(1 - math.exp(-hazard))
    assert worn["chance"]["value"] > new["chance"]["value"]

    tell(event("failure", "SK-1 007", "2021-02-01"))
    failed = report("failure-risk")["devices"][-1]
    assert (failed["device"], failed["chance"]["value"]) == (device("SK-1 007").pk, None)


def test_spares_follow_removal_rate_and_turnaround(servers, report):
    answer = report("spares-needed", to=2020)
    assert (answer["removals"], answer["turnaround_days"], answer["on_hand"]["spares"]) == (18, 1, 1)
    # The plan is for a position that is always filled, which would run three days more a year.
    assert answer["plan"]["away"] == pytest.approx(3 / 362.25, rel=0.01)
    assert (answer["plan"]["needed"], answer["plan"]["short"]) == (1, 0)

    # One away on average: Poisson gives 92.0% for at most two, and 98.1% for at most three.
    slow = report("spares-needed", hours_per_year=500, turnaround_days=365.25 / 3)["plan"]
    assert (slow["needed"], slow["short"], slow["fill_rate_on_hand"]) == (4, 3, pytest.approx(math.exp(-1)))


def test_a_user_gets_only_their_units(servers, report):
    outsider, nobody = make_user("analyst", "Unit 2"), make_user("technician")
    assert [row["serial"] for row in report("failure-risk", outsider)["devices"]] == ["008"]
    assert report("spares-needed", outsider)["removals"] == 0
    for user, unit in (outsider, ""), (outsider, "Unit 1"), (nobody, ""):
        assert not any(row["failures"] for row in report("forecast", user, unit=unit)["recorded"])
        sections = report("reliability", user, unit=unit, device_type="")["types"]
        assert not any(section["total"]["failures"] for section in sections)
    assert "--unit='Unit 2'" in report("reliability", outsider)["again"]["command"]
    assert report("reliability", make_user("analyst", "Unit 1", "Unit 2"))["again"]["command"] is None


@pytest.mark.parametrize("asked", [{"horizon": 21}, {"position": 99}, {"until": "2090-01-01"}, {"device_type": "X"}])
def test_a_bad_question_is_refused_by_name(servers, api, analyst, asked):
    response = api(analyst).get("/api/v1/forecast/", {"device_type": "SK-1"} | asked)
    assert (response.status_code, [error["field"] for error in response.json()["errors"]]) == (400, list(asked))


def test_a_unit_that_hands_devices_over_gets_no_false_depot_load(servers, report):
    tell(
        event("failure", "SK-1 007", "2017-03-10"),
        event("remove", "SK-1 007", "2017-03-10", code="failed"),
        event("transfer", "SK-1 007", "2017-03-11", unit="Depot"),
        event("repair", "SK-1 007", "2017-03-12", "2017-03-13", unit="Depot"),
        event("install", "SK-1 007", "2017-03-15", into="0601", position="server"),
    )
    own, whole = (report("forecast", to=2018, horizon=1, unit=unit) for unit in ("Unit 1", ""))
    for row in own["recorded"] + own["years"]:
        assert row["depot_hours"] is None and "all units" in row["reasons"]["depot_hours"]
    assert "depot_hours" not in {row["figure"] for row in own["back_test"]["coverage"]}
    assert whole["recorded"][2]["depot_hours"] == 3 * 14 + 48
    assert math.copysign(1, whole["years"][0]["failures"]["low"]) == 1


def test_a_code_narrows_the_forecast_to_its_failures_and_their_repair(servers, report):
    tell(event("service", "SK-1 008", "2018-05-01", "2018-05-09", unit="Unit 2"))
    answer = report("forecast", to=2020, horizon=1, code="cp", rate="constant")
    assert {(row["failures"], row["depot_hours"]) for row in answer["recorded"]} == {(2, 28)}
    (year,) = answer["years"]
    assert year["failures"]["value"] == pytest.approx(12.5 / 6, rel=0.05)
    assert year["depot_hours"]["value"] == pytest.approx(14 * 12.5 / 6, rel=0.05)
    assert year["functional_readiness"] is year["services"] is None and year["reasons"]["services"]
    assert [row["figure"] for row in answer["back_test"]["coverage"]] == ["failures", "depot_hours"]
    assert "coded cp" in answer["warnings"][0] and "--code=cp" in answer["again"]["command"]
    assert pdf_bytes(REPORTS["forecast"], answer).startswith(b"%PDF")
    assert "code TX" in report("forecast", code="TX")["reasons"]["years"]


def test_a_code_narrows_spares_and_the_reliability_report(servers, report):
    spares = report("spares-needed", to=2020, code="CPP")
    assert (spares["removals"], spares["plan"]["short"]) == (6, None) and "coded CPP" in spares["warnings"][0]
    whole, narrowed = (report("reliability", to=2020, code=code) for code in ("", "CPP"))
    total = narrowed["types"][0]["total"]
    assert (total["failures"], total["mtbf"]["value"]) == (6, pytest.approx(500))
    assert total["readiness"] == whole["types"][0]["total"]["readiness"]
    assert total["operational_readiness"] is None and total["reasons"]["operational_readiness"]
    for name, answer in ("spares-needed", spares), ("reliability", narrowed):
        assert pdf_bytes(REPORTS[name], answer).startswith(b"%PDF") and xlsx_bytes(REPORTS[name], answer)


@pytest.mark.parametrize(("horizon", "last"), [(2, 2019), (20, 2037)])
def test_the_running_year_comes_on_top_of_the_years_asked_for(servers, report, horizon, last):
    years = report("forecast", until="2017-12-20", horizon=horizon)["years"]
    assert [row["year"] for row in years] == list(range(2017, last + 1))
