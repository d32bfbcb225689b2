"""Cards for aircraft and overhauls, who may sign them, and what a signature fixes."""

import io
from datetime import UTC, datetime

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from pypdf import PdfReader

from records.catalogue.models import Aircraft, AircraftType
from records.journal.models import Event
from records.journal.twins import merge
from records.planning.models import CardTemplate, WorkCard
from records.planning.workcards import signing
from records.planning.workcards.locking import CardError
from records.planning.workcards.opening import open_card, templates_for
from tests.support.plans import aircraft_interval, filled, interval, item, point, signed, template
from tests.support.story import PASSWORD, event, helicopter, make_user, tell

MORNING = {"started_at": datetime(2024, 3, 1, 8, tzinfo=UTC), "finished_at": datetime(2024, 3, 1, 12, tzinfo=UTC)}


@pytest.fixture
def crew(db):
    """A technician of Unit 1, whose helicopter has flown 120 hours."""
    helicopter()
    tell(
        event("usage", "0601", "2024-01-01", "2024-01-31", hours=120, flights=80, counts={"landings": 200}),
        event("receive", "SK-1 900", "2020-01-01", unit="Depot"),
    )
    return make_user("technician", "Unit 1")


@pytest.fixture
def depot(crew):
    return make_user("technician", "Depot")


def written(card):
    return Event.objects.in_force().get(pk__in=card.event_ids)


def printed(client, card):
    """The words of the card's PDF, with one space between each two."""
    pdf = PdfReader(io.BytesIO(client.get(f"/work-cards/{card.pk}/pdf/").content))
    return " ".join(word for page in pdf.pages for word in page.extract_text().split())


def test_an_aircrafts_card_clears_a_task_that_nothing_but_a_signed_card_does(crew):
    task = aircraft_interval(hours=100, needs_signed_card=True)
    tell(event("maintenance", "0601", "2024-02-10", "2024-02-10", code="H100"))
    assert point("0601", "H100").state == "overdue"
    work = written(signed(crew, filled(crew, "0601", task)))
    assert (work.kind, work.subject, work.code) == ("maintenance", item("0601"), "H100")
    assert point("0601", "H100").hours_left == 100


def test_the_due_list_leads_to_an_aircrafts_card_and_then_links_it(crew, pages):
    task, client = aircraft_interval(hours=100), pages(crew)
    opening = f"/work-cards/new/aircraft/{point('0601', 'H100').aircraft_id}/"
    assert f"{opening}?source=interval-{task.pk}" in client.get("/due/").text
    assert client.get("/work-cards/new/", {"aircraft": "0601"}).url == opening
    assert "No aircraft that you" in client.get("/work-cards/new/", {"aircraft": "0999"}).text
    page = client.post(opening, {"source": f"interval-{task.pk}"}, follow=True)
    number = page.context["card"].number
    for address in "/due/", "/work-cards/?aircraft=0601", item("0601").get_absolute_url():
        assert number in client.get(address).text


def test_templates_for_aircraft_and_for_devices_are_kept_apart(crew):
    mi17 = AircraftType.named("Mi-17")
    for_aircraft, for_devices = template("overhaul", aircraft_type=mi17), template("maintenance")
    assert list(templates_for(item("0601"))) == [for_aircraft]
    assert list(templates_for(item("SK-1 007"))) == [for_devices]
    with pytest.raises(ValidationError, match="Work on an aircraft"):
        CardTemplate(name="Mend", kind="repair", aircraft_type=mi17, steps="Mend").full_clean()
    with pytest.raises(CardError, match="does not apply"):
        open_card(crew, item("0601"), interval(months=6))


def test_an_aircraft_in_overhaul_at_the_depot_stays_its_units(crew, depot):
    task = aircraft_interval("R", kind="overhaul", hours=100, needs_depot=True)
    tell(event("overhaul", "0601", "2024-02-01", unit="Depot", hours=120, counts={"landings": 200}), by=depot)
    card = filled(depot, "0601", task)
    assert Aircraft.objects.for_user(crew).get().unit.name == "Unit 1"
    assert WorkCard.objects.for_user(crew).get() == card
    with pytest.raises(PermissionDenied):
        signed(crew, card)
    work = written(signed(depot, card))
    assert Event.objects.in_force().get(kind="overhaul") == work
    assert (work.start.date().isoformat(), work.unit.name, work.counts) == ("2024-02-01", "Depot", {"landings": 200})
    assert point("0601", "R").hours_left == 100


