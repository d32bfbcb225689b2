"""One batch of simulated futures. Arrays have a row per run and a column per year.

Every quantity has its own random stream and is drawn by inverting its distribution, so a scenario
meets the same luck as the baseline, and a lower rate never gives a run more failures.
"""

from collections.abc import Sequence

import numpy as np
from scipy import special

from analytics.methods.ageing import yearly_failures
from analytics.methods.forecast_inputs import Basis, RateCut, Scenario, hours_in
from analytics.methods.rates import poisson_quantile

MOST_GAPS = 2000


def simulate(
    basis: Basis, scenario: Scenario, years: np.ndarray, mission_hours: float, runs: int, seed: Sequence[int]
) -> dict[str, np.ndarray]:
    """Simulate the years `runs` times, and give each figure's values by its name."""
    rates, counts, flying, upkeep, waits, repairs, dates, visits = np.random.default_rng(seed).spawn(8)
    lengths = np.array([hours_in(year) for year in years], float)
    once = np.ones((runs, years.size))

    rate, kept = _rates(rates, basis, scenario.cuts, years, runs)
    each = _totals(flying, basis.operating_hours, once, doubt=0) * scenario.flying_factor
    hours = basis.devices * np.minimum(each, lengths)
    if basis.ageing:
        failures = yearly_failures(counts, basis.ageing, hours, kept, _stretch(basis, scenario))
        rate = np.divide(failures, hours, out=rate, where=hours > 0)
    else:
        failures = poisson_quantile(counts.random(once.shape), rate * hours)
    services = _services(dates, basis, scenario.service_interval or basis.service_interval, lengths, runs)

    depot = _totals(repairs, basis.repair_hours, failures) * scenario.repair_factor
    depot += _totals(visits, basis.service_hours, services)
    down = depot + _totals(waits, basis.waiting_hours, failures) * scenario.waiting_factor
    down += basis.devices * _totals(upkeep, basis.maintenance_hours, once, doubt=0)
    functional = np.maximum(1 - down / (basis.devices * lengths), 0)
    # The year's own report will divide its failures by its hours, so the band is for that figure.
    task = np.exp(-mission_hours * np.divide(failures, hours, out=rate.copy(), where=hours > 0))
    return {
        "functional_readiness": functional,
        "task_reliability": task,
        "operational_readiness": functional * task,
        "failure_rate": rate,
        "failures": failures,
        "services": services,
        "depot_hours": depot,
    }


def _stretch(basis: Basis, scenario: Scenario) -> float:
    """By how much a scenario multiplies the operating hours between services that restart age."""
    if not (basis.ageing and basis.ageing.work_is_service and basis.service_interval):
        return 1.0
    interval = scenario.service_interval or basis.service_interval
    return interval / basis.service_interval * (scenario.flying_factor or 1.0)


def _rates(
    rng: np.random.Generator, basis: Basis, cuts: Sequence[RateCut], years: np.ndarray, runs: int
) -> tuple[np.ndarray, np.ndarray]:
    """The total rate, and the share of it that the cuts leave.

    It is drawn from Jeffreys' posterior, whose half failure the codes share equally.
    """
    codes = sorted(basis.failures) or [""]
    shapes = [basis.failures.get(code, 0) + 0.5 / len(codes) for code in codes]
    days = years[:, None] + (np.arange(365) + 0.5) / 365
    left: dict[str, np.ndarray] = {}
    for cut in cuts:
        done = np.clip((days - cut.start) / max(cut.rollout_years, 1e-9), 0, 1)
        left[cut.code] = left.get(cut.code, 1) * (1 - cut.by * done)
    kept = np.array([left[code].mean(1) if code in left else np.ones(years.size) for code in codes])
    by_code = rng.gamma(shapes, size=(runs, len(codes)))
    after_cuts = by_code @ kept
    return after_cuts / basis.exposure, after_cuts / (by_code @ np.ones(kept.shape))


def _totals(rng: np.random.Generator, seen: Sequence[float], counts: np.ndarray, doubt: float = 1) -> np.ndarray:
    """Sums of `counts` gamma values like those `seen`, around a mean that each run draws for itself.

    `doubt` adds that many exponential values' worth of scatter, as two like repairs prove little.
    """
    values = np.asarray(seen, float)
    if not values.any():
        return np.zeros(counts.shape)
    mean = values.mean()
    scatter = (((values / mean - 1) ** 2).sum() + doubt) / max(values.size - 1 + doubt, 1)
    if scatter < 1e-8:
        return mean * counts
    weight = values.size / scatter
    means = mean * weight / rng.gamma(weight + 1, size=(len(counts), 1))
    sums = special.gammaincinv(np.maximum(counts, 1) / scatter, rng.random(counts.shape))
    return np.where(counts > 0, means * scatter * sums, 0)


def service_gaps(basis: Basis, interval: float) -> np.ndarray:
    """The gaps to draw from, in order. A new interval keeps today's habit of being early or late."""
    if not len(basis.service_gaps) or basis.service_interval is None:
        return np.array([interval], float)
    return np.maximum(np.sort(basis.service_gaps) / basis.service_interval, 0.1) * interval


def _services(
    rng: np.random.Generator, basis: Basis, interval: float | None, lengths: np.ndarray, runs: int
) -> np.ndarray:
    """Devices delivered together fall due together, so each one is followed from its last service."""
    if interval is None:
        return np.zeros((runs, lengths.size))
    gaps, edges, shape = service_gaps(basis, interval), lengths.cumsum(), (runs, basis.devices)
    luck = rng.random(shape)
    if len(basis.since_service):
        since = np.asarray(basis.since_service, float)
        outlived = np.searchsorted(gaps, since)
        drawn = np.minimum(outlived + (luck * (gaps.size - outlived)).astype(int), gaps.size - 1)
        # A device later than any before it is taken in during the next quarter of an interval.
        due = np.where(outlived < gaps.size, gaps[drawn] - since, luck * interval / 4)
    else:
        due = luck * gaps.mean()
    resampled = rng.choice(gaps, (runs, min(gaps.size, MOST_GAPS)))
    run, columns = np.arange(runs)[:, None], lengths.size + 1
    counts = np.zeros(runs * columns)
    while due.min() < edges[-1]:
        cell = run * columns + np.searchsorted(edges, due, side="right")
        counts += np.bincount(cell.ravel(), minlength=counts.size)
        due = due + resampled[run, rng.integers(resampled.shape[1], size=shape)]
    return counts.reshape(runs, columns)[:, :-1]
