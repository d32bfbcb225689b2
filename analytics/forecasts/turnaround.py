"""How long a removed device is away: until it is fit, and back with whoever needs it."""

from bisect import bisect_right
from collections import defaultdict
from typing import NamedTuple

from analytics.failures.handling import DAY, Removal
from analytics.failures.lives import Lives
from analytics.methods.lifetimes import lifetimes, restricted_mean


class Turnaround(NamedTuple):
    """`days` is the mean, with those `away` counted for as long as they have been. It is None until one is back."""

    days: float | None
    away: int
    # The longest absence of all is still going on, so the mean can only grow.
    is_least: bool


def turnaround(lives: Lives, removals: list[Removal]) -> Turnaround:
    """The mean over these removals, by Kaplan–Meier. A scrapped device never comes back, and is left out."""
    returning = [one for one in removals if not one.absence.scrapped]
    emptied = _emptied(lives)
    shipped = {one.event for one in returning if _was_sent_back(one, emptied)}
    # Where the depot keeps the stock, a device on its shelf is already where it is needed.
    sent = sum(one.absence.sent_at is not None for one in returning)
    goes_back = 2 * len(shipped) > sent

    days, is_back = [], []
    for removal in returning:
        absence = removal.absence
        if removal.event in shipped:
            end = absence.sent_at
        elif goes_back and absence.fit_elsewhere and absence.sent_at is None:
            end = None
        else:
            end = absence.fit_at
        days.append(((lives.until if end is None else end) - removal.at) / DAY)
        is_back.append(end is not None)
    away = is_back.count(False)
    if not any(is_back):
        return Turnaround(None, away, is_least=False)
    _longest, longest_is_back = max(zip(days, is_back, strict=True))
    return Turnaround(restricted_mean(lifetimes(days, is_back)), away, is_least=not longest_is_back)


def _emptied(lives: Lives) -> dict[int | None, list[int]]:
    """By aircraft, the moments at which a device of this type left it, in order."""
    moments = defaultdict(list)
    for life in lives.devices:
        for placement, following in zip(life.placements, life.placements[1:], strict=False):
            if placement.aircraft and following.aircraft != placement.aircraft:
                moments[placement.aircraft].append(placement.end)
    return {aircraft: sorted(ends) for aircraft, ends in moments.items()}


def _was_sent_back(removal: Removal, emptied: dict[int | None, list[int]]) -> bool:
    """False for a device that was called from the shelf, for a position that fell empty only after it was fit."""
    absence = removal.absence
    if absence.fit_at is None or absence.sent_at is None:
        return False
    moments = emptied.get(absence.next_aircraft, [])
    return bisect_right(moments, absence.fit_at) == bisect_right(moments, absence.sent_at)
