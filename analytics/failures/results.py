"""What the failure reports give (docs/methods/failures.md)."""

from typing import Literal

from typing_extensions import TypedDict

from analytics.methods.recurrence import Direction
from analytics.reports.results import (
    CountMatrix,
    Estimate,
    FlagMatrix,
    MatrixWithGaps,
    Numbers,
    NumbersWithGaps,
    Reasons,
    Sentence,
    Stamp,
    YearRange,
)


class FailureHeading(YearRange, Stamp):
    """The question, the stamp, and how much the records hold for it."""

    device_type: str
    unit: str | None
    aircraft_type: str | None
    serial: str | None
    code: str | None
    confidence: float | None
    clock: str
    devices: int
    operating_hours: float
    failures: int


class FailureFigures(TypedDict):
    """How often devices failed in a period, and for how long they were then down.

    Rates leave out the `failures_without_hours`, and `mtbf_confirmed` also those that ended as no fault.
    """

    operating_hours: float
    failures: int
    failures_without_hours: int
    not_mended: int
    unscheduled_removals: int
    no_fault_repairs: int
    failure_rate: Estimate
    mtbf: Estimate
    mtbf_confirmed: Estimate
    mtbur: Estimate
    no_fault_rate: float | None
    mean_down_hours: float | None
    mean_waiting_hours: float | None
    mean_repair_hours: float | None
    inherent_availability: float | None


class FailurePeriod(FailureFigures):
    """The figures of one period. `failure_rate` is per operating hour.

    `mtbf_confirmed` leaves out the failures that ended as no fault. `mtbur` is operating hours per unscheduled
    removal. `operational_availability` is the observed readiness.
    """

    operational_availability: float | None
    reasons: Reasons


class FailureYear(FailurePeriod):
    """The figures of one year."""

    year: int


class ParetoRow(TypedDict):
    """The cases under one name, which is null where none was stated."""

    name: str | None
    count: int
    share: float
    cumulative: float


class Paretos(TypedDict):
    """Failure codes, modules at fault and repair methods, each with the commonest first."""

    codes: list[ParetoRow]
    modules: list[ParetoRow]
    methods: list[ParetoRow]


class FailuresResult(FailureHeading):
    """Failure rate, MTBF, down times and what fails."""

    years: list[FailureYear]
    total: FailurePeriod
    pareto: Paretos
    warnings: list[Sentence]


class FittedCurve(TypedDict):
    """The share that a model expects to be still working at each age."""

    times: Numbers
    survival: NumbersWithGaps


class FittedModel(TypedDict):
    """One life model. `b10` is the age by which a tenth fail, and `weight` its Akaike weight."""

    model: str
    parameters: dict[str, Estimate]
    mean_life: Estimate
    b10: Estimate
    log_likelihood: float | None
    aicc: float | None
    weight: float | None
    curve: FittedCurve
    warnings: list[Sentence]
    reasons: Reasons


class KaplanMeier(TypedDict):
    """The share still working at each age of failure, with no model assumed."""

    times: Numbers
    at_risk: Numbers
    failures: Numbers
    survival: NumbersWithGaps
    low: NumbersWithGaps
    high: NumbersWithGaps


class ProbabilityPlot(TypedDict):
    """The ages of failure, and the age at which each model expects the same share to have failed."""

    times: Numbers
    share_failed: NumbersWithGaps
    expected: dict[str, NumbersWithGaps]


class BandedCurve(TypedDict):
    """A figure at each age, with its bounds."""

    times: Numbers
    value: NumbersWithGaps
    low: NumbersWithGaps
    high: NumbersWithGaps


class ObservedHazard(TypedDict):
    """Failures per unit of life between neighbouring `edges` of age."""

    edges: Numbers
    rates: NumbersWithGaps


class WeibullAnalysis(TypedDict):
    """A Weibull fit with likelihood-ratio bounds. On its paper, `line` is the share failed that it expects."""

    shape: Estimate
    scale: Estimate
    b10: Estimate
    times: Numbers
    share_failed: NumbersWithGaps
    line: BandedCurve
    hazard: BandedCurve
    observed_hazard: ObservedHazard


class FailureMode(TypedDict):
    """The lives that one failure code ends. `code` is null where none was stated."""

    code: str | None
    ended: int
    weibull: WeibullAnalysis | None
    reasons: Reasons


class LifeCounts(TypedDict):
    """How many lives were watched, and how they began and ended."""

    lives: int
    ended: int
    survivors: int
    late_entries: int
    left_out: int


class LifeAnalysis(LifeCounts):
    """The models of a sample of lives, the best first."""

    best: str | None
    verdict: Sentence | None
    choice: Sentence | None
    fits: list[FittedModel]
    not_fitted: dict[str, Sentence]
    kaplan_meier: KaplanMeier | None
    probability_plot: ProbabilityPlot | None
    weibull: WeibullAnalysis | None
    modes: list[FailureMode]
    warnings: list[Sentence]
    reasons: Reasons


