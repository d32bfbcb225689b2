import json
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analytics.calculators import run
from analytics.methods.errors import Refusal

SPARES = {"removal_rate": 1e-3, "hours_per_year": 87_660, "turnaround_hours": 300}


def one_unit(**unit):
    return {"units": [{"events": [], "end": 10} | unit]}


@pytest.mark.parametrize(
    ("method", "data", "where"),
    [
        ("mtbf", {"hours": 0, "failures": 1}, "hours"),
        ("mtbf", {"hours": 1e-300, "failures": 1}, "hours"),
        ("mtbf", {"hours": 9, "failures": 0, "ends_at_failure": True}, "failures"),
        ("life", {"times": []}, "times"),
        ("life", {"times": [1, 2], "failed": [True]}, "failed"),
        ("life", {"times": [1, 2], "counts": [1, 0]}, "counts[1]"),
        ("life", {"times": [1, 2], "entries": [0, 2]}, "entries[1]"),
        ("life", {"times": [1, 2], "failed": [False, False], "model": "best"}, "failed"),
        ("life", {"times": [2, 2], "model": "gamma"}, "times"),
        ("life", {"times": [1, 2], "model": "normal"}, "model"),
        ("trend", one_unit(), "units"),
        ("trend", one_unit(events=[11]), "units[0].events"),
        ("trend", one_unit(events=[3], start=3), "units[0].events"),
        ("trend", one_unit(events=[3], ends_at_failure=True), "units[0].ends_at_failure"),
        ("mcf", one_unit(start=11), "units[0].end"),
        ("mcf", one_unit(start=10), "units"),
        ("mcf", {"units": [{"events": [1.0] * 260_000, "end": 2}] * 2}, "units"),
        ("spares", SPARES | {"fill_rate": 1}, "fill_rate"),
        ("spares", SPARES | {"removal_rate": 1e6}, ""),
    ],
)
def test_refusal_names_its_place(method, data, where):
    with pytest.raises(Refusal) as refusal:
        run(method, data)
    assert refusal.value.where == where


def test_best_life_model_comes_with_its_rivals_and_curves():
    answer = run("life", {"model": "best", "times": [54, 187, 216, 240, 244, 335], "next": [{"hours": 5000}]})
    assert answer["model"] == answer["comparison"][0]["model"]
    assert sum(one["weight"] for one in answer["comparison"]) == pytest.approx(1)
    assert "far beyond" in answer["next"][0]["warning"]
    assert answer["kaplan_meier"]["at_risk"] == [6, 5, 4, 3, 2, 1]
    assert len(answer["probability_plot"]["y"]) == 6


def test_spares():
    answer = run("spares", SPARES)
    assert (answer["spares"], answer["away"]) == (7, pytest.approx(3))
    assert [stock["spares"] for stock in answer["nearby"] if stock["fill_rate"] >= 0.95][0] == 7


TIME = st.one_of(st.integers(1, 6), st.floats(0.1, 1e4), st.floats(0, 1e30), st.floats(1e-30, 1e-25))
SHARE = st.one_of(st.just(0), st.floats(0, 1))
ROWS = st.lists(st.tuples(TIME, st.booleans(), st.sampled_from([1, 1, 7, 10**9]), SHARE), min_size=1, max_size=6)


@st.composite
def life_input(draw):
    times, failed, counts, shares = map(list, zip(*draw(ROWS), strict=True))
    return {
        "model": draw(st.sampled_from(["best", "weibull", "lognormal", "gamma"])),
        "times": times,
        "failed": failed,
        "counts": counts,
        "entries": [time * share for time, share in zip(times, shares, strict=True)],
        "next": [{"age": draw(TIME), "hours": draw(TIME)}],
    }


@st.composite
def unit_input(draw):
    start, *events, end = sorted(draw(st.lists(TIME, min_size=2, max_size=6)))
    return {"start": start * draw(SHARE), "events": events, "end": end}


UNITS = st.fixed_dictionaries({"units": st.lists(unit_input(), min_size=1, max_size=3)})
INPUTS = {
    "life": life_input(),
    "trend": UNITS,
    "mcf": UNITS,
    "mtbf": st.fixed_dictionaries({"hours": TIME, "failures": st.integers(0, 10**12)}),
    "spares": st.fixed_dictionaries(dict.fromkeys(SPARES, TIME) | {"fill_rate": SHARE}),
}


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("method", INPUTS)
@settings(max_examples=100, deadline=None, derandomize=True, database=None)
@given(data=st.data())
def test_any_input_ends_in_an_answer_or_a_refusal(method, data):
    with suppress(Refusal):
        answer = run(method, data.draw(INPUTS[method]))
        json.dumps(answer, allow_nan=False)
        assert {key for key, value in answer.items() if value is None} <= set(answer.get("reasons", ()))
