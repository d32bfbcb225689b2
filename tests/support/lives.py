"""The histories of `histories`, with all that a log card counts: stated amounts, totals, readings, names and twins.

An item keeps its name from `histories` throughout, and `as_dated` gives each event the names of its date.
"""

import random
from typing import NamedTuple

from records.accounts.models import User
from records.catalogue.models import Aircraft, Counter, DeviceType, WeightedCounter
from records.journal.kinds import PLACING
from records.journal.twins import merge
from tests.support.histories import AIRCRAFT, DEVICES, HOURS, UNITS, at, history
from tests.support.story import device, event

COUNTERS = ["landings", "starts"]
# Of every Box.
CYCLES = {"starts": 1, "landings": 0.5, "hours": 0.25}
MIDNIGHTS = range(12, HOURS, 24)
# By this hour everything has ended.
END = HOURS + 13


class Told(NamedTuple):
    kind: str
    item: str
    start: int
    end: int | None
    fields: dict


class Twin(NamedTuple):
    """A second record of `item` from an hour on, which has some of its events until the two are merged."""

    item: str
    name: str
    receipt: Told
    taken: list[Told]
    # Whether the twin's name is the one that stays.
    stays: bool


class Life(NamedTuple):
    told: list[Told]
    twins: list[Twin]

    @property
    def merged(self):
        """What is true of each item, once its twin's receipt counts as a later one of its own."""
        return [*self.told, *(twin.receipt._replace(item=twin.item) for twin in self.twins)]

    def name_at(self, item, hour):
        renames = [one for one in self.told if one.kind == "renumber" and one.item == item and one.start <= hour]
        return _renamed(item, max(renames, key=lambda one: one.start).fields["code"]) if renames else item

    def final_name(self, item):
        return next((twin.name for twin in self.twins if twin.item == item and twin.stays), self.name_at(item, END))

    def as_dated(self):
        """Each event as its paper has it. An item that takes a freed name as it comes is received under that."""
        events, recorded = [], self._recorded()
        for one in recorded:
            first = min(other.start for other in recorded if other.item == one.item)
            if one.kind == "renumber" and one.fields["freed"] and one.start == first:
                continue
            is_first_receipt = one.kind == "receive" and one.start == first and not self._takes_freed_name(one)
            is_before = one.kind == "renumber" or is_first_receipt
            name = self.name_at(one.item, one.start - 1 if is_before else one.start)
            into = self.name_at(one.fields.get("into"), one.start)
            events.append(_event(one, name, into))
        return events

    def with_late_renames(self):
        """The other events under the first names, and then the renames, as found out afterwards."""
        recorded = self._recorded()
        others = [_event(one, one.item, one.fields.get("into")) for one in recorded if one.kind != "renumber"]
        renames = [_event(one, self.name_at(one.item, one.start - 1)) for one in recorded if one.kind == "renumber"]
        return others, renames

    def merge_twins(self):
        for twin in self.twins:
            pair = [row_named(twin.name), row_named(self.name_at(twin.item, END))]
            merge(User.operator(), *(reversed(pair) if twin.stays else pair), "One item")

    def _recorded(self):
        names = {id(one): twin.name for twin in self.twins for one in twin.taken}
        told = [one._replace(item=names.get(id(one), one.item)) for one in self.told]
        return [*told, *(twin.receipt for twin in self.twins)]

    def _takes_freed_name(self, receipt):
        renames = [one for one in self.told if one.kind == "renumber" and one.item == receipt.item]
        return any(one.fields["freed"] and one.start == receipt.start for one in renames)


def life(seed):
    rng = random.Random(seed)
    told = [_with_amounts(rng, Told(*one)) for one in history(seed)]
    told += _untimed_flights(rng)
    told += _totals(rng, told)
    told += _renames(rng, told)
    return Life(told, _twins(rng, told))


def row_named(name):
    return device(name) if " " in name else Aircraft.objects.get(tail=name)


def weigh_cycles():
    for name in COUNTERS:
        Counter.objects.get_or_create(name=name)
    box, cycles = DeviceType.objects.get_or_create(name="Box")[0], Counter.objects.get_or_create(name="cycles")[0]
    WeightedCounter.objects.create(device_type=box, counter=cycles, weights=CYCLES)


