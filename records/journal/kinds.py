"""The kinds of event. A new one needs a member of `Kind` and a row in `SHAPES`."""

from typing import Any, NamedTuple

from django.db import models
from django.utils.translation import pgettext_lazy


class Kind(models.TextChoices):
    """What an event says. A member equals its stored text."""

    RECEIVE = "receive", pgettext_lazy("event kind", "Receipt")
    TRANSFER = "transfer", pgettext_lazy("event kind", "Transfer")
    INSTALL = "install", pgettext_lazy("event kind", "Installation")
    REMOVE = "remove", pgettext_lazy("event kind", "Removal")
    FLIGHT = "flight", pgettext_lazy("event kind", "Flight")
    USAGE = "usage", pgettext_lazy("event kind", "Usage total")
    MAINTENANCE = "maintenance", pgettext_lazy("event kind", "Maintenance")
    FAILURE = "failure", pgettext_lazy("event kind", "Failure")
    RELEASE = "release", pgettext_lazy("event kind", "Release to service")
    DIAGNOSIS = "diagnosis", pgettext_lazy("event kind", "Diagnosis")
    REPAIR = "repair", pgettext_lazy("event kind", "Repair")
    SERVICE = "service", pgettext_lazy("event kind", "Service")
    RETIRE = "retire", pgettext_lazy("event kind", "Retirement")
    AWAITING_PARTS = "awaiting_parts", pgettext_lazy("event kind", "Awaiting parts")
    ACCEPTANCE = "acceptance", pgettext_lazy("event kind", "Acceptance test")
    SOFTWARE = "software", pgettext_lazy("event kind", "Software loaded")
    BULLETIN = "bulletin", pgettext_lazy("event kind", "Bulletin done")
    MANUFACTURE = "manufacture", pgettext_lazy("event kind", "Manufacture")
    OVERHAUL = "overhaul", pgettext_lazy("event kind", "Overhaul")
    EXTENSION = "extension", pgettext_lazy("event kind", "Extension")
    RENUMBER = "renumber", pgettext_lazy("event kind", "New number")
    MERGE = "merge", pgettext_lazy("event kind", "Merge")
    MODIFICATION = "modification", pgettext_lazy("event kind", "Modification")
    DEFECT = "defect", pgettext_lazy("event kind", "Defect")
    DEFERRAL = "deferral", pgettext_lazy("event kind", "Deferral")
    RECTIFICATION = "rectification", pgettext_lazy("event kind", "Rectification")


class Shape(NamedTuple):
    """What a kind can be about, whether it has an `end`, and the fields that it cannot do without."""

    device: bool = True
    aircraft: bool = False
    lasts: bool = False
    needs: tuple[str, ...] = ()


SHAPES: dict[str, Shape] = {
    Kind.RECEIVE: Shape(aircraft=True, needs=("unit",)),
    Kind.TRANSFER: Shape(aircraft=True, needs=("unit",)),
    Kind.INSTALL: Shape(),
    Kind.REMOVE: Shape(),
    Kind.FLIGHT: Shape(device=False, aircraft=True, lasts=True),
    Kind.USAGE: Shape(aircraft=True, lasts=True),
    Kind.MAINTENANCE: Shape(aircraft=True, lasts=True),
    Kind.FAILURE: Shape(lasts=True),
    Kind.RELEASE: Shape(),
    Kind.DIAGNOSIS: Shape(lasts=True),
    Kind.REPAIR: Shape(lasts=True),
    Kind.SERVICE: Shape(lasts=True),
    Kind.RETIRE: Shape(aircraft=True),
    Kind.AWAITING_PARTS: Shape(lasts=True),
    Kind.ACCEPTANCE: Shape(lasts=True),
    Kind.SOFTWARE: Shape(needs=("code",)),
    Kind.BULLETIN: Shape(aircraft=True, lasts=True, needs=("reference",)),
    Kind.MANUFACTURE: Shape(aircraft=True),
    Kind.OVERHAUL: Shape(aircraft=True, lasts=True),
    Kind.EXTENSION: Shape(aircraft=True, lasts=True, needs=("code", "reference")),
    Kind.RENUMBER: Shape(aircraft=True, needs=("code",)),
    Kind.MERGE: Shape(aircraft=True, needs=("code",)),
    Kind.MODIFICATION: Shape(needs=("code",)),
    Kind.DEFECT: Shape(device=False, aircraft=True, needs=("reference",)),
    Kind.DEFERRAL: Shape(device=False, aircraft=True, lasts=True, needs=("reference",)),
    Kind.RECTIFICATION: Shape(device=False, aircraft=True, needs=("reference",)),
}

# These say whether an item is in the record, who holds it and what it is installed in.
PLACING: frozenset[str] = frozenset({Kind.RECEIVE, Kind.TRANSFER, Kind.INSTALL, Kind.REMOVE, Kind.RETIRE})
# An overhaul is a service of a device, and maintenance of an aircraft.
SERVICING: frozenset[str] = frozenset({Kind.SERVICE, Kind.OVERHAUL})
AIRCRAFT_WORK: frozenset[str] = frozenset({Kind.MAINTENANCE, Kind.OVERHAUL})
# These, on an aircraft, reach everything aboard.
SHARED_ABOARD: frozenset[str] = frozenset({Kind.FLIGHT, Kind.USAGE, *AIRCRAFT_WORK})
# These may date from before the first receipt, once finished and with the hours since new at that time.
EARLIER_WORK: frozenset[str] = frozenset(
    {*SERVICING, Kind.MAINTENANCE, Kind.REPAIR, Kind.DIAGNOSIS, Kind.ACCEPTANCE, Kind.BULLETIN}
)
# The hours, flights and counts of these are amounts. On any other kind they are readings since new.
ADDING: frozenset[str] = frozenset({Kind.FLIGHT, Kind.USAGE, Kind.EXTENSION, Kind.DEFERRAL})
# These tell of one defect, by the number in their `reference`. At one instant they apply in this order.
DEFECT_KINDS: tuple[str, ...] = (Kind.DEFECT, Kind.DEFERRAL, Kind.RECTIFICATION)
# These say what an item is called.
NAMING: frozenset[str] = frozenset({Kind.RENUMBER, Kind.MERGE})


def kind_choices() -> list[tuple[str, Any]]:
    """Choices as a callable, so that a new kind needs no migration."""
    return [(kind.value, kind.label) for kind in Kind]
