"""Questions asked of the journal."""

from datetime import datetime

from records.journal import times
from records.journal.models import Head, Submission


def submission_at(known_at: datetime | None = None) -> int:
    """The number of the last submission recorded by that moment, or 0."""
    if known_at is None:
        return Head.read().number
    earlier = Submission.objects.filter(recorded_at__lte=known_at).order_by("-number")
    return earlier.values_list("number", flat=True).first() or 0


def until_at(known_at: datetime | None = None) -> int:
    """Up to when a report as known at that moment counts time: the end of that second, and no later than now."""
    return times.now() if known_at is None else min(times.seconds(known_at) + 1, times.now())
