import contextlib
import random
from itertools import combinations, product

import pytest
from pytest import approx

from analytics.calculators import flying_plan, run
from analytics.methods.errors import Refusal
from analytics.methods.flying.search import solve
from tests.support import flying

RULES = {"interval_hours": 300, "check_months": 2, "max_hours": 40, "bank_hours": 900}


def fleet(*hours_left):
    return [{"name": f"060{number}", "hours_left": hours} for number, hours in enumerate(hours_left, 1)]


STAGGERED = RULES | {"aircraft": fleet(50, 100, 150, 200, 250, 300), "monthly_hours": [100] * 12, "docks": 2}
BUNCHED = RULES | {"aircraft": fleet(30, 35, 40, 45, 50, 60), "monthly_hours": [140] * 12, "docks": 1}


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    flying.without_time_limit(monkeypatch)


def planned(given):
    answer = run("flying-plan", given)
    flying.assert_keeps_the_rules(given, answer)
    return answer


def goals(answer):
    return answer["short_hours"], answer["bank_short_hours"], answer["checks"]


def test_an_evenly_staggered_fleet_flies_its_programme_and_stays_staggered():
    answer = planned(STAGGERED)
    assert goals(answer) == (0, 0, 4)
    assert answer["proved_best"]
    assert sorted(plan["hours_left"][-1] for plan in answer["plan"]) == approx(answer["diagonal"], abs=15)


def test_a_bunched_fleet_with_one_dock_falls_short_by_less_than_with_equal_shares():
    answer = planned(BUNCHED)
    assert goals(answer) == approx((410, 140, 6), abs=0.01)
    assert answer["equal_shares"]["short_hours"] > 410


def small_case(chance):
    aircraft = [
        {
            "name": name,
            "hours_left": chance.randint(0, 4),
            "months_left": chance.choice([None, None, 0, 2]),
            "in_check_months": chance.choice([0, 0, 0, 1]),
            "grounded_months": chance.choice([0, 0, 0, 1]),
        }
        for name in "ab"
    ]
    return {
        "aircraft": aircraft,
        "monthly_hours": [chance.randint(1, 4) for _month in range(4)],
        "interval_hours": 3,
        "interval_months": chance.choice([None, 1, 2]),
        "check_months": chance.randint(1, 2),
        "docks": chance.randint(1, 2),
        "max_hours": 2,
        "bank_hours": chance.randint(0, 6),
    }


def options(given, one):
    """Every way to use one aircraft in whole hours: its course, hours, bank and checks."""
    months = range(len(given["monthly_hours"]))
    for starts in (some for count in range(len(months) + 1) for some in combinations(months, count)):
        with contextlib.suppress(AssertionError):
            course = list(flying.follow(given, one, starts))
            most = [flying.most_hours(given, one, month) * (course[month] == (False, True)) for month in months]
            for hours in product(*(range(limit + 1) for limit in most)):
                left = [one["hours_left"]]
                for flown, (docked, _in_date) in zip(hours, course, strict=True):
                    left.append(given["interval_hours"] if docked else left[-1] - flown)
                if min(left) >= 0:
                    yield course, hours, left[-1] * course[-1][1], len(starts)


def by_enumeration(given):
    found = []
    for chosen in product(*(list(options(given, one)) for one in given["aircraft"])):
        courses, hours, banks, checks = zip(*chosen, strict=True)
        short = [wanted - sum(flown) for wanted, *flown in zip(given["monthly_hours"], *hours, strict=True)]
        if min(short) >= 0:
            with contextlib.suppress(AssertionError):
                flying.assert_docks_suffice(given, courses)
                found.append((sum(short), max(given["bank_hours"] - sum(banks), 0), sum(checks)))
    return min(found)


@pytest.mark.parametrize("seed", range(25))
def test_small_cases_agree_with_enumeration(seed):
    given = small_case(random.Random(seed))
    answer = planned(given)
    assert goals(answer) == approx(by_enumeration(given), abs=0.01)
    assert answer["proved_best"]


def test_pins_are_kept():
    pins = [
        {"aircraft": "0602", "month": 0, "check": True},
        {"aircraft": "0601", "month": 1, "hours": 12.5},
        {"aircraft": "0601", "month": 2, "check": False},
    ]
    answer = planned(STAGGERED | {"monthly_hours": [100] * 4, "pins": pins, "first_month_share": 0.5})
    assert answer["plan"][1]["check_starts"] == [0]
    assert answer["plan"][0]["hours"][1] == 12.5


def test_with_no_time_the_plan_keeps_the_rules_and_is_not_called_best(monkeypatch):
    monkeypatch.setattr(flying_plan, "solve", lambda problem, _seconds, _progress: solve(problem, 0))
    answer = planned(BUNCHED)
    assert not answer["proved_best"]
    assert "Time ran out" in answer["warnings"][0]


def pin(month=0, aircraft="0601", **values):
    return {"aircraft": aircraft, "month": month, **values}


@pytest.mark.parametrize(
    ("change", "where"),
    [
        ({"aircraft": fleet(1) * 2}, "aircraft[1].name"),
        ({"monthly_hours": [1] * 37}, "monthly_hours"),
        ({"time_limit": 61}, "time_limit"),
        ({"pins": [pin(aircraft="0699", hours=1)]}, "pins[0].aircraft"),
        ({"pins": [pin(12, hours=1)]}, "pins[0].month"),
        ({"pins": [pin()]}, "pins[0].hours"),
        ({"pins": [pin(hours=41)]}, "pins[0].hours"),
        ({"pins": [pin(hours=1), pin(hours=2)]}, "pins[1].month"),
        ({"pins": [pin(hours=35)]}, "pins"),
        ({"pins": [pin(check=True), pin(aircraft="0602", check=True)]}, "pins"),
    ],
)
def test_a_refusal_names_its_place(change, where):
    with pytest.raises(Refusal) as refusal:
        run("flying-plan", BUNCHED | change)
    assert refusal.value.where == where
