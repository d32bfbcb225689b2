"""A censored Weibull fit with bounds against surpyval, and how well all four models agree with it.

    python -m venv /tmp/life && /tmp/life/bin/pip install -r benchmarks/requirements-life.txt
    /tmp/life/bin/python -m benchmarks.life_fits

The lives are simulated. The exit status is 1 if a speed or agreement target is missed.
"""

import sys
import time

import numpy as np
import surpyval

from analytics.methods.life import fit
from analytics.methods.lifetimes import lifetimes

TARGET, TOLERANCE = 20, 1e-3
# Each rival, and its parameters in our order and terms.
RIVALS = {
    "exponential": (surpyval.Exponential, lambda rate: [1 / rate]),
    "weibull": (surpyval.Weibull, lambda scale, shape: [shape, scale]),
    "lognormal": (surpyval.LogNormal, lambda mu, sigma: [sigma, np.exp(mu)]),
    "gamma": (surpyval.Gamma, lambda shape, rate: [shape, 1 / rate]),
}


def lives(rows):
    rng = np.random.default_rng(1)
    life, end = 1000 * rng.weibull(1.5, rows), rng.uniform(0, 2500, rows)
    return np.minimum(life, end), life <= end


def ours(times, failed):
    return [[p.low, p.high] for p in fit(lifetimes(times, failed), "weibull", 0.95).parameters.values()]


def theirs(times, failed):
    model = surpyval.Weibull.fit(x=times, c=(~failed).astype(int))
    return [model.param_cb(name, alpha_ci=0.05) for name in ("beta", "alpha")]


def best_of(repeats, work, data):
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        bounds = work(*data)
        seconds.append(time.perf_counter() - start)
    return min(seconds), np.array(bounds)


def main():
    missed = False
    for rows, repeats in ((10_000, 5), (1_000_000, 2)):
        data = lives(rows)
        (own, bounds), (rival, rival_bounds) = (best_of(repeats, work, data) for work in (ours, theirs))
        gap = np.abs(bounds / rival_bounds - 1).max()
        print(f"{rows:>9,} rows: {own:.4f} s against {rival:.3f} s, {rival / own:.0f} times faster", end="")
        print(f"; bounds differ by {gap:.0e}", flush=True)
        missed |= rival / own < TARGET or gap > TOLERANCE
    times, failed = lives(2000)
    for entries in (None, times * np.random.default_rng(2).uniform(0, 0.5, times.size)):
        for name, (rival, convert) in RIVALS.items():
            own = np.exp(fit(lifetimes(times, failed, entries=entries), name).theta)
            other = convert(*rival.fit(x=times, c=(~failed).astype(int), tl=entries).params)
            gap = np.abs(own / other - 1).max()
            print(f"{name:<12}{'from new' if entries is None else 'late entry':<11} differs by {gap:.0e}")
            missed |= gap > TOLERANCE
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
