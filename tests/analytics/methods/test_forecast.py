from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest

from analytics.methods import forecast as method
from analytics.methods.errors import Refusal
from analytics.methods.forecast import (
    Basis,
    PastYear,
    RateCut,
    Scenario,
    back_test,
    basis_from,
    compare,
    forecast,
    observed,
)
from analytics.methods.forecast_inputs import hours_in

SERVER = Basis(
    first_year=2025,
    devices=50,
    operating_hours=[200],
    failures={"CP": 600, "CPIO": 200, "CPP": 200},
    exposure=1e6,
    waiting_hours=[20, 30] * 50,
    repair_hours=[40, 60] * 50,
    maintenance_hours=[8],
    service_interval=17_520,
    service_hours=[40, 56] * 50,
    since_service=[4000] * 50,
)


def past_years(seed, count):
    """A simulated fleet of 100 devices with a steady rate and lognormal repairs."""
    rng = np.random.default_rng(seed)
    for year in range(2000, 2000 + count):
        hours = rng.normal(20_000, 500)
        failures = int(rng.poisson(hours * 2e-3))
        waits, repairs = rng.uniform(4, 40, failures), rng.lognormal(3.7, 0.5, failures)
        down = waits.sum() + repairs.sum()
        yield PastYear(year, 100, 100 * hours_in(year), down, hours, {"CP": failures}, waits, repairs)


def test_means_match_hand_arithmetic():
    figures = forecast(SERVER, years=2, mission_hours=3).figures
    assert figures["services"].mean.tolist() == [0, 50]
    assert figures["failures"].mean == pytest.approx([10, 10], rel=0.02)
    assert figures["depot_hours"].mean == pytest.approx([500, 500 + 50 * 48], rel=0.02)
    assert 1 - figures["functional_readiness"].mean == pytest.approx([23 / 8760, 71 / 8760], rel=0.02)
    assert 1 - figures["task_reliability"].mean == pytest.approx([3e-3, 3e-3], rel=0.02)
    assert 1 - figures["operational_readiness"].mean[0] == pytest.approx(3e-3 + 23 / 8760, rel=0.02)


def test_a_seed_repeats_and_progress_reaches_the_end():
    told = []
    first, again, other = (forecast(SERVER, runs=250, seed=seed, progress=told.append) for seed in (1, 1, 2))
    assert (first.figures["depot_hours"].high == again.figures["depot_hours"].high).all()
    assert (first.figures["depot_hours"].high != other.figures["depot_hours"].high).any()
    assert told[:3] == [0.4, 0.8, 1]


def test_thin_records_widen_the_band():
    thin = forecast(replace(SERVER, failures={"CP": 4}, exposure=4000), years=1)
    wide, narrow = thin.figures["failures"], forecast(SERVER, years=1).figures["failures"]
    assert wide.high - wide.low > 1.5 * (narrow.high - narrow.low)
    assert thin.warnings


def test_replacing_the_cp_module_raises_functional_and_task_readiness():
    outcome = compare(SERVER, Scenario([RateCut("CP", 0.8, 2026, rollout_years=2)]), years=4, runs=500)
    change = outcome.difference
    for name in ("functional_readiness", "task_reliability", "operational_readiness"):
        assert change[name].low[0] == change[name].high[0] == 0
        assert (change[name].mean[1:] > 0).all() and change[name].low[3] > 0
    assert change["failure_rate"].mean == pytest.approx(-4.8e-4 * np.array([0, 0.25, 0.75, 1]), rel=0.01)
    assert (change["failures"].high <= 0).all() and not change["services"].mean.any()


def test_a_cut_from_the_middle_of_a_year_counts_for_half_of_it():
    change = compare(SERVER, Scenario([RateCut("CP", 1, 2025.5)]), years=2, runs=100).difference
    assert change["failure_rate"].mean[0] == pytest.approx(change["failure_rate"].mean[1] / 2, rel=0.01)


