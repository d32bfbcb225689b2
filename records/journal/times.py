"""Times in the journal are whole seconds since 1970, in UTC. Days and years are cut in the site's zone."""

from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import lru_cache

from django.db.models import Q
from django.utils import timezone

from records.common.messages import Message, Sentence

HOUR = 3600
# The end of whatever is still going on.
OPEN = 2**40
FIRST_YEAR, LAST_YEAR = 1900, 2199
# A clock that is set back by more than this was wrong, or is wrong now.
LARGE_STEP_BACK = timedelta(minutes=5)
# By how many seconds the clocks of a site's machines may differ.
SKEW = 60

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_NAIVE_EPOCH = datetime(1970, 1, 1)
_SECOND = timedelta(seconds=1)


def site_zone() -> tzinfo:
    """The zone in which the site cuts its days and years."""
    zone = timezone.get_default_timezone()
    return UTC if zone.key == "UTC" else zone


def seconds(moment: datetime) -> int:
    """A datetime as whole seconds since 1970."""
    return (moment - _EPOCH) // _SECOND


def moment(second: int) -> datetime:
    """Seconds since 1970 as a datetime in UTC."""
    return _EPOCH + timedelta(seconds=int(second))


def local(second: int) -> datetime:
    """Seconds since 1970 as a datetime in the site's zone."""
    return moment(second).astimezone(site_zone())


def now() -> int:
    """The end of the running second, so that whatever has been recorded starts before it."""
    return seconds(timezone.now()) + 1


def latest_count() -> int:
    """The latest moment up to which a stored result may count. One that counts further met a clock that was ahead."""
    return now() + SKEW


def holds_now(counted_until: str, holds_until: str) -> Q:
    """Selects the stored results that are right for this moment, by the names of their two times."""
    return Q((f"{counted_until}__lte", latest_count()), (f"{holds_until}__gte", now()))


def day_start(day: date, zone: tzinfo | None = None) -> int:
    """When a day begins, in the site's zone unless another is given."""
    return seconds(datetime.combine(day, time(), zone or site_zone()))


def year_start(year: int) -> int:
    """When a year begins in the site's zone."""
    return _year_start(year, site_zone())


@lru_cache(maxsize=1024)
def _year_start(year: int, zone: tzinfo) -> int:
    return day_start(date(year, 1, 1), zone)


def is_bare_date(text: str) -> bool:
    """Whether ISO text is a date with no time."""
    return len(text) == 10


def read_moment(text: str, zone: tzinfo, *, is_end: bool = False) -> datetime:
    """An ISO date or time. Raises ValueError, in words for the user, where it is unreadable or ambiguous."""
    value = _read(text)
    if is_bare_date(text):
        return (value + timedelta(days=is_end)).replace(tzinfo=zone)
    if value.tzinfo:
        return value
    first, second = value.replace(tzinfo=zone), value.replace(tzinfo=zone, fold=1)
    before, after = first.utcoffset(), second.utcoffset()
    if before == after or before is None or after is None:
        return first
    names = {"time": text, "zone": zone, "first": first.isoformat(" "), "second": second.isoformat(" ")}
    if before > after:
        raise ValueError(
            Sentence("time_occurs_twice", "%(time)s occurs twice in %(zone)s. Do you mean %(first)s or %(second)s?")
            % names
        )
    raise ValueError(
        Sentence("time_skipped", "The clocks skip %(time)s in %(zone)s. Do you mean %(first)s or %(second)s?") % names
    )


def read_time(text: str, zone: tzinfo, *, is_end: bool = False) -> int:
    """`read_moment` as seconds, with a short way for the commonest case in a large file."""
    if zone is UTC and len(text) > 10 and not (value := _read(text)).tzinfo:
        return (value - _NAIVE_EPOCH) // _SECOND
    return seconds(read_moment(text, zone, is_end=is_end))


def _read(text: str) -> datetime:
    try:
        # `fromisoformat` alone would also take 20240301, week dates, and 09.15 as a fraction past nine.
        if text[4:5] != "-" or text[7:8] != "-" or text[10:11] not in " Tt" or text[13:14] != ":" * (len(text) > 10):
            raise ValueError
        value = datetime.fromisoformat(text)
    except ValueError:
        message = Message(
            "not_a_date", "“%(text)s” is not a date. Write it as 2024-03-31 or 2024-03-31 14:05.", text=text[:40]
        )
        raise ValueError(message) from None
    if not FIRST_YEAR <= value.year <= LAST_YEAR:
        message = Message(
            "year_out_of_range",
            "The year of %(text)s is outside %(first)s to %(last)s.",
            text=text,
            first=FIRST_YEAR,
            last=LAST_YEAR,
        )
        raise ValueError(message)
    return value
