"""An import in parts ends as a plain one does, and says where it stands when it cannot."""

import random
from collections import Counter
from io import StringIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.db import transaction

from records.accounts.models import User
from records.common.jobs.models import Job
from records.common.jobs.running import run_job
from records.importing import limits, parts
from records.importing.mapping import Mapping
from records.importing.models import Import
from records.importing.running import import_file, import_in_parts
from records.journal import chain, write
from records.journal.directory import Directory
from records.journal.models import Event, Stay, Submission
from tests.support.lives import life
from tests.support.seeds import seeds

OPERATOR = User.operator()
FLIGHTS = "kind,start,end,aircraft\n" + "".join(
    f"flight,2024-05-0{day} 10:00,2024-05-0{day} 11:00,0601\n" for day in (1, 2, 3, 4)
)
IN_THE_WAY = {"kind": "flight", "aircraft": "0601", "start": "2024-05-03 10:30", "end": "2024-05-03 12:00"}


@pytest.fixture(autouse=True)
def smallest_parts(monkeypatch):
    monkeypatch.setattr(limits, "PART_EVENTS", 1)
    monkeypatch.setattr(parts, "PAUSE_SECONDS", 0)
    monkeypatch.setattr(parts, "refresh_statistics", lambda: None)


def records():
    events = Counter(event.content for event in Directory().events(Event.objects.in_force()))
    names = "device__type__name", "device__serial", "aircraft__tail", "parent__serial", "unit__name"
    return events, Counter(Stay.objects.values_list(*names, "position", "start", "end", "life"))


def after(work):
    with transaction.atomic():
        work()
        found = records()
        transaction.set_rollback(True)
    return found


def zsl(*arguments):
    call_command("import", *map(str, arguments), stdout=(printed := StringIO()))
    return printed.getvalue()


def after_part(monkeypatch, number, then):
    """Have something happen between two parts."""
    store, calls = parts._store_part, []

    def storing(*arguments):
        calls.append(arguments)
        if len(calls) == number + 1:
            then()
        return store(*arguments)

    monkeypatch.setattr(parts, "_store_part", storing)


def crash():
    raise KeyboardInterrupt


def work():
    for pk in Job.objects.filter(state="waiting").values_list("id", flat=True):
        run_job(pk)
    return Import.objects.get()


@pytest.mark.parametrize("seed", seeds(1))
def test_a_shuffled_life_ends_as_in_a_plain_import(seed, monkeypatch):
    monkeypatch.setattr(limits, "PART_EVENTS", 50)
    events = life(seed).as_dated()
    random.Random(seed).shuffle(events)
    batch = write.Batch.of(events)
    plain = after(lambda: write.submit(OPERATOR, batch, source="import"))

    _receipt, groups = parts.plan(OPERATOR, batch)
    parts.store(Import(name="life"), OPERATOR, groups, lambda share: None)

    assert records() == plain
    assert Submission.objects.count() > 3


@pytest.mark.parametrize(
    "rows",
    [
        # Equal sorties with no clock times, far apart in the file, and a total that says the same.
        "flight,2024-05-01,0601,,,,,1\nflight,2024-05-02,0601,,,,,1\nflight,2024-05-01,0601,,,,,1\n"
        "usage,2024-05-01,0601,,,,,1\nflight,2024-05-01,0601,,,,,1\nflight,2024-05-03,0601,,,,,2\n",
        # The same sortie under an aircraft's old number and its new one.
        "flight,2024-05-01,0601,,,,,1\nflight,2024-05-01,0701,,,,,1\nrenumber,2024-06-01,0601,,,,0701,\n",
        # Two devices swap places at one instant.
        "install,2024-06-01,0601,SK-1,A,two,,\ninstall,2024-06-01,0601,SK-1,B,one,,\n"
        "remove,2024-06-01,,SK-1,A,,,\nremove,2024-06-01,,SK-1,B,,,\nflight,2024-05-02,0601,,,,,1\n",
        # Two aircraft swap numbers at the instant when a device goes into one of them.
        "remove,2024-05-01,,SK-1,A,,,\ninstall,2024-06-01,0602,SK-1,A,one,,\nremove,2024-05-01,,SK-1,B,,,\n"
        "renumber,2024-06-01,0601,,,,0602,\nrenumber,2024-06-01,0602,,,,0601,\n"
        "renumber,2024-06-01,,SK-1,B,,C,\nretire,2024-06-01,,SK-1,C,,,\n",
        # A rotation before the stored one, whose installation cannot stand alone.
        "remove,2024-02-10,,SK-1,A,,,\ninstall,2024-02-01,0601,SK-1,A,two,,\nflight,2024-05-02,0601,,,,,1\n",
    ],
)
def test_events_that_belong_together_end_as_in_a_plain_import(small_fleet, saved, rows):
    stored = [{"kind": "flight", "aircraft": "0601", "start": "2024-05-01", "hours": 1}] if "usage" in rows else []
    for serial, position in ("A", "one"), ("B", "two"):
        device = {"device_type": "SK-1", "serial": serial}
        stored.append({"kind": "receive", "start": "2024-01-01", "unit": "Unit 1", **device})
        stored.append({"kind": "install", "start": "2024-03-01", "aircraft": "0601", "position": position, **device})
    write.record(OPERATOR, stored)
    file = saved("kind,start,aircraft,device_type,serial,position,code,hours\n" + rows)
    plain = after(lambda: import_file(OPERATOR, file, Mapping()))

    _attempt, item = import_in_parts(OPERATOR, file, Mapping(), lambda share: None)

    assert records() == plain
    assert len(item.submissions) > 1
    assert zsl(file, "--in-parts").startswith("Stored 0 events; skipped")


