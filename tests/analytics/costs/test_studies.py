import pytest

from analytics.calculators import run
from records.catalogue.models import DeviceType, Unit
from records.planning.models import Interval
from tests.support.forecasting import six_years
from tests.support.story import event, helicopter, make_user, tell
from tests.support.studying import answer_to, post, refusal_of

COSTS = {"device_type": "SK-1", "measure": "cost", "policy": "age", "planned_cost": 1, "failure_cost": 5}


def set_terms(name, **terms):
    DeviceType.objects.filter(name=name).update(**terms)


def shown(client, study):
    """A study's page, having checked that its files can be had."""
    url = f"/studies/{study['id']}/"
    assert client.get(url, {"format": "pdf"}).content.startswith(b"%PDF")
    assert client.get(url, {"format": "xlsx"}).status_code == 200
    return client.get(url).text


def test_an_idle_spare_is_moved_to_where_the_demand_is(api, pages, analyst, report):
    six_years()
    assert "has a price" in refusal_of(api(analyst), "stock", {"budget": 0})[1]
    set_terms("SK-1", price=100)
    study = post(api(analyst), "stock", {"budget": 0}).json()
    answer, spares = study["answer"], report("spares-needed")
    assert answer["move"] == [{"device_type": "SK-1", "count": 1, "from": "Unit 2", "to": "Unit 1"}]
    assert answer["types"][0]["demand_per_year"] == pytest.approx(spares["plan"]["removals_per_year"])
    assert answer["today"]["backorders"] == pytest.approx(spares["plan"]["away"], rel=1e-3)
    assert answer["left_out"] == [{"device_type": "CP", "reason": "It has no price."}]
    assert "Buy nothing, and move spares" in shown(pages(analyst), study)
    assert "sees them all" in refusal_of(api(make_user("analyst", "Unit 1")), "stock", {"budget": 0})[1]


def test_scrap_and_lead_time_call_for_a_purchase(api, analyst):
    six_years()
    set_terms("SK-1", price=100, scrap_share=0.5, lead_days=365)
    answer = answer_to(api(analyst), "stock", {"aim": "target", "target": 0.95})
    assert answer["types"][0]["turnaround_days"] == pytest.approx(183)
    assert answer["buy"] == [{"device_type": "SK-1", "count": 3, "price": 100, "cost": 300, "lead_days": 365}]
    assert answer["plan"]["availability"] >= 0.95 > answer["moved"]["availability"]


def test_a_cheap_module_is_bought_before_its_device(api, pages, analyst):
    helicopter()
    Unit.objects.get_or_create(name="Works", is_depot=True)
    tell(
        event("usage", "0601", "2020-01-01", "2020-02-28", hours=100, flights=50),
        event("failure", "SK-1 007", "2020-03-01"),
        event("remove", "SK-1 007", "2020-03-01", code="failed"),
        event("transfer", "SK-1 007", "2020-03-02", unit="Works"),
        event("failure", "CP 1", "2020-03-03"),
        event("remove", "CP 1", "2020-03-03", code="failed"),
        event("repair", "CP 1", "2020-03-04", "2020-04-01", unit="Works"),
        event("install", "CP 1", "2020-04-01", into="SK-1 007", position="CP"),
        event("repair", "SK-1 007", "2020-04-01", "2020-04-02", unit="Works"),
        event("transfer", "SK-1 007", "2020-04-02", unit="Unit 1"),
        event("install", "SK-1 007", "2020-04-03", into="0601", position="server"),
        event("usage", "0601", "2020-05-01", "2020-12-28", hours=400, flights=200),
    )
    set_terms("SK-1", price=100)
    set_terms("CP", price=10)
    study = post(api(analyst), "stock", {"budget": 10}).json()
    assert [(row["device_type"], row["count"]) for row in study["answer"]["buy"]] == [("CP", 1)]
    assert "These types rest on few removals: SK-1, CP." in shown(pages(analyst), study)


def test_the_interval_follows_the_fitted_life_and_changes_no_plan(api, pages, analyst):
    six_years()
    plan = Interval.objects.create(device_type=DeviceType.named("SK-1"), code="R", kind="overhaul", hours=400)
    study = post(api(analyst), "replacement", COSTS).json()
    answer = study["answer"]
    life = {name: answer[name]["value"] for name in ("shape", "scale")}
    calculated = run("replacement", life | {"planned_cost": 1, "failure_cost": 5})
    assert answer["interval"] == pytest.approx(calculated["interval"])
    assert answer["interval_bounds"][0] < answer["interval"] < answer["interval_bounds"][1]
    assert answer["current_interval"] == Interval.objects.get(pk=plan.pk).hours == 400
    assert answer["current_rate"] > answer["cost_rate"]
    assert "The best interval is" in shown(pages(analyst), study)


def test_a_service_longer_than_a_repair_is_not_worth_its_down_time(api, pages, analyst):
    six_years()
    asked = {"device_type": "SK-1", "renewed_by": "service"}
    assert post(api(analyst), "replacement", asked).json()["refusal"]["field"] == "measure"
    tell(event("service", "SK-1 008", "2020-01-01", "2020-01-02", unit="Unit 2"))
    study = post(api(analyst), "replacement", asked).json()
    assert [study["answer"][key] for key in ("planned", "failure", "interval")] == [48, 24, None]
    assert "Running to failure is best" in shown(pages(analyst), study)
