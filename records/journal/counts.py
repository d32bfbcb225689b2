"""Amounts by counter, such as landings or engine starts, and the text that an event keeps them as."""

import json
from collections.abc import Mapping

# What an item's use is measured in: these two, or the name of a counter.
HOURS = "hours"
FLIGHTS = "flights"
# In a file, each counter has a column of this and its name.
COLUMN_PREFIX = "count:"
MAX_COUNTERS = 30
MAX_NAME_LENGTH = 100
MAX_COUNT = 1_000_000_000

Counts = dict[str, float]


def encoded(counts: Mapping[str, float]) -> str:
    """Counts as JSON in one fixed form, or an empty text for none. The hash chain covers it, so it cannot change."""
    if not counts:
        return ""
    ordered = {name: float(counts[name]) for name in sorted(counts)}
    return json.dumps(ordered, ensure_ascii=False, separators=(",", ":"))


def decoded(text: str | None) -> Counts:
    """The counts that `encoded` was given."""
    return json.loads(text) if text else {}
