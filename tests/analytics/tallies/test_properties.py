import random

import numpy as np
import pytest
from django.db import transaction

from analytics.tallies.refresh import refresh
from records.accounts.models import User
from records.catalogue.models import Unit
from records.common.derived.rebuilding import rebuild
from records.journal import times
from records.journal.kinds import PLACING
from records.journal.write import void
from tests.support import histories
from tests.support.story import readiness, tell
from tests.support.tallied import tallies

pytestmark = [pytest.mark.django_db, pytest.mark.slow, pytest.mark.parametrize("seed", range(12))]
END = histories.HOURS + 3


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    """Stops the clock soon after the history, while some of its work is still going on."""
    hand = {"hour": END}
    monkeypatch.setattr(times, "now", lambda: times.seconds(histories.at(hand["hour"])))
    return hand


def tell_in_pieces(events, rng):
    """Moves first, and then everything else shuffled as late paperwork, with tallies refreshed along the way."""
    moves, rest = [e for e in events if e["kind"] in PLACING], [e for e in events if e["kind"] not in PLACING]
    late_moves = [e for e in moves if e["kind"] == "transfer" and "serial" not in e]
    tell(*(e for e in moves if e not in late_moves))
    rest += late_moves
    rng.shuffle(rest)
    for start in range(0, len(rest), 9):
        refresh()
        tell(*rest[start : start + 9])
    refresh()


def test_incremental_tallies_equal_a_slow_reading_and_a_rebuild(seed, clock):
    told = histories.history(seed)
    events = histories.as_events(told)
    for first in range(0, histories.HOURS, 15):
        clock["hour"] = first + 15
        tell(*(e for e, one in zip(events, told, strict=True) if first <= one[2] < first + 15))
        refresh()
    clock["hour"] = END
    refresh()
    incremental = tallies()
    assert {key: value for key, value in incremental.items() if key[-1] != "failures"} == histories.slow_tallies(
        told, END
    )
    assert sum(value for key, value in incremental.items() if key[-1] == "failures") == sum(
        e["kind"] == "failure" for e in events
    )
    rebuild()
    assert tallies() == incremental


def test_the_order_of_entry_is_irrelevant(seed):
    events, rng = histories.as_events(histories.history(seed, usage=True)), random.Random(seed)
    with transaction.atomic():
        tell_in_pieces(events, rng)
        late = tallies()
        transaction.set_rollback(True)
    tell(*rng.sample(events, len(events)))
    refresh()
    assert tallies() == pytest.approx(late)


def test_voids_keep_tallies_equal_to_a_rebuild(seed):
    events, rng = histories.as_events(histories.history(seed, usage=True)), random.Random(seed)
    ids = tell(*events).event_ids
    voidable = [pk for pk, e in zip(ids, events, strict=True) if e["kind"] == "transfer" or e["kind"] not in PLACING]
    for pk in rng.sample(voidable, 8):
        refresh()
        void(User.operator(), [pk], "never happened")
    refresh()
    incremental = tallies()
    rebuild()
    assert tallies() == pytest.approx(incremental)


def test_hours_add_up_to_each_life_and_units_to_the_fleet(seed):
    told = histories.history(seed, usage=True)
    tell(*histories.as_events(told))
    for group in readiness(by="serial")["groups"]:
        name = f"{group['device_type']} {group['serial']}"
        edges = [start for kind, item, start, *_ in told if item == name and kind in ("receive", "retire")] + [END]
        assert sum(group["hours"]) == pytest.approx(sum(edges[1::2]) - sum(edges[: len(edges) // 2 * 2 : 2]))
    fleet, units = readiness()["total"], [readiness(unit=unit.name)["total"] for unit in Unit.objects.all()]
    for key in "hours", "counts", "failures", "implied_passages":
        assert sum(np.array(unit[key]) for unit in units) == pytest.approx(np.array(fleet[key]))
