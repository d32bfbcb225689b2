"""Throws away everything derived, and computes it again from the journal."""

import time
from collections.abc import Callable, Iterator, Sequence

from records.common.derived.registry import DERIVED, Derived, grouped, refresh
from records.common.derived.tasks import FLIGHTS, fan_out
from records.journal.placements import rebuild_placements

Progress = Callable[[float], None]
POLL_SECONDS = 0.25
PATIENCE_SECONDS = 20


def rebuild(progress: Progress = lambda share: None, *, on_workers: bool = False) -> dict[str, int]:
    """Returns how many items of each kind there were. With `on_workers`, Celery's workers share the work."""
    counts: dict[str, int] = {}
    others = [derived for derived in DERIVED.values() if derived is not FLIGHTS]
    # Everything else is computed from the flights and the places, so those come first.
    for stage, (start, end) in ([FLIGHTS], (0.0, 0.3)), (others, (0.3, 1.0)):
        for derived in stage:
            derived.discard()
            counts[derived.name] = derived.stale().count()
        # The devices' tasks are the shortest, so they go last, and the workers finish together.
        for group in reversed(grouped(stage)) if on_workers else ():
            fan_out(group)
        if FLIGHTS in stage:
            rebuild_placements()
        total = sum(counts[derived.name] for derived in stage) or 1
        for left in _awaited(stage) if on_workers else _computed(stage, counts):
            progress(min(end - (end - start) * min(left / total, 1), 0.99))
    progress(1)
    return counts


def _computed(stage: Sequence[Derived], counts: dict[str, int]) -> Iterator[int]:
    groups = grouped(stage)
    while groups:
        refresh(groups.pop(0))
        yield sum(counts[derived.name] for group in groups for derived in group)


def _awaited(stage: Sequence[Derived]) -> Iterator[int]:
    """How many items are left, until none is. If the workers make no headway, the rest is done here."""
    fewest, moved_at = float("inf"), time.monotonic()
    while left := sum(derived.stale().count() for derived in stage):
        yield left
        if left < fewest:
            fewest, moved_at = left, time.monotonic()
        elif time.monotonic() - moved_at > PATIENCE_SECONDS:
            for group in grouped(stage):
                refresh(group)
            return
        time.sleep(POLL_SECONDS)
