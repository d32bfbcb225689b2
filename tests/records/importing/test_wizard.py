import json
from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from openpyxl import load_workbook

from records.common.jobs.models import Job
from records.common.jobs.running import run_job
from records.importing import limits
from records.importing.models import Import, SavedMapping
from records.journal.models import Event
from tests.support.processes import ROOT
from tests.support.story import make_user
from tests.support.workbooks import xlsx

FLIGHTS = "kind,start,aircraft,hours\nusage,2024-01-13,0601,1\n"


def work():
    for pk in Job.objects.filter(state="waiting").values_list("id", flat=True):
        run_job(pk)
    assert not Job.objects.filter(error__contains="broke down").exists()
    return Import.objects.first()


def file(content, name="log.csv"):
    return SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)


def upload(client, content, **fields):
    assert client.post("/imports/", {"file": file(content), **fields}).status_code == 302
    return work()


def step(client, item, action, **fields):
    client.post(f"/imports/{item.pk}/step/", {"action": action, **fields})
    return work()


def resubmit(client, address, **changes):
    """Send a form back as it is shown, with some changes."""
    shown = {field.name: field.value() for field in client.get(address).context["form"]}
    return client.post(address, {name: value for name, value in (shown | changes).items() if value})


def test_sheet_columns_values_question_preview_import_and_void(pages, technician, tmp_path):
    client = pages(technician)
    rows = [["Co", "Data lotu", "Maszyna", "Nalot", "Pilot"], ["W", "01.02.2024", "0601", "1:30", "<b>A</b>"]]
    rows.append(["razem", "", "", "1:30"])
    item = upload(client, xlsx(tmp_path / "a", Okładka=[["Dziennik"]], Loty=rows).read_bytes())
    assert "Which sheet" in client.get(item.get_absolute_url()).text
    assert step(client, item, "answer", answer="Loty").state == "columns"
    address = f"/imports/{item.pk}/columns/"
    assert "&lt;b&gt;A" in client.get(address).text
    assert "Choose the column that gives the kind" in resubmit(client, address).text
    onward = resubmit(client, address, column_0="kind", column_1="start", column_2="aircraft").url
    resubmit(client, onward, kind_0="flight", kind_1="skip")
    assert work().outcome["question"]["option"] == "date_order"
    item = step(client, item, "answer", answer="day-first")
    page = client.get(item.get_absolute_url()).text
    assert "2024-02-01" in page and "not read: Pilot" in page and Event.objects.count() == 24

    resubmit(client, address)
    assert work().mapping == item.mapping
    step(client, item, "keep", name="Loty")
    for _click in range(2):
        item = step(client, item, "confirm")
    assert (item.state, item.submission.author, item.submission.events.get().hours) == ("imported", technician, 1.5)
    again = upload(client, item.path.read_bytes(), mapping=SavedMapping.objects.get().pk)
    assert (again.outcome["stored"], again.outcome["skipped"]) == (0, 1)
    assert step(client, again, "discard") == item and not again.path.exists()
    assert step(client, item, "discard") == item == step(client, item, "void", reason=" ")
    assert step(client, item, "void", reason="Zły plik").state == "voided" and Event.objects.in_force().count() == 24
    assert "Zły plik" in pages(technician, "pl").get(item.get_absolute_url()).text


def test_rows_outside_the_users_rights_are_refused_and_can_be_left_out(pages, technician):
    client = pages(technician)
    item = upload(client, FLIGHTS + "usage,2024-01-13,0602,1\nusage,=1+\0,0601,1\n")
    assert step(client, item, "confirm").state == "refused"
    sheet = load_workbook(BytesIO(client.get(f"/imports/{item.pk}/problems/?format=xlsx").getvalue())).active
    assert [(line, cause[:26]) for line, _column, cause in list(sheet.values)[1:]] == [
        (3, "Aircraft 0602 is not known"),
        (4, "“=1+\ufffd” is not a date. Writ"),
    ]
    assert "without the refused lines" in client.get(item.get_absolute_url()).text
    assert step(client, item, "leave-out").state == "ready"
    item = step(client, item, "confirm")
    assert (item.submission.stored, len(item.problems)) == (1, 2)


