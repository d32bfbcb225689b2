"""The site's years, for work that asks after the year of very many moments."""

from bisect import bisect_right
from functools import lru_cache

from django.conf import settings

from records.journal import times

# A moment near either end of the journal's years can fall in the next one, in the site's zone.
FIRST = times.FIRST_YEAR - 1


def year_of(second: int) -> int:
    """The year of a moment in the site's zone."""
    return FIRST - 1 + bisect_right(starts(), second)


def starts() -> list[int]:
    """When each year from `FIRST` on begins."""
    return _starts(settings.TIME_ZONE)


@lru_cache(maxsize=8)
def _starts(_zone: str) -> list[int]:
    return [times.year_start(year) for year in range(FIRST, times.LAST_YEAR + 3)]
