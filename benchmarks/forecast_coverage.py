"""How often the forecast's 90% bands hold what simulated fleets go on to do.

    python -m benchmarks.forecast_coverage [--fleets 20] [--aircraft 50]

Each fleet from make_fleet.py runs for 20 years and has five device types. Its events are
tallied here directly, which is quicker than through the journal. tests/analytics/forecasts/test_past.py
checks that both ways give the same years.
"""

import argparse
import random
from collections import Counter, defaultdict
from datetime import datetime, timedelta

import numpy as np

from analytics.methods.forecast import PastYear, back_test, basis_from, forecast, observed
from analytics.methods.forecast_inputs import hours_in
from benchmarks import make_fleet

HOUR = timedelta(hours=1)
INTERVAL = make_fleet.SERVICE_EVERY / HOUR
YEARS = range(make_fleet.FIRST_DAY.year, make_fleet.FIRST_DAY.year + 20)
RATES = {device_type: rate for device_type, rate, _ in make_fleet.POSITIONS.values()}


class TalliedFleet(make_fleet.Fleet):
    def __init__(self, seed):
        super().__init__(random.Random(seed), None)
        self.hours, self.lists = Counter(), defaultdict(list)
        self.failed, self.serviced, self.serials = {}, {}, defaultdict(list)

    def emit(self, kind, start, end=None, *, device_type="", serial="", aircraft="", code="", **_):
        key, year = (device_type, serial), start.year
        if kind in ("flight", "maintenance"):
            hours, self.landing = (end - start) / HOUR, end
            for device in filter(None, self.fitted[aircraft].values()):
                if (device.type, device.serial) not in self.failed:
                    self.hours[device.type, year, kind] += hours
        elif kind == "receive":
            self.serials[device_type].append(serial)
        elif kind == "failure":
            self.failed[key] = start
            self.hours[device_type, year, "flight"] -= (self.landing - start) / HOUR
            self.lists[device_type, year, "codes"].append(code)
        elif kind in ("repair", "service"):
            down = self.failed.pop(key, start)
            edge = max(down, datetime(end.year, 1, 1))
            self.hours[device_type, down.year, "down"] += (edge - down) / HOUR
            self.hours[device_type, end.year, "down"] += (end - edge) / HOUR
            self.lists[device_type, down.year, kind].append((end - start) / HOUR)
            if kind == "repair":
                self.lists[device_type, down.year, "waiting"].append((start - down) / HOUR)
            else:
                if key in self.serviced:
                    self.lists[device_type, year, "gaps"].append((start - self.serviced[key]) / HOUR)
                self.serviced[key] = start

    def past_year(self, device_type, year):
        serials, end = self.serials[device_type], datetime(year + 1, 1, 1)
        last = [self.serviced.get((device_type, serial), make_fleet.FIRST_DAY) for serial in serials]
        maintenance = self.hours[device_type, year, "maintenance"]
        return PastYear(
            year=year,
            devices=len(serials),
            device_hours=len(serials) * hours_in(year),
            down_hours=self.hours[device_type, year, "down"] + maintenance,
            operating_hours=self.hours[device_type, year, "flight"],
            failures=Counter(self.lists[device_type, year, "codes"]),
            waiting_hours=self.lists[device_type, year, "waiting"],
            repair_hours=self.lists[device_type, year, "repair"],
            maintenance_hours=maintenance,
            service_hours=self.lists[device_type, year, "service"],
            service_gaps=self.lists[device_type, year, "gaps"],
            since_service=[(end - moment) / HOUR for moment in last],
            places=len(self.fitted),
            place_hours=len(self.fitted) * hours_in(year),
        )


def histories(seed, aircraft, years=YEARS):
    fleet, past = TalliedFleet(seed), defaultdict(list)
    fleet.deliver(aircraft)
    for year in years:
        for offset in range(hours_in(year) // 24):
            day = datetime(year, 1, 1) + timedelta(days=offset)
            for tail in fleet.fitted:
                fleet.live_day(tail, day)
        for device_type in RATES:
            past[device_type].append(fleet.past_year(device_type, year))
    return past


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--fleets", type=int, default=20)
    parser.add_argument("--aircraft", type=int, default=50)
    args = parser.parse_args()
    ahead, back = defaultdict(list), defaultdict(list)
    for seed in range(args.fleets):
        for device_type, history in histories(seed, args.aircraft).items():
            figures = forecast(basis_from(history[:10], INTERVAL), runs=1000, seed=seed).figures
            for index, past in enumerate(history[10:]):
                for name, actual in (observed(past) | {"failure_rate": RATES[device_type]}).items():
                    ahead[name].append(figures[name].low[index] <= actual <= figures[name].high[index])
            for check in back_test(history, INTERVAL, runs=300, seed=seed).checks:
                back[check.figure].append(check.inside)
    print(f"{'inside the 90% band':<24}{'years 11-20':>12}{'back-test':>12}")
    for name, inside in ahead.items():
        tested = f"{np.mean(back[name]):.1%}" if back[name] else ""
        print(f"{name:<24}{np.mean(inside):>12.1%}{tested:>12}")


if __name__ == "__main__":
    main()
