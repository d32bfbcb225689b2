"""Likelihood-ratio bounds and forecasts with ageing, beside calculations that share no code with them."""

import math
import random

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from analytics.methods.ageing import Ageing, expected_failures
from analytics.methods.forecast import SERVICE_ONLY_COSTS, Basis, RateCut, Scenario, compare, forecast
from analytics.methods.life import fit
from analytics.methods.lifetimes import lifetimes
from analytics.methods.likelihood_ratio import region


def test_bounds_match_the_reliasoft_example():
    # Life Data Analysis Reference, "Confidence Bounds": five failures, at 90%.
    sample = lifetimes([10, 20, 30, 40, 50])
    likely = region(sample, fit(sample))
    assert (likely.shape.low, likely.shape.high) == approx((1.142, 3.950), rel=1e-3)
    assert (likely.scale.low, likely.scale.high) == approx((22.474, 49.967), rel=1e-3)


def test_bounds_on_b10_lie_where_the_profile_likelihood_drops():
    times, entries = np.array([90, 150, 210, 260, 300, 400.0]), np.array([0, 0, 100, 0, 50, 0.0])
    failed = np.array([1, 1, 1, 0, 1, 0], bool)
    sample = lifetimes(times, failed, entries=entries)
    fitted = fit(sample)

    def depth(shape, b10):
        model = stats.weibull_min(shape, scale=b10 / (-math.log(0.9)) ** (1 / shape))
        return model.logsf(entries).sum() - model.logpdf(times[failed]).sum() - model.logsf(times[~failed]).sum()

    b10 = region(sample, fitted).life(0.1)
    for edge in b10.low, b10.high:
        least = optimize.minimize_scalar(depth, bounds=(0.2, 10), args=(edge,)).fun
        assert 2 * (fitted.log_likelihood + least) == approx(stats.chi2.ppf(0.9, 1), abs=0.01)


def failures_by_hand(shape, hours, age=0.0, work_hours=math.inf, devices=20_000):
    """The mean failures of a device with a scale of 500, from lives drawn one by one."""
    rng, failures = random.Random(1), 0
    for _ in range(devices):
        while (life := rng.weibullvariate(500, shape)) < age:
            pass
        now, due, work = 0.0, life - age, work_hours
        while min(due, work) < hours:
            failures += due < work
            now = min(due, work)
            work += work_hours if work <= due else 0
            due = now + rng.weibullvariate(500, shape)
    return failures / devices


@pytest.mark.parametrize(("shape", "hours"), [(3, 100), (3, 900), (0.6, 900), (2, 6000)])
def test_expected_failures_count_repeats(shape, hours):
    (found,) = expected_failures([300, 300], hours, np.array([shape]), np.log([500]), renews=True)
    assert found == approx(2 * failures_by_hand(shape, hours, age=300), rel=0.03)


def worn(**ageing):
    """Twenty new devices that run 400 hours a year, with a shape of 3 and a scale of 500 that are known closely."""
    sample = lifetimes(stats.weibull_min(3, scale=500).ppf((np.arange(2000) + 0.5) / 2000))
    followed = Ageing(sample, fit(sample), ages=[0] * 20, **ageing)
    return Basis(2030, 20, [400], {"X": 2000}, sample.hours, [1], [1], (), 4380, [1], ageing=followed)


def test_a_longer_service_interval_lets_more_devices_wear_out():
    basis = worn(renews=True, work_hours=200, since_work=[0] * 20, work_is_service=True)
    outcome = compare(basis, Scenario(service_interval=4 * 4380), years=4, runs=1000)
    for found, work_hours in (outcome.baseline, 200), (outcome.scenario, 800):
        by_hand = 20 * failures_by_hand(3, 1600, work_hours=work_hours)
        assert found.figures["failures"].mean.sum() == approx(by_hand, rel=0.04)
    assert SERVICE_ONLY_COSTS not in outcome.scenario.warnings


def test_a_cut_removes_its_share_of_the_failures_of_worn_devices():
    outcome = compare(worn(renews=True), Scenario([RateCut("X", 0.8, 2031)]), years=2, runs=500)
    before, after = (one.figures["failures"].mean for one in (outcome.baseline, outcome.scenario))
    assert after[0] == before[0]
    assert after[1] == approx(0.2 * before[1], rel=0.06)


def test_a_power_law_goes_on():
    found = forecast(worn(renews=False), years=3, runs=1000).figures["failures"].mean
    assert found == approx(20 * np.diff((np.arange(4) * 400 / 500) ** 3), rel=0.03)
