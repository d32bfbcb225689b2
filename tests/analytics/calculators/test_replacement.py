import itertools
import json

import numpy as np
import pytest

from analytics.calculators import run
from analytics.methods.errors import Refusal
from analytics.methods.replacement import Replacement

LIFE = {"shape": 2.5, "scale": 1000}
RELIASOFT = LIFE | {"planned_cost": 1, "failure_cost": 5}
POLICIES = ["age", "block", "minimal-repair"]


@pytest.mark.parametrize(
    ("policy", "interval", "cost_rate"),
    [("age", 493.047, 0.00346204), ("block", 478.5, 0.00364352), ("minimal-repair", 446.658, 0.00373141)],
)
def test_reliasofts_example(policy, interval, cost_rate):
    answer = run("replacement", RELIASOFT | {"policy": policy})
    assert (answer["interval"], answer["cost_rate"]) == pytest.approx((interval, cost_rate), rel=1e-3)


@pytest.mark.parametrize("policy", POLICIES)
def test_a_part_that_does_not_wear_is_run_to_failure(policy):
    answer = run("replacement", RELIASOFT | {"policy": policy, "shape": 1})
    assert (answer["interval"], answer["cost_rate"]) == (None, pytest.approx(0.005))


@pytest.mark.parametrize("policy", ["age", "block"])
def test_planned_work_as_dear_as_a_failure_never_pays(policy):
    assert run("replacement", RELIASOFT | {"policy": policy, "planned_cost": 5})["interval"] is None


def test_down_hours_give_availability():
    answer = run("replacement", LIFE | {"planned_hours": 10, "failure_hours": 50})
    assert (answer["interval"], answer["availability"]) == pytest.approx((493.047, 1 / 1.0346204))
    with pytest.raises(Refusal, match="or else"):
        run("replacement", RELIASOFT | {"planned_hours": 10})


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("policy", POLICIES)
def test_no_interval_on_a_fine_grid_is_better(policy, seed):
    rng = np.random.default_rng(seed)
    model = Replacement(policy, rng.uniform(1.1, 6), 100, 1, rng.uniform(1.5, 30))
    assert model.best().cost_rate == pytest.approx(model.cost_rate(np.arange(0.1, 5000, 0.1)).min(), rel=5e-3)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("policy", POLICIES)
def test_extreme_input_is_answered(policy):
    for shape, scale, cost in itertools.product([0.1, 1 + 1e-12, 50], [1e-6, 1e12], [1e-6, 1e12]):
        given = {"policy": policy, "shape": shape, "scale": scale, "planned_cost": cost, "failure_cost": 1}
        answer = json.loads(json.dumps(run("replacement", given), allow_nan=False))
        assert answer["cost_rate"] >= 0
