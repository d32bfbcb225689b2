"""Django looks for models here; each lives with its subject."""

from records.accounts.models import Grant, Role, Token, User
from records.catalogue.models import (
    Aircraft,
    AircraftType,
    Counter,
    DeferralCategory,
    Device,
    DeviceType,
    Unit,
    WeightedCounter,
)
from records.common.jobs.models import Job
from records.journal.models import Amendment, Event, FlightPack, Head, Site, Stay, Submission

__all__ = [
    "Aircraft",
    "AircraftType",
    "Amendment",
    "Counter",
    "DeferralCategory",
    "Device",
    "DeviceType",
    "Event",
    "FlightPack",
    "Grant",
    "Head",
    "Job",
    "Role",
    "Site",
    "Stay",
    "Submission",
    "Token",
    "Unit",
    "User",
    "WeightedCounter",
]