class LifeResult(FailureHeading, LifeAnalysis):
    """Times between failures, in the `measure`: "hours", "flights" or a counter. `fits` has the best model first.

    `left_out` counts the failures that end no life. `modes` has the six commonest codes, and is empty with fewer than
    two. The parameter `renewed_by` is `overhaul` or `service`, and `earlier_failures=unknown` leaves out the first
    life of a device received used. Curves are thinned to 200 points.
    """

    measure: str
    renewed_by: Literal["overhaul", "service"]
    earlier_failures: Literal["none", "unknown"]


class PowerLawFit(TypedDict):
    """A power law of failures against age. `current_mtbf` is at `at_age`."""

    shape: Estimate
    scale: float | None
    current_mtbf: float | None
    at_age: float


class PowerLawCurve(TypedDict):
    """The failures per device that the power law expects by each age."""

    at: Numbers
    mcf: NumbersWithGaps


class CumulativeFailures(TypedDict):
    """The mean number of failures per device by each age, in operating hours since new."""

    from_age: float
    to_age: float
    at: Numbers
    mcf: NumbersWithGaps
    low: NumbersWithGaps
    high: NumbersWithGaps
    at_risk: Numbers
    power_law: PowerLawCurve | None


class TrendResult(FailureHeading):
    """Whether failures come more or less often as devices age."""

    left_out: int
    direction: Direction | None
    verdict: Sentence | None
    laplace: float | None
    laplace_p: float | None
    power_law: PowerLawFit | None
    mcf: CumulativeFailures | None
    warnings: list[Sentence]
    reasons: Reasons


class SojournCheck(TypedDict):
    """Whether the sojourns in one state look exponential. `share_longer` follows the report's `multiples`."""

    state: str
    title: str
    exponential: bool | None
    verdict: Sentence
    completed: int
    shape: float | None
    p_value: float | None
    mean_hours: float | None
    share_longer: NumbersWithGaps | None
    reasons: Reasons


class TransitionsSoFar(TypedDict):
    """The changes of state in all years up to one. A row is the state left."""

    year: int
    counts: CountMatrix
    probabilities: MatrixWithGaps


class Settling(TypedDict):
    """Whether the transition probabilities have settled, and since which year."""

    cumulative: list[TransitionsSoFar]
    settled_from: int | None
    verdict: Sentence


class ChecksResult(FailureHeading, Settling):
    """Whether the records bear out what a Markov model assumes."""

    model: str
    states: list[str]
    allowed: FlagMatrix
    multiples: Numbers
    stays: list[SojournCheck]
    warnings: list[Sentence]


class Quarter(TypedDict):
    """A quarter's unscheduled removals. `rate` and the alert `level` are per 1,000 operating hours."""

    quarter: str
    operating_hours: float
    removals: int
    # Those of them in time for which hours are missing. The rate leaves them out.
    removals_without_hours: int
    rate: float | None
    level: float | None
    method: Literal["sigma", "poisson"] | None
    exceeded: bool | None


class ExplainedQuarter(Quarter):
    """A quarter's unscheduled removals. `rate` and the alert `level` are per 1,000 operating hours."""

    reasons: Reasons


class Offender(TypedDict):
    """A device with more failures than its hours lead one to expect."""

    device: int
    failures: int
    operating_hours: float
    expected: float
    p_value: float
    flagged: bool


class NamedOffender(Offender):
    """A device with more failures than its hours lead one to expect. It is `flagged` if chance cannot explain them."""

    serial: str


class Findings(TypedDict):
    """What is stored of one device type's alerts."""

    quarters: list[Quarter]
    judged: Quarter | None
    offenders: list[Offender]


class TypeAlerts(TypedDict):
    """One device type's alerts. `judged` is this quarter or the last."""

    device_type: str
    counted_until: str
    journal_position: int
    quarters: list[ExplainedQuarter]
    judged: ExplainedQuarter | None
    offenders: list[NamedOffender]
    reasons: Reasons


class FleetAlertsResult(TypedDict):
    """The stored alerts of every device type, given when none is asked for."""

    device_type: None
    simulated: bool
    types: list[TypeAlerts]


class AlertsResult(FailureHeading):
    """The alerts of the device type asked for."""

    types: list[TypeAlerts]
    warnings: list[Sentence]


class BulletinSide(TypedDict):
    """The failures and hours before a bulletin, or after it."""

    failures: int
    operating_hours: float
    failure_rate: Estimate


class BulletinSides(TypedDict):
    """A bulletin, and the records on each side of it."""

    bulletin: str
    devices: int
    before: BulletinSide
    after: BulletinSide


class BulletinEffect(BulletinSides):
    """One bulletin. `ratio` is the failure rate after it over the rate before."""

    ratio: Estimate | None
    p_value: float | None
    verdict: Sentence
    reasons: Reasons


class BulletinsResult(FailureHeading):
    """The failure rate before and after each bulletin."""

    bulletins: list[BulletinEffect]
    warnings: list[Sentence]
