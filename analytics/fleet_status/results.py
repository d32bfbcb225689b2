"""The keys of the status report."""

from typing_extensions import TypedDict


class StatusCause(TypedDict):
    """One reason for a status, and the records behind it."""

    code: str
    grounds: bool
    message: str
    since: str | None
    device: int | None
    device_type: str | None
    serial: str | None
    position: str | None
    event: int | None
    interval: int | None
    bulletin: int | None
    url: str


class StatusLimit(TypedDict):
    """A task, life limit, bulletin or deferral, on the aircraft or on a device aboard."""

    name: str
    device: int | None
    device_type: str | None
    serial: str | None
    interval: int | None
    bulletin: int | None
    caveats: list[str]
    url: str


class AircraftStatusRow(TypedDict):
    """Whether one aircraft may fly. What is left is null where no limit is in that measure, and negative past one."""

    id: int
    aircraft: str
    aircraft_type: str
    unit: str
    status: str
    causes: list[StatusCause]
    hours_left: float | None
    flights_left: float | None
    counts_left: dict[str, float]
    last_day: str | None
    days_left: int | None
    hours_limit: StatusLimit | None
    calendar_limit: StatusLimit | None
    limits_in_doubt: list[StatusLimit]
    barred_missions: list[str]


class StatusReport(TypedDict):
    """The status of each aircraft at one moment. It is worked out when asked for, so nothing is ever pending."""

    at: str
    time_zone: str
    simulated: bool
    unit: str | None
    aircraft_type: str | None
    aircraft: list[AircraftStatusRow]
