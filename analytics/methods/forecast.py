"""A seeded forecast of readiness, failures and depot load, and its back-test (docs/methods/forecast.md)."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from analytics.methods.ageing import Ageing
from analytics.methods.errors import Note, Refusal, gettext_noop
from analytics.methods.forecast_inputs import Basis, PastYear, RateCut, Scenario, basis_from
from analytics.methods.forecast_runs import service_gaps, simulate
from analytics.methods.life import FEW_FAILURES, TOO_FEW
from analytics.methods.lifetimes import checked, normal_limit

__all__ = ["Basis", "PastYear", "RateCut", "Scenario", "back_test", "basis_from", "compare", "forecast"]

# Twenty whole years after a running one.
MOST_YEARS = 21
MOST_SERVICES = 2e9
BATCH = 100
FEWEST_PAST_YEARS = 3
BASELINE = Scenario()
NEED_DOWN_TIMES = ("functional_readiness", "operational_readiness", "depot_hours")

NO_DOWN_TIMES = Note(gettext_noop("No failure has ended yet, so the time that one costs is not known."))
NO_SERVICE_TIMES = Note(gettext_noop("No service has ended yet, so the time that one takes is not known."))
SERVICE_ONLY_COSTS = Note(
    gettext_noop("A new service interval changes only the time in service here, not the failure rate.")
)

Progress = Callable[[float], object]


@dataclass(frozen=True)
class Band:
    """One value per year: the mean of the runs, and the limits that hold `confidence` of them."""

    mean: np.ndarray
    low: np.ndarray
    high: np.ndarray


@dataclass(frozen=True)
class Forecast:
    """A figure that cannot be had is None, and `reasons` says why under its name."""

    years: tuple[int, ...]
    figures: dict[str, Band | None]
    reasons: dict[str, Note]
    warnings: tuple[Note, ...]


@dataclass(frozen=True)
class Outcome:
    """`difference` is the scenario less the baseline, run by run."""

    baseline: Forecast
    scenario: Forecast
    difference: dict[str, Band | None]


def forecast(
    basis: Basis,
    scenario: Scenario = BASELINE,
    *,
    years: int = 10,
    mission_hours: float = 1.0,
    confidence: float = 0.9,
    runs: int = 2000,
    seed: int = 0,
    progress: Progress | None = None,
) -> Forecast:
    """Simulate the coming years. `progress` is told the share done, and may raise to stop the work."""
    normal_limit(confidence)
    (drawn,) = _draw(basis, [scenario], years, mission_hours, runs, seed, progress)
    return _summary(basis, scenario, drawn, confidence)


def compare(
    basis: Basis,
    scenario: Scenario,
    *,
    years: int = 10,
    mission_hours: float = 1.0,
    confidence: float = 0.9,
    runs: int = 2000,
    seed: int = 0,
    progress: Progress | None = None,
) -> Outcome:
    """A scenario against the baseline, with the same random numbers for both."""
    normal_limit(confidence)
    old, new = _draw(basis, [BASELINE, scenario], years, mission_hours, runs, seed, progress)
    before, after = _summary(basis, BASELINE, old, confidence), _summary(basis, scenario, new, confidence)
    unknown = before.reasons | after.reasons
    change = {name: None if name in unknown else _band(new[name] - old[name], confidence) for name in old}
    return Outcome(before, after, change)


def _draw(
    basis: Basis,
    scenarios: Sequence[Scenario],
    years: int,
    mission_hours: float,
    runs: int,
    seed: int,
    progress: Progress | None,
) -> list[dict[str, np.ndarray]]:
    _check_settings(years, mission_hours, runs, seed)
    for scenario in scenarios:
        for index, cut in enumerate(scenario.cuts):
            if cut.code not in basis.failures:
                text = gettext_noop("No failure has the code %(code)s, so its rate cannot be cut.")
                raise Refusal(text, where=f"cuts[{index}].code", code=cut.code)
        interval = scenario.service_interval or basis.service_interval
        if interval and runs * basis.devices * years * 8766 / service_gaps(basis, interval).mean() > MOST_SERVICES:
            text = gettext_noop("There are too many services to simulate. Choose fewer years or runs.")
            raise Refusal(text, where="runs")
    span = basis.first_year + np.arange(years)
    batches = []
    for done in range(0, runs, BATCH):
        size = min(BATCH, runs - done)
        batches.append([simulate(basis, one, span, mission_hours, size, (seed, done)) for one in scenarios])
        if progress:
            progress((done + size) / runs)
    return [
        {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        for parts in zip(*batches, strict=True)
    ]


def _check_settings(years: int, mission_hours: float, runs: int, seed: int) -> None:
    checked(years, "years", 1, MOST_YEARS)
    checked(mission_hours, "mission_hours", 0, 1e6)
    checked(runs, "runs", BATCH, 100_000)
    checked(seed, "seed", 0, 1e18)


def _band(values: np.ndarray, confidence: float) -> Band:
    low, high = np.quantile(values, [(1 - confidence) / 2, (1 + confidence) / 2], axis=0)
    # Adding zero turns -0.0 into 0.0.
    return Band(values.mean(0), low + 0.0, high + 0.0)


def _summary(basis: Basis, scenario: Scenario, drawn: dict[str, np.ndarray], confidence: float) -> Forecast:
    reasons = {}
    if not len(basis.repair_hours) and not len(basis.waiting_hours):
        reasons = dict.fromkeys(NEED_DOWN_TIMES, NO_DOWN_TIMES)
    elif drawn["services"].any() and not len(basis.service_hours):
        reasons = dict.fromkeys(NEED_DOWN_TIMES, NO_SERVICE_TIMES)
    failures = sum(basis.failures.values())
    warnings = [Note(TOO_FEW, {"failures": failures})] if failures < FEW_FAILURES else []
    service_renews = basis.ageing and basis.ageing.work_is_service and basis.service_interval
    if scenario.service_interval not in (None, basis.service_interval) and not service_renews:
        warnings.append(SERVICE_ONLY_COSTS)
    figures = {name: None if name in reasons else _band(runs, confidence) for name, runs in drawn.items()}
    years = range(basis.first_year, basis.first_year + drawn["failures"].shape[1])
    return Forecast(tuple(years), figures, reasons, tuple(warnings))


@dataclass(frozen=True)
class Check:
    """One figure of one past year, beside what the years before it foretold."""

    year: int
    figure: str
    actual: float
    mean: float
    low: float
    high: float

    @property
    def inside(self) -> bool:
        return self.low <= self.actual <= self.high


@dataclass(frozen=True)
class BackTest:
    """`coverage` is the share of each figure's checks that fell inside the band."""

    checks: tuple[Check, ...]
    coverage: dict[str, float]


