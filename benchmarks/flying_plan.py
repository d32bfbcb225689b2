"""Times the flying plan for simulated fleets of 24 aircraft over 24 months, beside sharing the hours equally.

Run it from the project's root: python -m benchmarks.flying_plan [SECONDS]
"""

import random
import sys
from time import monotonic
from typing import Any

from tabulate import tabulate

from analytics.calculators import run
from tests.support.flying import assert_keeps_the_rules

AIRCRAFT = MONTHS = 24
RULES = {"interval_hours": 300, "check_months": 2, "docks": 4, "max_hours": 40, "bank_hours": 3600}
COLUMNS = ("short_hours", "bank_short_hours", "checks", "stagger_hours")


def fleet(least: int, most: int, calendar: bool = False) -> dict[str, Any]:
    """A fleet whose hours left lie between these two, with a programme that is heavier in summer."""
    chance = random.Random(1)
    aircraft = [{"name": f"{number:04}", "hours_left": chance.randint(least, most)} for number in range(AIRCRAFT)]
    programme = [560 if 4 <= month % 12 <= 8 else 400 for month in range(MONTHS)]
    given = {**RULES, "aircraft": aircraft, "monthly_hours": programme}
    if calendar:
        given["aircraft"] = [{**one, "months_left": chance.randint(2, 18)} for one in aircraft]
        given["interval_months"] = 18
    return given


def main(seconds: float) -> None:
    """Print two rows for each fleet."""
    fleets = {"scattered": fleet(0, 300), "bunched": fleet(120, 180), "calendar limits": fleet(0, 300, calendar=True)}
    rows = []
    for name, given in fleets.items():
        began = monotonic()
        answer = run("flying-plan", given | {"time_limit": seconds})
        took = monotonic() - began
        assert_keeps_the_rules(given, answer)
        rows.append([name, "suggested", *(answer[key] for key in COLUMNS), answer["proved_best"], took])
        rows.append([name, "equal shares", *(answer["equal_shares"][key] for key in COLUMNS)])
    print(tabulate(rows, ["fleet", "plan", *COLUMNS, "proved_best", "seconds"], floatfmt=".0f"))


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else 30)
