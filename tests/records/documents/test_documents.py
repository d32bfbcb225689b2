import errno
import hashlib

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from records.documents import storage
from records.documents.attaching import attach
from records.documents.models import Document
from records.journal.models import Event
from records.journal.write import correct
from tests.support.story import device, event, make_user, tell

PAGE = b"<html><script>alert(1)</script></html>"


@pytest.fixture(autouse=True)
def files(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path
    return lambda: [path for path in tmp_path.rglob("*") if path.is_file()]


def upload(client, content=PAGE, name="protokół.html"):
    url = f"/devices/{device('SK-1 012').pk}/attach/"
    return client.post(url, {"file": SimpleUploadedFile(name, content, "text/html")}, follow=True)


def test_a_file_is_kept_once_by_checksum_and_comes_back_only_as_a_download(technician, pages, files):
    client = pages(technician)
    upload(client)
    assert "already attached" in upload(client).text
    document = Document.objects.get()
    assert [path.name for path in files()] == [document.sha256] == [hashlib.sha256(PAGE).hexdigest()]
    answer = client.get(f"/documents/{document.pk}/file/")
    assert answer.getvalue() == PAGE
    assert answer["Content-Type"] == "application/octet-stream"
    assert answer["Content-Disposition"] == "attachment; filename*=utf-8''protok%C3%B3%C5%82.html"
    assert "sandbox" in answer["Content-Security-Policy"]


def test_to_another_unit_a_document_does_not_exist(technician, pages, api):
    upload(pages(technician))
    pk, outsider = Document.objects.get().pk, make_user("technician", "Unit 2")
    for url in f"/documents/{pk}/", f"/documents/{pk}/file/", f"/devices/{device('SK-1 012').pk}/attach/":
        assert pages(outsider).get(url).status_code == 404
    client = api(outsider)
    assert client.get("/api/v1/documents/").json()["results"] == []
    assert client.get(f"/api/v1/documents/{pk}/file/").status_code == 404
    assert client.post(f"/api/v1/documents/{pk}/withdraw/", {"reason": "x"}).status_code == 404


def test_readers_cannot_attach_or_withdraw(technician, analyst, pages):
    upload(pages(technician))
    assert upload(pages(analyst), b"other").status_code == 403
    assert pages(analyst).post(Document.objects.get().get_absolute_url(), {"reason": "x"}).status_code == 403
    tell(event("receive", "SK-1 900", "2024-01-01", unit="Depot"))
    assert pages(technician).get(f"/devices/{device('SK-1 900').pk}/attach/").status_code == 403


def test_an_upload_needs_its_csrf_token(technician):
    client = Client(enforce_csrf_checks=True)
    client.force_login(technician)
    assert upload(client).status_code == 403


@pytest.mark.parametrize("size", [1001, 100_000])
def test_a_file_past_the_limit_is_refused(technician, pages, files, monkeypatch, size):
    monkeypatch.setattr(storage, "MAX_BYTES", 1000)
    assert "is larger than" in upload(pages(technician), b"x" * size).text
    assert not files() and not Document.objects.exists()


def test_a_full_disk_leaves_nothing_behind(technician, pages, files, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(storage.os, "fsync", full)
    assert "No space left on device" in upload(pages(technician)).text
    assert not files() and not Document.objects.exists()


def test_a_damaged_file_is_not_handed_out(technician, pages):
    client = pages(technician)
    upload(client)
    document = Document.objects.get()
    document.path.write_bytes(b"rot")
    assert "does not match its checksum" in client.get(f"/documents/{document.pk}/file/", follow=True).text


def test_a_withdrawn_document_stays_for_administrators(technician, administrator, api, files):
    client = api(technician)
    sent = {"file": SimpleUploadedFile("scan.pdf", b"%PDF"), "device": device("SK-1 012").pk}
    made = client.post("/api/v1/documents/", sent, format="multipart")
    assert made.status_code == 201
    url = f"/api/v1/documents/{made.json()['id']}/"
    assert client.post(f"{url}withdraw/", {"reason": "Wrong device"}).json()["withdrawn_by"] == technician.username
    assert "Wrong device" in client.post(f"{url}withdraw/", {"reason": "Again"}).json()["detail"]
    assert client.get(f"{url}file/").status_code == 403
    assert api(administrator).get(f"{url}file/").getvalue() == b"%PDF"


def test_a_correction_keeps_the_documents_of_its_event(technician):
    (pk,) = tell(event("failure", "SK-1 012", "2025-01-01")).event_ids
    document, _ = attach(technician, Event.objects.get(pk=pk), "scan.pdf", [b"%PDF"])
    (new,) = correct(technician, pk, event("failure", "SK-1 012", "2025-01-02"), "Date").event_ids
    for subject in Event.objects.get(pk=new), device("SK-1 012"):
        assert list(Document.objects.about(subject)) == [document]
