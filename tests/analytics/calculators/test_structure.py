import math

import pytest

from analytics.calculators import run
from analytics.methods import bdd
from analytics.methods.errors import Refusal

RATE = {"rate": 0.001}
BASE = {"components": {"a": RATE, "b": RATE}, "structure": {"series": ["a", "b"]}, "times": [0, 100]}


def like(count):
    return {f"c{i}": RATE for i in range(count)}


def nested(depth):
    part = "a"
    for _ in range(depth):
        part = {"series": [part]}
    return part


def test_a_variant_shows_what_redundancy_gains_and_costs():
    answer = run(
        "structure",
        {
            "components": {"uhf": {"rate": 0.001, "mass": 2, "cost": 5}, "sat": {"rate": 0.0005, "mass": 3}},
            "blocks": {"link": "uhf"},
            "structure": "link",
            "times": [1000],
            "variants": [{"name": "two links", "blocks": {"link": {"parallel": ["uhf", "sat"]}}}],
        },
    )
    (variant,) = answer["variants"]
    assert (answer["mass"], answer["cost"], variant["mass"], variant["cost"]) == (2, 5, 5, None)
    assert "sat" in variant["reasons"]["cost"]
    assert variant["change"]["mass"] == 3
    assert variant["change"]["mttf"] == pytest.approx(2000 - 1 / 0.0015)
    assert [(p["group"], p["branch"], *p["reliability"]) for p in variant["paths"]] == [
        ("link", "uhf", pytest.approx(math.exp(-1))),
        ("link", "sat", pytest.approx(math.exp(-0.5))),
    ]


def test_piecewise_rates_add_up():
    rates = [{"start": 0, "rate": 0.01}, {"start": 10, "rate": 0.1}]
    answer = run("structure", {"components": {"a": {"rates": rates}}, "structure": "a", "times": [5, 12]})
    assert answer["reliability"] == pytest.approx([math.exp(-0.05), math.exp(-0.3)])


def test_capped_lists_say_so():
    answer = run("structure", BASE | {"components": like(60), "structure": {"at_least": 58, "of": [*like(60)]}})
    assert (len(answer["cut_sets"]), answer["cut_set_count"]) == (100, math.comb(60, 3))
    assert "34220" in answer["reasons"]["cut_sets"]
    answer = run("structure", BASE | {"components": like(60), "structure": {"parallel": [*like(60)]}})
    assert len(answer["paths"]) == 50 and "60" in answer["reasons"]["paths"]


def test_figures_that_cannot_be_had_are_null_with_a_reason():
    answer = run("structure", {"components": {"a": {"reliability": 1}}, "structure": "a", "times": [1]})
    assert answer["mttf"] is None and answer["importance"][0]["criticality"] is None
    assert {"mttf", "importance.criticality"} <= set(answer["reasons"])


def test_blocks_shared_at_every_level_are_solved_once():
    blocks = {"b0": "a"} | {f"b{i}": {"parallel": [f"b{i - 1}"] * 2} for i in range(1, 45)}
    answer = run("structure", BASE | {"blocks": blocks, "structure": "b44"})
    assert answer["mttf"] == pytest.approx(1000)


CHAIN = {f"x{i}": f"x{i + 1}" for i in range(900)} | {"x900": "a"}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"structure": {"series": ["a", "z"]}}, r"structure.series\[1\]: z is not defined"),
        ({"blocks": {"x": "y", "y": {"parallel": ["a", "x"]}}}, "x → y → x"),
        ({"blocks": {"a": "b"}}, "a is used twice"),
        ({"structure": {"series": []}}, "at least one part"),
        ({"structure": {"series": "a"}}, "must be a list"),
        ({"structure": {"both": ["a"]}}, "Give a name"),
        ({"structure": {"at_least": 3, "of": ["a", "b"]}}, "needs 3, but has only 2"),
        ({"structure": {"at_least": 0, "of": ["a"]}}, "less than 1"),
        ({"structure": {"at_least": True, "of": ["a"]}}, "whole number"),
        ({"structure": nested(5000)}, "50 levels"),
        ({"blocks": CHAIN, "structure": "x0"}, "50 levels"),
        ({"blocks": dict(reversed(CHAIN.items()))}, "50 levels"),
        ({"structure": {"series": ["a"] * 100_000}}, "10000 parts"),
        ({"structure": {"at_least": 4000, "of": ["a"] * 8000}}, "500000 steps"),
        ({"components": like(501)}, "limit is 500"),
        ({"blocks": {f"x{i}": "a" for i in range(1000)}, "times": [1] * 2000}, "times: The curves are too"),
        ({"components": {"a": {"shape": 2}}}, "components.a: Give exactly one"),
        ({"components": {"a": {"rates": [{"start": 1, "rate": 1}]}}}, "must start at 0"),
        ({"variants": [{"name": "v", "structure": "z"}]}, r"variants\[0\].structure: z is not"),
        (
            {"variants": [{"name": "v", "components": like(500), "structure": {"series": ["a", *like(500)]}}]},
            "500 components",
        ),
        ({"variants": [{"name": "v"}] * 2}, "v is used twice"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(Refusal, match=message):
        run("structure", BASE | change)


def test_a_diagram_that_explodes_is_refused_at_its_cap():
    names = [*like(80)]
    pairs = [{"series": [names[i], names[40 + i]]} for i in range(40)]
    with pytest.raises(Refusal, match=f"{bdd.MAX_NODES} nodes"):
        run(
            "structure",
            BASE | {"components": like(80), "structure": {"parallel": [{"series": names}, *pairs]}},
        )
