"""What every answer says of itself: up to when, and from which point of the journal, it was counted."""

from django.conf import settings

from analytics.reports.forms import Asked
from analytics.reports.results import Stamp
from records.catalogue.models import Named
from records.journal import times
from records.journal.models import Head


def stamp(asked: Asked, until: int, as_of: int) -> Stamp:
    """The stamp of a report counted up to the moment `until` and the submission `as_of`."""
    return {
        "time_zone": settings.TIME_ZONE,
        "counted_until": times.local(until).isoformat(),
        "known_at": known_at(asked),
        "journal_position": as_of,
        "simulated": Head.read().simulated,
    }


def known_at(asked: Asked) -> str | None:
    """The moment as known at which a report was asked for, in ISO 8601."""
    return asked["known_at"].isoformat() if asked["known_at"] else None


def name_of(chosen: Named | None) -> str | None:
    """The name of a chosen type or unit, or None where none was chosen."""
    return chosen.name if chosen else None
