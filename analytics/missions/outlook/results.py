"""What the forecast of a system gives (docs/methods/capability.md)."""

from typing_extensions import TypedDict

from analytics.missions.results import CapabilityYear, MissionsHeading
from analytics.reports.results import Estimate, Reasons, Sentence


class MissionOutlook(TypedDict):
    """One mission: the share of time in which it can be started, and the chance of also lasting it."""

    name: str
    capable_share: Estimate
    readiness: Estimate


class SystemOutlookYear(TypedDict):
    """One year ahead. The bounds of `failures` are for the year's own count; the others are for expected values."""

    year: int
    full: Estimate
    total_readiness: Estimate
    failures: Estimate
    missions: list[MissionOutlook]


class PositionOutlook(TypedDict):
    """One position in the first year ahead. `yearly_factor` is 1 where its rate is kept constant."""

    name: str
    failures: int
    operating_hours: float
    yearly_factor: float
    failure_rate: Estimate
    operating_hours_to_failure: Estimate


class NextFailure(TypedDict):
    """Calendar days to the next failure in any position: the median, and bounds within which it should come."""

    aircraft_days: Estimate
    fleet_days: Estimate


class SystemOutlook(MissionsHeading):
    """A system's recorded whole years, and those to come. Where the records are too thin, `reasons` says why."""

    horizon: int
    confidence: float
    rates: str
    aircraft_count: int | None
    recorded: list[CapabilityYear]
    years: list[SystemOutlookYear]
    positions: list[PositionOutlook]
    next_failure: NextFailure | None
    warnings: list[Sentence]
    reasons: Reasons
