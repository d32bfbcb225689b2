"""Structures with repairs, against a Markov chain, numerical integrals and a simulation."""

import math

import numpy as np
import pytest
from scipy import integrate

from analytics.calculators import structure
from analytics.calculators._schema import validated
from analytics.methods.errors import Refusal
from analytics.studies.structure.examples import MEDICAL_MODULE
from tests.support.studying import post


def solved(components, shape, times=(0, 50), **more):
    given = {"components": components, "structure": shape, "times": list(times), **more}
    return structure.calculate(validated(structure.Input, given))


def test_each_component_has_its_curve():
    curves = solved({"a": {"rate": 0.01}, "b": {"shape": 2, "scale": 100}}, {"series": ["a", "b"]})["component_curves"]
    assert curves["a"] == pytest.approx([1, math.exp(-0.5)])
    assert curves["b"] == pytest.approx([1, math.exp(-0.25)])


def test_a_parallel_pair_agrees_with_its_markov_chain():
    one = {"rate": 0.02, "repair_hours": 10}
    found = solved({"a": one, "b": one}, {"parallel": ["a", "b"]}, operating_share=0.5)["repaired"]
    # Birth and death: 0.01 failures and 0.1 repairs in a calendar hour for each component.
    both, single, neither = np.array([1, 0.2, 0.01]) / 1.21
    assert found["availability"] == pytest.approx(both + single)
    assert found["failures_per_hour"] == pytest.approx(single * 0.01)
    assert (found["unavailability"], found["mean_down_hours"]) == pytest.approx((neither, 5))
    lasts = math.exp(-1)
    assert found["operational_readiness"][1] == pytest.approx(both * (1 - (1 - lasts) ** 2) + single * lasts)


def test_a_rate_that_changes_with_age_agrees_with_its_integral():
    rates = [{"start": 0, "rate": 0.01}, {"start": 30, "rate": 0}, {"start": 80, "rate": 0.05}]
    found = solved({"a": {"rates": rates, "repair_hours": 7}}, "a")["repaired"]

    def beyond(start):
        def reliability(age):
            return math.exp(-0.01 * min(age, 30) - 0.05 * max(age - 80, 0))

        return integrate.quad(reliability, start, 1000, points=[30, 80])[0]

    assert found["operational_readiness"] == pytest.approx(np.array([beyond(0), beyond(50)]) / (beyond(0) + 7))


def test_two_of_three_wearing_components_agree_with_a_simulation():
    chance = np.random.default_rng(1)
    moments = chance.uniform(1e4, 4e6, 100_000)
    hours_left = []
    for _ in range(3):
        lives, repairs = 100 * chance.weibull(3, 50_000), chance.uniform(0, 40, 50_000)
        restored = np.cumsum(lives + repairs)
        hours_left.append((restored - repairs)[restored.searchsorted(moments)] - moments)
    second_longest = np.median(hours_left, axis=0)
    one = {"shape": 3, "scale": 100, "repair_hours": 20}
    found = solved(dict.fromkeys("abc", one), {"at_least": 2, "of": ["a", "b", "c"]})["repaired"]
    simulated = [(second_longest > hours).mean() for hours in (0, 50)]
    assert found["operational_readiness"] == pytest.approx(simulated, abs=0.006)


def test_a_missing_down_time_is_named_and_a_useless_one_refused():
    answer = solved({"a": {"rate": 0.01, "repair_hours": 1}, "b": {"rate": 0.01}}, {"series": ["a", "b"]})
    assert answer["repaired"] is None and "component b" in str(answer["reasons"]["repaired"])
    with pytest.raises(Refusal) as refusal:
        solved({"a": {"reliability": 0.9, "repair_hours": 1}}, "a")
    assert refusal.value.where == "components.a.repair_hours"


def test_a_study_shows_its_availability_and_curves(api, pages, analyst):
    study = post(api(analyst), "structure", MEDICAL_MODULE.inputs()).json()
    rates = [1e-3, 2e-4, 2e-4, 1e-4, 5e-5, 2e-4, 1e-3, 3e-4]
    availability = math.prod(1 / (1 + 2.4 * rate) for rate in rates)
    assert study["answer"]["repaired"]["availability"] == pytest.approx(availability)
    client, address = pages(analyst), f"/studies/{study['id']}/"
    page = client.get(address).text
    assert f"{availability:.2%}" in page and "Reliability of each component" in page
    assert client.get(address, {"format": "xlsx"}).status_code == 200
