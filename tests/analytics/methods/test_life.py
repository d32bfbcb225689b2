import math

import numpy as np
import pytest
from scipy import optimize, stats

from analytics.methods import life, stays
from analytics.methods.errors import Refusal
from analytics.methods.life import compare, fit, probability_plot
from analytics.methods.lifetimes import kaplan_meier, lifetimes, plotting_positions
from analytics.methods.stays import looks_exponential

REFERENCE = {
    "exponential": lambda scale: stats.expon(scale=scale),
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "lognormal": lambda sigma, median: stats.lognorm(sigma, scale=median),
    "gamma": lambda shape, scale: stats.gamma(shape, scale=scale),
}
every_model = pytest.mark.parametrize("model", REFERENCE)


def field_sample(seed=1, size=150, shape=1.6, unit=1.0):
    rng = np.random.default_rng(seed)
    lives, entries = 1000 * rng.weibull(shape, size), rng.choice([0, 200, 500], size)
    lives, entries = lives[lives > entries], entries[lives > entries]
    ends = entries + rng.uniform(100, 1500, lives.size)
    return lifetimes(np.minimum(lives, ends) * unit, lives <= ends, entries=entries * unit)


@every_model
def test_fit_is_the_peak_of_scipys_likelihood_and_has_its_curvature(model):
    plain = field_sample()
    sample = lifetimes(plain.times, plain.failed, np.arange(plain.times.size) % 3 + 1, plain.entries)

    def height(theta):
        law = REFERENCE[model](*np.exp(theta))
        ends = np.where(sample.failed, law.logpdf(sample.times), law.logsf(sample.times))
        return sample.counts @ (ends - law.logsf(sample.entries))

    fitted = fit(sample, model)
    theta, moves = fitted.theta, 1e-3 * np.eye(len(fitted.theta))
    slope = [(height(theta + a) - height(theta - a)) / 2e-3 for a in moves]
    bend = [
        [height(theta + a + b) - height(theta + a - b) - height(theta - a + b) + height(theta - a - b) for a in moves]
        for b in moves
    ]
    assert fitted.log_likelihood == pytest.approx(height(theta), rel=1e-10)
    assert fitted.covariance @ slope == pytest.approx(0, abs=1e-5)
    assert fitted.covariance == pytest.approx(np.linalg.inv(np.array(bend) / -4e-6), rel=1e-3)


@every_model
def test_derived_figures_agree_with_scipy(model):
    fitted = fit(field_sample(), model)
    law = REFERENCE[model](*np.exp(fitted.theta))
    chance = fitted.chance_of_failing(700, 50)
    assert fitted.b10.value == pytest.approx(law.ppf(0.1))
    assert fitted.mean_life.value == pytest.approx(law.mean())
    assert fitted.reliability(np.array([0, 300])) == pytest.approx(law.sf([0, 300]))
    assert chance.value == pytest.approx(1 - law.sf(750) / law.sf(700))
    assert 0 < chance.low < chance.value < chance.high < 1
    assert fitted.chance_of_failing(0, 50).value == pytest.approx(law.cdf(50))
    assert fitted.chance_of_failing(700, 0).value == 0


@every_model
@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_fit_does_not_depend_on_the_unit_of_time(model, unit):
    plain, scaled = fit(field_sample(), model), fit(field_sample(unit=unit), model)
    assert scaled.theta[:-1] == pytest.approx(plain.theta[:-1], abs=1e-8)
    assert scaled.theta[-1] - math.log(unit) == pytest.approx(plain.theta[-1], abs=1e-8)
    assert scaled.b10.low / unit == pytest.approx(plain.b10.low, rel=1e-6)


@every_model
@pytest.mark.parametrize("shape", [0.2, 1, 200])
def test_very_wide_and_very_narrow_lives_are_fitted(model, shape):
    times = np.random.default_rng(3).weibull(shape, 60)
    fitted = fit(lifetimes(times), model)
    assert fitted.log_likelihood == pytest.approx(REFERENCE[model](*np.exp(fitted.theta)).logpdf(times).sum())
    if model == "gamma":
        gap = math.log(times.mean()) - np.log(times).mean()
        exact = optimize.brentq(lambda k: math.log(k) - stats.loggamma.mean(k) - gap, 1e-3, 1e7)
        assert fitted.parameters["shape"].value == pytest.approx(exact, rel=1e-5)


def test_many_rows_give_the_same_fit_as_counts():
    few = field_sample()
    rows = lifetimes(np.tile(few.times, 500), np.tile(few.failed, 500), entries=np.tile(few.entries, 500))
    counted = lifetimes(few.times, few.failed, [500] * few.times.size, few.entries)
    assert fit(rows).theta == pytest.approx(fit(counted).theta)


def test_ninety_percent_bounds_cover_the_truth_with_late_entry():
    shapes = [fit(field_sample(seed)).parameters["shape"] for seed in range(400)]
    assert 0.86 < np.mean([shape.low < 1.6 < shape.high for shape in shapes]) < 0.94


