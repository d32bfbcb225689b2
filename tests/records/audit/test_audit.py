from django.db import connection
from django.test.utils import CaptureQueriesContext

from records.accounts.models import Token
from records.audit.changes import historical_models
from records.catalogue.models import Unit
from records.journal.write import correct
from records.planning.workcards import editing
from tests.support.plans import filled, template
from tests.support.story import event, tell

PAGES = ["/audit/", "/audit/1/", "/audit/amendments/", "/audit/changes/"]


def test_a_change_of_role_and_units_shows_who_before_and_after(technician, administrator, pages):
    client = pages(administrator)
    sent = {"username": technician.username, "role": "analyst", "is_active": "on", "units": [Unit.named("Unit 2").pk]}
    assert client.post(f"/admin/records/user/{technician.pk}/change/", sent).status_code == 302
    page = client.get("/audit/changes/", {"author": administrator.username}).text
    for told in "Role: technician → analyst", "Units: Unit 1 → —", "Units: — → Unit 2":
        assert told in page
    assert "Role: technician → analyst" in client.get("/audit/changes/?format=csv").getvalue().decode()
    assert "Role" not in client.get("/audit/changes/", {"model": "records.unit"}).text


def test_letting_a_user_back_in_and_revoking_a_token_name_the_administrator(analyst, administrator, pages, api):
    secret, client = Token.issue(analyst), pages(administrator)
    for action in "unlock", "reset_second_step":
        client.post("/admin/records/user/", {"action": action, "_selected_action": analyst.pk})
    client.post("/admin/records/token/", {"action": "revoke", "_selected_action": analyst.tokens.get().pk})
    reader = api(administrator)
    told = reader.get("/api/v1/audit/changes/", {"author": administrator.username}).json()["results"]
    assert [(one["name"], [row["field"] for row in one["differences"]]) for one in told] == [
        ("analyst", ["unlocked_at"]),
        ("analyst", ["second_step_reset_at"]),
        (f"{secret[:10]}…", ["revoked_at"]),
    ]
    assert Token.hash(secret) not in reader.get("/api/v1/audit/changes/").text


def test_a_correction_shows_its_values(technician, administrator, pages, api):
    (pk,) = tell(event("failure", "SK-1 007", "2024-01-01", code="CP")).event_ids
    correct(technician, pk, event("failure", "SK-1 007", "2024-01-01", code="CPP"), "Other module")
    assert "Code: CP → CPP" in pages(administrator).get("/audit/amendments/").text
    (listed,) = api(administrator).get("/api/v1/audit/amendments/").json()["results"]
    assert listed["differences"] == [{"field": "code", "before": "CP", "after": "CPP"}]
    (made,) = api(administrator).get("/api/v1/audit/submissions/", {"author": technician.username}).json()["results"]
    assert (made["stored"], made["amended"]) == (1, 1)


def test_only_administrators_read_it(depot, administrator, pages, api):
    assert {pages(administrator).get(url, {"since": "x"}).status_code for url in PAGES} == {200}
    assert {pages(depot).get(url).status_code for url in PAGES} == {403}
    for name in "submissions", "amendments", "changes":
        assert api(depot).get(f"/api/v1/audit/{name}/").status_code == 403


def test_the_api_pages_through_changes_made_at_one_instant(hangar, administrator, api):
    client, models, at = api(administrator), historical_models(), Unit.history.first().history_date
    assert "documents.document" in models
    total = sum(model.objects.update(history_date=at) for model in models.values())
    url, seen = "/api/v1/audit/changes/?limit=2", []
    while url:
        answer = client.get(url).json()
        url, seen = answer["next"], seen + answer["results"]
    assert len(seen) == total > 6
    assert "password" not in str(seen)


def test_more_changes_take_no_more_queries(hangar, administrator, pages):
    client, counts = pages(administrator), []
    client.get("/audit/changes/")
    for names in range(2), range(2, 12):
        for name in names:
            administrator.units.add(Unit.objects.create(name=f"New {name}"))
        with CaptureQueriesContext(connection) as queries:
            client.get("/audit/changes/")
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_a_card_goes_by_its_number_and_shows_only_the_step_that_changed(technician, administrator, api):
    card = filled(technician, "SK-1 007", template())
    editing.edit(technician, card.pk, card.version, {"result_2": "not_applicable"})
    last = api(administrator).get("/api/v1/audit/changes/", {"model": "planning.workcard"}).json()["results"][-1]
    (step,) = last["differences"]
    assert (last["name"], step["field"]) == (card.number, "steps")
    assert step["before"].startswith("done, ") and step["after"].startswith("not applicable, ")
