import numpy as np
import pytest

from analytics import calculators
from analytics.methods.errors import Refusal
from analytics.methods.intervals import availability_interval
from analytics.methods.markov import solve, stationary

TWO = {"states": ["a", "b"], "up": ["a"], "counts": [[0, 1], [1, 0]]}


@pytest.mark.parametrize("seed", range(20))
def test_the_stationary_distribution_is_kept_by_the_chain_at_every_magnitude(seed):
    rng = np.random.default_rng(seed)
    p = 10 ** rng.uniform(-12, 0, (6, 6))
    p /= p.sum(1, keepdims=True)
    shares = stationary(p)
    assert shares @ p == pytest.approx(shares, rel=1e-12, abs=0)


def test_a_state_that_is_only_left_has_no_long_run_share():
    chain = solve([[0, 1, 0], [0, 0, 2], [0, 2, 0]], [True, True, False], states="abc", hours=[5, 6, 2])
    assert (chain.embedded.tolist(), chain.readiness_by_time) == ([0, 0.5, 0.5], 0.75)


def test_hours_in_a_state_with_no_exit_leave_only_the_counts():
    chain = solve([[0, 1, 0], [1, 0, 0], [0, 0, 0]], [True, False, False], states="abc", hours=[5, 6, 2])
    assert (chain.readiness_by_counts, chain.readiness_by_time) == (0.5, None)
    assert "State c has hours" in str(chain.reasons["readiness.by_time"])


@pytest.mark.parametrize(
    ("where", "change"),
    [
        ("up", {"up": ["c"]}),
        ("counts[1]", {"counts": [[0, 1], [1]]}),
        ("states", {"states": ["a", "a"]}),
        ("mean_hours[0]", {"mean_hours": ["1", 2]}),
        ("mean", {"mean": 1}),
    ],
)
def test_bad_input_is_named(where, change):
    with pytest.raises(Refusal) as refusal:
        calculators.run("markov", TWO | change)
    assert refusal.value.where == where


@pytest.mark.parametrize("devices", [1, 40])
def test_availability_intervals_cover_the_truth_as_often_as_they_claim(devices):
    rng, covered = np.random.default_rng(1), 0
    for _ in range(600):
        up, down = rng.gamma(8, 990, devices), rng.gamma(8, 10, devices)
        interval = availability_interval(up, down, 8 * devices, 0.9)
        covered += interval.low < 0.99 < interval.high
    assert covered / 600 == pytest.approx(0.9, abs=0.035)


def test_the_api_runs_a_calculator_and_words_its_refusal(api, analyst):
    client = api(analyst)
    assert client.post("/api/v1/calc/markov/", TWO).json()["embedded"] == [0.5, 0.5]
    refusal = client.post("/api/v1/calc/markov/", TWO | {"up": 1}, headers={"Accept-Language": "pl"})
    assert (refusal.status_code, refusal.json()["detail"]) == (400, "up: To musi być lista.")
    assert client.post("/api/v1/calc/magic/", TWO).status_code == 404
