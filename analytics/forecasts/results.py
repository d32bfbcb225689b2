"""What the forecasts and the periodic report give (docs/methods/forecast.md)."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from analytics.failures.results import FailureFigures, NamedOffender, Paretos, Quarter
from analytics.reports.results import Estimate, Reasons, Sentence, Stamp, YearRange

# Whether the failure rate follows the ageing or trend in the records, or is held constant.
Rate = Literal["records", "constant"]


class Question(YearRange):
    """What all these reports are asked."""

    device_type: str | None
    unit: str | None
    code: str | None
    known_at: str | None


class Again(TypedDict):
    """How to get the same answer again. There is no command for a choice of several units."""

    url: str
    command: str | None


class RepeatableStamp(Stamp):
    """A stamp from which the answer can be repeated. `units` is null for the whole fleet."""

    units: list[str] | None
    journal_hash: str
    again: Again


class ForecastHeading(Question, RepeatableStamp):
    """What a forecast was asked, and its stamp."""

    horizon: int
    mission_hours: float
    confidence: float
    seed: int
    # A scenario stored by release 1.0.0 has none, and kept the rate constant.
    rate: NotRequired[Rate]


class RecordedYear(TypedDict):
    """What a whole year turned out to be."""

    year: int
    functional_readiness: float | None
    task_reliability: float | None
    operational_readiness: float | None
    failures: float | None
    services: float | None
    depot_hours: float | None
    reasons: Reasons


class ForecastYear(TypedDict):
    """One year ahead. Each figure is the mean of the simulated runs, with its band."""

    year: int
    functional_readiness: Estimate | None
    task_reliability: Estimate | None
    operational_readiness: Estimate | None
    failures: Estimate | None
    services: Estimate | None
    depot_hours: Estimate | None
    reasons: Reasons


class AgeModel(TypedDict):
    """The ageing or trend that a forecast follows. `renewed_by` is null for a power law, in which nothing renews."""

    model: Literal["weibull", "power-law"]
    renewed_by: Literal["overhaul", "service"] | None
    parameters: dict[str, Estimate]
    devices_in_use: int
    hours_between_works: float | None
    meaning: list[Sentence]


class ForecastBasis(TypedDict):
    """What a forecast rests on. The service interval is the `planned` one, or was found in the `records`."""

    first_year: int
    last_year: int
    code: str | None
    devices: int
    failures: int
    operating_hours: float
    hours_per_device: float
    mean_down_hours: float | None
    service_interval_days: float | None
    service_source: str | None
    # Null for a constant rate.
    ageing: NotRequired[AgeModel | None]


class Coverage(TypedDict):
    """In how many of the years tested a figure fell inside its band.

    The band is `too_narrow` when so many misses would come by chance less than once in 100.
    """

    figure: str
    years: int
    inside: int
    too_narrow: bool


class BackTestCheck(TypedDict):
    """One figure of a recorded year, beside its forecast from the years before."""

    year: int
    figure: str
    actual: float
    mean: float
    low: float
    high: float
    inside: bool


class BackTest(TypedDict):
    """How the method would have done on the recorded years."""

    coverage: list[Coverage]
    checks: list[BackTestCheck]


class ForecastResult(ForecastHeading):
    """The recorded years, the years to come, and the back-test.

    It pools the whole years from `from` to `to`. The running year is forecast, and comes on top of `horizon`.
    `rate=constant` ignores ageing, and `basis.ageing` is then null. With a `code`, only that code's failures and
    depot hours are given.
    """

    runs: int
    recorded: list[RecordedYear]
    basis: ForecastBasis | None
    years: list[ForecastYear]
    back_test: BackTest | None
    warnings: list[Sentence]
    reasons: Reasons


class ScenarioComparison(ForecastHeading):
    """A scenario beside its baseline, as a study stores it."""

    basis: ForecastBasis
    recorded: list[RecordedYear]
    baseline: list[ForecastYear]
    scenario: list[ForecastYear]
    difference: list[ForecastYear]
    warnings: list[Sentence]


class SavedStudy(TypedDict):
    """The study that holds a scenario."""

    id: int
    name: str
    notes: str
    version: int


class RateCut(TypedDict):
    """The share `by` which one code's failures fall, from the day `start`."""

    code: str
    by: float
    start: str
    rollout_years: float


