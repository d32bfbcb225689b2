"""How much the devices of one type are used: by the positions that they fill, not by how many are held."""

import numpy as np

from analytics.failures.history import Life
from analytics.failures.lives import Lives
from analytics.methods.forecast_inputs import LEAST_KNOWN
from analytics.methods.spares import HOURS_PER_YEAR
from analytics.readiness.positions import END, NONE, UNIT, Installations, Positions
from records.journal import times
from records.journal.times import HOUR

YEAR = HOURS_PER_YEAR * HOUR


class Use:
    """A place is a position aboard, or a device that runs without one, such as ground equipment."""

    def __init__(self, lives: Lives, installations: Installations) -> None:
        self.lives = lives
        alone = [span for life in lives.devices for span in _running_alone(life, lives)]
        on_calendar = any(life.calendar for life in lives.devices)
        aboard = [] if on_calendar else [span for life in lives.devices for span in _aboard(life, lives)]
        positions = NONE if on_calendar else installations.aboard()
        if lives.scope.holders is not None:
            positions = positions.of(UNIT, lives.scope.holders)
        self.places = Positions(np.concatenate([positions.spans, _as_places(alone).spans]))
        self._filled = _as_places(aboard + alone)
        self._missing = _as_places([(gap.start, gap.end) for gap in lives.gaps])

    @property
    def start(self) -> int:
        """The start of the chosen period."""
        return times.year_start(self.lives.scope.first_year)

    @property
    def end(self) -> int:
        """The end of the chosen period, or of the count if that comes first."""
        return min(self.lives.until, times.year_start(self.lives.scope.last_year + 1))

    def known_share(self, start: int, end: int) -> float:
        """The share of the time in use within a span for which hours are on record."""
        filled = self._filled.seconds(start, end)
        return max(1 - self._missing.seconds(start, end) / filled, 0.0) if filled else 1.0

    def hours_per_year(self) -> float:
        """What today's places run in a year if all are filled, going by the last twelve months with hours on record."""
        start = max(self.end - YEAR, self.start)
        first = min((life.ran_from for life in self.lives.devices if life.runs), default=self.end)
        while start > max(first, self.start) and self.known_share(start, self.end) < LEAST_KNOWN:
            start = max(start - YEAR, self.start)
        known = self._filled.seconds(start, self.end) * self.known_share(start, self.end)
        run = float(np.diff(self.lives.hours_before([start, self.end]))[0])
        return run / known * YEAR * self.places.count_before(self.end) if known else 0.0

    def yearly(self, count: int) -> float:
        """Something that came `count` times in the period, by the calendar: how often a year at today's size."""
        place_seconds = self.places.seconds(self.start, self.end)
        return count / place_seconds * YEAR * self.places.count_before(self.end) if place_seconds else 0.0


def _aboard(life: Life, lives: Lives) -> list[tuple[int, int]]:
    chosen = [one for one in life.placements if one.aircraft and lives.scope.covers(one)]
    return [(one.start, min(one.end, lives.until)) for one in chosen]


def _running_alone(life: Life, lives: Lives) -> list[tuple[int, int]]:
    """A device that needs no aircraft is in use from its first hours on."""
    if not life.runs or (not life.calendar and any(one.aircraft for one in life.placements)):
        return []
    first = life.ran_from
    chosen = [one for one in life.placements if one.end > first and lives.scope.covers(one)]
    return [(max(one.start, first), min(one.end, lives.until)) for one in chosen]


def _as_places(spans: list[tuple[int, int]]) -> Positions:
    return Positions(np.array([(0, 0, 0, start, end) for start, end in spans], np.int64).reshape(-1, END + 1))
