"""A slow, obvious reading of docs/reference/journal.md: each item's totals since new, added up hour by hour."""

from collections import defaultdict
from math import floor

import pytest

from records.timelines.load import timeline
from tests.support.histories import AIRCRAFT
from tests.support.lives import COUNTERS, CYCLES, END, row_named

MEASURES = ["hours", "flights", *COUNTERS]


def card(row):
    """What the product says of an aircraft or a device."""
    meter = timeline(row.pk, model=type(row)).meter
    counts = dict.fromkeys([*COUNTERS, "cycles"], 0) | meter.counts_since_new()
    return {"hours": meter.hours_since_new(), "flights": meter.flights_since_new(), **counts}


def assert_cards_are_right(life):
    for item, expected in slow_cards(life.merged).items():
        assert card(row_named(life.final_name(item))) == pytest.approx(expected, abs=1e-5), item


def slow_cards(told):
    """For each item, its reading of each measure once everything has ended."""
    hosts = _hosts_by_hour(told)
    cards = defaultdict(dict)
    for measure in MEASURES:
        for item in {one.item for one in told}:
            cards[item][measure] = _reading(told, hosts, item, measure)
    for item, readings in cards.items():
        weights = CYCLES if item.startswith("Box") else {}
        readings["cycles"] = sum(weight * readings[part] for part, weight in weights.items())
    return dict(cards)


def _hosts_by_hour(told):
    """For each hour and item: the item itself, what it is in, what that is in, and so on."""
    by_hour, host = [], {}
    for hour in range(END):
        for one in told:
            if one.start == hour and one.kind == "install":
                host[one.item] = one.fields["into"]
            elif one.start == hour and one.kind == "remove":
                del host[one.item]
        chains = {}
        for item in {one.item for one in told}:
            chains[item] = [item]
            while chains[item][-1] in host:
                chains[item].append(host[chains[item][-1]])
        by_hour.append(chains)
    return by_hour


def _stated(one, measure):
    return one.fields.get("counts", {}).get(measure) if measure in COUNTERS else one.fields.get(measure)


def _reading(told, hosts, item, measure):
    run = _logged(told, hosts, item, measure)
    for total in (one for one in told if one.kind == "usage"):
        # A device's own hours and flights do not reach its modules.
        is_shared = total.item in AIRCRAFT or measure in COUNTERS
        for hour, amount in _spread(told, hosts, total, measure).items():
            if total.item == item or (is_shared and total.item in hosts[hour][item]):
                run[hour] += amount
    reading = 0
    for hour in range(END):
        for one in told:
            if (one.kind, one.item, one.start) == ("receive", item, hour):
                reading = max(reading, _stated(one, measure) or 0)
        reading += run[hour]
    return reading


def _logged(told, hosts, item, measure):
    """By hour, what the flights that were logged one by one gave the item."""
    run = [0] * END
    for flight in (one for one in told if one.kind == "flight"):
        length, amount = flight.end - flight.start, _amount(flight, measure)
        aboard = [hour for hour in range(flight.start, flight.end) if flight.item in hosts[hour][item]]
        if flight.fields.get("untimed"):
            if aboard:
                run[aboard[-1]] += amount
        elif measure == "hours" and length:
            for hour in aboard:
                run[hour] += amount / length
        elif flight.item in hosts[flight.start][item]:
            run[flight.start] += amount
    return run


def _amount(flight, measure):
    if (stated := _stated(flight, measure)) is not None:
        return stated
    length = flight.end - flight.start
    if measure == "flights":
        return 1 if length or flight.fields.get("hours") else 0
    return length if measure == "hours" else 0


def _spread(told, hosts, total, measure):
    """By hour, a total less the flights that it includes."""
    left = _stated(total, measure) or 0
    is_on_ground = total.item not in AIRCRAFT and set(total.fields) == {"counts"}
    if left and not is_on_ground:
        left = max(left - sum(_logged(told, hosts, total.item, measure)[total.start : total.end]), 0)

    def by(hour):
        share = left * ((hour - total.start) / (total.end - total.start))
        return floor(share + 0.5) if measure == "flights" else share

    return {hour: by(hour + 1) - by(hour) for hour in range(total.start, total.end)}
