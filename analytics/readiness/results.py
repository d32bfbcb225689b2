"""What the readiness report gives (docs/methods/readiness.md)."""

from typing import NotRequired

from typing_extensions import TypedDict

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
)


class Bounds(TypedDict):
    """A confidence interval, and the method that gave it."""

    low: float | None
    high: float | None
    method: str


class Intervals(TypedDict):
    """Confidence intervals on the observed readiness, on failures per hour, and on the task reliability from those."""

    availability: Bounds | None
    failure_rate: Bounds | None
    task_reliability: Bounds | None


class Readiness(TypedDict):
    """The share of time fit for use: as observed, and from the model by time and by counts of changes.

    `without_airframe_work` is the observed share of the time in which the aircraft's own work did not hold it up.

    `observed` is what pages call readiness, and the figure to quote.
    """

    observed: float | None
    without_airframe_work: float | None
    by_time: float | None
    by_counts: float | None


class ReadinessLevels(TypedDict):
    """Shares of time: fit and in place, fit but in store (initial readiness), and unfit."""

    immediate: float
    initial: float
    not_ready: float


class TaskReliability(TypedDict):
    """The chance of lasting a mission: from the failure rate, and from counts of changes."""

    by_rate: float | None
    by_counts: float | None


class OperationalReadiness(TypedDict):
    """Readiness times task reliability: as observed, and from the model.

    `observed` is what pages call operational readiness. `by_time` is the model's readiness times `by_rate`, and
    `by_counts` the product of the two figures by counts.
    """

    observed: float | None
    by_time: float | None
    by_counts: float | None


class ReadinessPeriod(TypedDict):
    """The figures of one period. Lists and matrices are in the order of `states`; a row is the state left.

    `counts` and `probabilities` are transitions. `embedded` is each state's share of visits, `mean_hours` its mean
    stay, and `limiting` its long-run share of time. `implied_passages` were counted through the bridge state, and
    `off_graph` are changes that the model does not list.

    `failure_rate` is per operating hour, and leaves out `failures_without_hours`. `airframe_hours` were lost to the
    aircraft's own maintenance. `position_availability` is the share of time in which positions held a fit device.
    `reasons` says why a figure is null, under its dotted key.
    """

    devices: int
    hours: Numbers
    up_hours: float
    down_hours: float
    airframe_hours: float
    operating_hours: float | None
    failures: int
    # The rate leaves these out.
    failures_without_hours: int
    failure_rate: float | None
    counts: CountMatrix
    implied_passages: int
    off_graph: int
    intervals: Intervals
    probabilities: MatrixWithGaps
    embedded: NumbersWithGaps | None
    mean_hours: NumbersWithGaps | None
    limiting: NumbersWithGaps | None
    readiness: Readiness
    levels: ReadinessLevels | None
    position_availability: float | None
    task_reliability: TaskReliability
    operational_readiness: OperationalReadiness
    reasons: Reasons


class ReadinessYear(ReadinessPeriod):
    """The figures of one year or, under `cumulative`, of all years up to it."""

    year: int


class ReadinessTrendYear(TypedDict):
    """One year at the trend's failure rate. Operational readiness is its observed readiness times that reliability."""

    year: int
    failure_rate: Estimate
    task_reliability: Estimate
    operational_readiness: float | None


class ReadinessRateTrend(TypedDict):
    """A failure rate that each year multiplies by `yearly_factor`. `is_clear` if chance would hardly explain it."""

    yearly_factor: Estimate
    p_value: float
    is_clear: bool
    verdict: Sentence
    years: list[ReadinessTrendYear]


class GroupName(TypedDict):
    """The key that `by` names. A serial number comes with its device type."""

    device_type: NotRequired[str | None]
    unit: NotRequired[str | None]
    aircraft_type: NotRequired[str | None]
    serial: NotRequired[str | None]


class ReadinessGroup(GroupName, ReadinessPeriod):
    """The total for one value of `by`. Null stands for time aboard no aircraft, or devices now held elsewhere."""


class ReadinessResult(Stamp):
    """Readiness by year. `pending` counts the devices whose latest entries are not in the figures yet.

    `clock` says whether operating hours are `flight` or `calendar` hours, and is null for a mixture. In CSV, the
    column `period` is `year`, `cumulative`, `total` or `group`, and dots in keys become underscores.
    """

    device_type: str | None
    unit: str | None
    aircraft_type: str | None
    serial: str | None
    model: str
    states: list[str]
    state_titles: list[str]
    up: list[str]
    bridge: str | None
    allowed: FlagMatrix
    mission_hours: float
    confidence: float
    clock: str | None
    pending: int
    years: list[ReadinessYear]
    cumulative: list[ReadinessYear]
    total: ReadinessPeriod
    by: str | None
    groups: list[ReadinessGroup]
    rate_trend: ReadinessRateTrend | None
    warnings: list[Sentence]
    reasons: Reasons
