"""An independent check of a flying plan, which shares no code with the method."""

import math

from pytest import approx

from analytics.calculators import flying_plan
from analytics.methods.flying.search import solve


def without_time_limit(monkeypatch):
    """Let the solver finish, however slow the machine is."""
    monkeypatch.setattr(flying_plan, "solve", lambda problem, _seconds, progress: solve(problem, math.inf, progress))


def follow(given, one, starts):
    """For each month: whether the aircraft is in check, and whether it is within its calendar limit."""
    life = given.get("interval_months") or math.inf
    busy_until = one.get("in_check_months", 0)
    expires = math.inf if one.get("months_left") is None else one["months_left"]
    expires = min(expires, given["check_months"] + life)
    if busy_until:
        expires = busy_until + life
    for month in range(len(given["monthly_hours"])):
        if month in starts:
            assert month >= busy_until
            busy_until = month + given["check_months"]
            expires = busy_until + life
        yield month < busy_until, month < expires


def most_hours(given, one, month):
    if month < one.get("grounded_months", 0):
        return 0
    return given["max_hours"] * (1 if month else given.get("first_month_share", 1))


def assert_docks_suffice(given, courses):
    for month in range(len(given["monthly_hours"])):
        under_way = sum(month < one.get("in_check_months", 0) for one in given["aircraft"])
        assert sum(course[month][0] for course in courses) <= max(given["docks"], under_way)


def assert_keeps_the_rules(given, answer):
    plans = {plan["name"]: plan for plan in answer["plan"]}
    courses, bank = [], 0
    for one in given["aircraft"]:
        plan, left = plans[one["name"]], one["hours_left"]
        courses.append(list(follow(given, one, plan["check_starts"])))
        for month, (docked, in_date) in enumerate(courses[-1]):
            allowed = min(most_hours(given, one, month), left) if in_date and not docked else 0
            assert 0 <= plan["hours"][month] <= allowed + 1e-4
            left = given["interval_hours"] if docked else left - plan["hours"][month]
            assert plan["hours_left"][month] == approx(left, abs=1e-3)
        bank += left if in_date else 0
    assert_docks_suffice(given, courses)
    flown = [sum(hours) for hours in zip(*(plan["hours"] for plan in plans.values()), strict=True)]
    assert all(hours <= wanted + 1e-3 for hours, wanted in zip(flown, given["monthly_hours"], strict=True))
    assert answer["short_hours"] == approx(sum(given["monthly_hours"]) - sum(flown), abs=0.01)
    assert answer["bank_short_hours"] == approx(max(given.get("bank_hours", 0) - bank, 0), abs=0.01)
    assert answer["checks"] == sum(len(plan["check_starts"]) for plan in plans.values())
    for pin in given.get("pins", []):
        plan = plans[pin["aircraft"]]
        assert pin.get("hours") in (None, approx(plan["hours"][pin["month"]], abs=1e-4))
        assert pin.get("check") in (None, pin["month"] in plan["check_starts"])
