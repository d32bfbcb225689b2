"""What the capability and targets reports give (docs/methods/capability.md)."""

from typing import NotRequired

from typing_extensions import TypedDict

from analytics.reports.results import Numbers, Reasons, Stamp, YearRange


class SystemPosition(TypedDict):
    """A position, and the device type that it expects. Null accepts any."""

    name: str
    device_type: str | None
    essential: bool


class SystemState(TypedDict):
    """A capability state: exactly the positions in `down` are down."""

    title: str
    down: list[str]
    weight: float


class Condition(TypedDict):
    """At least so many of these positions must work."""

    at_least: int
    of: list[str]


class SystemMission(TypedDict):
    """A mission, which can be flown when all its conditions are met."""

    name: str
    hours: float
    requires: list[Condition]


class SystemDescription(TypedDict):
    """The system as it is now defined. Lists of figures follow the order of its own lists."""

    id: int
    name: str
    aircraft_types: list[str]
    positions: list[SystemPosition]
    states: list[SystemState]
    missions: list[SystemMission]


class MissionsHeading(YearRange, Stamp):
    """The system, the question and the stamp. `basis` says what the figures count and leave out."""

    system: SystemDescription
    unit: str | None
    aircraft_type: str | None
    aircraft: str | None
    mission_hours: float
    pending: int
    basis: str


class StandingShares(TypedDict):
    """Shares of aircraft time. `not_capable` is `maintenance` plus `parts`.

    `full` has nothing down or barred, and `partial` can fly at least one mission. In `parts`, the positions that wait
    for parts would block every mission by themselves.
    """

    full: float | None
    partial: float | None
    maintenance: float | None
    parts: float | None
    not_capable: float | None


class StandingHours(TypedDict):
    """Aircraft hours. `not_capable` is `maintenance` plus `parts`."""

    full: float
    partial: float
    maintenance: float
    parts: float
    not_capable: float


class StateFigures(TypedDict):
    """One capability state. Its operational readiness includes the states before it."""

    hours: float
    share: float | None
    reliability: float | None
    operational_readiness: float | None
    reasons: Reasons


class MissionFigures(TypedDict):
    """One mission: the share of time in which it could be flown, and the chance of also lasting it.

    `readiness_in_listed_states` counts only the time in the system's capability states.
    """

    name: str
    capable_share: float | None
    lost_hours: float
    readiness: float | None
    readiness_in_listed_states: float | None
    reasons: Reasons


class PositionRecord(TypedDict):
    """How one position has done."""

    name: str
    down_hours: float
    failures: int
    failure_rate: float | None
    reliability: float | None


class PositionFigures(PositionRecord):
    """One position. `lost_hours` is the mission time that it cost."""

    lost_hours: float
    operating_hours: float
    reasons: Reasons


class CapabilityPeriod(TypedDict):
    """The figures of one period. `unlisted_share` is the time in none of the capability states."""

    aircraft_count: int
    hours: float
    total_readiness: float | None
    weighted_readiness: float | None
    unlisted_share: float | None
    shares: StandingShares
    standing_hours: StandingHours
    states: list[StateFigures]
    missions: list[MissionFigures]
    positions: list[PositionFigures]
    reasons: Reasons


class CapabilityYear(CapabilityPeriod):
    """The figures of one year."""

    year: int


class AircraftGroupName(TypedDict):
    """The key that `by` names."""

    unit: NotRequired[str | None]
    aircraft_type: NotRequired[str | None]
    aircraft: NotRequired[str | None]


class CapabilityGroup(AircraftGroupName, CapabilityPeriod):
    """The total for one value of `by`. Null stands for aircraft now held elsewhere."""


class LostTime(TypedDict):
    """What cost mission time: a `device`, `held_elsewhere`, `empty_position`, `aircraft_maintenance` or `defects`.

    Hours are added over the missions. Positions that block a mission together share its hours equally.
    """

    kind: str
    device_id: int | None
    device_type: str | None
    serial: str | None
    positions: list[str]
    failures: int | None
    lost_hours: float
    lost_hours_by_mission: Numbers


class CapabilityResult(MissionsHeading):
    """Full and partial capability, and the readiness for each mission."""

    years: list[CapabilityYear]
    total: CapabilityPeriod
    by: str | None
    groups: list[CapabilityGroup]
    ranking: list[LostTime]


class StateTarget(TypedDict):
    """One state beside its target. `ceiling` is the readiness that it would have if nothing failed in flight."""

    title: str
    share: float | None
    target: float
    operational_readiness: float | None
    meets_target: bool | None
    ceiling: float
    reachable: bool
    required_reliability: float | None
    feasible: bool
    reliability: float | None
    falls_short: bool | None
    reasons: Reasons


class PositionTarget(PositionRecord):
    """One position beside its equal part of the reliability needed.

    It `falls_short` if a target is missed and the position is below its part.
    """

    required_reliability: float | None
    highest_failure_rate: float | None
    falls_short: bool | None
    reasons: Reasons


class TargetsResult(MissionsHeading):
    """The reliability that target readiness needs, and what falls short today."""

    hours: float
    targets: list[float]
    exact_feasible: bool | None
    reachable: bool | None
    common_reliability: float | None
    met_today: bool | None
    states: list[StateTarget]
    positions: list[PositionTarget]
    reasons: Reasons
