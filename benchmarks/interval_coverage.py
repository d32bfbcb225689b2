"""How often the reports' 90% intervals hold the truth, over simulated fleets recorded in a real journal.

python -m benchmarks.interval_coverage [--ground 200] [--flying 25]
"""

import argparse
import math
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.fleets import MAKE_FLEET, empty_site, report

FIRST_DAY = datetime(2010, 1, 1, tzinfo=UTC)
# Only the last two of three years are counted, so that the devices are of mixed ages and enter late.
ALL_HOURS, COUNTED = 1096 * 24, {"from": 2011, "to": 2012}
MEAN_UP, MEAN_DOWN, DOWN_SIGMA = 4000, 48, 0.7
# (devices, Weibull shape)
GROUND = [(12, 1), (12, 2), (3, 1)]
FLYING_RATES = {"SK-1": 1e-3, "RADIO-VHF": 6e-4, "RADIO-UHF": 1e-3, "RADIO-TAC": 8e-4}


def ground_events(seed: int, devices: int, shape: float) -> Iterator[dict[str, Any]]:
    """Each device is up for a Weibull time, then in repair for a lognormal one, and so on."""
    rng = np.random.default_rng([seed, devices, round(shape)])

    def at(hours: float) -> datetime:
        return FIRST_DAY + timedelta(seconds=round(hours * 3600))

    for serial in range(devices):
        device, clock = {"device_type": "GPU", "serial": str(serial)}, 0.0
        yield {"kind": "receive", "start": FIRST_DAY, "unit": "Base", **device}
        while (clock := clock + rng.weibull(shape) * MEAN_UP / math.gamma(1 + 1 / shape)) < ALL_HOURS:
            failed, clock = clock, clock + MEAN_DOWN * rng.lognormal(-(DOWN_SIGMA**2) / 2, DOWN_SIGMA)
            yield {"kind": "failure", "start": at(failed), **device}
            yield {"kind": "repair", "start": at(failed), "end": at(clock), **device}


def measure(folder: Path, ground: int, flying: int) -> Iterator[tuple[str, str, dict[str, Any] | None, float]]:
    """(fleet, figure, interval, truth) for every fleet. Each is rolled back once it has been reported on."""
    from django.db import transaction

    from analytics.tallies.refresh import refresh
    from records.accounts.models import User
    from records.catalogue.models import DeviceType
    from records.importing.reading import read_events
    from records.journal.write import record, submit

    def failure_intervals(fleet: str, mtbf: float, shape: float, **asked: Any) -> Iterator[Any]:
        fits = {fit["model"]: fit["parameters"] for fit in report("failure-life", **asked)["fits"]}
        yield fleet, "MTBF", report("failures", **asked)["total"]["mtbf"], mtbf
        yield fleet, "Weibull shape", fits.get("weibull", {}).get("shape"), shape

    for devices, shape in GROUND:
        fleet = f"{devices} ground units, shape {shape}"
        for seed in range(ground):
            with transaction.atomic():
                DeviceType.objects.create(name="GPU", clock="calendar")
                record(User.operator(), list(ground_events(seed, devices, shape)))
                refresh()
                yield from failure_intervals(fleet, MEAN_UP, shape, device_type="GPU", **COUNTED)
                interval = report("readiness", device_type="GPU", **COUNTED)["total"]["intervals"]["availability"]
                yield fleet, "availability", interval, MEAN_UP / (MEAN_UP + MEAN_DOWN)
                transaction.set_rollback(True)
    for seed in range(flying):
        file, size = folder / "fleet.csv", ["--aircraft", "6", "--years", "10", "--seed", str(seed)]
        file.write_bytes(subprocess.check_output([sys.executable, MAKE_FLEET, *size]))
        with transaction.atomic():
            submit(User.operator(), read_events(file), source="import")
            for kind, rate in FLYING_RATES.items():
                yield from failure_intervals("6 aircraft for 10 years", 1 / rate, 1, device_type=kind)
            transaction.set_rollback(True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ground", type=int, default=200, help="fleets of each kind of ground equipment")
    parser.add_argument("--flying", type=int, default=25, help="fleets of aircraft, with four device types each")
    sizes = parser.parse_args()
    held: dict[tuple[str, str], list[bool]] = defaultdict(list)
    missing: dict[tuple[str, str], int] = defaultdict(int)
    with empty_site() as home:
        for fleet, figure, interval, truth in measure(home, sizes.ground, sizes.flying):
            if interval is None:
                missing[fleet, figure] += 1
            else:
                held[fleet, figure].append((interval["low"] or 0) <= truth <= (interval["high"] or math.inf))
    for (fleet, figure), hits in held.items():
        share = float(np.mean(hits))
        error = math.sqrt(share * (1 - share) / len(hits))
        counts = f"of {len(hits)} intervals; {missing[fleet, figure]} could not be had"
        print(f"{fleet:26} {figure:14} {share:6.1%} ± {error:.1%} {counts}")


if __name__ == "__main__":
    main()
