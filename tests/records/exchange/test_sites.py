import random
from contextlib import suppress
from io import StringIO

import pytest
from django.core.management import call_command

from records.accounts.models import User
from records.catalogue.models import Device, DeviceType
from records.documents.attaching import attach, withdraw
from records.documents.models import Document
from records.errors import Refused
from records.exchange.history import with_contents
from records.exchange.incoming import Conflicts, Gap
from records.exchange.models import Origin, Parcel
from records.exchange.views import _worded
from records.importing.reading import read_events
from records.journal.directory import Directory
from records.journal.models import Event, Head
from records.journal.problems import JournalError
from records.journal.times import moment
from records.journal.write import correct, submit, void
from tests.support.histories import DEVICES, as_events, history
from tests.support.story import device, event, helicopter, line_of, readiness, tell

OPERATOR = User.operator()


def flight(day, hours=1, **fields):
    return event("flight", "0601", f"2020-02-{day:02} 10:00", f"2020-02-{day:02} {10 + hours}:00", **fields)


def number_of(**fields):
    return Event.objects.in_force().get(**fields).pk


def amend_at_random(rng, times):
    """Correct, void, or void and enter again, wherever the rules allow it."""
    for _ in range(times):
        entries = list(Directory().events(Event.objects.in_force().order_by("id")))
        entry = rng.choice(entries[-5:] if rng.random() < 0.4 else entries)
        same = entry.values
        same |= {"start": moment(entry.start), "end": entry.end and moment(entry.end)}
        with suppress(JournalError):
            if (roll := rng.random()) < 0.6:
                changed = {"start": moment(entry.start - 600)} if roll < 0.3 else {"code": rng.choice(["", "x"])}
                correct(OPERATOR, entry.id, same | changed, "misread")
            else:
                void(OPERATOR, [entry.id], "not ours")
                if roll < 0.75:
                    tell(same)


def live(seed):
    rng, events = random.Random(seed), as_events(history(seed, usage=True))
    tell(*events)
    amend_at_random(rng, 12)
    return rng


def figures():
    return [
        (year["year"], [round(hours, 6) for hours in year["hours"]], year["counts"], year["failures"])
        for year in readiness(years=(2020, 2021))["years"]
    ]


@pytest.mark.parametrize("seed", range(2))
def test_overlapping_files_and_a_csv_give_the_same_events_and_report(sites, seed, tmp_path):
    with sites.at("unit"):
        rng = live(seed)
        events, report, last = sites.in_force(), figures(), Head.read().number
        first, second = sorted(rng.sample(range(1, last), 2))
        files = [sites.send(0, first), sites.send(rng.randint(0, first), second), sites.send(second)]
        text = StringIO()
        call_command("export", "events", stdout=text)
        (tmp_path / "events.csv").write_text(text.getvalue(), "utf-8")
    with sites.at("depot"):
        for path in files:
            sites.receive(path)
        assert not any(sites.receive(path).submission for path in files)
        assert (sites.in_force(), figures()) == (events, report)
        relayed = sites.send()
    with sites.at("command"):
        for path in files[0], relayed, *files:
            sites.receive(path)
        assert sites.in_force() == events
    with sites.at("spreadsheet"):
        submit(OPERATOR, read_events(tmp_path / "events.csv"), source="import")
        assert (sites.in_force(), figures()) == (events, report)


@pytest.mark.parametrize("seed", range(2))
def test_two_sites_that_began_from_one_spreadsheet_agree_and_fall_silent(sites, seed):
    rng, path = random.Random(seed), None
    for name in "ab":
        with sites.at(name):
            tell(*as_events(history(seed, usage=True)))
    for turn, name in enumerate("ababab"):
        with sites.at(name):
            stored = path and sites.receive(path).submission
            if turn < 3:
                amend_at_random(rng, 5)
                expected = sites.in_force()
            assert sites.in_force() == expected
            assert turn < 4 or not stored
            path = sites.send()


def test_a_gap_is_named(sites):
    with sites.at("unit"):
        helicopter()
        for day in 1, 2, 3:
            tell(flight(day))
        first, third = sites.send(0, 1), sites.send(3)
    with sites.at("depot"):
        sites.receive(first)
        with pytest.raises(Gap, match="Submissions 2 to 3 .* starts after submission 1"):
            sites.receive(third)
        assert Head.read().number == 1


def test_conflicts_are_listed_by_record_and_nothing_is_stored(sites):
    with sites.at("unit"):
        helicopter()
        tell(flight(1))
        start = sites.send()
        correct(OPERATOR, number_of(kind="flight"), flight(1, 2), "longer")
        tell(flight(2), flight(3))
        later = sites.send(2)
    with sites.at("depot"):
        sites.receive(start)
        (ours,) = correct(OPERATOR, number_of(kind="flight"), flight(9), "another day").event_ids
        (clashing,) = tell(flight(3, 4)).event_ids
        before = sites.in_force(), Origin.objects.count()

        with pytest.raises(Conflicts):
            sites.receive(later)

        assert [(c["code"], c["record"], c["conflicts_with"]) for c in Parcel.objects.first().conflicts] == [
            ("both_corrected", "flight 0601 2020-02-01T10:00:00Z", ours),
            ("overlapping_flights", "flight 0601 2020-02-03T10:00:00Z", clashing),
        ]
        assert _worded(Parcel.objects.first().conflicts[0]["record"]) == "Flight 0601, 2020-02-01 10:00"
        assert (sites.in_force(), Origin.objects.count()) == before
        void(OPERATOR, [ours, clashing], "the unit is right")
        assert sites.receive(later).outcome["stored"] == 3
        assert line_of("CP 1").meter.hours() == 4


