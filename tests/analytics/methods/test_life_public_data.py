"""The published and recomputed answers for the public life data."""

import json

import numpy as np
import pytest
from scipy import optimize, stats

from analytics.methods.life import fit
from analytics.methods.lifetimes import lifetimes, plotting_positions
from analytics.methods.rates import mtbf
from analytics.methods.recurrence import HINTED, History, trend
from tests.support.shared import SHARED, assert_holds, needs_shared

pytestmark = needs_shared
BOEING = "boeing720_air_conditioners"


def table(name):
    return np.loadtxt(SHARED / "data" / "life" / f"{name}.csv", delimiter=",", skiprows=1).T


def expected(name, having):
    results = json.loads((SHARED / "data" / "expected.json").read_text("utf-8"))[f"life/{name}.csv"]["results"]
    return next(result["values"] for result in results if having in result["values"])


def histories(name):
    units, ages, events = table(name)
    return {
        str(int(unit)): History(
            ages[(units == unit) & (events == 1)].tolist(), ages[units == unit].max(), 0, name == BOEING
        )
        for unit in np.unique(units)
    }


def sample(name):
    if name == BOEING:
        return lifetimes(np.concatenate([np.diff([0, *unit.events]) for unit in histories(name).values()]))
    return lifetimes(*table(name))


@pytest.mark.parametrize("name", ["bearing_cage", "nist_weibull_example", BOEING])
def test_weibull_fit(name):
    fitted = fit(sample(name), "weibull", 0.95)
    got = vars(fitted) | {"mean_life": fitted.mean_life.value, "b10": fitted.b10.value}
    for key, figure in fitted.parameters.items():
        got |= {key: figure.value, f"{key}_95": [figure.low, figure.high]}
    assert_holds(got, expected(name, "shape_95"), 1e-5)
    if name != BOEING:
        assert_holds(got, expected(name, "scale"), 1e-5)


def test_published_likelihood_ratio_limits_lie_the_right_depth_below_our_peak():
    data = sample("bearing_cage")

    def depth(shape, b10):
        law = stats.weibull_min(shape, scale=b10 / (-np.log(0.9)) ** (1 / shape))
        height = data.counts @ np.where(data.failed, law.logpdf(data.times), law.logsf(data.times))
        return 2 * (fit(data).log_likelihood - height)

    for b10 in expected("bearing_cage", "b10_95_likelihood_ratio")["b10_95_likelihood_ratio"]:
        assert optimize.minimize_scalar(depth, bounds=(0.5, 6), args=(b10,)).fun == pytest.approx(3.84, abs=0.02)


def test_probability_plot_of_the_nist_example():
    times, shares = plotting_positions(sample("nist_weibull_example"))
    slope, intercept = np.polyfit(np.log10(times), np.log10(-np.log1p(-shares)), 1)
    assert_holds({"slope": slope, "intercept": intercept}, expected("nist_weibull_example", "slope"))


@pytest.mark.parametrize(
    "name",
    ["bearing_cage", "nist_weibull_example", "nist_growth_test", "grampus_engine", "valve_seats", BOEING],
)
def test_mtbf(name):
    if name in ("bearing_cage", "nist_weibull_example"):
        hours, failures = sample(name).hours, sample(name).failures
    else:
        units = histories(name).values()
        hours, failures = sum(unit.end for unit in units), sum(len(unit.events) for unit in units)
    result, want = mtbf(hours, failures, ends_at_failure=name == BOEING), expected(name, "total_time")
    assert [result.mtbf, result.low, result.high] == pytest.approx([want["mtbf"], *want["mtbf_90_two_sided"]])


@pytest.mark.parametrize("name", ["nist_growth_test", "grampus_engine"])
def test_trend_of_one_system(name):
    (unit,) = histories(name).values()
    result = trend([unit])
    got = {
        "failures": result.failures,
        "end": unit.end,
        "laplace_u": result.laplace,
        "laplace_p": result.laplace_p,
        "mil_hdbk_189_chi2": result.chi_square,
        "mil_hdbk_189_p": result.chi_square_p,
    }
    for end, law in (("", result.power_law), ("_unbiased", result.unbiased)):
        got |= {
            f"beta{end}": law.shape,
            f"lambda{end}": law.rate,
            f"instantaneous_mtbf{end}": law.current_mtbf,
        }
    assert_holds(got, expected(name, "laplace_p"))
    assert (result.direction, HINTED in result.warnings) == ("none", name == "nist_growth_test")


def test_published_bounds_on_the_current_mtbf():
    key, units = "instantaneous_mtbf_80_two_sided", list(histories("nist_growth_test").values())
    assert_holds(trend(units, 0.8).unbiased.current_mtbf_bounds, expected("nist_growth_test", key)[key], 1e-4)


def test_trend_of_records_that_end_at_a_failure():
    units, want = histories(BOEING), expected(BOEING, "by_aircraft")
    fleet = trend(list(units.values()))
    law = fleet.power_law
    assert_holds({"beta": law.shape, "lambda": law.rate, "scale": law.scale}, want["fleet_power_law"])
    assert [fleet.laplace, fleet.chi_square, fleet.degrees_of_freedom] == pytest.approx(
        [want[f"fleet_{key}"] for key in ("laplace_u", "mil_hdbk_189_chi2", "mil_hdbk_189_df")]
    )
    for tail, own in want["by_aircraft"].items():
        result = trend([units[tail]])
        assert [result.power_law.shape, result.laplace] == pytest.approx([own["beta"], own["laplace_u"]])


def test_weibull_stays_by_transition():
    _, origin, target, years = table("asthma_sojourns")
    for move, want in expected("asthma_sojourns", "embedded_matrix")["weibull_by_transition"].items():
        here = origin == int(move[0])
        fitted = fit(lifetimes(years[here], target[here] == int(move[-1])))
        assert_holds(vars(fitted) | {key: p.value for key, p in fitted.parameters.items()}, want, 1e-5)
