import threading

import pytest
from django.db import connection
from django.test import RequestFactory

from records.catalogue.models import Aircraft, Counter
from records.common.web.panels import drawn
from records.entry.menu import FORMS
from records.journal.models import Event, Head
from records.journal.write import void
from records.planning.intervals.models import Interval
from records.timelines.activities import Activity
from tests.support.story import device, event, line_of, make_user, tell

SERVER = {"device": "SK-1 007"}


def latest():
    """The newest submission's events."""
    return [
        (e.kind, str(e.subject), e.code) for e in Event.objects.filter(submission=Head.read().number).order_by("pk")
    ]


@pytest.mark.slow
def test_every_form_opens_blank_and_filled_and_survives_nonsense(hangar, administrator, pages):
    Counter.objects.create(name="engine starts")
    client = pages(administrator, "pl")
    assert client.get("/record/").status_code == 200
    for slug in FORMS:
        url = f"/record/{slug}/"
        assert client.get(url, {**SERVER, "item": "0601", "host": "0601", "aboard": "0601"}).status_code == 200
        names = client.get(url).context["form"].fields
        for text in "", "\x00", "9" * 30:
            assert client.post(url, dict.fromkeys(names, text)).context["form"].errors, slug


def test_flights_repeat_the_row_above_and_run_past_midnight(technician, fill):
    rows = {"date__1": "1.3.2024", "takeoff__1": "2330", "landing__1": "0045", "hours__3": "1:30", "hours__4": "1,5"}
    saved = fill(technician, "flights", {"aircraft": "0601"}, date__3="5.3.2024", **rows)
    assert saved.url == Aircraft.objects.get().get_absolute_url()
    assert [kind for kind, *_ in latest()] == ["flight"] * 3
    assert line_of("CP 1").meter.hours() == 4.25


def test_a_refusal_stands_beside_its_row_with_the_input_kept(technician, fill):
    (pk,) = tell(event("flight", "0601", "2024-03-01 10:00", "2024-03-01 11:00")).event_ids
    rows = {"date__1": "1.3.2024", "takeoff__1": "8", "landing__1": "9", "takeoff__3": "1030", "landing__3": "1130"}
    page = fill(technician, "flights", {"aircraft": "0601"}, **rows)
    assert list(page.errors) == ["takeoff-3"]
    assert 'value="1130"' in page.text and f"/events/{pk}/" in page.text
    assert Event.objects.filter(kind="flight").count() == 1


def test_a_total_covers_its_month_and_a_forgotten_aircraft_is_noticed(technician, fill):
    typed = {"month__1": "02.2024", "hours__1": "20:30", "flights__1": "14"}
    assert list(fill(technician, "totals", {"item": "0601"}, hours__2="9", **typed).errors) == ["item-2"]
    fill(technician, "totals", {"item": "0601"}, **typed)
    total = Event.objects.get(kind="usage")
    assert ((total.end - total.start).days, total.hours, total.flights) == (29, 20.5, 14)


def test_a_form_sent_again_adds_nothing_even_after_its_event_was_voided(technician, fill):
    saved = fill(technician, "flights", {"aircraft": "0601"}, hours__1="1", hours__2="1")
    assert saved.again().url == saved.url
    void(technician, Event.objects.filter(kind="flight").values_list("pk", flat=True), "Wrong aircraft")
    saved.again()
    assert Event.objects.filter(kind="flight").count() == 2
    saved.again(**{"hours-1": "2"})
    assert Event.objects.filter(kind="flight").count() == 4


def test_two_clicks_at_once_make_one_swap(transactional_db, technician, pages):
    sent, answers = {**SERVER, "code": "failed", "spare": "SK-1 100", "start": "now", "ticket": "t"}, []

    def click(client):
        answers.append(client.post("/record/swap/", sent).status_code)
        connection.close()

    threads = [threading.Thread(target=click, args=[pages(technician)]) for _ in range(2)]
    before = Head.read().number
    [thread.start() for thread in threads]
    [thread.join() for thread in threads]
    assert (answers, Head.read().number) == ([302, 302], before + 1)


