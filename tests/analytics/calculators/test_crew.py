import pytest

from analytics.calculators import run
from analytics.methods.errors import Refusal

ROLE = {"role": "pilot", "states": ["duty", "home", "ill"], "available": ["duty", "home"]}
COUNTS = [[0, 9, 1], [10, 0, 0], [0, 1, 0]]
PILOT = ROLE | {"counts": COUNTS, "mean_hours": [12, 24, 40]}


def log(*rows):
    return [dict(zip(("label", "at", "state"), row, strict=True)) for row in rows]


def specialist(given):
    return run("crew", {"specialists": [given]})["specialists"][0]


def test_a_role_gives_its_availability_to_teams():
    teams = [{"need": 1, "size": 2, "role": "pilot"}, {"name": "pair", "need": 2, "roles": ["pilot"] * 2}]
    answer = run("crew", {"specialists": [PILOT], "teams": teams})
    assert answer["specialists"][0]["shares"] == pytest.approx([0.3, 0.6, 0.1])
    assert answer["teams"] == pytest.approx([0.99, 0.81])
    assert answer["head_counts"][0] == pytest.approx([0.01, 0.18, 0.81])
    assert answer["weakest"] == "pair"


def test_stays_may_depend_on_the_next_state():
    given = ROLE | {"counts": COUNTS, "transition_hours": [[0, 13, 3], [24, 0, 0], [0, 40, 0]]}
    assert specialist(given)["mean_hours"] == pytest.approx([12, 24, 40])


def test_a_log_in_any_order_is_pooled_over_its_labels():
    first = [
        ("pilot 1", 0, "duty"),
        ("pilot 1", 10, "home"),
        ("pilot 1", 30, "duty"),
        ("pilot 1", 35, "duty"),
    ]
    second = [("pilot 2", 0, "duty"), ("pilot 2", 5, "ill"), ("pilot 2", 25, "duty")]
    answer = specialist(ROLE | {"log": log(*reversed(first + second)), "until": 40})
    assert answer["counts"] == [[0, 1, 1], [1, 0, 0], [1, 0, 0]]
    assert answer["mean_hours"] == [20, 20, 20]
    assert (answer["availability"], answer["observed"]) == pytest.approx((0.75, 0.75))


def test_a_log_too_short_for_a_model_gives_null_with_reasons():
    short = ROLE | {"log": log(("a", 0, "duty"), ("a", 5, "ill"))}
    answer = run("crew", {"specialists": [short], "teams": [{"need": 1, "size": 2, "role": "pilot"}]})
    assert "ill is entered but never left" in answer["specialists"][0]["reasons"]["availability"]
    assert (answer["teams"], answer["system"]) == ([None], None)
    assert "pilot" in answer["reasons"]["system"]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "at least one team"),
        ({"teams": [{"need": 3, "members": [1, 1]}]}, r"teams\[0\].need: It needs 3"),
        ({"teams": [{"need": 1, "size": 2}]}, "exactly one of"),
        ({"teams": [{"need": 1, "size": 10**9, "availability": 1}]}, "more than 500"),
        ({"teams": [{"need": 1, "roles": ["medic"]}]}, "medic is not defined"),
        ({"specialists": [PILOT, PILOT]}, "pilot is used twice"),
        ({"specialists": [PILOT | {"available": ["away"]}]}, "away is not one of"),
        ({"specialists": [PILOT | {"counts": [[0], [0], [0]]}]}, r"counts\[0\]: Give one value"),
        ({"specialists": [PILOT | {"counts": [[1e-300] * 3] * 3}]}, "less than 1e-30"),
        ({"specialists": [ROLE | {"log": log(("a", 0, "away"))}]}, r"log\[0\]: away is not"),
        ({"specialists": [ROLE | {"log": log(("a", 0, "ill"), ("a", 0, "duty"))}]}, "two different states"),
        ({"specialists": [ROLE | {"log": log(("a", 9, "ill")), "until": 5}]}, "after the end"),
    ],
)
def test_refusals(given, message):
    with pytest.raises(Refusal, match=message):
        run("crew", given)