@pytest.mark.parametrize(
    ("scenario", "name", "ratio"),
    [
        (Scenario(flying_factor=1.5), "failures", 1.5),
        (Scenario(flying_factor=0), "failures", 0),
        (Scenario(repair_factor=0.5), "depot_hours", (250 + 1200) / (500 + 1200)),
        (Scenario(service_interval=8760), "services", 2),
    ],
)
def test_other_changes_scale_their_figure(scenario, name, ratio):
    outcome = compare(replace(SERVER, since_service=()), scenario, years=4, runs=200)
    before, after = (one.figures[name].mean.sum() for one in (outcome.baseline, outcome.scenario))
    assert after / before == pytest.approx(ratio, rel=0.02)
    assert (method.SERVICE_ONLY_COSTS in outcome.scenario.warnings) == (name == "services")


def test_late_and_overdue_services():
    late = replace(SERVER, service_gaps=[26_280], since_service=[4000] * 40 + [30_000] * 10)
    assert forecast(late, years=3, runs=100).figures["services"].mean.tolist() == [10, 0, 40]


@pytest.mark.parametrize(
    ("missing", "reason"),
    [
        ({"failures": {}, "repair_hours": (), "waiting_hours": ()}, method.NO_DOWN_TIMES),
        ({"service_hours": ()}, method.NO_SERVICE_TIMES),
    ],
)
def test_unknown_down_times_give_no_readiness_rather_than_a_flattering_one(missing, reason):
    result = forecast(replace(SERVER, **missing), runs=100)
    assert result.figures["functional_readiness"] is None
    assert result.reasons["functional_readiness"] == reason
    assert result.figures["failures"] is not None


def test_ninety_percent_bands_cover_what_simulated_fleets_do_next():
    inside = defaultdict(list)
    for seed in range(100):
        history = list(past_years(seed, 9))
        figures = forecast(basis_from(history[:4]), years=5, runs=200, seed=seed).figures
        for index, past in enumerate(history[4:]):
            for name, actual in observed(past).items():
                inside[name].append(figures[name].low[index] <= actual <= figures[name].high[index])
    for name in inside.keys() - {"services"}:
        assert 0.85 < np.mean(inside[name]) < 0.95, name


def test_back_test_sees_only_earlier_years():
    history = list(past_years(1, 6))
    plain = back_test(history, runs=100)
    shocked = back_test([*history[:-1], replace(history[-1], failures={"CP": 500})], runs=100)
    assert {check.year for check in plain.checks} == {2003, 2004, 2005}
    assert [check.high for check in plain.checks] == [check.high for check in shocked.checks]
    assert [c.inside for c in shocked.checks if (c.year, c.figure) == (2005, "failures")] == [False]
    assert shocked.coverage["failures"] < 1


@pytest.mark.parametrize(
    ("attempt", "where"),
    [
        (lambda: forecast(SERVER, years=22), "years"),
        (lambda: forecast(SERVER, seed=-1), "seed"),
        (lambda: forecast(SERVER, Scenario([RateCut("XX", 0.5, 2026)])), "cuts[0].code"),
        (lambda: forecast(SERVER, Scenario(service_interval=24), runs=100_000), "runs"),
        (lambda: RateCut("CP", 1.5, 2026), "by"),
        (lambda: Scenario(flying_factor=float("nan")), "flying_factor"),
        (lambda: replace(SERVER, exposure=0), "operating_hours"),
        (lambda: replace(SERVER, devices=0), "devices"),
        (lambda: replace(SERVER, repair_hours=[1, -1]), "repair_hours[1]"),
        (lambda: replace(SERVER, since_service=[1]), "since_service"),
        (lambda: basis_from([]), "history"),
        (lambda: back_test(list(past_years(1, 3))), "history"),
    ],
)
def test_refusals(attempt, where):
    with pytest.raises(Refusal) as refusal:
        attempt()
    assert refusal.value.where == where
