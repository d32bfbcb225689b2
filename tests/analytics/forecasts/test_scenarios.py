import json

import pytest
from django.core.management import call_command

from tests.support.story import make_user
from tests.support.studying import answer_to, form_of, post, refusal_of, saved

BASE = {"device_type": "SK-1", "to": 2020, "horizon": 3}


def values(answer, part, figure):
    return [row[figure]["value"] for row in answer[part]]


def test_a_new_cp_module_raises_functional_and_task_readiness(servers, pages, analyst):
    client = pages(analyst)
    typed = form_of(client.get("/studies/new/scenario/?example=cp-module"))
    typed |= {"inputs.to": "2020", "inputs.cuts.0.start": "01.01.2022"}
    study = saved(client.post("/studies/new/scenario/", typed))
    answer = study.answer_for(analyst)
    for figure in "functional_readiness", "task_reliability":
        before, early, late, done, *_ = values(answer, "difference", figure)
        assert 0 == before < early < late < done
    # Two failures in three are the CP's, however the code was spelt.
    assert values(answer, "scenario", "failures")[-1] / values(answer, "baseline", "failures")[-1] == pytest.approx(
        1 - 0.8 * 2 / 3, abs=0.02
    )
    assert "our assumptions" in client.get(study.get_absolute_url()).text
    assert client.get(study.get_absolute_url(), {"format": "xlsx"}).status_code == 200
    assert study.get_absolute_url() in client.get("/forecast/scenarios/").text


def test_the_baseline_is_the_forecast_and_factors_scale_it(servers, api, analyst, report):
    answer = answer_to(api(analyst), "scenario", BASE | {"flying_factor": 2, "repair_factor": 0.25})
    assert answer["baseline"] == report("forecast", **BASE)["years"]
    for figure, ratio in ("failures", 2), ("depot_hours", 0.5):
        wanted = [ratio * value for value in values(answer, "baseline", figure)]
        assert values(answer, "scenario", figure) == pytest.approx(wanted, rel=0.03)


def test_a_service_of_unknown_length_leaves_readiness_unknown(servers, api, pages, analyst):
    study = post(api(analyst), "scenario", BASE | {"service_interval_days": 73}).json()
    assert values(study["answer"], "scenario", "services") == pytest.approx([10] * 3, rel=0.1)
    assert study["answer"]["difference"][0]["functional_readiness"] is None
    assert "No service has ended yet" in pages(analyst).get(f"/studies/{study['id']}/").text


def test_mistakes_name_their_place(servers, api, analyst):
    client = api(analyst)
    assert "changes nothing" in refusal_of(client, "scenario", BASE)[1]
    assert refusal_of(client, "scenario", BASE | {"from": 2021, "flying_factor": 2})[0] == "to"
    cut = {"code": "TX", "by": 0.5, "start": "2022-01-01"}
    assert refusal_of(client, "scenario", BASE | {"cuts": [cut | {"start": "soon"}]})[0] == "cuts[0].start"
    assert post(client, "scenario", BASE | {"cuts": [cut]}).json()["refusal"]["field"].endswith("cuts[0].code")


def test_a_scenario_draws_only_on_its_owners_units(servers, api, pages, analyst):
    outsider, inputs = make_user("analyst", "Unit 2"), BASE | {"flying_factor": 2}
    assert post(api(outsider), "scenario", inputs | {"unit": "Unit 1"}).json()["state"] == "refused"
    fleet_wide = post(api(analyst), "scenario", inputs).json()["id"]
    assert pages(outsider).get(f"/studies/{fleet_wide}/").status_code == 404


def test_a_saved_scenario_is_a_report_for_those_who_may_read_it(servers, api, analyst, capsys):
    client = api(analyst)
    study = post(client, "scenario", BASE | {"flying_factor": 2}).json()
    asked = {"study": study["id"]}
    assert client.get("/api/v1/scenario/", asked).json()["difference"] == study["answer"]["difference"]
    for extension in "csv", "xlsx", "pdf":
        assert client.get("/api/v1/scenario/", asked | {"format": extension}).status_code == 200
    call_command("report", "scenario", f"--study={study['id']}", "--format=json")
    assert json.loads(capsys.readouterr().out)["scenario"] == study["answer"]["scenario"]

    absent = client.get("/api/v1/scenario/", {"study": 987654})
    for stranger in make_user("analyst", "Unit 2"), make_user("technician", "Unit 1"):
        hidden = api(stranger).get("/api/v1/scenario/", asked)
        assert (hidden.status_code, hidden.json()) == (400, absent.json())

    refused = post(client, "scenario", BASE | {"cuts": [{"code": "TX", "by": 0.5, "start": "2022-01-01"}]}).json()
    assert "code TX" in client.get("/api/v1/scenario/", {"study": refused["id"]}).json()["detail"]
