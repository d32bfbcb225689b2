import math

import pytest

from analytics.failures.lives import read_lives
from analytics.methods.life import fit
from analytics.studies import saving
from analytics.studies.models import Study
from records.catalogue.models import DeviceType, Unit
from tests.support.squadron import asked, eventful_year, squadron
from tests.support.story import event, helicopter, make_user, readiness, tell
from tests.support.studying import answer_to, faults_of, post, refusal_of, run_jobs

SERVER = {"components": [{"name": "server", "law": "recorded_rate", "device_type": "sk-1"}]}


def test_a_component_takes_the_recorded_rate(api, small_fleet, analyst):
    answer = answer_to(api(analyst), "structure", SERVER)
    rate = readiness(device_type="SK-1")["total"]["failure_rate"]
    assert answer["mttf"] == pytest.approx(1 / rate)
    assert answer["reliability"][answer["times"].index(10)] == pytest.approx(math.exp(-10 * rate))


def test_a_component_takes_a_weibull_fit_and_its_warnings(api, pages, analyst):
    helicopter()
    for month, hours in enumerate([30, 45, 38, 60], 1):
        tell(event("usage", "0601", f"2021-0{month}-01", f"2021-0{month}-20", hours=hours, flights=10))
        tell(event("failure", "SK-1 007", f"2021-0{month}-22", f"2021-0{month}-23"))
    inputs = {"components": [SERVER["components"][0] | {"law": "recorded_weibull"}]}
    study = post(api(analyst), "structure", inputs).json()
    fitted = fit(read_lives(analyst, {"device_type": DeviceType.named("SK-1")}).sample)
    assert study["answer"]["mttf"] == pytest.approx(fitted.mean_life.value)
    assert f"server: {fitted.warnings[0]}" in pages(analyst).get(f"/studies/{study['id']}/").text


def test_equipment_is_ready_no_more_often_than_it_was_fit(api, small_fleet, analyst):
    team = {"name": "radio", "size": 1, "present": 1, "equipment": "device_type", "device_type": "SK-1", "ready": 0.5}
    team["preparing"] = [{"share": 0.5, "times": [{"fixed": 1.5}]}]
    answer = answer_to(api(analyst), "mobilisation", {"teams": [team]})
    share = readiness(device_type="SK-1")["total"]["readiness"]["observed"]
    assert share < 1
    assert (answer["within_norm"], answer["limit"]) == pytest.approx((share / 2, share))


def test_equipment_takes_a_missions_recorded_share_within_the_owners_units(api, pages, db):
    squadron()
    eventful_year()
    user = make_user("analyst", "Unit 1")
    team = {"name": "flight", "size": 1, "present": 1, "equipment": "mission", "system": "ZSŁ", "mission": "CSAR"}
    study = post(api(user), "mobilisation", {"teams": [team]}).json()
    hours = asked(user=user, year=None)["total"]["hours"]
    # The tactical radio was down for 14 hours, and the whole aircraft for 5.
    assert 1 - study["answer"]["within_norm"] == pytest.approx(19 / hours, rel=1e-4)
    assert "/missions/capability/?system=" in pages(user).get(f"/studies/{study['id']}/").text
    wrong = {"teams": [team | {"mission": "Cargo"}]}
    assert refusal_of(api(user), "mobilisation", wrong) == ("teams[0].mission", "Choose from: SAR, CSAR.")


def test_what_the_records_cannot_give_is_shown_beside_the_field(api, pages, analyst):
    helicopter()
    study = post(api(analyst), "structure", SERVER).json()
    assert (study["state"], study["answer"]) == ("refused", None)
    assert "no failure of SK-1" in pages(analyst).get(f"/studies/{study['id']}/").text
    assert (
        "no failure of SK-1"
        in faults_of(pages(analyst).get(f"/studies/{study['id']}/edit/"))["components[0].device_type"]
    )


def test_a_study_is_hidden_from_those_who_do_not_see_all_its_units(api, pages, small_fleet, analyst):
    first, second = make_user("analyst", "Unit 1"), make_user("analyst", "Unit 2")
    both = make_user("analyst", "Unit 1", "Unit 2")
    fleet, own = (post(api(user), "structure", SERVER).json() for user in (analyst, first))
    typed = post(api(analyst), "structure", {"components": [{"name": "a", "rate": 1}]}).json()

    def seen(user):
        return {row["id"] for row in api(user).get("/api/v1/studies/").json()["results"]}

    assert seen(first) == seen(both) == {own["id"], typed["id"]}
    assert (seen(second), len(seen(analyst))) == ({typed["id"]}, 3)
    assert own["answer"]["recorded"]["server"]["hours"] < fleet["answer"]["recorded"]["server"]["hours"]
    for address in "/studies/{}/", "/studies/{}/?format=csv", "/studies/{}/copy/", "/api/v1/studies/{}/":
        assert pages(first).get(address.format(fleet["id"])).status_code == 404


def test_an_administrators_edit_keeps_to_the_owners_units(api, small_fleet, administrator):
    owner = make_user("analyst", "Unit 1")
    study = post(api(owner), "structure", SERVER).json()
    api(administrator).patch(f"/api/v1/studies/{study['id']}/", {"name": "Checked", "version": 1})
    run_jobs()
    assert api(owner).get(f"/api/v1/studies/{study['id']}/").json()["answer"] == study["answer"]


def test_an_owner_who_loses_units_loses_the_answer_until_it_is_computed_again(api, pages, small_fleet, analyst):
    page = f"/studies/{post(api(analyst), 'structure', SERVER).json()['id']}/"
    analyst.units.set([Unit.named("Unit 1")])
    client = pages(analyst)
    assert api(analyst).get(f"/api/v1{page}").json()["answer"] is None
    assert "no longer see" in client.get(page).text
    assert client.get(page, {"format": "xlsx"}).status_code == 404
    client.post(f"{page}recompute/")
    run_jobs()
    assert "It draws on the records of: Unit 1." in client.get(page).text
    tell(event("receive", "SK-1 900", "2023-01-01", unit="Unit 1"))
    assert "new entries in the journal" in client.get(page).text


def test_a_late_job_does_not_overwrite_a_newer_version(api, small_fleet, analyst):
    made = api(analyst).post("/api/v1/studies/", {"kind": "structure", "name": "x", "inputs": SERVER}).json()
    assert made["state"] == "computing"
    typed = {"version": 1, "inputs": {"components": [{"name": "a", "rate": 0.5}]}}
    saving.compute(made["id"], 1, lambda share: api(analyst).patch(f"/api/v1/studies/{made['id']}/", typed))
    assert Study.objects.get().answer_for(analyst)["mttf"] == pytest.approx(2)
