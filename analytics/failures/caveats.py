"""What weakens an analysis of some lives."""

from analytics.failures.handling import DAY
from analytics.failures.history import LATE
from analytics.failures.lives import Lives
from analytics.methods.errors import Note, gettext_noop
from analytics.reports.caveats import hours_missing, no_failure_yet, runs
from records.journal import times

STILL_AWAY = gettext_noop(
    "Devices that are not fit again yet: %(count)s. Days that the longest has waited: %(days)s. "
    "Down times may prove longer than shown."
)


def caveats(lives: Lives, confidence: float | None = None) -> list[Note]:
    """Missing hours, devices still away and open findings. Given a `confidence`, also the bound if nothing failed."""
    notes = [*_missing_hours(lives), *_still_away(lives), *lives.doubts]
    if confidence and lives.operating_hours and not lives.rated_failures:
        notes.append(no_failure_yet(lives.operating_hours, confidence))
    return notes


def _missing_hours(lives: Lives) -> list[Note]:
    unrated = [one.at for one in lives.failures if not one.has_hours]
    months: set[int] = set()
    for start, end in {(gap.start, gap.end) for gap in lives.gaps}:
        if end - start >= LATE or any(start <= at < end for at in unrated):
            # A gap runs one second past a removal.
            months.update(range(_month(start), _month(max(end - 2, start)) + 1))
    months.update(map(_month, unrated))
    if not months:
        return []
    return [hours_missing((_period(first, last) for first, last in runs(months)), len(unrated))]


def _month(moment: int) -> int:
    """Months are numbered on from year 0."""
    day = times.local(moment)
    return day.year * 12 + day.month - 1


def _period(first: int, last: int) -> tuple[str, str]:
    """A run of months by name, or by its years if those are whole."""
    if first % 12 == 0 and last % 12 == 11:
        return str(first // 12), str(last // 12)
    return f"{first // 12}-{first % 12 + 1:02}", f"{last // 12}-{last % 12 + 1:02}"


def _still_away(lives: Lives) -> list[Note]:
    since = []
    for life in lives.devices:
        failed = [one.at for one in life.failures if not one.mended]
        removed = [one.at for one in life.removals if one.absence.fit_at is None and not one.absence.scrapped]
        if life.present is not None and (failed or removed):
            since.append(min(failed + removed))
    if not since:
        return []
    return [Note(STILL_AWAY, {"count": len(since), "days": (lives.until - min(since)) // DAY})]