def test_only_the_depot_signs_for_a_task_that_needs_it(crew, depot):
    task = interval(code="R", kind="overhaul", hours=100)
    card = filled(crew, "SK-1 007", template("overhaul"))
    task.needs_depot = True
    task.save()
    with pytest.raises(CardError, match="Only the depot"):
        signed(crew, card)
    with pytest.raises(CardError, match="Only the depot"):
        open_card(crew, item("SK-1 007"), task)
    work = written(signed(depot, card))
    assert (work.kind, work.unit.name, point("SK-1 007", "R").hours_left) == ("overhaul", "Depot", 100)


def test_the_print_keeps_the_readings_and_the_name_that_were_signed(crew, pages):
    card = signed(crew, filled(crew, "SK-1 007", interval(code="S-200", hours=200), **MORNING))
    tell(event("usage", "0601", "2024-02-01", "2024-02-20", hours=30))
    tell(event("renumber", "0601", "2024-06-01", code="0777"), event("renumber", "SK-1 007", "2024-06-01", code="7A"))
    text = printed(pages(crew), card)
    for expected in "SK-1 7A", "Name at signing SK-1 007", "0601 (120 h)", "120 h / 80 flights / landings: 200":
        assert expected in text
    assert "Task code S-200" in text and "the item is released to service" in text


def test_a_diagnosis_releases_nothing_and_an_old_card_gains_no_statement(crew, pages):
    card = signed(crew, filled(crew, "SK-1 007", template("diagnosis")))
    assert "does not release the item" in printed(pages(crew), card)
    WorkCard.objects.update(snapshot=None)
    text = printed(pages(crew), card)
    assert "The work was done" not in text and "Since new" not in text


def test_sending_a_card_back_lets_its_readings_be_taken_anew(crew, depot):
    checked = template("maintenance", needs_second_signer=True)
    card = signed(crew, filled(crew, "SK-1 007", checked, **MORNING))
    tell(event("usage", "0601", "2024-02-01", "2024-02-20", hours=30))
    card = signed(crew, signing.send_back(depot, card.pk, "February is missing"))
    assert signed(depot, card).snapshot["hours"] == 150


def test_a_card_means_its_item_though_another_bore_that_name_at_the_time(crew):
    tell(event("receive", "0602", "2020-01-01", aircraft_type="Mi-17", unit="Unit 1"))
    card = filled(crew, "0602", aircraft_interval(hours=100), **MORNING)
    tell(event("renumber", "0601", "2024-06-01", code="0777"))
    tell(event("renumber", "0602", "2024-07-01", code="0601"))
    assert written(signed(crew, card)).aircraft_id == card.aircraft_id


def test_cards_follow_a_merge_and_a_signed_one_is_not_touched(crew, administrator, pages):
    tell(event("receive", "SK-1 7", "2023-01-01", unit="Unit 1"))
    task = interval(months=12, needs_signed_card=True)
    done, begun = signed(crew, filled(crew, "SK-1 7", task)), filled(crew, "SK-1 7", template())
    before = WorkCard.objects.values().get(pk=done.pk)
    merge(administrator, item("SK-1 7"), item("SK-1 007"), "One device")
    assert WorkCard.objects.values().get(pk=done.pk) == before
    assert set(WorkCard.objects.for_user(crew).of(item("SK-1 007"))) == {done, begun}
    assert done.number in pages(crew).get("/work-cards/", {"serial": "007"}).text
    assert point().state == "later"
    begun.refresh_from_db()
    assert written(signed(crew, begun)).device == item("SK-1 007")


def test_the_api_lists_the_cards_of_aircraft_only_when_asked(crew, api):
    client, task = api(crew), aircraft_interval(hours=100)
    assert client.post("/api/v1/work-cards/", {"interval": task.pk}, format="json").status_code == 400
    card = client.post("/api/v1/work-cards/", {"aircraft": "0601", "interval": task.pk}, format="json").json()
    address = f"/api/v1/work-cards/{card['id']}/"
    client.patch(address, {"version": 1, "steps": [{"number": 1, "result": "done"}]}, format="json")
    card = client.post(f"{address}sign/", {"version": 2, "password": PASSWORD}, format="json").json()
    assert (card["aircraft"], card["serial"], card["snapshot"]["counts"]) == ("0601", None, {"landings": 200})
    queries = "", "subject=all", "subject=aircraft", "aircraft=0601"
    assert [len(client.get(f"/api/v1/work-cards/?{query}").json()["results"]) for query in queries] == [0, 1, 1, 1]