def test_equal_sorties_stay_apart_and_a_correction_can_be_taken_back(sites):
    sortie = event("usage", "0601", "2020-03-01", hours=1, flights=1)
    with sites.at("unit"):
        helicopter()
        DeviceType.objects.filter(name="CP").update(clock="calendar")
        tell(sortie, flight(1))
        files = [sites.send()]
        tell(sortie, sortie)
        for hours in 2, 1:
            correct(OPERATOR, number_of(kind="flight"), flight(1, hours), "again")
        files.append(sites.send(2))
        events = sites.in_force()
    with sites.at("depot"):
        for path in files:
            sites.receive(path)
        assert (sites.in_force(), line_of("CP 1").meter.hours()) == (events, 3)
        assert DeviceType.named("CP").clock == "calendar"


def test_simulated_records_do_not_enter_a_real_site(sites):
    with sites.at("demo"):
        helicopter()
        Head.objects.update(simulated=True)
        path = sites.send()
    with sites.at("real"):
        helicopter()
        with pytest.raises(Refused, match="simulated"):
            sites.receive(path)
    with sites.at("empty"):
        sites.receive(path)
        assert Head.read().simulated


def cards(name):
    meters = {str(one): line_of(str(one)).meter for one in with_contents(device(name))}
    return {name: (round(meter.hours_since_new(), 6), meter.flights()) for name, meter in meters.items()}


@pytest.mark.parametrize("seed", range(2))
def test_a_handed_over_device_has_the_same_hours_and_the_journal_can_follow(sites, seed):
    with sites.at("unit"):
        live(seed)
        names = [name for name in DEVICES[1::2] if name in map(str, Device.objects.for_user(OPERATOR))]
        packages = {name: (sites.hand_over(name), cards(name)) for name in names}
        journal, events = sites.send(), sites.in_force()
    assert any(hours for _, shown in packages.values() for hours, _ in shown.values())
    for name, (path, shown) in packages.items():
        with sites.at(name):
            assert all(card["agree"] for card in sites.receive(path).outcome["devices"])
            assert cards(name) == shown
    with sites.at(name):
        sites.receive(journal)
        assert sites.in_force() == events


def test_a_package_carries_documents_and_later_changes_but_no_other_flights(sites):
    with sites.at("unit"):
        helicopter()
        tell(flight(1, 2), event("remove", "SK-1 007", "2020-02-05"), flight(6))
        (failure,) = tell(event("failure", "CP 1", "2020-02-02")).event_ids
        scan, _ = attach(OPERATOR, device("SK-1 007"), "metryka.pdf", [b"scan"], "Metryka")
        attach(OPERATOR, Event.objects.get(id=failure), "protokół.pdf", [b"protocol"])
        correct(OPERATOR, failure, event("failure", "CP 1", "2020-02-03"), "a day later")
        first = sites.hand_over("SK-1 007")
        withdraw(OPERATOR, scan.pk, "wrong card")
        correct(OPERATOR, number_of(kind="flight", start__day=1), flight(20), "wrong date")
        second = sites.hand_over("SK-1 007")
    with sites.at("depot"):
        assert [sites.receive(first).outcome["documents"] for _ in range(2)] == [2, 0]
        assert (Event.objects.filter(kind="flight").count(), line_of("CP 1").meter.hours()) == (1, 2)
        protocol = Document.objects.get(event=number_of(kind="failure"))
        assert (protocol.name, protocol.path.read_bytes()) == ("protokół.pdf", b"protocol")
        for path in second, first:
            sites.receive(path)
        assert line_of("CP 1").meter.hours() == 0
        assert Document.objects.get(uid=scan.uid).withdrawn_because == "wrong card"


def test_a_former_parent_does_not_block_a_later_package(sites):
    with sites.at("unit"):
        helicopter()
        tell(flight(1), event("remove", "SK-1 007", "2020-02-02"), event("remove", "CP 1", "2020-02-03"))
        tell(event("install", "SK-1 007", "2020-02-04", into="0601", position="server"))
        module = sites.hand_over("CP 1")
        tell(
            event("remove", "SK-1 007", "2020-02-05"),
            event("receive", "SK-1 008", "2020-02-05", unit="Unit 1"),
            event("install", "SK-1 008", "2020-02-05", into="0601", position="server"),
            flight(6, 2),
        )
        successor = sites.hand_over("SK-1 008")
    with sites.at("depot"):
        assert [sites.receive(path).outcome["devices"][0]["hours_here"] for path in (module, successor)] == [1, 2]
