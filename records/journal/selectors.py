"""Questions asked of the journal."""

from datetime import datetime

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from records.journal import times
from records.journal.models import CLOCK_SOURCE, Head, Submission


def submission_at(known_at: datetime | None = None) -> int:
    """The number of the last submission recorded by that moment, or 0."""
    now = timezone.now()
    if known_at is None or known_at >= now:
        return Head.read().number
    dated = _last(Submission.objects.filter(recorded_at__lte=known_at))
    # Some kept the date of a clock that had been ahead. They go by what the clock read, unless it was the one in
    # error: their date has then come, with nobody having confirmed it.
    confirmed = Submission.objects.filter(
        source=CLOCK_SOURCE, number__gt=OuterRef("number"), recorded_at__lt=OuterRef("recorded_at")
    )
    held = Submission.objects.filter(clock_time__lte=known_at, number__gt=dated)
    return _last(held.filter(Q(recorded_at__gt=now) | Exists(confirmed))) or dated


def _last(submissions: QuerySet[Submission]) -> int:
    return submissions.order_by("-number").values_list("number", flat=True).first() or 0


def until_at(known_at: datetime | None = None) -> int:
    """Up to when a report as known at that moment counts time: the end of that second, and no later than now."""
    return times.now() if known_at is None else min(times.seconds(known_at) + 1, times.now())
