"""Random valid histories on a grid of whole hours, and a slow, obvious reading of them."""

import random
from collections import Counter
from datetime import UTC, datetime, timedelta
from functools import cache

from tests.support.story import event

HOURS = 120
ORIGIN = datetime(2020, 12, 29, 12, tzinfo=UTC)
UNITS = ["Unit 1", "Unit 2", "Depot"]
AIRCRAFT = {"A": "Mi-8", "B": "Mi-17"}
DEVICES = ["Box 1", "Box 2", "Box 3", "Card 1", "Card 2", "Chip 1"]
# What each type can go into.
HOSTS = {"Box": ["A", "B"], "Card": ["Box 1", "Box 2", "Box 3"], "Chip": ["Card 1", "Card 2"]}


def at(hour):
    return ORIGIN + timedelta(hours=hour)


def history(seed, usage=False):
    """(kind, item, start hour, end hour, fields), in an order in which they can be applied one by one."""
    rng, told = random.Random(seed), []
    alive, host, landed = set(AIRCRAFT), {}, dict.fromkeys(AIRCRAFT, 0)
    for tail, model in AIRCRAFT.items():
        told.append(("receive", tail, 0, None, {"aircraft_type": model, "unit": rng.choice(UNITS)}))
    for hour in range(HOURS):
        for item in [item for item in host if rng.random() < 0.05]:
            told.append(("remove", item, hour, None, {"into": host.pop(item)}))
        for item in DEVICES:
            roll, hosts = rng.random(), [h for h in HOSTS[item.split()[0]] if h in alive]
            if item not in alive:
                if roll < 0.3:
                    alive.add(item)
                    told.append(("receive", item, hour, None, {"unit": rng.choice(UNITS)}))
            elif item not in host and roll < 0.25 and hosts:
                host[item] = rng.choice(hosts)
                told.append(("install", item, hour, None, {"into": host[item]}))
            elif item not in host and roll < 0.3:
                told.append(("transfer", item, hour, None, {"unit": rng.choice(UNITS)}))
            elif item not in host and item not in host.values() and roll < 0.33:
                alive.remove(item)
                told.append(("retire", item, hour, None, {}))
        for item in sorted(alive):
            told += _happenings(rng, item, hour, landed, usage)
    return told


def _happenings(rng, item, hour, landed, usage):
    end = hour + rng.randint(0, 6)
    if usage and rng.random() < 0.02:
        yield "usage", item, hour, hour + rng.randint(1, 40), {"hours": rng.randint(0, 9), "flights": rng.randint(0, 5)}
    if item in AIRCRAFT:
        if hour >= landed[item] and rng.random() < 0.2:
            landed[item] = end
            yield "flight", item, hour, end, {}
        if rng.random() < 0.04:
            yield "maintenance", item, hour, end, {}
        if hour and rng.random() < 0.02:
            yield "transfer", item, hour, None, {"unit": rng.choice(UNITS)}
    elif rng.random() < 0.08:
        kind = rng.choice(["failure", "failure", "release", "repair", "service", "diagnosis", "maintenance"])
        is_open = kind == "release" or rng.random() < (0.6 if kind == "failure" else 0.03)
        yield kind, item, hour, None if is_open else end, {}


def as_events(told):
    return [
        event(kind, item, at(start), None if end is None else at(end), **rest) for kind, item, start, end, rest in told
    ]


def slow_tallies(told, hours):
    """Count (device, year, unit, aircraft type, what) hour by hour; `what` is an activity or a pair of them."""
    counted, unit, host, before = Counter(), {}, {}, {}

    def top(item):
        return top(host[item]) if item in host else item

    def during(kind, item, hour):
        return any(
            k == kind and i == item and start <= hour and (end is None or hour < end) for k, i, start, end, _ in told
        )

    @cache
    def cures_of(item):
        """A release at 00:00 that finds no failure open is for that day's failure, and acts at the end of the day."""
        cures = [end for kind, i, _, end, _ in told if (kind, i) == ("repair", item) and end is not None]
        failures = [start for kind, i, start, end, _ in told if (kind, i, end) == ("failure", item, None)]
        for hour in sorted(start for kind, i, start, *_ in told if (kind, i) == ("release", item)):
            is_open = any(start <= hour and not any(start < cure <= hour for cure in cures) for start in failures)
            for_later = at(hour).hour == 0 and not is_open and any(hour < start < hour + 24 for start in failures)
            cures.append(hour + 24 if for_later else hour)
        return cures

    def failed(item, hour):
        cures = cures_of(item)
        return any(
            hour < end if end is not None else not any(start < cure <= hour for cure in cures)
            for kind, i, start, end, _ in told
            if kind == "failure" and i == item and start <= hour
        )

    for hour in range(hours):
        for kind, item, _, _, rest in [one for one in told if one[2] == hour]:
            if kind in ("receive", "transfer"):
                unit[item] = rest["unit"]
            elif kind == "install":
                host[item] = rest["into"]
            elif kind == "remove":
                unit[item] = unit[top(item)]
                del host[item]
            elif kind == "retire":
                del unit[item]
                before.pop(item, None)
        for item in set(DEVICES) & set(unit):
            root = top(item)
            aboard = root in AIRCRAFT
            applies = {
                "repair": during("repair", item, hour),
                "service": during("service", item, hour),
                "diagnosis": during("diagnosis", item, hour),
                "failed": failed(item, hour),
                "maintenance": during("maintenance", item, hour) or (aboard and during("maintenance", root, hour)),
                "flight": aboard and during("flight", root, hour),
                "standby": aboard,
                "stored": True,
            }
            activity = next(name for name, true in applies.items() if true)
            key = item, at(hour).year, unit[root], AIRCRAFT.get(root)
            counted[*key, activity] += 1
            if before.get(item, activity) != activity:
                counted[*key, (before[item], activity)] += 1
            before[item] = activity
    return counted
