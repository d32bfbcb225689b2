"""How many spares cover the devices that are away for repair (docs/methods/failures.md)."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from analytics.methods.errors import Refusal, gettext_noop
from analytics.methods.lifetimes import checked
from analytics.methods.rates import poisson_quantile

HOURS_PER_YEAR = 8766
MOST_AWAY = 1e6


@dataclass(frozen=True)
class Stock:
    """`fill_rate` is the share of removals met from the shelf, and `backorders` the mean of empty places."""

    spares: int
    fill_rate: float
    backorders: float


@dataclass(frozen=True)
class SparesPlan:
    """The stock needed, and the stocks near it. `away` is the mean number of devices away."""

    removals_per_year: float
    away: float
    needed: Stock
    nearby: tuple[Stock, ...]


def spares_needed(
    removal_rate: float, hours_per_year: float, turnaround_hours: float, fill_rate: float = 0.95
) -> SparesPlan:
    """The least stock that meets `fill_rate`, and the stocks either side of it.

    By Palm's theorem the number away is Poisson, whatever the distribution of the turnaround.

    Parameters
    ----------
    removal_rate : removals per operating hour of one device.
    hours_per_year : operating hours of all installed devices together.
    turnaround_hours : mean calendar hours from removal until the device is back on the shelf.
    """
    checked(fill_rate, "fill_rate", 0.01, 0.999999)
    removals = float(checked(removal_rate, "removal_rate") * checked(hours_per_year, "hours_per_year"))
    away = removals * float(checked(turnaround_hours, "turnaround_hours")) / HOURS_PER_YEAR
    if away > MOST_AWAY:
        text = gettext_noop("More than %(limit)d devices would be away at once. Check the units.")
        raise Refusal(text, limit=MOST_AWAY)
    # A removal is met only when fewer devices are away than there are spares.
    needed = int(poisson_quantile(fill_rate, away)) + 1 if away else 0
    nearby = tuple(stock(spares, away) for spares in range(max(needed - 5, 0), needed + 4))
    return SparesPlan(removals, away, stock(needed, away), nearby)


def stock(spares: int, away: float) -> Stock:
    """What a stock achieves when `away` devices are away on average."""
    if not spares:
        return Stock(0, float(away == 0), away)
    all_out, more = special.pdtrc(np.array([spares - 1, spares]), away)
    return Stock(spares, float(1 - all_out), max(float(away * all_out - spares * more), 0.0))
