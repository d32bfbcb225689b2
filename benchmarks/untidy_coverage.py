"""How the reports fare on untidy records: how often their 90% intervals hold the truth, and how far off they are.

python -m benchmarks.untidy_coverage [--fleets 100]
"""

import argparse
import math
from collections import defaultdict
from collections.abc import Iterator
from statistics import fmean
from typing import Any, NamedTuple
from unittest import mock

from benchmarks.fleets import empty_site, report
from benchmarks.untidy_fleet import TYPE, Fleet, Truth, moment

TRUTHS = {"constant rate": Truth(), "wear, shape 3": Truth(shape=3)}


class Check(NamedTuple):
    """A report's figure, with its bounds if it has any, beside the truth."""

    name: str
    figure: dict[str, Any]
    truth: float

    @property
    def holds(self) -> bool:
        return (self.figure["low"] or 0) <= self.truth <= (self.figure["high"] or math.inf)


def checks(fleet: Fleet, readiness: float) -> Iterator[Check]:
    """Ask the reports about a fleet that is in the journal. `readiness` is the mean of all fleets like it."""
    truth = fleet.truth
    life = report("failure-life", device_type=TYPE, earlier_failures="unknown")
    weibull = next(fit for fit in life["fits"] if fit["model"] == "weibull")
    yield Check("Weibull shape", weibull["parameters"]["shape"], truth.shape)
    yield Check("Weibull scale", weibull["parameters"]["scale"], truth.scale)
    yield Check("B10 life", weibull["b10"], truth.scale * (-math.log(0.9)) ** (1 / truth.shape))
    if truth.shape == 1:
        total = report("failures", device_type=TYPE)["total"]
        yield Check("MTBF", total["mtbf"], truth.scale)
        yield Check("MTBUR", total["mtbur"], 1 / (1 / truth.scale + 1 / truth.false_alarm_hours))
        yield Check("power-law shape", report("failure-trend", device_type=TYPE)["power_law"]["shape"], 1)
        risk = report("failure-risk", device_type=TYPE)["devices"][0]
        yield Check("highest risk", risk["chance"], truth.chance_of_failing(0, 100))
    else:
        devices = report("failure-risk", device_type=TYPE)["devices"]
        middling = devices[len(devices) // 4]
        yield Check("risk at an age", middling["chance"], truth.chance_of_failing(middling["model_age"] or 0, 100))
    total = report("readiness", device_type=TYPE)["total"]
    yield Check("readiness", {"value": total["readiness"]["observed"], **total["intervals"]["availability"]}, readiness)
    spares = report("spares-needed", device_type=TYPE)
    yield Check("turnaround", {"value": spares["turnaround_days"]}, truth.turnaround_days)
    yield Check("hours a year", {"value": spares["hours_per_year"]}, truth.aircraft * truth.hours_per_year)
    coming = report("forecast", device_type=TYPE, horizon=1)["years"][0]
    yield Check("next year's failures", coming["failures"], fleet.failures[coming["year"]])


def measure(truth: Truth, fleets: int) -> Iterator[Check]:
    """Each fleet is recorded, reported on with the clock stopped at its end, and rolled back."""
    from django.db import transaction

    from analytics.tallies.refresh import refresh
    from records.accounts.models import User
    from records.journal import times
    from records.journal.write import record

    readiness = fmean(Fleet(truth, -seed).readiness for seed in range(1000, 1300))
    for seed in range(fleets):
        fleet = Fleet(truth, seed)
        end = times.seconds(moment(fleet.end))
        with transaction.atomic(), mock.patch.object(times, "now", return_value=end):
            record(User.operator(), fleet.events)
            refresh()
            yield from checks(fleet, readiness)
            transaction.set_rollback(True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fleets", type=int, default=100, help="fleets of each kind")
    fleets = parser.parse_args().fleets
    with empty_site():
        for kind, truth in TRUTHS.items():
            by_name = defaultdict(list)
            for check in measure(truth, fleets):
                by_name[check.name].append(check)
            for name, found in by_name.items():
                ratio = fmean(check.figure["value"] for check in found) / fmean(check.truth for check in found)
                held = f"{fmean(check.holds for check in found):.0%} held" if "low" in found[0].figure else ""
                print(f"{kind:15} {name:22} mean ÷ truth {ratio:5.2f}  {held}", flush=True)


if __name__ == "__main__":
    main()
