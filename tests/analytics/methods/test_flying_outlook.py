import math

import numpy as np
from pytest import approx

from analytics.methods.flying.outlook import Allowance, available, due_days

AN_HOUR_A_DAY = np.arange(1.0, 31)


def every(hours=math.inf, days=math.inf):
    return lambda day: Allowance(hours, day + days)


def test_the_first_limit_to_run_out_decides_and_both_start_anew():
    assert due_days(AN_HOUR_A_DAY, Allowance(5, 20), every(hours=10, days=8)) == [4, 12, 20, 28]


def test_larger_work_clears_a_task():
    assert due_days(AN_HOUR_A_DAY, Allowance(5, math.inf), every(hours=10), cleared=[2]) == [12, 22]


def test_an_overdue_task_is_due_today_and_a_single_one_only_once():
    assert due_days(AN_HOUR_A_DAY, Allowance(math.inf, -40), lambda day: None) == [0]


def test_the_aircraft_grounded_follow_littles_law():
    # An outage of 50 hours in each 10 flown, at 0.2 flight hours an hour, grounds one aircraft on average.
    band = available(np.array([8, 0]), np.array([0.2, 0]), [50] * 200, 2000)
    assert band["mean"] == approx([7, 0], abs=0.02)
    assert (band["low"].tolist(), band["high"].tolist()) == ([5, 0], [8, 0])