def _event(one, name, into=None):
    fields = {key: value for key, value in one.fields.items() if key not in ("into", "freed")}
    return event(one.kind, name, at(one.start), None if one.end is None else at(one.end), into=into, **fields)


def _renamed(item, number):
    return f"{item.split()[0]} {number}" if " " in item else number


def _amounts(rng, most, measures=("hours", "flights", "counts")):
    stated = {
        "hours": rng.randint(0, 4 * most) / 4,
        "flights": rng.randint(0, most),
        "counts": {name: rng.randint(0, 2 * most) / 2 for name in rng.sample(COUNTERS, rng.randint(1, 2))},
    }
    return {measure: stated[measure] for measure in measures if rng.random() < 0.5}


def _with_amounts(rng, one):
    most = {"flight": 5, "receive": 40, "service": 40}.get(one.kind)
    return one._replace(fields=one.fields | _amounts(rng, most)) if most else one


def _untimed_flights(rng):
    flights = []
    for tail in AIRCRAFT:
        for midnight in MIDNIGHTS:
            for _ in range(rng.choice([0, 0, 1, 2])):
                fields = {"hours": 1.5, "untimed": True} | _amounts(rng, 3)
                # Now and then two that are alike.
                flights += [Told("flight", tail, midnight, midnight + 24, fields) for _ in range(rng.choice([1, 1, 2]))]
    return flights


def _totals(rng, told):
    """Those of one item never overlap, so that it is obvious which flights each includes."""
    totals = []
    for item in *AIRCRAFT, *DEVICES:
        start = rng.randint(0, 60)
        while start < HOURS:
            end = min(start + rng.randint(1, 40), HOURS)
            if _is_in_record(told, item, start) and (amounts := _amounts(rng, 20)):
                totals.append(Told("usage", item, start, end, amounts))
            start = end + rng.randint(0, 40)
    return totals


def _is_in_record(told, item, hour):
    edges = [one.kind for one in told if one.item == item and one.kind in ("receive", "retire") and one.start <= hour]
    return edges[-1:] == ["receive"]


def _renames(rng, told):
    """New numbers, numbers that another item has given up, and swaps."""
    renames = []
    for family in list(AIRCRAFT), DEVICES[:3], DEVICES[3:5]:
        numbers, freed = {item: item.split()[-1] for item in family}, []
        received = {item: min((one.start for one in told if one.item == item), default=None) for item in family}
        for hour in range(HOURS):
            present = [item for item in family if _is_in_record(told, item, hour)]
            new, were_freed = {}, list(freed)
            if len(present) > 1 and rng.random() < 0.005:
                first, second = rng.sample(present, 2)
                new = {first: numbers[second], second: numbers[first]}
            for item in present if not new else ():
                if rng.random() < (0.3 if hour == received[item] else 0.01):
                    takes_freed = freed and rng.random() < 0.6
                    new[item] = freed.pop() if takes_freed else f"N{len(renames)}-{len(new)}"
            given_up = {numbers[item] for item in new}
            for item, number in new.items():
                renames.append(Told("renumber", item, hour, None, {"code": number, "freed": number in were_freed}))
            numbers |= new
            freed += sorted(given_up - set(new.values()))
    return renames


def _twins(rng, told):
    twins = []
    for item in rng.choice(list(AIRCRAFT)), *rng.sample(DEVICES, 2):
        own = [one for one in told if one.item == item]
        moves = {one.start for one in own if one.kind in PLACING}
        quiet = [hour for hour in range(HOURS) if hour not in moves and _is_in_record(told, item, hour)]
        if not quiet or rng.random() < 0.3:
            continue
        hour, name = rng.choice(quiet), _renamed(item, f"T{len(twins)}")
        fields = {"unit": rng.choice(UNITS)} | _amounts(rng, 80, ("hours", "counts"))
        if item in AIRCRAFT:
            fields["aircraft_type"] = AIRCRAFT[item]
        later = [one for one in own if one.start > hour]
        taken = [one for one in later if one.kind in ("flight", "usage", "failure") and rng.random() < 0.5]
        fittings = [one for one in later if one.kind in ("install", "remove")]
        if fittings and fittings[0].kind == "install":
            taken += fittings[:2]
        stays = rng.random() < 0.5 and not any(one.kind == "renumber" for one in own)
        twins.append(Twin(item, name, Told("receive", name, hour, None, fields), taken, stays))
    return twins