def test_imports_and_mappings_are_private(pages, api, technician, administrator, analyst):
    item, outsider = upload(pages(technician), FLIGHTS), make_user("technician", "Unit 2")
    step(pages(technician), item, "keep", name="Mine")
    for part in "", "columns/", "values/", "mapping/", "problems/", "file/":
        statuses = [
            pages(user).get(f"/imports/{item.pk}/{part}", follow=True).status_code
            for user in (administrator, outsider, analyst)
        ]
        assert statuses == [200, 404, 403]
    assert step(pages(outsider), item, "confirm").state == "ready"
    assert api(outsider).get("/api/v1/imports/").data["results"] == []
    assert api(analyst).post("/api/v1/imports/", {"file": file(FLIGHTS)}, "multipart").status_code == 403

    text = (ROOT / "docs" / "mappings" / "lanl-outages.json").read_text()
    pages(administrator).post("/imports/mappings/", {"name": "Shared", "file": file(text)})
    mine, shared = SavedMapping.objects.all()
    assert list(pages(outsider).get("/imports/mappings/").context["mappings"]) == [shared]
    assert pages(outsider).get(f"/imports/mappings/{shared.pk}/").json() == json.loads(text)
    assert pages(outsider).get(f"/imports/mappings/{mine.pk}/").status_code == 404
    assert pages(outsider).post(f"/imports/mappings/{shared.pk}/delete/").status_code == 404


def test_a_rich_mapping_is_not_flattened_by_the_columns_form(pages, technician):
    client, template = pages(technician), {"kind": "kind", "start": "start", "aircraft": "aircraft", "hours": "hours"}
    item = upload(client, FLIGHTS)
    assert "line 1, column 2" in client.post(f"/imports/{item.pk}/mapping/", {"mapping": "{"}).text
    client.post(f"/imports/{item.pk}/mapping/", {"mapping": json.dumps({"events": [template, template]})})
    assert work().outcome["stored"] == 2
    assert client.get(f"/imports/{item.pk}/columns/").url.endswith("/mapping/")


@pytest.mark.parametrize("size", [200, 3 * limits.MIB])
def test_an_upload_past_the_limit_leaves_nothing(pages, api, administrator, monkeypatch, settings, size):
    monkeypatch.setattr(limits, "UPLOAD_BYTES", 100)
    assert "larger than" in pages(administrator).post("/imports/", {"file": file("a" * size)}, follow=True).text
    assert (
        api(administrator).post("/api/v1/imports/", {"file": file("a" * size)}, "multipart").data["code"] == "too_large"
    )
    assert not Import.objects.exists() and not list(settings.MEDIA_ROOT.glob("imports/*"))


def test_the_list_takes_the_same_queries_however_long(pages, administrator):
    client, counts = pages(administrator), []
    for _round in range(2):
        Import.objects.bulk_create(Import(name="a", owner=administrator) for _ in range(5))
        with CaptureQueriesContext(connection) as queries:
            client.get("/imports/")
        counts.append(len(queries))
    assert counts[0] == counts[1]
    assert client.get("/imports/templates/pl/events.csv").getvalue().decode().startswith("\ufeffRodzaj,Początek")


def test_the_api_uploads_answers_confirms_and_voids(api, technician):
    client = api(technician)
    sent = client.post("/api/v1/imports/", {"file": file(FLIGHTS.replace("2024-01-13", "1/2/2024"))}, "multipart")
    address = f"/api/v1/imports/{sent.data['id']}/"

    def after(action, body=None):
        assert client.post(f"{address}{action}/", body).status_code == 202
        work()
        return client.get(address).data

    assert (sent.status_code, sent.data["working"]) == (202, True)
    assert client.post(f"{address}confirm/").data["code"] == "out_of_step"
    work()
    assert client.get(address).data["question"]["choices"][0] == ["day-first", "day first: 2024-02-01"]
    assert client.post(f"{address}answer/", {"answer": "maybe"}).status_code == 400
    assert after("answer", {"answer": "day-first"})["stored"] == 1
    assert after("confirm")["submission"] == 2
    assert after("void", {"reason": "Wrong file"})["voided_by"] == 3

    fields = {"confirm": True, "mapping": '{"constants": {"aircraft": "0602"}}'}
    client.post("/api/v1/imports/", {"file": file(FLIGHTS), **fields}, "multipart")
    (problem,) = client.get(f"/api/v1/imports/{work().pk}/").data["problems"]
    assert (problem["line"], problem["code"]) == (2, "unknown_aircraft")
    client.post("/api/v1/imports/", {"file": file(FLIGHTS), "confirm": True}, "multipart")
    assert work().submission.stored == 1
