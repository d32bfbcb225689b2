"""A system's whole years on record, in the form from which its forecast starts."""

from dataclasses import dataclass

import numpy as np
from django.db.models import Q
from scipy import sparse

from analytics.methods.errors import Note, Refusal, gettext_noop
from analytics.missions.capability import calculator_for
from analytics.missions.figures import NO_RATE
from analytics.missions.layout import AIRCRAFT, DEVICE, DOWN, FAILURES, FIT, FLOWN, POSITION, SECONDS, YEAR
from analytics.missions.selection import Selection
from analytics.reports.caveats import hours_missing, runs
from records.journal import times
from records.journal.models import Stay
from records.journal.times import HOUR

NO_WHOLE_YEAR = gettext_noop("A forecast needs at least one whole year of records.")
NONE_LEFT = gettext_noop("None of these aircraft was on record at the end of the period, so there is none to forecast.")
# More than any year, so that an aircraft and a year make one number.
YEAR_SPAN = 10_000


@dataclass(frozen=True)
class Past:
    """What the whole years say. `failures` and `operating_hours` are by year and position."""

    years: np.ndarray
    failures: np.ndarray
    operating_hours: np.ndarray
    # By position: operating hours in one hour of an aircraft's time.
    use: np.ndarray
    # The combinations that occurred, and the hours of each in every year of every aircraft.
    masks: np.ndarray
    hours: sparse.csr_array
    aircraft_count: int
    warnings: list[Note]


def whole_years(chosen: Selection, rows: np.ndarray) -> np.ndarray:
    """The rows of years that are over."""
    return rows[rows[:, YEAR] < times.local(chosen.until).year]


def read_past(chosen: Selection) -> Past:
    """Raises `Refusal` where the records are too thin for a forecast."""
    combinations, elements = whole_years(chosen, chosen.combinations), whole_years(chosen, chosen.elements)
    combinations = combinations[combinations[:, SECONDS] > 0]
    if not len(combinations):
        raise Refusal(NO_WHOLE_YEAR)
    names = chosen.definition.names
    cells, cell = np.unique(_aircraft_years(combinations), return_inverse=True)
    masks, mask = np.unique(combinations[:, DOWN], return_inverse=True)
    hours = sparse.csr_array((combinations[:, SECONDS] / HOUR, (cell, mask)))

    # Later rows are those of barred missions.
    elements = elements[(elements[:, POSITION] < len(names)) & np.isin(_aircraft_years(elements), cells)]
    place = cells.searchsorted(_aircraft_years(elements)), elements[:, POSITION].astype(int)
    on_calendar = np.isin(elements[:, DEVICE], list(calculator_for(chosen).on_calendar))
    operating, failures = np.zeros((2, len(cells), len(names)))
    np.add.at(operating, place, np.where(on_calendar, elements[:, FIT], elements[:, FLOWN]) / HOUR)
    np.add.at(failures, place, elements[:, FAILURES])
    is_down = chosen.definition.bits(masks)
    for index, name in enumerate(names):
        if not is_down[:, index].all() and not operating[:, index].any():
            raise Refusal(NO_RATE, name=name)

    # A year with no flights is taken at its word, unless something failed in such a year too.
    year = cells % YEAR_SPAN
    unrated = failures * (operating == 0)
    doubted = np.unique(year[unrated.any(1)])
    is_known = (operating > 0) | ~np.isin(year, doubted)[:, None]
    known_hours = hours.sum(1) @ is_known
    periods = [(str(first), str(last)) for first, last in runs(doubted.tolist())]
    years = np.unique(year)
    in_year = years[:, None] == year
    return Past(
        years=years,
        failures=in_year @ (failures - unrated),
        operating_hours=in_year @ operating,
        use=np.divide(operating.sum(0), known_hours, out=np.zeros(len(names)), where=known_hours > 0),
        masks=masks,
        hours=hours,
        aircraft_count=_aircraft_count(chosen),
        warnings=[hours_missing(periods, round(unrated.sum()))] if periods else [],
    )


def _aircraft_years(rows: np.ndarray) -> np.ndarray:
    return (rows[:, AIRCRAFT] * YEAR_SPAN + rows[:, YEAR]).astype(np.int64)


def _aircraft_count(chosen: Selection) -> int:
    """The chosen aircraft on record now, or at the end of the last year asked for."""
    asked = chosen.asked
    end = min(chosen.until, times.year_start(asked["to"] + 1)) if asked["to"] else chosen.until
    at = times.moment(end - 1)
    stays = Stay.objects.filter(Q(end=None) | Q(end__gt=at), device=None, start__lte=at)
    stays = stays.filter(aircraft_type__in=chosen.definition.type_ids)
    if chosen.holders is not None:
        stays = stays.filter(unit__in=chosen.holders)
    for name in "aircraft", "aircraft_type":
        if asked[name]:
            stays = stays.filter(**{name: asked[name]})
    if not (count := stays.count()):
        raise Refusal(NONE_LEFT)
    return count