def test_a_fault_in_the_last_line_stores_nothing(small_fleet, saved, capsys):
    with pytest.raises(SystemExit):
        zsl(saved(FLIGHTS + "flight,2024-05-04 10:30,2024-05-04 12:00,0601\n"), "--in-parts")

    assert "Nothing was stored." in capsys.readouterr().err
    assert (Submission.objects.count(), Import.objects.count()) == (1, 0)


def test_it_resumes_after_a_crash_and_is_voided_as_one(small_fleet, saved, monkeypatch, pages, analyst):
    before, file = records(), saved(FLIGHTS)
    after_part(monkeypatch, 2, crash)
    with pytest.raises(KeyboardInterrupt):
        zsl(file, "--in-parts")
    assert "Only part of an imported file" in pages(analyst).get("/").text

    assert (
        zsl(file, "--in-parts") == "Stored 4 events in 4 parts, from submission 2 to 5; skipped 0 already recorded.\n"
    )
    assert Import.objects.get().state == "imported"
    assert "Only part of an imported file" not in pages(analyst).get("/").text

    assert zsl("--void", 4, "--reason", "Wrong file") == "Voided 4 events as submission 6.\n"
    assert records() == before
    chain.verify()


def test_a_conflicting_save_stops_it_and_names_the_ways_on(small_fleet, saved, monkeypatch, capsys):
    file = saved(FLIGHTS)
    after_part(monkeypatch, 1, lambda: write.record(OPERATOR, [IN_THE_WAY]))
    with pytest.raises(SystemExit, match="2"):
        zsl(file, "--in-parts")

    told = capsys.readouterr().err
    assert "line 4: Two flights of 0601 overlap. See event 26" in told
    assert "Stored so far, and in force: 2 events." in told
    assert "zsl import --void 2" in told
    assert "Nothing was stored" not in told
    assert zsl(file, "--in-parts", "--skip-refused").startswith("Stored 3 events in 3 parts")
    assert [problem["line"] for problem in Import.objects.get().problems] == [4]


def test_voiding_it_stops_the_run(small_fleet, saved, monkeypatch, capsys):
    before = records()
    after_part(monkeypatch, 2, lambda: zsl("--void", 2, "--reason", "Wrong file"))
    with pytest.raises(SystemExit):
        zsl(saved(FLIGHTS), "--in-parts")

    assert "voided or finished elsewhere" in capsys.readouterr().err
    assert records() == before


@pytest.mark.parametrize(("action", "stored"), [("leave-out", 3), ("give-up", 2)])
def test_the_wizard_offers_parts_and_ways_on(small_fleet, pages, administrator, monkeypatch, action, stored):
    monkeypatch.setattr(limits, "LARGE_EVENTS", 4)
    client = pages(administrator)
    client.post("/imports/", {"file": SimpleUploadedFile("log.csv", FLIGHTS.encode())})
    address = work().get_absolute_url()
    assert "Import in parts" in client.get(address).text

    after_part(monkeypatch, 1, lambda: write.record(OPERATOR, [IN_THE_WAY]))
    client.post(f"{address}step/", {"action": "confirm-in-parts"})
    assert work().state == "partial"
    page = client.get(address).text
    assert "Events stored so far: 2." in page
    assert "Two flights of 0601 overlap." in page
    client.post(f"{address}step/", {"action": "discard"})

    client.post(f"{address}step/", {"action": action})
    item = work()
    assert (item.state, item.unfinished, item.outcome["stored"]) == ("imported", False, stored)


def test_the_api_resumes_and_is_for_the_depot_only(api, administrator, technician, monkeypatch):
    def upload(user):
        given = {"file": SimpleUploadedFile("log.csv", FLIGHTS.encode()), "confirm": True, "in_parts": True}
        return api(user).post("/api/v1/imports/", given, format="multipart")

    assert "Only the depot" in upload(technician).text
    after_part(monkeypatch, 1, lambda: write.record(OPERATOR, [IN_THE_WAY]))
    address = f"/api/v1/imports/{upload(administrator).json()['id']}/"
    work()
    stopped = api(administrator).get(address).json()
    assert (stopped["state"], stopped["unfinished"], stopped["parts"]) == ("partial", True, [2, 4])

    write.void(OPERATOR, [26], "Wrong aircraft")
    assert api(administrator).post(f"{address}confirm/").status_code == 202
    work()
    done = api(administrator).get(address).json()
    assert (done["state"], done["stored"], done["parts"], done["problems"]) == ("imported", 4, [2, 4, 6, 7], [])
