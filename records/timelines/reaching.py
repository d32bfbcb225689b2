"""The events that bear on one device."""

from collections.abc import Iterable

from django.db.models import Q

from records.journal.kinds import SHARED_ABOARD
from records.journal.models import Event, EventQuerySet
from records.journal.placements import Placement
from records.journal.times import OPEN, moment


def events_reaching(device_id: int, placements: Iterable[Placement], as_of: int | None = None) -> EventQuerySet:
    """A device's own events in force, with those of each aircraft from while it was aboard."""
    reaching = Q(device=device_id)
    for placement in placements:
        if placement.aircraft:
            during = Q(end=None) | Q(end__gt=moment(placement.start))
            if placement.end < OPEN:
                during &= Q(start__lt=moment(placement.end))
            reaching |= Q(aircraft=placement.aircraft, kind__in=SHARED_ABOARD, device=None) & during
    return Event.objects.in_force(as_of).filter(reaching)
