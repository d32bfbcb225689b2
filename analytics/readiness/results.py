"""What the readiness report gives (docs/methods/readiness.md)."""

from typing import NotRequired

from typing_extensions import TypedDict

from analytics.reports.results import CountMatrix, FlagMatrix, MatrixWithGaps, Numbers, NumbersWithGaps, Reasons, Stamp


class Bounds(TypedDict):
    """A confidence interval, and the method that gave it."""

    low: float | None
    high: float | None
    method: str


class Intervals(TypedDict):
    """Confidence intervals on the observed readiness and on failures per hour."""

    availability: Bounds | None
    failure_rate: Bounds | None


class Readiness(TypedDict):
    """The share of time fit for use: as observed, and from the model by time and by counts of changes."""

    observed: float | None
    by_time: float | None
    by_counts: float | None


class TaskReliability(TypedDict):
    """The chance of lasting a mission: from the failure rate, and from counts of changes."""

    by_rate: float | None
    by_counts: float | None


class OperationalReadiness(TypedDict):
    """The model's readiness times its task reliability."""

    by_time: float | None
    by_counts: float | None


class ReadinessPeriod(TypedDict):
    """The figures of one period. Lists and matrices are in the order of `states`; a row is the state left."""

    devices: int
    hours: Numbers
    up_hours: float
    down_hours: float
    operating_hours: float | None
    failures: int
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
    task_reliability: TaskReliability
    operational_readiness: OperationalReadiness
    reasons: Reasons


class ReadinessYear(ReadinessPeriod):
    """The figures of one year or, under `cumulative`, of all years up to it."""

    year: int


class GroupName(TypedDict):
    """The key that `by` names. A serial number comes with its device type."""

    device_type: NotRequired[str | None]
    unit: NotRequired[str | None]
    aircraft_type: NotRequired[str | None]
    serial: NotRequired[str | None]


class ReadinessGroup(GroupName, ReadinessPeriod):
    """The total for one value of `by`. Null stands for time aboard no aircraft, or devices now held elsewhere."""


class ReadinessResult(Stamp):
    """Readiness by year. `pending` counts the devices whose latest entries are not in the figures yet."""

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
