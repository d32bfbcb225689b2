import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from records.journal.models import Event
from tests.support.story import event, make_user, tell

EVENTS = "/api/v1/events/"
FAILURE = event("failure", "SK-1 012", "2024-01-01 10:00", description="Brak łączności")


def everything(client, url):
    found = []
    while url:
        page = client.get(url).json()
        found, url = found + page["results"], page["next"]
    return found


def test_one_event_is_stored_and_a_repeat_is_not(api, technician):
    client = api(technician)
    first, second = client.post(EVENTS, FAILURE), client.post(EVENTS, [FAILURE])
    assert (first.status_code, second.status_code, second.json()["skipped"]) == (201, 200, 1)
    stored = client.get(f"{EVENTS}{first.json()['events'][0]}/").json()
    assert stored["description"] == "Brak łączności"
    assert (stored["serial"], stored["start"], stored["author"]) == ("012", "2024-01-01T10:00:00Z", technician.username)


def test_a_refusal_lists_each_bad_event_and_stores_none(api, technician):
    response = api(technician).post(
        EVENTS, [FAILURE, FAILURE | {"start": "N/A"}, event("remove", "SK-1 012", "2024-01-01")]
    )
    assert response.status_code == 400
    assert [(e["line"], e["code"]) for e in response.json()["errors"]] == [(2, "bad_time"), (3, "not_installed")]
    assert Event.objects.count() == 24


@pytest.mark.parametrize(
    "body",
    [b"", b"{", b"[]", b"[1]", b'"x"', b"[" * 100_000, b"\xff\xfe\xfd", b'{"\\ud800": 1}', b'{"kind": "\\ud800"}'],
)
def test_a_malformed_body_is_refused(api, administrator, body):
    response = api(administrator).post(EVENTS, body, content_type="application/json")
    assert response.status_code == 400 and response.json()["detail"]


def test_an_oversized_body_is_refused(api, administrator, settings):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 1000
    assert api(administrator).post(EVENTS, [FAILURE] * 100).status_code == 413


def test_analysts_and_strangers_cannot_write(api, client, analyst, small_fleet):
    assert api(analyst).post(EVENTS, FAILURE).status_code == 403
    assert client.post(EVENTS, FAILURE, content_type="application/json").status_code == 401


def test_correct_and_void(api, technician):
    client = api(technician)
    [first] = client.post(EVENTS, FAILURE).json()["events"]
    before = timezone.now().isoformat()
    [second] = client.post(f"{EVENTS}{first}/correct/", {"reason": "typo", "event": FAILURE | {"code": "CP"}}).json()[
        "events"
    ]
    assert client.post(f"{EVENTS}{first}/void/", {"reason": "again"}).status_code == 409
    assert client.get(f"{EVENTS}{first}/").json()["replaced_by"] == second

    def listed(**asked):
        return [e["id"] for e in client.get(EVENTS, {"since": "2024-01-01", **asked}).json()["results"]]

    assert (listed(), listed(withdrawn="true"), listed(known_at=before)) == ([second], [first, second], [first])
    assert client.post(f"{EVENTS}{second}/void/", {"reason": "no failure"}).status_code == 201
    assert listed() == []


def test_500_events_of_one_date_page_as_500(api, technician):
    tell(*(FAILURE | {"reference": str(n)} for n in range(500)))
    found = everything(api(technician), f"{EVENTS}?kind=failure&serial=012&limit=60")
    assert len(found) == len({e["id"] for e in found}) == 500


def test_lists_hold_only_what_the_user_may_see(api, technician):
    client, nobody = api(technician), api(make_user("technician"))
    assert [d["serial"] for d in everything(client, "/api/v1/devices/")] == ["012"]
    assert [a["aircraft"] for a in everything(client, "/api/v1/aircraft/")] == ["0601"]
    assert everything(client, f"{EVENTS}?aircraft=0602") == []
    assert client.get(f"{EVENTS}2/").status_code == 404
    assert [everything(nobody, f"/api/v1/{name}/") for name in ("devices", "aircraft", "events")] == [[], [], []]


@pytest.mark.parametrize("name", ["devices", "aircraft", "events"])
def test_a_longer_list_takes_no_more_queries(api, technician, name):
    client = api(technician)

    def queries():
        with CaptureQueriesContext(connection) as captured:
            assert client.get(f"/api/v1/{name}/").status_code == 200
        return len(captured)

    queries()
    before = queries()
    for n in range(20):
        tell(
            event("receive", f"A{n}", "2024-01-01", aircraft_type="Mi-8", unit="Unit 1"),
            event("receive", f"CP N{n}", "2024-01-01", unit="Unit 1"),
            event("install", f"CP N{n}", "2024-01-01", into="SK-1 012"),
        )
    assert queries() == before
