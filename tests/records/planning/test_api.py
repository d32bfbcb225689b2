import pytest

from records.planning.intervals.refresh import refresh
from records.planning.models import Interval, WorkCard
from tests.support.plans import filled, interval, template
from tests.support.story import PASSWORD, make_user

CARDS = "/api/v1/work-cards/"


def test_a_generated_card_is_closed_only_by_signing_with_the_password(technician, api):
    client, task = api(technician), interval(months=12)
    assert client.get("/api/v1/due/").json()["pending"] == 1
    new = {"device_type": "sk-1", "serial": "012", "interval": task.pk}
    opened = client.post(CARDS, new)
    assert (opened.status_code, client.post(CARDS, new).status_code) == (201, 200)
    url = f"{CARDS}{opened.json()['id']}/"
    change = {"version": 1, "steps": [{"number": 1, "result": "done"}], "add_parts": [{"name": "Seal"}]}
    assert client.patch(url, change).json()["version"] == 2

    assert client.patch(url, {"version": 2, "state": "signed"}).status_code == 400
    assert client.delete(url).status_code == 405
    assert client.post(f"{url}sign/", {"version": 2}).status_code == 400
    assert client.post(f"{url}sign/", {"version": 2, "password": "guess"}).json()["code"] == "wrong_password"
    assert client.post(f"{url}sign/", {"version": 1, "password": PASSWORD}).status_code == 409
    assert WorkCard.objects.get().state == "open"

    card = client.post(f"{url}sign/", {"version": 2, "password": PASSWORD}).json()
    due = client.get("/api/v1/due/").json()
    assert (card["state"], due["pending"]) == ("signed", 0)
    assert [(row["state"], row["last_event"]) for row in due["results"]] == [("later", card["events"][0])]
    assert client.get(f"{url}pdf/").content.startswith(b"%PDF")


@pytest.mark.parametrize(
    "change",
    [
        {"version": 99},
        {"steps": [{"number": 3, "result": "done"}]},
        {"steps": [{"number": 1, "result": "maybe"}]},
        {"finished_at": "2001-01-01"},
        {"started_at": "yesterday"},
        {"findings": "a\x07b"},
        {"code": "another task"},
        {"add_parts": [{"name": "Seal", "quantity": "nan"}]},
    ],
)
def test_a_bad_change_stores_nothing(technician, api, change):
    card = filled(technician, "SK-1 012", template("service"))
    answer = api(technician).patch(f"{CARDS}{card.pk}/", {"version": 2, "findings": "Fine", **change})
    assert (answer.status_code, WorkCard.objects.get().version) == (400, 2)


def test_reader_and_outsider(technician, analyst, api):
    card = filled(technician, "SK-1 012", interval(months=12))
    refresh()
    url, new = f"{CARDS}{card.pk}/", {"device_type": "SK-1", "serial": "012", "interval": card.interval_id}
    body = {"version": 2, "password": PASSWORD, "reason": "Because"}
    for user, reads, writes in (analyst, 200, 403), (make_user("technician", "Unit 2"), 404, 404):
        client = api(user)
        assert {client.get(path).status_code for path in (url, f"{url}pdf/")} == {reads}
        answers = [client.post(f"{url}{act}/", body) for act in ("sign", "cancel", "send-back")]
        answers += [client.patch(url, {"version": 2}), client.post(CARDS, new)]
        assert {answer.status_code for answer in answers} == {writes}
        for path in CARDS, "/api/v1/due/":
            assert ("012" in [row["serial"] for row in client.get(path).json()["results"]]) == (reads == 200)


def test_the_due_list_pages_through_every_point(small_fleet, analyst, api):
    for code in "ABC":
        interval(code=code, hours=50)
    refresh()
    client, url, seen = api(analyst), "/api/v1/due/?limit=2&state=later", []
    while url:
        page = client.get(url).json()
        seen, url = [*seen, *page["results"]], page["next"]
    assert [(row["serial"], row["code"]) for row in seen] == [(s, code) for s in ("007", "012") for code in "ABC"]
    assert (seen[0]["expected_on"], seen[0]["reason"]) == (None, "There is no recent use to project a date from.")


def test_only_administrators_write_the_plan(technician, administrator, api):
    client, task = api(administrator), {"device_type": "SK-1", "name": "Yearly", "code": "Y", "months": 12}
    assert api(technician).post("/api/v1/intervals/", task).status_code == 403
    url = f"/api/v1/intervals/{client.post('/api/v1/intervals/', task).json()['id']}/"
    assert client.post("/api/v1/intervals/", task).json()["errors"][0]["field"] == "code"
    assert client.patch(url, {"tolerance_days": 200}).status_code == 400
    assert client.patch(url, {"tolerance_days": 7}).json()["device_type"] == "SK-1"
    assert Interval.history.first().history_user == administrator

    pk = client.post("/api/v1/bulletins/", {"number": "B/1", "title": "T", "kind": "design"}).json()["id"]
    client.post("/api/v1/bulletin-revisions/", {"bulletin": pk, "code": "A", "issued_on": "2024-01-01"})
    scope = {"bulletin": pk, "device_type": "SK-1", "serial_from": "10"}
    assert client.post("/api/v1/bulletin-ranges/", scope | {"serial_to": "9"}).status_code == 400
    assert client.post("/api/v1/bulletin-ranges/", scope).status_code == 201
    assert [row["serial"] for row in client.get(f"/api/v1/bulletins/{pk}/compliance/").json()["devices"]] == ["012"]
    steps = {"name": "Repair", "kind": "repair", "steps": "Look\nMend"}
    assert client.post("/api/v1/card-templates/", steps).status_code == 201
