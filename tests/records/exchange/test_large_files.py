"""Files that are stored in parts, and files with events in the future."""

import tracemalloc
import zipfile
from datetime import datetime, timedelta
from unittest.mock import patch

import pytest
from django.utils import timezone

from records.accounts.models import User
from records.exchange import archive, exchange_files, incoming, parts
from records.exchange.incoming import Conflicts
from records.exchange.models import Origin, Parcel
from records.journal.chain import verify
from records.journal.models import Event, Head
from records.journal.write import correct, void
from tests.support import lives
from tests.support.seeds import seeds
from tests.support.slow_cards import assert_cards_are_right
from tests.support.story import event, helicopter, tell

OPERATOR = User.operator()
TODAY = datetime.now().replace(hour=8, minute=0, second=0, microsecond=0)


def flight(day, hours=1, tail="0601", since=datetime(2020, 2, 1, 8)):
    start = since + timedelta(days=day)
    return event("flight", tail, start.isoformat(), (start + timedelta(hours=hours)).isoformat())


def in_parts_of(size, monkeypatch):
    monkeypatch.setattr(parts, "MOST_AT_ONCE", size)
    monkeypatch.setattr(parts, "PART", size)


def a_year_ahead():
    return patch.object(timezone, "now", return_value=timezone.now() + timedelta(days=365))


@pytest.mark.parametrize("seed", seeds(1))
def test_parts_come_to_the_same_as_one_submission(sites, seed, monkeypatch):
    life = lives.life(seed)
    with sites.at("unit"):
        lives.weigh_cycles()
        tell(*life.as_dated())
        life.merge_twins()
        path, events = sites.send(), sites.in_force()
    in_parts_of(10, monkeypatch)
    with sites.at("depot"):
        arrived = sites.receive(path)
        assert 1 == arrived.first_submission < arrived.submission_id == verify().number
        assert (sites.in_force(), arrived.outcome["stored"]) == (events, events.total())
        assert_cards_are_right(life)
        assert not sites.receive(path).submission


def test_equal_sorties_corrections_and_voids_cross_the_parts(sites, monkeypatch, administrator, pages):
    sortie = event("flight", "0601", "2020-06-01", hours=1.5)
    with sites.at("unit"):
        helicopter()
        first, second, *_ = tell(*map(flight, range(5)), *[sortie] * 5).event_ids
        correct(OPERATOR, first, flight(0, 2), "longer")
        void(OPERATOR, [second], "never flew")
        tell(flight(1, 3))
        path, events = sites.send(), sites.in_force()
    in_parts_of(2, monkeypatch)
    helicopter()
    tell(flight(2), sortie, sortie)
    arrived = sites.receive(path)
    assert (sites.in_force(), arrived.outcome["stored"]) == (events, 7)
    stored = Event.objects.filter(submission=arrived.first_submission).first()
    administrator.save()
    assert "From another site" in pages(administrator).get(stored.get_absolute_url()).text


def test_conflicts_in_several_parts_are_all_listed_and_nothing_is_stored(sites, monkeypatch):
    with sites.at("unit"):
        helicopter()
        tell(*map(flight, range(8)))
        path = sites.send()
    in_parts_of(2, monkeypatch)
    helicopter()
    clashing = tell(flight(3, 2), flight(7, 2)).event_ids
    before = Head.read().hash
    with pytest.raises(Conflicts) as refusal:
        sites.receive(path)
    assert [conflict["conflicts_with"] for conflict in refusal.value.listed] == list(clashing)
    assert (verify().hash, Origin.objects.count(), Parcel.objects.get().submission) == (before, 0, None)


def test_a_conflict_between_two_parts_names_lines_and_no_event_that_was_never_stored(sites, monkeypatch, tmp_path):
    with sites.at("unit"):
        helicopter()
        tell(flight(0), flight(1))
        source = zipfile.ZipFile(sites.send())
    with archive.writing(tmp_path / "overlapping.zslx") as writer:
        for name in source.namelist():
            writer.add(name, [source.read(name).replace(b"2020-02-02T08:00", b"2020-02-01T08:30")])
    in_parts_of(1, monkeypatch)
    with pytest.raises(Conflicts):
        sites.receive(tmp_path / "overlapping.zslx")
    (conflict,) = Parcel.objects.get().translated_conflicts
    assert conflict["conflicts_with"] is None
    assert f"overlap. See line {conflict['line'] - 1} (Flight" in conflict["message"]


@pytest.mark.slow
def test_memory_does_not_grow_with_the_flights_in_a_file(sites, monkeypatch):
    with sites.at("unit"):
        helicopter()
        paths = []
        for days in range(100), range(100, 600):
            tell(*map(flight, days))
            paths.append(sites.send())
    in_parts_of(60, monkeypatch)
    monkeypatch.setattr(archive, "CHUNK", 2**13)

    def peak(path):
        tracemalloc.start()
        try:
            incoming.read(exchange_files.arriving(OPERATOR, path.name), path, dry_run=True)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    small, large = paths
    # It fills the caches, which would otherwise count against the file that is measured first.
    incoming.read(exchange_files.arriving(OPERATOR, large.name), large, dry_run=True)
    # Six times the flights. As one submission they take more than three times the memory.
    assert peak(large) < 2 * peak(small)


@pytest.mark.parametrize("size", [1000, 1])
def test_future_events_that_the_sender_has_withdrawn_leave_their_net_effect(sites, size, monkeypatch):
    with sites.at("unit"):
        helicopter()
        (misdated,) = tell(flight(0)).event_ids
        start = sites.send()
        with a_year_ahead():
            voided, corrected = tell(flight(100, since=TODAY), flight(101, since=TODAY)).event_ids
            (moved,) = correct(OPERATOR, misdated, flight(102, since=TODAY), "wrong day").event_ids
            received = tell(event("receive", "SK-1 9", f"{TODAY + timedelta(90):%F}", unit="Unit 1")).event_ids
        standing = sites.send()
        void(OPERATOR, [voided, *received], "the clock was wrong")
        correct(OPERATOR, corrected, flight(1), "the clock was wrong")
        correct(OPERATOR, moved, flight(2), "the clock was wrong")
        settled, events = sites.send(), sites.in_force()
    in_parts_of(size, monkeypatch)
    with sites.at("depot"):
        sites.receive(start)
        with pytest.raises(Conflicts) as refusal:
            sites.receive(standing)
        assert {conflict["code"] for conflict in refusal.value.listed} == {"in_future"}
        outcome = sites.receive(settled).outcome
        assert (sites.in_force(), outcome["stored"], outcome["withdrawn"]) == (events, 2, 1)
        assert not Event.objects.filter(start__gt=timezone.now()).exists()
        assert not sites.receive(standing).submission
