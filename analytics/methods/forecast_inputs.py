"""What a forecast starts from, and what a scenario may change (docs/methods/forecast.md)."""

import calendar
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from analytics.methods.ageing import Ageing
from analytics.methods.errors import Refusal, gettext_noop
from analytics.methods.lifetimes import UNEQUAL_LISTS, checked

MOST_DEVICES = 100_000
MOST_CODES = 1000
LONGEST = 1e6
# A period whose hours are known for less than this share of the time says too little about use.
LEAST_KNOWN = 0.5


def hours_in(year: int) -> int:
    """The hours in a calendar year."""
    return 24 * (365 + calendar.isleap(year))


@dataclass(frozen=True)
class Basis:
    """What the records say about one device type on 1 January of `first_year`."""

    first_year: int
    devices: int
    # Per device, one value for each past year, or a single planned value.
    operating_hours: Sequence[float]
    # Counts by failure code, and the operating hours of the whole fleet in which they arose.
    failures: Mapping[str, int]
    exposure: float
    # One value per failure that is over. Waiting is all down time outside the repair itself.
    waiting_hours: Sequence[float] = ()
    repair_hours: Sequence[float] = ()
    # Unit maintenance per device, one value for each past year.
    maintenance_hours: Sequence[float] = ()
    # Calendar hours: as planned, each service's length, and as found from one start to the next.
    service_interval: float | None = None
    service_hours: Sequence[float] = ()
    service_gaps: Sequence[float] = ()
    # For each device, calendar hours since its last service began, or else since its receipt.
    since_service: Sequence[float] = ()
    # How the failure rate changes with age. Without it the rate is constant.
    ageing: Ageing | None = None

    def __post_init__(self) -> None:
        checked(self.first_year, "first_year", 1900, 3000)
        checked(self.devices, "devices", 1, MOST_DEVICES)
        if not len(self.operating_hours) or not self.exposure >= 1e-3:
            raise Refusal(gettext_noop("A forecast needs some past operating hours."), where="operating_hours")
        checked(self.exposure, "exposure")
        checked(len(self.failures), "failures", 0, MOST_CODES)
        checked(list(self.failures.values()), "failures", 0, 1e9)
        for name in ("operating_hours", "maintenance_hours"):
            checked(getattr(self, name), name, 0, 1e4)
        for name in ("waiting_hours", "repair_hours", "service_hours", "service_gaps", "since_service"):
            checked(getattr(self, name), name, 0, LONGEST)
        if self.service_interval is not None:
            checked(self.service_interval, "service_interval", 24, LONGEST)
        if (found := len(self.since_service)) not in (0, self.devices):
            raise Refusal(UNEQUAL_LISTS, where="since_service", size=self.devices, found=found)


@dataclass(frozen=True)
class RateCut:
    """Remove the share `by` of one code's failures, evenly over `rollout_years` from `start`.

    `start` is a year with a fraction: 2027.5 is the middle of 2027.
    """

    code: str
    by: float
    start: float
    rollout_years: float = 0.0

    def __post_init__(self) -> None:
        checked(self.by, "by", 0, 1)
        checked(self.start, "start", 1900, 3000)
        checked(self.rollout_years, "rollout_years", 0, 100)


@dataclass(frozen=True)
class Scenario:
    """Changes against the baseline. The factors and the interval hold from the first year."""

    cuts: Sequence[RateCut] = ()
    flying_factor: float = 1.0
    repair_factor: float = 1.0
    waiting_factor: float = 1.0
    service_interval: float | None = None

    def __post_init__(self) -> None:
        checked(len(self.cuts), "cuts", 0, MOST_CODES)
        for name in ("flying_factor", "repair_factor", "waiting_factor"):
            checked(getattr(self, name), name, 0, 100)
        if self.service_interval is not None:
            checked(self.service_interval, "service_interval", 24, LONGEST)


@dataclass(frozen=True)
class PastYear:
    """One whole year of a device type. Hours are fleet totals, and the lists mean what they do in `Basis`.

    `devices` and `since_service` are as at the year's end. `device_hours` is all time on the record.
    With `place_hours`, use goes by the places to be filled, such as positions aboard, and not by the devices held.
    """

    year: int
    devices: int
    device_hours: float
    down_hours: float
    operating_hours: float
    failures: Mapping[str, int] = field(default_factory=dict)
    waiting_hours: Sequence[float] = ()
    repair_hours: Sequence[float] = ()
    maintenance_hours: float = 0.0
    service_hours: Sequence[float] = ()
    service_gaps: Sequence[float] = ()
    since_service: Sequence[float] = ()
    # The share of the time in use for which hours are on record, and those of `failures` that fell in the rest.
    known_share: float = 1.0
    failures_without_hours: Mapping[str, int] = field(default_factory=dict)
    # The places at the year's end, and the time for which places existed in the year, added up.
    places: int = 0
    place_hours: float = 0.0

    def __post_init__(self) -> None:
        checked(self.known_share, "known_share", 0, 1)
        checked(self.places, "places")
        checked(self.place_hours, "place_hours")
        checked(self.device_hours, "device_hours")
        checked(self.down_hours, "down_hours", 0, self.device_hours)
        checked(self.operating_hours, "operating_hours")


def basis_from(
    history: Sequence[PastYear], service_interval: float | None = None, ageing: Ageing | None = None
) -> Basis:
    """Pool past years into the basis for the year after the last of them."""
    held = sorted((past for past in history if past.device_hours > 0), key=lambda past: past.year)
    if not held:
        raise Refusal(gettext_noop("A forecast needs at least one whole year of records."), where="history")
    failures: Counter[str] = Counter()
    for past in held:
        failures.update(past.failures)
        failures.subtract(past.failures_without_hours)
    last = held[-1]
    # Years with no place at all came before the type was in use.
    in_use = [past for past in held if past.place_hours] or held
    known = [past for past in in_use if past.known_share >= LEAST_KNOWN]
    known = known or [past for past in in_use if past.known_share and past.operating_hours]

    def per_device(past: PastYear, hours: float) -> float:
        """A year's hours for the fleet at its last size, shared among all its devices."""
        if past.place_hours and last.devices:
            return hours * hours_in(past.year) / past.place_hours * last.places / last.devices
        return hours * hours_in(past.year) / past.device_hours

    def pooled(name: str) -> list[float]:
        return [value for past in held for value in getattr(past, name)]

    return Basis(
        first_year=last.year + 1,
        devices=last.devices,
        operating_hours=[per_device(past, past.operating_hours / past.known_share) for past in known],
        failures=dict(failures),
        exposure=sum(past.operating_hours for past in held),
        waiting_hours=pooled("waiting_hours"),
        repair_hours=pooled("repair_hours"),
        maintenance_hours=[min(per_device(past, past.maintenance_hours), hours_in(past.year)) for past in in_use],
        service_interval=service_interval,
        service_hours=pooled("service_hours"),
        service_gaps=pooled("service_gaps"),
        since_service=last.since_service,
        ageing=ageing,
    )
