import json
import random
import zipfile
from contextlib import suppress
from io import StringIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.urls import reverse

from records.accounts.models import User
from records.common.jobs.running import run_job
from records.documents.attaching import attach
from records.errors import Refused
from records.exchange import archive, exchange_files, incoming, layout
from records.exchange.models import Parcel
from records.journal.models import Event, Head
from records.journal.write import void
from tests.support.story import device, event, helicopter, make_user, tell

FLIGHT = event("flight", "0601", "2020-02-01 10:00", "2020-02-01 12:00")


@pytest.fixture
def journal_file(sites):
    with sites.at("unit"):
        helicopter()
        tell(FLIGHT)
        return sites.send()


def finished():
    run_job(Parcel.objects.first().job_id)
    return Parcel.objects.first()


def test_wrong_damaged_and_enormous_files_are_refused(sites, journal_file, tmp_path, monkeypatch):
    whole, other = journal_file.read_bytes(), tmp_path / "other.zslx"
    for data, words in [
        (b"kind,start\n", "not an exchange file"),
        (whole[:-100], "damaged"),
        (whole[:10] + b"\xff" + whole[11:], "checksum"),
    ]:
        other.write_bytes(data)
        with pytest.raises(Refused, match=words):
            sites.receive(other)
    manifest = json.loads(zipfile.ZipFile(journal_file).read(archive.MANIFEST))
    monkeypatch.setattr(layout, "LIMITS", layout.LIMITS._replace(unpacked=2**21))
    for changed, size, words in [({"version": 3}, 0, "newer release"), ({}, 2**22, "unpacks"), ({}, 2**20, "damaged")]:
        with archive.writing(other) as writer:
            writer.add(layout.CHANGES, [b" " * size])
            writer.add_manifest(manifest | changed)
        with pytest.raises(Refused, match=words):
            sites.receive(other)
    assert not Event.objects.exists()


def test_odd_values_in_a_well_sealed_file_never_end_in_a_traceback(sites, tmp_path):
    with sites.at("unit"):
        helicopter()
        void(User.operator(), tell(FLIGHT).event_ids, "no such flight")
        attach(User.operator(), device("CP 1"), "scan.pdf", [b"scan"])
        source = zipfile.ZipFile(sites.hand_over("SK-1 007"))
    rng, refused = random.Random(1), 0
    odd = [None, "", "\0", "\ud800", "x" * 5000, -1, 10**30, 1e999, [], {}, [[]], True, "0001-01-01T00:00:00+14:00"]
    for _ in range(80):
        manifest = json.loads(source.read(archive.MANIFEST))
        lines = [json.loads(line) for line in source.read(layout.CHANGES).splitlines()]
        holder = rng.choice([manifest, lines, lines])
        while True:
            key = rng.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
            if not (holder[key] and isinstance(holder[key], dict | list)) or rng.random() < 0.1:
                break
            holder = holder[key]
        holder[key] = rng.choice(odd)
        with archive.writing(tmp_path / "odd.zslx") as writer:
            writer.add(archive.MANIFEST, [json.dumps(manifest).encode()])
            writer.add(layout.CHANGES, [f"{json.dumps(line)}\n".encode() for line in lines])
            writer.add(source.namelist()[1], [b"scan"])
        refused += 1
        with suppress(Refused):
            incoming.read(exchange_files.arriving(User.operator(), "odd"), tmp_path / "odd.zslx", dry_run=True)
            refused -= 1
    assert refused > 40
    assert not Event.objects.exists()


def test_the_page_imports_a_file_once_its_conflict_is_settled(journal_file, administrator, pages):
    client = pages(administrator)
    helicopter()
    (ours,) = tell(FLIGHT | {"end": "2020-02-01 11:00"}).event_ids
    upload = SimpleUploadedFile("unit.zslx", journal_file.read_bytes())

    address = client.post(reverse("exchange"), {"action": "receive", "file": upload}).url
    parcel = finished()
    assert "Two flights of 0601 overlap" in client.get(address).text
    assert b"Flight 0601, 2020-02-01" in b"".join(client.get(address + "?format=csv"))

    void(administrator, [ours], "the unit is right")
    client.post(reverse("exchange-retry", args=[parcel.pk]))
    assert (finished().state, finished().outcome["stored"], parcel.path.exists()) == ("done", 1, False)
    assert "Arrived up to submission" in client.get(reverse("exchange")).text
    assert Event.objects.last().submission.author == administrator


def test_the_page_writes_a_file_and_says_when_there_is_nothing_to_send(small_fleet, administrator, pages):
    client, asked = pages(administrator), {"action": "send", "site": "Zakład Awioniki"}
    assert "nothing to send" in client.post(reverse("exchange"), asked | {"after": 1}).text
    client.post(reverse("exchange"), asked | {"after": 0})
    parcel = finished()
    assert parcel.name == "zsl-zakład-awioniki-1-1.zslx"
    assert b"".join(client.get(reverse("exchange-download", args=[parcel.pk]))) == parcel.path.read_bytes()
    results = [json.loads(line) for line in zipfile.ZipFile(parcel.path).read("results.jsonl").splitlines()]
    assert {result["serial"] for result in results} >= {"007", "012"}


def test_the_api_and_the_command_write_and_import(journal_file, administrator, api, tmp_path):
    client, out = api(administrator), StringIO()
    call_command("exchange", "import", "--dry-run", str(journal_file), stdout=out)
    assert "Would store 6 events" in out.getvalue() and not Head.read().number

    with journal_file.open("rb") as file:
        started = client.post("/api/v1/exchange/import/", {"file": file}, format="multipart")
    assert (started.status_code, started.json()["state"]) == (202, "waiting")
    assert client.get(f"/api/v1/exchange/{finished().pk}/").json()["outcome"]["stored"] == 6

    client.post("/api/v1/exchange/export/", {"site": "Depot"})
    assert b"".join(client.get(f"/api/v1/exchange/{finished().pk}/file/")).startswith(b"PK")
    call_command("exchange", "hand-over", "--device-type=cp", "--serial=1", str(tmp_path / "cp.zslx"), stdout=out)
    call_command("exchange", "import", str(tmp_path / "cp.zslx"), stdout=out)
    assert "CP 1: 2.00 hours\n" in out.getvalue()


def test_only_administrators_exchange_and_the_depot_hands_over(technician, analyst, administrator, pages, api):
    pk, depot = device("SK-1 012").pk, make_user("technician", "Depot")
    theirs = exchange_files.start(exchange_files.journal_file(administrator))
    finished()
    for user in technician, analyst, depot:
        assert pages(user).get(reverse("exchange")).status_code == 403
        assert pages(user).get(reverse("exchange-download", args=[theirs.pk])).status_code == 404
        assert api(user).get("/api/v1/exchange/").json()["results"] == []
        for action in "export", "import":
            assert api(user).post(f"/api/v1/exchange/{action}/").status_code == 403
        status = api(user).post("/api/v1/exchange/hand-over/", {"device": pk}).status_code
        assert status == (202 if user == depot else 403)
        assert pages(user).get(reverse("hand-over", args=[pk])).status_code == (200 if user == depot else 403)
    address = pages(depot).post(reverse("hand-over", args=[pk]), {"site": "Depot"}).url
    assert finished().state == "done"
    assert "Download the file" in pages(depot).get(address).text
