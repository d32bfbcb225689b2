"""Forecasts and risks on simulated records with a known ageing."""

import json
import math
import random
from datetime import UTC, datetime, timedelta
from statistics import fmean

from pytest import approx

from analytics.studies.models import Study
from benchmarks.untidy_fleet import TYPE, Fleet, Truth, moment
from records.journal import times
from tests.support.forecasting import finished
from tests.support.story import event, tell
from tests.support.studying import answer_to, post

START = datetime(2015, 1, 1, tzinfo=UTC)
YEAR = 8766


def ground_units(histories):
    """Each SK-1 runs a tenth of the time from 2015 to 2020. Its history is pairs of an age and an event's kind."""
    events = []
    for serial, history in enumerate(histories):
        name = f"SK-1 {serial}"
        events.append(event("receive", name, START, unit="Unit 1"))
        events.append(event("usage", name, START, START + timedelta(hours=6 * YEAR), hours=0.6 * YEAR))
        for age, kind in history:
            at = START + timedelta(minutes=round(600 * age))
            events.append(event(kind, name, at, at + timedelta(minutes=1)))
    tell(*events)


def test_wear_is_found_in_untidy_records(db, monkeypatch, report, pages, analyst):
    truth = Truth(shape=3, aircraft=24, spares=8)
    fleet = Fleet(truth, seed=1)
    monkeypatch.setattr(times, "now", lambda: times.seconds(moment(fleet.end)))
    tell(*fleet.events)
    answer = report("forecast", device_type=TYPE, horizon=1)
    ageing = answer["basis"]["ageing"]
    assert (ageing["model"], ageing["renewed_by"]) == ("weibull", "overhaul")
    assert ageing["parameters"]["shape"]["value"] == approx(3, rel=0.2)
    assert ageing["hours_between_works"] == approx(truth.overhaul_hours, rel=0.05)
    usual = fmean(Fleet(truth, seed).failures[fleet.last_year + 1] for seed in range(40))
    assert answer["years"][0]["failures"]["value"] == approx(usual, rel=0.25)
    assert "points to wear" in finished(pages(analyst), "/forecast/risk/", device_type=TYPE).text


def test_a_trend_goes_on_unless_the_rate_is_held_constant(db, report):
    # Each device has had (age / 2000)² failures, at evenly staggered ages.
    ages = [[2000 * math.sqrt(count + (unit + 0.5) / 6) for count in range(7)] for unit in range(6)]
    rng = random.Random(1)
    pooled = [age for unit in ages for age in unit if age < 0.6 * YEAR]
    rng.shuffle(pooled)
    ground_units([(age, "failure") for age in pooled[unit::6]] for unit in range(6))
    answer = report("forecast", to=2020, horizon=1)
    assert answer["basis"]["ageing"]["model"] == "power-law"
    truth = 6 * ((0.7 * YEAR / 2000) ** 2 - (0.6 * YEAR / 2000) ** 2)
    assert answer["years"][0]["failures"]["value"] == approx(truth, rel=0.1)
    constant = report("forecast", to=2020, horizon=1, rate="constant")
    assert constant["basis"]["ageing"] is None
    assert constant["years"][0]["failures"]["value"] == approx(len(pooled) / 6, rel=0.05)
    risk = report("failure-risk", to=2020, hours=0.1 * YEAR)
    assert risk["expected_failures"]["value"] == approx(truth, rel=0.1)


def test_rarer_services_bring_more_failures_where_services_renew(db, api, analyst):
    rng, histories = random.Random(1), []
    for _ in range(8):
        history = []
        for begun in range(0, 5000, 500):
            life = rng.weibullvariate(600, 4)
            history += [(begun + life, "failure")] if life < 499 else []
            history.append((begun + 500, "service"))
        histories.append(history)
    ground_units(histories)
    inputs = {"device_type": "SK-1", "to": 2020, "horizon": 2, "service_interval_days": 1000}
    answer = answer_to(api(analyst), "scenario", inputs)
    assert answer["basis"]["ageing"]["renewed_by"] == "service"
    assert answer["scenario"][1]["failures"]["value"] > 1.5 * answer["baseline"][1]["failures"]["value"]


def test_a_few_failures_can_show_wear(db, report):
    ground_units([[(4000 + 200 * unit, "failure")] for unit in range(5)] + [[]])
    answer = report("failure-risk", to=2020)
    assert (answer["model"], answer["failures"]) == ("weibull", 5)
    assert answer["devices"][0]["serial"] == "5"
    assert answer["expected_failures"]["value"] == approx(answer["expected_to_fail"], rel=1e-3)
    constant = report("failure-risk", to=2020, rate="constant")
    assert constant["expected_failures"]["value"] == approx(6 * 100 * 5 / constant["operating_hours"])


def test_a_scenario_saved_before_ageing_still_opens(servers, api, pages, analyst):
    number = post(api(analyst), "scenario", {"device_type": "SK-1", "horizon": 1, "flying_factor": 2}).json()["id"]
    study = Study.objects.get(pk=number)
    answer = json.loads(study.stored_answer)
    del study.inputs["rate"], answer["rate"], answer["basis"]["ageing"]
    study.stored_answer = json.dumps(answer)
    study.save()
    assert "The failure rate stays as it was" in pages(analyst).get(study.get_absolute_url()).text
    assert api(analyst).get("/api/v1/scenario/", {"study": number}).status_code == 200
