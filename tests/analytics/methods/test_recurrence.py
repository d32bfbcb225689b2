import numpy as np
import pytest

from analytics.methods.recurrence import (
    GAP,
    MISLEADING,
    NOT_WATCHED,
    ONE_DEVICE,
    History,
    mean_cumulative,
    trend,
)


def fleet(shape, seed=1, size=60, unit=1.0):
    """Devices with N(t) = (t / 400)^shape, half of them received with hours already run."""
    rng, units = np.random.default_rng(seed), []
    for _ in range(size):
        start = rng.choice([0, rng.uniform(0, 800)])
        end = start + rng.uniform(500, 1500)
        low, high = (start / 400) ** shape, (end / 400) ** shape
        events = 400 * rng.uniform(low, high, rng.poisson(high - low)) ** (1 / shape)
        units.append(History((events * unit).tolist(), end * unit, start * unit))
    return units


@pytest.mark.parametrize(("shape", "direction"), [(0.5, "improving"), (1, "none"), (1.8, "worsening")])
def test_trend_is_recovered_with_late_entry(shape, direction):
    result = trend(fleet(shape))
    assert result.direction == direction
    assert result.power_law.shape_bounds[0] < shape < result.power_law.shape_bounds[1]
    assert (MISLEADING in result.warnings) == (shape != 1)


def test_laplace_is_standard_normal_when_there_is_no_trend():
    scores = [trend(fleet(1, seed, size=8)).laplace for seed in range(300)]
    assert np.mean(scores) == pytest.approx(0, abs=0.15)
    assert np.std(scores) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_trend_does_not_depend_on_the_unit_of_time(unit):
    plain, scaled = trend(fleet(1.8)), trend(fleet(1.8, unit=unit))
    assert [scaled.laplace, scaled.power_law.shape, scaled.power_law.scale / unit] == pytest.approx(
        [plain.laplace, plain.power_law.shape, plain.power_law.scale], rel=1e-8
    )


def test_tests_still_answer_when_the_power_law_has_no_estimate():
    result = trend([History([10], 10)])
    assert result.power_law is None
    assert result.laplace == pytest.approx(3**0.5)


def test_mcf_with_late_entry_matches_the_definition():
    units = fleet(1.3, size=12)
    total, own = 0, np.zeros(len(units))
    for age in sorted({age for unit in units for age in unit.events if age <= 900}):
        watched = np.array([unit.start < age <= unit.end for unit in units])
        counts = np.array([unit.events.count(age) for unit in units])
        total += counts.sum() / watched.sum()
        own += watched * (counts - counts.sum() / watched.sum()) / watched.sum()
    curve = mean_cumulative(units, [900])
    assert [curve.mcf[0], curve.standard_error[0]] == pytest.approx([total, np.linalg.norm(own)])
    assert curve.low < curve.mcf < curve.high


def test_mcf_says_what_it_cannot_know():
    curve = mean_cumulative([History([3], 10)], [5, 11])
    assert curve.mcf == pytest.approx([1, np.nan], nan_ok=True)
    assert curve.reasons == {"mcf": NOT_WATCHED, "standard_error": ONE_DEVICE}
    assert GAP in mean_cumulative([History([3], 10), History([25], 30, start=20)]).warnings
    assert GAP not in mean_cumulative([History([3], 10), History([25], 30, start=10)]).warnings