@pytest.mark.parametrize(
    "typed", [{**SERVER, "module": "CP 1"}, {**SERVER, "code": "cp"}, {"device": "cp 1", "parents": ["SK-1 007"]}]
)
def test_a_failure_is_recorded_on_the_device_and_its_module(technician, fill, typed):
    fill(technician, "failure", {"device": typed["device"]}, **typed)
    assert latest()[0] == ("failure", "SK-1 007", "CP")
    assert line_of("SK-1 007").present == line_of("CP 1").present == Activity.FAILED
    fill(technician, "release", SERVER, description="Contacts cleaned")
    assert line_of("SK-1 007").present == line_of("CP 1").present == Activity.STANDBY


def test_a_swap_offers_only_fit_spares_within_reach(technician, pages, fill):
    tell(
        *(event("receive", name, "2020-01-01", unit="Unit 1") for name in ("SK-1 101", "SK-1 102", "SK-1 103", "CP 2")),
        event("receive", "SK-1 104", "2020-01-01", unit="Depot"),
        event("failure", "SK-1 101", "2021-01-01"),
        event("install", "CP 2", "2020-01-01", into="SK-1 102"),
        event("failure", "CP 2", "2021-01-01"),
        event("service", "SK-1 104", "2021-01-01"),
    )
    assert list(pages(technician).get("/record/swap/", SERVER).context["form"].spares) == ["SK-1 103", "SK-1 100"]
    fill(technician, "swap", SERVER, spare="SK-1 100", code="failed")
    assert latest() == [("failure", "SK-1 007", ""), ("remove", "SK-1 007", "failed"), ("install", "SK-1 100", "")]
    assert (device("SK-1 100").position, device("SK-1 100").unit.name) == ("server", "Unit 1")


def test_a_device_goes_through_the_depot_and_back(technician, depot, fill):
    steps = [
        (technician, "failure", {"module": "CP 1"}),
        (technician, "send", {}),
        (depot, "diagnosis", {}),
        (depot, "parts", {}),
        (depot, "repair", {}),
    ]
    for day, (user, job, typed) in enumerate(steps, 1):
        assert fill(user, job, SERVER, start=f"{day}.5.2024 1000", **typed).errors == {}
    still_open = Event.objects.in_force().filter(end=None, kind__in=["diagnosis", "awaiting_parts", "repair"])
    assert sorted(map(str, still_open)) == ["Repair CP 1", "Repair SK-1 007"]
    fill(depot, "finish", {"work": still_open.get(device__serial="007").pk}, end="6.5.2024 1200", code="resoldered")
    assert latest() == [("repair", "SK-1 007", "resoldered"), ("repair", "CP 1", "resoldered")]
    assert fill(depot, "acceptance", SERVER, code="passed").errors == {}
    assert fill(depot, "software", SERVER, code="2.10").errors == {}
    assert fill(depot, "return", SERVER, start="7.5.2024").errors == {}
    assert (device("CP 1").unit.name, line_of("CP 1").present) == ("Unit 1", Activity.STORED)
    fill(technician, "install", {"host": "0601", **SERVER})
    assert (device("SK-1 007").position, line_of("SK-1 007").present) == ("server", Activity.STANDBY)


def test_a_device_that_does_not_pass_is_no_spare(depot, fill):
    fill(depot, "acceptance", {"device": "100"}, code="failed")
    assert line_of("SK-1 100").present == Activity.FAILED


def test_receiving_transferring_and_retiring(technician, depot, fill):
    saved = fill(technician, "receive-device", device_type="SK-1", serial="0042", hours="120:30", start="1.1.2024")
    assert saved.url == device("SK-1 0042").get_absolute_url()
    assert line_of("SK-1 0042").meter.hours_since_new() == 120.5
    assert list(fill(technician, "receive-aircraft", aircraft="0601", aircraft_type="Mi-17").errors) == ["aircraft"]
    assert list(fill(technician, "transfer", item="0042", unit="Unit 1").errors) == ["unit"]
    assert fill(technician, "transfer", item="0042", unit="Unit 2", start="2.1.2024").url == "/record/"
    review = fill(depot, "retire", item="0042", description="Burnt out")
    assert not device("SK-1 0042").retired
    review.again(step="confirm")
    assert device("SK-1 0042").retired