def observed(past: PastYear, mission_hours: float = 1.0) -> dict[str, float]:
    """What a year turned out to be, under the forecast's names. Figures that it lacks are left out."""
    failures = sum(past.failures.values())
    figures = {
        "failures": failures,
        "services": len(past.service_hours),
        "depot_hours": math.fsum(past.repair_hours) + math.fsum(past.service_hours),
    }
    if past.device_hours:
        ready = figures["functional_readiness"] = 1 - past.down_hours / past.device_hours
        if past.operating_hours:
            rated = failures - sum(past.failures_without_hours.values())
            task = figures["task_reliability"] = math.exp(-mission_hours * rated / past.operating_hours)
            figures["operational_readiness"] = ready * task
    return figures


def back_test(
    history: Sequence[PastYear],
    service_interval: float | None = None,
    *,
    mission_hours: float = 1.0,
    confidence: float = 0.9,
    runs: int = 1000,
    seed: int = 0,
    progress: Progress | None = None,
    ageing: Mapping[int, Ageing] | None = None,
) -> BackTest:
    """Forecast each past year from the years before it alone, starting with the fourth.

    `ageing` has, by year, what the records up to that year's end showed.
    """
    normal_limit(confidence)
    _check_settings(1, mission_hours, runs, seed)
    years = sorted((past for past in history if past.device_hours > 0), key=lambda past: past.year)
    checks = []
    for index, past in enumerate(years[FEWEST_PAST_YEARS:], FEWEST_PAST_YEARS):
        earlier, ahead = years[:index], past.year - years[index - 1].year
        if earlier[-1].devices and 0 < ahead <= MOST_YEARS and any(year.operating_hours for year in earlier):
            basis = basis_from(earlier, service_interval, (ageing or {}).get(earlier[-1].year))
            told = forecast(
                basis, years=ahead, mission_hours=mission_hours, confidence=confidence, runs=runs, seed=seed
            )
            for name, actual in observed(past, mission_hours).items():
                if band := told.figures[name]:
                    last = (float(values[-1]) for values in (band.mean, band.low, band.high))
                    checks.append(Check(past.year, name, actual, *last))
        if progress:
            progress((index + 1 - FEWEST_PAST_YEARS) / (len(years) - FEWEST_PAST_YEARS))
    if not checks:
        text = gettext_noop("A back-test needs at least %(least)s whole years of operation.")
        raise Refusal(text, where="history", least=FEWEST_PAST_YEARS + 1)
    names = dict.fromkeys(check.figure for check in checks)
    coverage = {name: float(np.mean([c.inside for c in checks if c.figure == name])) for name in names}
    return BackTest(tuple(checks), coverage)
