"""A rate that changes with time, and the forecast of a system, against exact answers and simulations."""

import math
from itertools import product

import numpy as np
import pytest
from scipy import stats

from analytics.calculators import markov
from analytics.calculators._schema import validated
from analytics.methods import system_forecast
from analytics.methods.errors import Refusal
from analytics.methods.rate_trend import fit_trend
from analytics.methods.structures import Structure, parallel

CHAIN = {"states": ["up", "down"], "up": ["up"], "counts": [[0, 7], [7, 0]], "mean_hours": [90, 10]}


def test_a_rate_that_doubles_is_found_whatever_the_hours():
    trend = fit_trend([2020, 2021, 2022, 2023], [10, 10, 0, 80], [1000, 500, 0, 1000])
    assert trend.yearly_factor(0.9)[0] == pytest.approx(2)
    assert trend.rate(2024, 0.9)[0] == pytest.approx(0.16)
    deviance = stats.power_divergence([10, 10, 80], [40, 20, 40], lambda_="log-likelihood").statistic
    assert math.log(trend.p_value) == pytest.approx(stats.chi2.logsf(deviance, 1))


@pytest.mark.parametrize("failures", [[3, 3, 3], [0, 0, 30], [30, 0, 0]])
def test_too_few_or_crowded_failures_give_no_trend(failures):
    with pytest.raises(Refusal):
        fit_trend([2020, 2021, 2022], failures, [100] * 3)


def test_bounds_and_draws_cover_the_true_rate_five_years_ahead():
    random, years, hours = np.random.default_rng(1), np.arange(10), np.linspace(2000, 6000, 10)
    truth, bounded, drawn = 0.001 * 1.1**14, [], []
    for failures in random.poisson(0.001 * 1.1**years * hours, (400, 10)):
        trend = fit_trend(years, failures, hours)
        _rate, low, high = trend.rate(14, 0.9)
        bounded.append(low < truth < high)
        past = {"failures": failures.sum(), "past_years": years, "hours": hours}
        draws = system_forecast.draw_rates(random, 300, years=np.array([14]), trend=trend, **past)
        drawn.append(0.05 < (draws.pooled * draws.change < truth).mean() < 0.95)
    assert 0.85 < np.mean(bounded) < 0.95
    assert 0.85 < np.mean(drawn) < 0.95


def test_shifted_shares_are_those_of_independent_positions_at_their_new_rates():
    is_down = np.array(list(product([False, True], repeat=3)))[:-1]

    def shares(odds):
        weights = np.where(is_down, odds, 1).prod(1)
        return np.append(0.98 * weights / weights.sum(), 0.02)[None]

    with_aircraft = np.vstack([is_down, [True] * 3])
    found = system_forecast.shifted_shares(shares([0.1, 0.2, 0.05]), with_aircraft, np.array([[2], [0.5], [1]]))
    assert found == pytest.approx(shares([0.2, 0.1, 0.05]))


def test_a_mission_can_start_with_one_of_a_pair_down():
    is_down = np.array([[False, False, False], [False, False, True], [True, False, False]])
    shares, lasts = np.array([[0.6, 0.1, 0.2]]), np.array([[0.9], [0.8], [0.5]])
    found = system_forecast.mission_readiness(Structure(parallel("b", "a")), list("abc"), shares, is_down, lasts)
    assert found == pytest.approx([0.7 * 0.98 + 0.2 * 0.8])


def test_the_time_to_the_next_failure_is_lomax_when_the_rate_is_gamma():
    rates = stats.gamma.ppf((np.arange(4000) + 0.5) / 4000, 4.5) / 1000
    found = [system_forecast.time_to_failure(rates, chance) for chance in (0.05, 0.5, 0.95)]
    assert found == pytest.approx(stats.lomax.ppf([0.05, 0.5, 0.95], 4.5, scale=1000), rel=1e-3)
    assert system_forecast.time_to_failure(np.zeros(3), 0.5) is None


@pytest.mark.parametrize(
    ("rate", "integral"),
    [
        ({"shape": 2, "scale": 100}, 0.6**2 - 0.5**2),
        ({"rates": [{"start": 0, "rate": 0.01}, {"start": 54, "rate": 0.03}]}, 4 * 0.01 + 6 * 0.03),
    ],
)
def test_the_calculator_integrates_the_rate_over_the_mission(rate, integral):
    given = validated(markov.Input, CHAIN | {"mission_hours": 10, "changing_rate": rate | {"age": 50}})
    assert markov.calculate(given)["operational_readiness"]["by_time"] == pytest.approx(0.9 * math.exp(-integral))


def test_the_calculator_refuses_two_rates():
    both = {"failure_rate": 0.1, "changing_rate": {"age": 0, "shape": 2, "scale": 9}}
    with pytest.raises(Refusal, match="exactly one"):
        markov.calculate(validated(markov.Input, CHAIN | both))