class ScenarioInputs(YearRange):
    """A scenario as it was saved. A factor of 1 is no change."""

    device_type: str
    unit: str
    horizon: int
    mission_hours: float
    cuts: list[RateCut]
    flying_factor: float
    repair_factor: float
    waiting_factor: float
    service_interval_days: float | None
    seed: int
    rate: NotRequired[Rate]


class ScenarioResult(ScenarioComparison):
    """A saved scenario beside its baseline. `difference` is the scenario less the baseline."""

    study: SavedStudy
    inputs: ScenarioInputs


class DeviceRisk(TypedDict):
    """One device's chance of failing. `age` and `since_failure` are in operating hours."""

    device: int
    serial: str
    activity: str
    age: float
    since_failure: float
    # The hours on which its chance depends, or null under a constant rate.
    model_age: float | None
    failures: int
    chance: Estimate
    reasons: Reasons


class RiskResult(Question, RepeatableStamp):
    """Each device's chance of failing in its next `hours` of operation, the greatest first.

    If every working device runs those hours, `expected_failures` is the mean number of failures, and
    `expected_to_fail` that of devices that fail at all.
    """

    hours: float
    confidence: float
    failures: int
    operating_hours: float
    rate: Rate
    # If every working device runs `hours`: the failures, repeated ones included, and the devices that fail at all.
    expected_failures: Estimate
    expected_to_fail: float | None
    model: Literal["weibull", "power-law", "exponential"] | None
    renewed_by: Literal["overhaul", "service"] | None
    parameters: dict[str, Estimate] | None
    meaning: list[Sentence]
    devices: list[DeviceRisk]
    warnings: list[Sentence]


class SparesOnHand(TypedDict):
    """The devices that are installed in nothing. `owned` is what is left of them once every position is filled."""

    spares: int
    fit: int
    down: int
    empty_positions: int
    owned: int


class StockLevel(TypedDict):
    """What owning so many spares achieves. `backorders` is the mean number of empty positions."""

    spares: int
    fill_rate: float
    backorders: float


class SparesPlan(TypedDict):
    """The stock needed. `away` is the mean number of devices away for repair or service.

    `by_calendar_per_year` are the removals that do not grow with flying. `scrapped_per_year` must be bought again.
    """

    removals_per_year: float
    # Those of them that do not grow with use, and those that end in scrapping.
    by_calendar_per_year: float
    scrapped_per_year: float
    away: float
    needed: int
    short: int | None
    fill_rate_on_hand: float | None
    levels: list[StockLevel]


class SparesResult(Question, RepeatableStamp):
    """The spares needed for `fill_rate`, beside those on hand. `removal_rate` is per operating hour."""

    fill_rate: float
    turnaround_days: float | None
    hours_per_year: float | None
    removals: int
    unscheduled_removals: int
    still_away: int
    scrapped: int
    operating_hours: float
    removal_rate: float | None
    on_hand: SparesOnHand
    plan: SparesPlan | None
    warnings: list[Sentence]
    reasons: Reasons


class ReliabilityPeriod(FailureFigures):
    """One device type's readiness and failures in a period."""

    readiness: float | None
    task_reliability: float | None
    task_reliability_low: float | None
    operational_readiness: float | None
    reasons: Reasons


class ReliabilityYear(ReliabilityPeriod):
    """One device type's readiness and failures in a year."""

    year: int


class TypeReliability(TypedDict):
    """One device type's section. `alerts` are the quarters above their level."""

    device_type: str
    clock: str
    devices: int
    years: list[ReliabilityYear]
    total: ReliabilityPeriod
    pareto: Paretos
    quarters_judged: int
    alerts: list[Quarter]
    offenders: list[NamedOffender]
    warnings: list[Sentence]


class ReliabilityResult(Question, RepeatableStamp):
    """The periodic reliability report.

    With a `code`, readiness and inherent availability stay those of all codes, and task reliability and operational
    readiness are null.
    """

    mission_hours: float
    confidence: float
    types: list[TypeReliability]
    warnings: list[Sentence]
