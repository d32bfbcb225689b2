import random
from collections import Counter
from datetime import timedelta

import pytest
from django.utils import timezone
from pytest import approx

from analytics.missions.board import Board
from analytics.missions.models import Fitment, Mission, Position, System
from analytics.missions.refresh import refresh
from records.accounts.models import User
from records.catalogue.models import AircraftType
from records.common.derived.rebuilding import rebuild
from records.common.derived.tasks import refresh_derived
from tests.support.histories import as_events, at
from tests.support.squadron import asked
from tests.support.story import event, tell

SLOTS = ["a", "b", "c"]


@pytest.fixture
def clock(monkeypatch):
    return lambda moment: monkeypatch.setattr(timezone, "now", lambda: moment - timedelta(seconds=1))


def random_life(seed, hours):
    """Events in the order of their starts, and for each hour and aircraft which positions were down."""
    rng, down = random.Random(seed), {}
    boxes, fitted, unfit_until = [f"Box {n}" for n in range(7)], {}, Counter()
    told = [("receive", tail, 0, None, {"aircraft_type": "Mi-8", "unit": "Unit 1"}) for tail in "AB"]
    told += [("receive", box, 0, None, {"unit": "Unit 1"}) for box in boxes]
    for hour in range(hours):
        for tail in "AB":
            for slot in SLOTS:
                if (tail, slot) in fitted and rng.random() < 0.05:
                    told.append(("remove", fitted.pop((tail, slot)), hour, None, {}))
                elif (tail, slot) not in fitted and rng.random() < 0.5:
                    fitted[tail, slot] = rng.choice([box for box in boxes if box not in fitted.values()])
                    told.append(("install", fitted[tail, slot], hour, None, {"into": tail, "position": slot}))
            if rng.random() < 0.3:
                told.append(("flight", tail, hour, hour + 1, {}))
            if hour and rng.random() < 0.03:
                told.append(("transfer", tail, hour, None, {"unit": rng.choice(["Unit 1", "Unit 2"])}))
        for item in ["A", "B", *boxes]:
            if rng.random() < 0.06:
                kind = rng.choice(["failure", "service", "awaiting_parts", "usage"]) if " " in item else "maintenance"
                end = hour + (30 if kind == "usage" else rng.randint(0, 8))
                told.append((kind, item, hour, end, {"hours": 20} if kind == "usage" else {}))
                if kind not in ("awaiting_parts", "usage"):
                    unfit_until[item] = max(unfit_until[item], end)
        for tail in "AB":
            fit = [
                s for s in SLOTS if (tail, s) in fitted and max(unfit_until[tail], unfit_until[fitted[tail, s]]) <= hour
            ]
            down[hour, tail] = set(SLOTS) - set(fit)
    return told, down


def leaves(value):
    if isinstance(value, dict | list):
        return [leaf for inner in (value.values() if isinstance(value, dict) else value) for leaf in leaves(inner)]
    return [value]


@pytest.mark.parametrize("seed", range(3))
def test_incremental_results_and_the_board_equal_a_slow_reading_and_a_rebuild(db, clock, seed):
    told, down = random_life(seed, 90)
    system = System.objects.create(name="Trio")
    for slot in SLOTS:
        Position.objects.create(system=system, name=slot)
    Mission.objects.create(system=system, name="Two", hours=1, requires=[{"at_least": 2, "of": SLOTS}])
    Fitment.objects.create(system=system, aircraft_type=AircraftType.objects.create(name="Mi-8"))
    for now in range(10, 91, 10):
        clock(at(now))
        tell(*as_events([one for one in told if now - 10 <= one[2] < now]))
        board = Board(User.operator())
        for line in board.lines(list(board.aircraft)):
            assert {slot.position.name for slot in line.slots if slot.cause} == down[now - 1, line.aircraft.tail]
        refresh()
    incremental = asked(refreshed=False, year=None, by="unit")
    assert [year["year"] for year in incremental["years"]] == [2020, 2021]
    total = incremental["total"]
    assert total["standing_hours"]["full"] == sum(not names for names in down.values())
    assert total["missions"][0]["lost_hours"] == sum(len(names) > 1 for names in down.values())
    assert sum(entry["lost_hours"] for entry in incremental["ranking"]) == approx(total["missions"][0]["lost_hours"])
    assert rebuild()["missions"] == 2
    assert leaves(asked(year=None, by="unit")) == approx(leaves(incremental))


def test_the_running_period_grows_by_the_clock_until_something_changes(system, clock):
    start = timezone.now().replace(year=2022, month=12, day=30, hour=0, minute=0, second=0, microsecond=0)
    clock(start + timedelta(hours=1))
    tell(event("failure", "RADIO-TAC A", start, start + timedelta(hours=10)))
    refresh()
    for hours, lost, pending in (7, 7, 0), (12, 10, 1), (49, 10, 2):
        clock(start + timedelta(hours=hours))
        answer = asked(refreshed=False, year=2022)
        assert (answer["total"]["missions"][1]["lost_hours"], answer["pending"]) == (lost, pending)
        assert answer["ranking"][0]["lost_hours"] == lost
    assert asked(year=2023)["total"]["hours"] == 2


def test_only_the_aircraft_touched_is_measured_again(system):
    refresh_derived()
    tell(event("failure", "SK-1 A", "2021-03-01"))
    assert (refresh(), refresh()) == (1, 0)


def test_a_flight_elsewhere_moves_a_device_s_own_total(system):
    tell(
        event("remove", "SK-1 A", "2021-01-02"),
        event("remove", "SK-1 B", "2021-01-02"),
        event("install", "SK-1 A", "2021-01-02", into="B", position="server"),
        event("usage", "SK-1 A", "2021-01-01", "2021-01-02", hours=10),
    )
    assert asked(aircraft="A")["total"]["positions"][0]["operating_hours"] == approx(5)
    tell(event("flight", "B", "2021-01-02 00:00", "2021-01-02 10:00"))
    assert asked(aircraft="A")["total"]["positions"][0]["operating_hours"] == 0
