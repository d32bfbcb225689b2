"""Whether a column's values suit what its heading suggests."""

from collections.abc import Callable, Sequence
from statistics import median

from records.catalogue.models import MAX_FLIGHT_HOURS
from records.importing.counters import counter_named
from records.importing.dates import is_clock, is_date
from records.importing.lengths import split_unit
from records.importing.months import month_in
from records.importing.numbers import NumberColumn, is_number

NO_VALUE = frozenset({"", "-", "–", "—", "na", "n/a", "brak"})


def fits(target: str, heading: str, cells: Sequence[str]) -> bool:
    """Whether most of these cells could be read as the target. An empty column suits anything."""
    filled = [cell.strip() for cell in cells if cell.strip().lower() not in NO_VALUE]
    test = is_number if counter_named(target) else TESTS.get(target)
    if not filled or not test:
        return True
    if 2 * sum(map(test, filled)) < len(filled):
        return False
    return target != "duration" or bool(split_unit(heading)[1]) or not _look_like_minutes(filled)


def _is_moment(cell: str) -> bool:
    return is_date(cell) or month_in(cell, expected=True) is not None


def _is_end(cell: str) -> bool:
    return _is_moment(cell) or (":" in cell and is_clock(cell))


def _hours(cell: str) -> float | None:
    try:
        return NumberColumn(tuple, decimal="point").hours(cell)
    except ValueError:
        return None


def _is_length(cell: str) -> bool:
    return _hours(cell) is not None


def _is_whole(cell: str) -> bool:
    return is_number(cell) and (_hours(cell) or 0.0).is_integer()


def _is_name(cell: str) -> bool:
    return cell.isdigit() or not (is_date(cell) or (":" in cell and is_clock(cell)))


def _look_like_minutes(cells: Sequence[str]) -> bool:
    return all(map(str.isdecimal, cells)) and median(map(float, cells)) > MAX_FLIGHT_HOURS


TESTS: dict[str, Callable[[str], bool]] = {
    "start": _is_moment,
    "end": _is_end,
    "start_time": is_clock,
    "end_time": is_clock,
    "hours": _is_length,
    "duration": _is_length,
    "minutes": _is_length,
    "flights": _is_whole,
    "kind": _is_name,
    "aircraft": _is_name,
    "serial": _is_name,
    "parent_serial": _is_name,
}