def test_a_serial_that_two_devices_share_is_asked_about(technician, fill):
    tell(event("receive", "CP 007", "2020-01-01", unit="Unit 1"))
    assert fill(technician, "failure", device="007").errors == {"device": ["Which one do you mean: CP 007, SK-1 007?"]}


def test_suggestions_and_prefilled_forms_show_nothing_of_another_unit(technician, pages):
    client = pages(technician)
    found = client.get("/record/suggest/", {"q": "sk 0", "among": "device"}).json()["results"]
    assert [row["name"] for row in found] == ["SK-1 007", "SK-1 100"]
    assert "about" not in client.get("/record/failure/", {"device": "SK-1 200"}).context
    outsider = pages(make_user("technician", "Unit 2"))
    assert "007" not in outsider.get("/record/swap/", {"aboard": "0601"}).context["form"].as_div()


def test_an_analyst_has_no_forms(hangar, analyst, pages, api):
    for url in "/record/", "/record/swap/", "/record/suggest/", "/events/1/correct/", "/quality/drafts/":
        assert pages(analyst).get(url).status_code == 403
    assert api(analyst).post("/api/v1/record/failure/", SERVER).status_code == 403


def test_buttons_follow_the_state(technician, analyst, django_assert_num_queries):
    request = RequestFactory().get("/")
    request.user = technician

    def first_button():
        return drawn("device-actions", request, device("SK-1 007")).split('href="/record/')[1].split("/")[0]

    assert first_button() == "failure"
    for kind, expected in ("failure", "swap"), ("remove", "send"), ("repair", "finish"):
        tell(event(kind, "SK-1 007", "2024-01-01"))
        assert first_button() == expected
    aircraft, fitted = Aircraft.objects.get(), device("SK-1 007")
    assert str(fitted) == "SK-1 007"
    with django_assert_num_queries(0):
        assert "/record/swap/?device=SK-1+007" in drawn("position-actions", request, aircraft, "server", fitted)
        assert "position=server" in drawn("position-actions", request, aircraft, "server", None)
    request.user = analyst
    assert "/record/" not in drawn("aircraft-actions", request, aircraft)


def test_the_api_takes_the_same_jobs(technician, api):
    client = api(technician)
    assert [job["name"] for job in client.get("/api/v1/record/").json()["results"]] == list(FORMS)
    spares = client.get(f"/api/v1/devices/{device('SK-1 007').pk}/fit-spares/").json()["results"]
    assert [spare["serial"] for spare in spares] == ["100"]
    assert client.get(f"/api/v1/devices/{device('SK-1 200').pk}/fit-spares/").status_code == 404
    rows = [{"aircraft": "0601", "date": "2024-03-01", "takeoff": "1000", "landing": "1100"}, {"hours": 1.5}]
    assert client.post("/api/v1/record/flights/", {"rows": rows}).json()["stored"] == 2
    for wrong in {"device": 7}, {**SERVER, "colour": "red"}, {"device": ["x"]}, []:
        assert client.post("/api/v1/record/failure/", wrong).status_code == 400
    assert client.post("/api/v1/record/swap/", {**SERVER, "spare": "SK-1 100", "code": "scheduled"}).status_code == 201
    assert device("SK-1 100").aircraft.tail == "0601"


def test_service_and_maintenance_offer_the_codes_of_their_tasks(depot, pages):
    for kind, code in ("service", "S-2Y"), ("maintenance", "M-200"):
        Interval.objects.create(device_type=device("SK-1 007").type, name=kind, kind=kind, code=code, months=24)
    assert 'value="S-2Y"' in pages(depot).get("/record/service/", SERVER).text
    page = pages(depot).get("/record/maintenance/", {"item": "0601"}).text
    assert 'value="M-200"' in page and "S-2Y" not in page


def test_the_depots_forms_come_first_there_and_are_folded_away_at_a_unit(technician, depot, pages):
    at_unit, at_depot = (pages(user).get("/record/").text for user in (technician, depot))
    assert at_unit.index("/record/flights/") < at_unit.index("<summary>The depot") < at_unit.index("/record/repair/")
    assert at_depot.index("/record/repair/") < at_depot.index("/record/flights/") < at_depot.index("<summary>Papers")
