import numpy as np
import pytest
from scipy import stats

from analytics.methods import rates
from analytics.methods.errors import Refusal
from analytics.methods.rates import alert_level, poisson_quantile, rate_ratio, repeat_offenders
from analytics.methods.spares import spares_needed


def test_poisson_quantile_agrees_with_scipy():
    chance, mean = np.meshgrid([1e-9, 0.01, 0.3, 0.5, 0.95, 1 - 1e-9], np.geomspace(1e-6, 1e5, 60))
    assert (poisson_quantile(chance, mean) == stats.poisson.ppf(chance, mean)).all()
    assert poisson_quantile(0.99, 0) == 0


def test_alert_level_is_mean_plus_sigmas_and_skips_idle_quarters():
    alert = alert_level([10, 12, 0, 8, 14], [2000, 2000, 0, 2000, 2000], 17, 2000)
    assert (alert.method, alert.quarters, alert.exceeded) == ("sigma", 4, True)
    assert alert.level == pytest.approx(5.5 + 2 * np.std([5, 6, 4, 7], ddof=1))


@pytest.mark.parametrize(("removals", "exceeded"), [(3, False), (4, True)])
def test_rare_removals_get_a_poisson_limit(removals, exceeded):
    alert = alert_level([1, 0, 2, 1], [500] * 4, removals, 500)
    assert (alert.method, alert.level, alert.exceeded) == ("poisson", 6, exceeded)


def test_one_removal_raises_no_alert_after_a_clean_year_or_early_in_a_quarter():
    assert not alert_level([0] * 4, [500] * 4, 1, 500).exceeded
    assert not alert_level([10, 12, 8, 14], [2000] * 4, 1, 50).exceeded


def test_repeat_offender_is_judged_by_its_hours():
    result = repeat_offenders([9, 9, 3] + [1] * 20, [1000, 9000, 0] + [1000] * 20)
    assert result.flagged.nonzero()[0].tolist() == [0]
    assert result.p_value[0] == pytest.approx(stats.binom.sf(8, 38, 1 / 30))
    assert np.isnan(result.p_value[2])
    assert not repeat_offenders([0, 0], [0, 0]).flagged.any()


def test_a_fleet_of_like_devices_seldom_has_an_offender():
    rng = np.random.default_rng(1)
    hours = rng.uniform(500, 4000, 60)
    assert np.mean([repeat_offenders(rng.poisson(hours / 1000), hours).flagged.any() for _ in range(300)]) < 0.1


def test_rate_ratio_agrees_with_the_exact_binomial_interval():
    result, reference = rate_ratio(30, 10_000, 6, 5000), stats.binomtest(6, 36, 1 / 3, alternative="less")
    shares = np.array(stats.binomtest(6, 36).proportion_ci(0.9))
    assert [result.ratio, result.low, result.high] == pytest.approx([0.4, *(2 * shares / (1 - shares))])
    assert (result.p_value, result.verdict) == (pytest.approx(2 * reference.pvalue), rates.FELL)


def test_rate_ratio_with_no_failures_on_one_side():
    rose, unclear = rate_ratio(0, 100, 9, 100), rate_ratio(1, 100, 0, 100)
    assert (rose.ratio, rose.high, rose.reason, rose.verdict) == (None, None, rates.NONE_BEFORE, rates.ROSE)
    assert (unclear.ratio, unclear.low, unclear.verdict) == (0, 0, rates.UNCLEAR)


def test_spares_meet_the_fill_rate_in_a_simulated_depot():
    plan, rng = spares_needed(1e-3, 87_660, 300, 0.95), np.random.default_rng(1)
    removed = rng.exponential(100, 100_000).cumsum()
    back = np.sort(removed + rng.uniform(100, 500, removed.size))
    away = np.arange(removed.size) - np.searchsorted(back, removed)
    assert (plan.away, plan.needed.spares) == (pytest.approx(3), 7)
    assert plan.needed.fill_rate == pytest.approx(np.mean(away < 7), abs=0.005)
    assert plan.needed.backorders == pytest.approx(np.maximum(away - 7, 0).mean(), abs=0.005)
    assert np.mean(away < 6) < 0.95
    assert spares_needed(0, 1000, 300).needed.spares == 0


@pytest.mark.parametrize(
    ("method", "given", "where"),
    [
        (alert_level, ([1] * 3, [9] * 3, 1, 9), "past_hours"),
        (alert_level, ([1] * 4, [9] * 5, 1, 9), "past_hours"),
        (alert_level, ([1] * 4, [9] * 4, 1, 0), "hours"),
        (repeat_offenders, ([1, -1], [9, 9]), "failures[1]"),
        (rate_ratio, (0, 9, 0, 9), ""),
        (rate_ratio, (1, 9, 1, 0), "hours_after"),
        (rate_ratio, (1, 9, 1, 9, 1.0), "confidence"),
    ],
)
def test_refusals(method, given, where):
    with pytest.raises(Refusal) as refusal:
        method(*given)
    assert refusal.value.where == where
