import pytest

from analytics.calculators import run
from analytics.methods.errors import Refusal

SHARES = [0.9, 0.05, 0.03, 0.01]
ELEMENTS = {"server": 0.9, "vhf": 0.95, "tactical": 0.8}
STUDY = {
    "coefficients": SHARES,
    "reliabilities": [0.729, 0.81, 0.81, 0.9],
    "down": [[], ["server"], ["tactical"], ["server", "tactical"]],
    "missions": [
        {"name": "SAR", "requires": "vhf", "elements": ELEMENTS},
        {"name": "CSAR", "requires": {"series": ["vhf", "tactical"]}, "elements": ELEMENTS},
    ],
}
TARGETS = {"coefficients": SHARES, "targets": [0.7, 0.745, 0.772, 0.8]}


def test_a_mission_counts_only_the_states_that_meet_it():
    sar, csar = run("capability", STUDY)["missions"]
    assert sar["readiness"] == pytest.approx(0.99 * 0.95)
    assert csar["capable"] == [True, True, False, False]
    assert (csar["capable_share"], csar["readiness"]) == pytest.approx((0.95, 0.95 * 0.95 * 0.8))


def test_required_reliabilities_give_the_targets_back():
    targets = [0.7, 0.745, 0.772, 0.78]
    answer = run("required-reliability", TARGETS | {"targets": targets})
    forward = run("capability", {"coefficients": SHARES, "reliabilities": answer["reliabilities"]})
    assert forward["operational_readiness"] == pytest.approx(targets)


def test_a_state_can_fall_short_while_its_target_is_met_as_a_minimum():
    current = run("required-reliability", TARGETS | {"current": [0.8, 0.8, 0.95, 0.9]})["current"]
    assert current["falls_short"] == [False, True, False, True]
    assert current["reliability_gap"] == pytest.approx([0, 0.1, 0, 1.9])
    assert current["meets_target"] == [True, True, True, False]
    assert current["readiness_gap"] == pytest.approx([0, 0, 0, 0.0025])


def test_infeasible_targets_are_not_clipped():
    given = {"coefficients": [0.5, 0.1], "targets": [0.6, 0.5], "states": ["full", "partial"]}
    answer = run("required-reliability", given)
    assert answer["reliabilities"] == pytest.approx([1.2, -1])
    assert (answer["feasible"], answer["reachable"]) == ([False, False], [False, True])
    assert "full" in answer["reasons"]["common_reliability"]


@pytest.mark.parametrize(
    ("method", "given", "message"),
    [
        ("capability", STUDY | {"coefficients": [0.9, 0.1, 0.1, 0]}, "add up to 1.1,"),
        ("capability", STUDY | {"weights": [1]}, "weights: Give one value for each state"),
        ("capability", STUDY | {"down": None}, "down: Missions need"),
        ("capability", STUDY | {"down": [["radar"], [], [], []]}, "radar is not defined"),
        ("capability", STUDY | {"states": list("aabc")}, "a is used twice"),
        ("required-reliability", TARGETS | {"coefficients": [0.9, 0, 0.1, 0]}, "State 2 has no share"),
        ("required-reliability", TARGETS | {"current": [1]}, "current: Give one value"),
    ],
)
def test_refusals(method, given, message):
    with pytest.raises(Refusal, match=message):
        run(method, given)
