"""Two-sided confidence intervals on a failure rate and on availability."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

# With fewer devices, their spread says too little, and the count of outages says more.
FEWEST_DEVICES = 5


@dataclass(frozen=True)
class Interval:
    """Confidence bounds, and the method that gave them."""

    low: float
    high: float
    method: str


def rate_interval(failures: float, hours: float, confidence: float) -> Interval:
    """Exact Poisson bounds on failures per hour: chi-square on 2r and 2r + 2 degrees of freedom."""
    tail = (1 - confidence) / 2
    low = special.gammaincinv(failures, tail) if failures else 0.0
    return Interval(float(low / hours), float(special.gammaincinv(failures + 1, 1 - tail) / hours), "poisson")


def availability_interval(up: ArrayLike, down: ArrayLike, outages: int, confidence: float) -> Interval | None:
    """Bounds on total up hours over all hours, given each device's hours; None without both kinds.

    Both methods bound the ratio of down to up hours, so the result stays inside (0, 1).
    `devices` takes the linearised variance of its logarithm between devices, with Student's t.
    `outages` takes exponential up and down times, which makes the ratio F-distributed.
    """
    ups, downs = np.asarray(up, float), np.asarray(down, float)
    all_up, all_down = float(ups.sum()), float(downs.sum())
    if all_up <= 0 or all_down <= 0:
        return None
    level, devices = (1 + confidence) / 2, len(ups)
    spread = downs / all_down - ups / all_up
    variance = float(spread @ spread)
    if devices >= FEWEST_DEVICES and variance > 1e-12:
        error = math.sqrt(variance * devices / (devices - 1))
        factor, method = math.exp(special.stdtrit(devices - 1, level) * error), "devices"
    else:
        freedom = 2 * max(outages, 1)
        factor, method = float(special.fdtri(freedom, freedom, level)), "outages"
    ratio = all_down / all_up
    return Interval(1 / (1 + ratio * factor), 1 / (1 + ratio / factor), method)
