"""Bulletins of aircraft on the pages and in the API, and marking one not applicable."""

from datetime import date

import pytest

from records.catalogue.models import Aircraft, AircraftType, Counter
from records.common.web.panels import drawn
from records.planning.bulletins.compliance import item_bulletins
from records.planning.bulletins.exemptions import mark_not_applicable
from records.planning.models import Bulletin, Exemption
from records.planning.workcards.opening import open_card
from records.status.aircraft import status_of
from tests.support.plans import ago, bulletin
from tests.support.story import device, event, helicopter, make_user, tell

pytestmark = pytest.mark.django_db


@pytest.fixture
def aircraft():
    helicopter()
    tell(event("usage", "0601", "2022-03-01", hours=30, counts={"landings": 25}))
    return Aircraft.objects.get()


def test_an_administrator_marks_it_not_applicable_and_undoes_that(aircraft, administrator, pages):
    made, client = bulletin(ranges=[("Mi-17", "", "")], hours=25), pages(administrator)
    url = f"/bulletins/{made.pk}/aircraft/{aircraft.pk}/"
    assert url in client.get(made.get_absolute_url()).text
    assert pages(make_user("technician", "Unit 1")).post(url, {"reason": "Mine"}).status_code == 403
    assert "There is a problem" in client.post(url, {"reason": " "}).text
    assert status_of(aircraft).status == "grounded"

    assert "Not applicable: No such frame" in client.post(url, {"reason": "No such frame"}, follow=True).text
    assert status_of(aircraft).status == "serviceable"
    assert "No such frame" in client.get(url).text
    client.post(url, {"undo": ""})
    assert status_of(aircraft).status == "grounded"
    trail = Exemption.history.values_list("history_type", "history_user", "reason")
    assert list(trail) == [(step, administrator.pk, "No such frame") for step in "-+"]
    assert "No such frame" in client.get("/audit/changes/").text


def test_a_revision_that_orders_the_work_anew_sets_the_mark_aside(aircraft, administrator, pages):
    made = bulletin(deadline=ago(1))
    mark_not_applicable(administrator, made, device("SK-1 007"), "No such board")
    made.revisions.create(code="B", issued_on=date(2023, 1, 1))
    assert item_bulletins(device("SK-1 007"))[0].standing == "not_applicable"
    made.revisions.create(code="C", issued_on=date(2024, 1, 1), repeats_work=True)
    assert item_bulletins(device("SK-1 007"))[0].standing == "open"
    assert "before the work was ordered anew" in pages(administrator).get(made.get_absolute_url()).text


def test_the_mark_follows_a_merged_twin(aircraft, administrator, api):
    tell(event("receive", "SK-1 7", "2021-01-01", unit="Unit 1"))
    twin, kept = device("SK-1 7"), device("SK-1 007")
    mark_not_applicable(administrator, bulletin(), twin, "No such board")
    api(administrator).post(f"/api/v1/devices/{twin.pk}/merge/", {"into": kept.pk, "reason": "Twins"})
    assert item_bulletins(kept)[0].standing == "not_applicable"


def test_the_api_takes_limits_aircraft_and_exemptions(aircraft, administrator, api):
    client = api(administrator)

    def post(route, **body):
        return client.post(f"/api/v1/{route}/", body, format="json")

    pk = post("bulletins", number="B/1", title="T", kind="information", repeat_counts={"LANDINGS": 100}).json()["id"]
    post("bulletin-revisions", bulletin=pk, code="A", issued_on="2022-01-01", hours=40, counts={"landings": 20})
    assert post("bulletin-ranges", bulletin=pk).status_code == 400
    assert post("bulletin-ranges", bulletin=pk, aircraft_type="mi-17").status_code == 201
    assert client.patch(f"/api/v1/bulletins/{pk}/", {"terminated_by": pk}).status_code == 400
    answer = client.get(f"/api/v1/bulletins/{pk}/compliance/").json()
    (found,) = answer["aircraft"]
    assert (answer["devices"], found["aircraft"], found["state"]) == ([], "0601", "overdue")
    assert (found["due"]["hours_left"], found["due"]["counts_left"]) == (10, {"landings": -5})

    assert post("bulletin-exemptions", bulletin=pk, serial="007", reason="R").status_code == 400
    outside = post("bulletin-exemptions", bulletin=pk, device_type="SK-1", serial="007", reason="R")
    assert outside.json()["detail"] == "Bulletin B/1 does not cover SK-1 007."
    mark = post("bulletin-exemptions", bulletin=pk, aircraft="0601", reason="R").json()
    (found,) = client.get(f"/api/v1/bulletins/{pk}/compliance/").json()["aircraft"]
    assert (found["state"], found["exemption"], found["due"]) == ("not_applicable", mark["id"], None)
    assert client.delete(f"/api/v1/bulletin-exemptions/{mark['id']}/").status_code == 204


def test_the_pages_and_panels_show_an_aircrafts_bulletin_and_its_card(aircraft, pages, rf):
    made, technician = bulletin(ranges=[("Mi-17", "", "")], hours=25, repeat_days=90), make_user("technician", "Unit 1")
    card, _new = open_card(technician, aircraft, made)
    client, request = pages(technician), rf.get("/")
    request.user = technician
    page = client.get(made.get_absolute_url()).text
    assert all(text in page for text in ("25\xa0h from issue; repeats every 90 days", "-5\xa0h", card.number))
    assert "Mi-17 0601" in client.get("/bulletins/by-device/", {"aircraft_type": "Mi-17"}).text
    assert b"repeats every 90 days" in b"".join(client.get("/bulletins/", {"format": "csv"}).streaming_content)
    assert "B/1" not in client.get("/bulletins/", {"device_type": "SK-1"}).text
    assert "Bulletin B/1 is overdue on 1 aircraft." in drawn("home", request)
    assert "B/1" in drawn("aircraft", request, aircraft)


def test_an_administrator_types_a_repeating_bulletin_for_aircraft(aircraft, administrator, pages):
    counter, client = Counter.objects.get().pk, pages(administrator)
    form = {"number": "B/2", "title": "T", "kind": "design", "repeat_hours": "12,5", f"repeat_counts_{counter}": "100"}
    form |= {"revisions-0-code": "A", "revisions-0-issued_on": "2024-01-01", f"revisions-0-counts_{counter}": "20"}
    form |= {"applicability-0-aircraft_type": AircraftType.objects.get().pk}
    for prefix in "revisions", "applicability":
        form |= {f"{prefix}-TOTAL_FORMS": 1, f"{prefix}-INITIAL_FORMS": 0}
    assert client.post("/admin/planning/bulletin/add/", form).status_code == 302
    made = Bulletin.objects.get()
    assert (made.repeat.lengths, made.limiting.lengths) == ({"hours": 12.5, "landings": 100}, {"landings": 20})
    assert made.applies_to(aircraft)
