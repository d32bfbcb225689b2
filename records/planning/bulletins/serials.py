"""The natural order of serial numbers, which are text."""

import re
from functools import lru_cache

from records.catalogue.names import folded

RUNS = re.compile(r"([0-9]+)|([^0-9]+)")
Order = tuple[tuple[int, int, str], ...]


@lru_cache(maxsize=2**16)
def natural(serial: str) -> Order:
    """Runs of digits compare as numbers and come before other text, which compares in any letter case."""
    return tuple((0, int(digits), "") if digits else (1, 0, text) for digits, text in RUNS.findall(folded(serial)))


def within(serial: str, first: str, last: str) -> bool:
    """Both ends belong to the range, and an empty one leaves it open."""
    return (not first or natural(first) <= natural(serial)) and (not last or natural(serial) <= natural(last))
