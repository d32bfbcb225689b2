"""Counts, stated hours, untimed flights, later receipts, renames and merges, over random histories."""

import random
from collections import Counter
from io import StringIO

import pytest
from django.apps import apps
from django.core.management import call_command
from django.db import transaction

from records.accounts.models import User
from records.catalogue.models import DeviceType
from records.common.derived.rebuilding import rebuild
from records.common.derived.tasks import refresh_derived
from records.importing.reading import read_events
from records.journal import times
from records.journal.chain import verify
from records.journal.kinds import NAMING, PLACING
from records.journal.models import Event
from records.journal.write import submit, void
from records.planning.intervals.models import Interval
from tests.support import histories, lives
from tests.support.seeds import seeds
from tests.support.slow_cards import assert_cards_are_right
from tests.support.story import tell
from tests.support.tallied import tallies

pytestmark = [pytest.mark.django_db, pytest.mark.slow, pytest.mark.parametrize("seed", seeds(2))]


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    monkeypatch.setattr(times, "now", lambda: times.seconds(histories.at(lives.END)))


@pytest.fixture(autouse=True)
def programme(db):
    lives.weigh_cycles()
    for name in "Box", "Card":
        device_type = DeviceType.objects.get_or_create(name=name)[0]
        Interval.objects.create(device_type=device_type, name="Check", code="C", is_main=True, hours=10, flights=9)
        Interval.objects.create(device_type=device_type, name="Starts", code="S", counts={"starts": 15})


def stored_results():
    """The tallies, due points and findings, once they have caught up."""
    refresh_derived(True)
    rows = Counter()
    for label in "planning.DuePoint", "recording.Finding":
        # The due points of an item that has left the record stay in their table, where nobody sees them.
        for row in apps.get_model(label).objects.for_user(User.operator()).values():
            rows[label, *(_comparable(value) for name, value in row.items() if name != "id")] += 1
    return tallies(), rows


def _comparable(value):
    return repr(round(value, 6) if isinstance(value, float) else value)


def assert_equal_to_a_rebuild():
    counted, rows = stored_results()
    rebuild()
    counted_anew, rows_anew = stored_results()
    assert counted_anew == pytest.approx(counted)
    assert rows_anew == rows
    assert {label for label, *_values in rows} == {"planning.DuePoint", "recording.Finding"}


def tell_late(events, rng):
    """Moves and names first, and the rest as late paperwork. Like sorties go together, or one would be a repeat."""
    first = [one for one in events if one["kind"] in PLACING | NAMING]
    tell(*rng.sample(first, len(first)))
    pieces = [[] for _ in range(6)]
    piece_of = {}
    for one in rng.sample(events, len(events)):
        if one not in first:
            alike = one["kind"], one["start"], one["end"]
            piece_of.setdefault(alike, rng.choice(pieces)).append(one)
    for piece in filter(None, pieces):
        refresh_derived(True)
        tell(*piece)


def test_cards_equal_a_slow_reading_in_any_order_of_entry(seed):
    life, rng = lives.life(seed), random.Random(seed)
    events = life.as_dated()

    def at_once():
        tell(*rng.sample(events, len(events)))

    def day_by_day():
        for first in range(0, histories.HOURS, 24):
            tell(*(one for one in events if histories.at(first) <= one["start"] < histories.at(first + 24)))

    def renames_last():
        for part in life.with_late_renames():
            tell(*part)

    found = []
    for enter in at_once, day_by_day, renames_last:
        with transaction.atomic():
            enter()
            life.merge_twins()
            assert_cards_are_right(life)
            refresh_derived(True)
            found.append(tallies())
            verify()
            transaction.set_rollback(True)
    assert found[1] == pytest.approx(found[0]) and found[2] == pytest.approx(found[0])


def test_stored_results_follow_late_paperwork_merges_and_voids(seed):
    life, rng = lives.life(seed), random.Random(seed)
    tell_late(life.as_dated(), rng)
    assert_equal_to_a_rebuild()
    life.merge_twins()
    assert_cards_are_right(life)
    assert_equal_to_a_rebuild()
    voidable = list(Event.objects.in_force().filter(kind__in=["flight", "usage"]).order_by("id"))
    for one in rng.sample(voidable, 4):
        void(User.operator(), [one.pk], "Never happened")
        refresh_derived(True)
    assert_equal_to_a_rebuild()
    verify()


def test_an_export_imports_to_the_same_totals_and_adds_nothing_at_home(seed, tmp_path):
    life, path, text = lives.life(seed), tmp_path / "events.csv", StringIO()
    with transaction.atomic():
        for part in life.with_late_renames():
            tell(*part)
        life.merge_twins()
        call_command("export", "events", stdout=text)
        path.write_text(text.getvalue(), "utf-8")
        assert submit(User.operator(), read_events(path), source="import").stored == 0
        transaction.set_rollback(True)
    submit(User.operator(), read_events(path), source="import")
    assert_cards_are_right(life)
    verify()
