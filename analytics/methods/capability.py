"""Readiness in full and partial capability states, and its inverse (docs/methods/capability.md)."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analytics.methods.errors import Refusal, gettext_noop
from analytics.methods.structures import Structure

# Decimal shares that add up to exactly 1 on paper miss it by a rounding error.
SLACK = 1e-9
SMALLEST_SHARE = 1e-100


@dataclass(frozen=True)
class Capability:
    """Total and weighted readiness, and the operational readiness up to each state."""

    total: float
    weighted: float
    operational_readiness: np.ndarray


@dataclass(frozen=True)
class Required:
    """`reliabilities` hit the targets exactly. `common_reliability` meets them all as minimums."""

    reliabilities: np.ndarray
    feasible: np.ndarray
    ceiling: np.ndarray
    reachable: np.ndarray
    common_reliability: float | None


@dataclass(frozen=True)
class Shortfall:
    """How each state's readiness and reliability compare with what is wanted."""

    operational_readiness: np.ndarray
    meets_target: np.ndarray
    readiness_gap: np.ndarray
    falls_short: np.ndarray
    reliability_gap: np.ndarray


@dataclass(frozen=True)
class Mission:
    """Whether, and how reliably, a mission can be flown in each state, and over all of them."""

    capable: np.ndarray
    reliabilities: np.ndarray
    capable_share: float
    readiness: float


def check_shares(shares: Sequence[float], where: str) -> None:
    """Refuse shares that add up to more than 1."""
    if (total := math.fsum(shares)) > 1 + SLACK:
        text = gettext_noop("The shares add up to %(total).10g, which is more than 1.")
        raise Refusal(text, where=where, total=total)


def capability(coefficients: Sequence[float], reliabilities: ArrayLike, weights: ArrayLike | None = None) -> Capability:
    """K = sum K_m, K* = sum W_m K_m, and G_m = sum of K_i R_i over the first m states."""
    check_shares(coefficients, "coefficients")
    shares = np.asarray(coefficients, float)
    weighted = shares if weights is None else shares * np.asarray(weights, float)
    readiness = np.cumsum(shares * np.asarray(reliabilities, float)).clip(max=1)
    return Capability(min(math.fsum(shares), 1.0), min(math.fsum(weighted), 1.0), readiness)


def required(coefficients: Sequence[float], targets: ArrayLike, states: Sequence[str] = ()) -> Required:
    """R_m = (G_m - G_{m-1}) / K_m, never clipped."""
    check_shares(coefficients, "coefficients")
    shares, wanted = np.asarray(coefficients, float), np.asarray(targets, float)
    for index in np.flatnonzero(shares < SMALLEST_SHARE).tolist():
        text = gettext_noop("State %(state)s has no share of time, so no reliability can be set for it.")
        raise Refusal(text, where=f"coefficients[{index}]", state=states[index] if states else index + 1)
    exact = np.diff(wanted, prepend=0) / shares
    ceiling = np.cumsum(shares).clip(max=1)
    reachable = wanted / ceiling <= 1 + SLACK
    common = min(float((wanted / ceiling).max()), 1.0) if reachable.all() else None
    return Required(exact, (exact >= -SLACK) & (exact <= 1 + SLACK), ceiling, reachable, common)


def shortfall(coefficients: Sequence[float], targets: ArrayLike, current: ArrayLike) -> Shortfall:
    """Today's reliabilities against the targets as minimums, and against the exact solution."""
    readiness = capability(coefficients, current).operational_readiness
    gap = np.asarray(targets, float) - readiness
    lack = required(coefficients, targets).reliabilities - np.asarray(current, float)
    missed, short = gap > SLACK, lack > SLACK
    return Shortfall(readiness, ~missed, np.where(missed, gap, 0.0), short, np.where(short, lack, 0.0))


def mission(
    requirement: Structure,
    coefficients: Sequence[float],
    down: Sequence[Collection[str]],
    reliabilities: Mapping[str, float],
) -> Mission:
    """Sum of K_i R_i, with R_i the chance that the requirement holds to the end, starting in state i.

    `down` names the elements that have failed in each state. `reliabilities` are over the mission.
    """
    check_shares(coefficients, "coefficients")
    fit = {name: np.array([name not in failed for failed in down]) for name in requirement.components}
    capable = requirement.reliability(fit) > 0
    lasts = requirement.reliability({name: fit[name] * r for name, r in reliabilities.items() if name in fit})
    shares = np.asarray(coefficients, float)
    return Mission(capable, lasts, min(float(shares @ capable), 1.0), min(float(shares @ lasts), 1.0))
