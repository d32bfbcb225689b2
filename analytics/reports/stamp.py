"""What every answer says of itself: up to when, and from which point of the journal, it was counted."""

from collections.abc import Mapping
from typing import Any

from django.conf import settings

from records.journal import times
from records.journal.models import Head


def stamp(asked: Mapping[str, Any], until: int, as_of: int) -> dict[str, Any]:
    """`known_at` is given back only by the reports that take it."""
    known = {"known_at": asked["known_at"] and asked["known_at"].isoformat()} if "known_at" in asked else {}
    return {
        "time_zone": settings.TIME_ZONE,
        "counted_until": times.local(until).isoformat(),
        **known,
        "journal_position": as_of,
        "simulated": Head.read().simulated,
    }
