"""Long-run availability of a structure whose components are repaired (docs/methods/structures.md)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from analytics.methods.components import ConstantRate, Fixed, Life, PiecewiseRate, Weibull
from analytics.methods.structures import Structure


@dataclass(frozen=True)
class Repaired:
    """A structure in the long run. Hours are calendar hours, and there are no means where it never changes state."""

    availability: float
    unavailability: float
    failures_per_hour: float
    mean_up_hours: float | None
    mean_down_hours: float | None
    # For a mission as long as each of the times asked for.
    operational_readiness: np.ndarray
    components: dict[str, float]


def mean_life(life: Life) -> float:
    """The mean operating hours to failure: infinite for a life that may never end, or that time does not affect."""
    return float(_hours_beyond(life, np.zeros(1))[0])


def repaired(
    structure: Structure,
    lives: Mapping[str, Life],
    repair_hours: Mapping[str, float],
    times: ArrayLike,
    operating_share: float = 1.0,
) -> Repaired:
    """Each component alternates between work and a repair that makes it as new, independently of the others.

    `repair_hours` has the mean down time of every component with a finite `mean_life`. A working component operates
    for `operating_share` of the calendar time. Nothing is repaired during a mission.
    """
    at = np.asarray(times, float)
    up, down, cycles_per_hour, lasting = {}, {}, {}, {}
    for name in structure.components:
        life = lives[name]
        mean = mean_life(life)
        if math.isinf(mean):
            up[name] = life.reliability if isinstance(life, Fixed) else 1.0
            down[name], cycles_per_hour[name] = 1 - up[name], 0.0
            lasting[name] = np.full(at.shape, up[name])
            continue
        down_hours = repair_hours[name] * operating_share
        cycle = mean + down_hours
        up[name], down[name] = mean / cycle, down_hours / cycle
        cycles_per_hour[name] = operating_share / cycle
        lasting[name] = np.minimum(_hours_beyond(life, at) / cycle, up[name])

    availability = float(structure.reliability(up, down))
    unavailability = float(structure.unreliability(up, down))
    frequency = math.fsum(row.birnbaum * cycles_per_hour[row.component] for row in structure.importance(up, down))
    return Repaired(
        availability=availability,
        unavailability=unavailability,
        failures_per_hour=frequency,
        mean_up_hours=availability / frequency if frequency else None,
        mean_down_hours=unavailability / frequency if frequency else None,
        operational_readiness=structure.reliability(lasting),
        components=up,
    )


def _hours_beyond(life: Life, times: np.ndarray) -> np.ndarray:
    """The integral of R from each time to infinity."""
    with np.errstate(over="ignore"):
        match life:
            case ConstantRate(rate) if rate:
                return np.exp(-rate * times) / rate
            case Weibull(shape, scale):
                return scale * special.gamma(1 + 1 / shape) * special.gammaincc(1 / shape, life.hazard(times))
            case PiecewiseRate(starts, rates) if rates[-1]:
                total = np.zeros(times.shape)
                for start, end, rate in zip(starts, (*starts[1:], math.inf), rates, strict=True):
                    since = np.maximum(times, start)
                    length = np.maximum(end - since, 0)
                    lived = -np.expm1(-rate * length) / rate if rate else length
                    total += np.exp(-life.hazard(since)) * lived
                return total
    return np.full(times.shape, math.inf)