@pytest.mark.parametrize(("shape", "verdict"), [(0.5, life.FAILS_EARLY), (1, life.AGELESS), (3, life.WEARS_OUT)])
def test_verdict_follows_the_shape(shape, verdict):
    assert fit(field_sample(shape=shape)).verdict == verdict


def test_comparison_finds_the_model_behind_the_data():
    ranking = compare(lifetimes(np.random.default_rng(1).lognormal(3, 1, 400)))
    assert ranking.fits[0].model == "lognormal"
    assert ranking.fits[0].aicc == pytest.approx(4 - 2 * ranking.fits[0].log_likelihood + 12 / 397)
    assert ranking.weights["lognormal"] > 0.99


def test_comparison_says_why_a_model_is_missing():
    ranking = compare(lifetimes([5, 9], [False, True]))
    assert [one.model for one in ranking.fits] == ["exponential"]
    assert set(ranking.refused) == {"weibull", "lognormal", "gamma"}


def test_warnings_for_few_failures_and_figures_beyond_the_data():
    fitted = fit(lifetimes([10, 20, 30], [True, True, False], [1, 1, 5000]))
    assert [note.text for note in fitted.warnings] == [life.TOO_FEW, life.FAR_B10, life.FAR_MEAN]
    assert fitted.extrapolation(100).text == life.BEYOND_DATA
    assert fitted.extrapolation(40) is None
    assert not fit(field_sample()).warnings


@pytest.mark.parametrize("model", ["weibull", "lognormal", "gamma"])
def test_late_entry_can_leave_no_finite_estimate(model):
    sample = lifetimes([101, 102, 103, 1e5], [True, True, True, False], entries=[100] * 4)
    with pytest.raises(Refusal, match="no finite estimate"):
        fit(sample, model)


def test_unknown_model_and_empty_sample_are_refused():
    with pytest.raises(Refusal, match="must be one of"):
        fit(field_sample(), "normal")
    with pytest.raises(Refusal, match="at least one"):
        lifetimes([])
    with pytest.raises(Refusal, match=r"times\[1\]"):
        lifetimes([1, math.nan])


@pytest.mark.filterwarnings("ignore:The confidence interval is undefined")
def test_kaplan_meier_agrees_with_scipy():
    sample = field_sample()
    times = np.ceil(sample.times / 50)
    curve = kaplan_meier(lifetimes(times, sample.failed), 0.9)
    reference = stats.ecdf(stats.CensoredData.right_censored(times, ~sample.failed)).sf
    bounds = reference.confidence_interval(0.9, method="log-log")
    assert curve.survival == pytest.approx(reference.evaluate(curve.times))
    assert curve.low == pytest.approx(bounds.low.evaluate(curve.times), nan_ok=True)
    assert curve.high == pytest.approx(bounds.high.evaluate(curve.times), nan_ok=True)


def test_a_late_entrant_is_at_risk_only_after_it_enters():
    curve = kaplan_meier(lifetimes([2, 5, 6, 7], [True, True, True, False], entries=[0, 0, 2, 5]))
    assert curve.at_risk.tolist() == [2, 2, 2]
    assert curve.survival.tolist() == [0.5, 0.25, 0.125]
    assert kaplan_meier(lifetimes([2, 9], entries=[0, 5])).warnings


def test_plotting_positions_use_johnsons_ranks():
    _, shares = plotting_positions(lifetimes([1, 2, 3, 4], [True, False, True, True]))
    assert shares * 4.4 + 0.3 == pytest.approx([1, 7 / 3, 11 / 3])


@every_model
def test_points_from_a_model_lie_on_its_line(model):
    law = REFERENCE[model](*([50] if model == "exponential" else [2, 50]))
    sample = lifetimes(law.ppf((np.arange(1, 1001) - 0.3) / 1000.4))
    plot = probability_plot(sample, fit(sample, model))
    assert plot.times.size == 500
    assert plot.y == pytest.approx(plot.line, abs=0.03)


def test_stay_test_keeps_its_level_with_censoring():
    rng = np.random.default_rng(1)
    lengths = rng.exponential(10, (100, 60))
    assert 0.88 <= np.mean([looks_exponential(np.minimum(x, 15), x < 15).exponential for x in lengths]) < 1


@pytest.mark.parametrize(
    ("hours", "answer", "verdict"),
    [
        ([2.0] * 30, False, stays.REGULAR),
        (np.linspace(30, 90, 50), False, stays.REGULAR),
        (np.geomspace(0.01, 1000, 50), False, stays.SCATTERED),
        (stats.lognorm(0.95).ppf(np.linspace(0.001, 0.999, 250)), False, stays.LOGNORMAL),
        ([0] * 20 + [1, 2], None, stays.TOO_FEW),
    ],
)
def test_stays_that_are_not_exponential(hours, answer, verdict):
    result = looks_exponential(hours)
    assert (result.exponential, result.verdict) == (answer, verdict)
