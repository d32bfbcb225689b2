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
}

# These say whether an item is in the record, who holds it and what it is installed in.
PLACING: frozenset[str] = frozenset({Kind.RECEIVE, Kind.TRANSFER, Kind.INSTALL, Kind.REMOVE, Kind.RETIRE})
# These, on an aircraft, reach everything aboard.
SHARED_ABOARD: frozenset[str] = frozenset({Kind.FLIGHT, Kind.USAGE, Kind.MAINTENANCE})


def kind_choices() -> list[tuple[str, Any]]:
    """Choices as a callable, so that a new kind needs no migration."""
    return [(kind.value, kind.label) for kind in Kind]
