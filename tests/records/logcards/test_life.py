import io

import pytest
from openpyxl import load_workbook

from records.accounts.models import User
from records.catalogue.models import Aircraft
from records.documents.attaching import attach
from records.journal.models import Event
from records.journal.twins import merge
from tests.support.cards import card, pdf_text
from tests.support.story import device, event, helicopter, make_user, tell


@pytest.fixture
def engine(db):
    """A used engine, overhauled at 400 h and received at 1,000 h, that flew 3.5 h on 0601."""
    tell(
        event("receive", "0601", "2020-01-01", aircraft_type="Mi-17", unit="Unit 1"),
        event("receive", "TV3 1", "2020-01-01", unit="Unit 1", hours=1000, flights=800, counts={"starts": 900}),
        event("manufacture", "TV3 1", "2009-05-20"),
        event("overhaul", "TV3 1", "2014-04-10", "2014-04-10", hours=150),
        event("overhaul", "TV3 1", "2018-04-10", "2018-04-10", hours=400, counts={"starts": 350}),
        event("install", "TV3 1", "2020-02-01", into="0601", position="left"),
        event("flight", "0601", "2020-03-01 10:00", "2020-03-01 12:30", hours=2, counts={"starts": 2}),
        event("flight", "0601", "2020-03-02", hours=1.5, counts={"starts": 1}),
        event("remove", "TV3 1", "2020-04-01"),
        event("modification", "TV3 1", "2020-05-01", code="PN-200"),
        event("extension", "TV3 1", "2020-06-01", "2031-12-31", code="LIFE", hours=200, reference="Protocol 7"),
    )
    return device("TV3 1")


def totals(found):
    return {one["counted_from"]: one for one in found["counters"]}


def test_a_used_part_counts_from_the_readings_of_its_earlier_work(engine, api, analyst):
    found = card(api(analyst), "TV3 1")
    new, overhaul, service = (totals(found)[key] for key in ("new", "overhaul", "service"))
    assert (new["hours"], new["flights"], new["counts"], new["at_least"]) == (1003.5, 802, {"starts": 903}, [])
    assert (overhaul["hours"], overhaul["flights"], overhaul["counts"]) == (603.5, None, {"starts": 553})
    assert overhaul["reason"] == "The work is from before the record, and gives no reading for: flights."
    assert service["hours"] == 603.5
    assert totals(found)["repair"]["counts"] == {"starts": None}
    assert (found["overhauls"], found["manufactured_on"], found["part_number"]) == (2, "2009-05-20", "PN-200")
    assert [(one["hours"], one["last_day"]) for one in found["extensions"]] == [(200, "2031-12-31")]
    [fitted] = [one for one in found["rotations"] if one["aircraft"]]
    assert fitted["reading_at_start"] == {"hours": 1000, "flights": 800, "counts": {"starts": 900}}
    assert fitted["reading_at_end"] == {"hours": 1003.5, "flights": 802, "counts": {"starts": 903}}


def test_the_lower_reading_on_paper_counts_and_a_missing_opening_is_marked(db, api, pages, analyst):
    tell(
        event("receive", "T 1", "2020-01-01", unit="Unit 1", hours=1060),
        event("service", "T 1", "2020-01-01", "2020-01-01", hours=950),
    )
    found = totals(card(api(analyst), "T 1"))
    assert (found["service"]["hours"], found["new"]["at_least"]) == (110, ["flights"])
    assert "Flights: ≥\N{NO-BREAK SPACE}0" in pages(analyst).get(device("T 1").get_absolute_url()).text


def test_the_page_the_pdf_and_the_workbook_show_the_life(engine, pages, analyst):
    client, url = pages(analyst), engine.get_absolute_url()
    book = load_workbook(io.BytesIO(client.get(url, {"format": "xlsx"}).getvalue()))
    cells = " ".join(str(value) for sheet in book for row in sheet.values for value in row)
    for text in client.get(url).text, pdf_text(client.get(url, {"format": "pdf"})), cells:
        for wanted in "Since overhaul", "603.5", "553", "2009-05-20", "PN-200", "Protocol 7", "Number of overhauls":
            assert wanted in text
    assert "PN-200" in pdf_text(client.get(f"{url}label/"))


def test_a_site_with_only_hours_sees_nothing_of_it(db, api, pages, analyst):
    helicopter()
    assert list(totals(card(api(analyst), "SK-1 007"))) == ["new", "service", "repair", "installation"]
    for item in device("SK-1 007"), Aircraft.objects.get():
        page = pages(analyst).get(item.get_absolute_url()).text
        assert not any(word in page for word in ("Since overhaul", "Manufactured", "Extensions", "Former", "≥"))


def test_the_aircraft_card_has_counts_and_overhauls_as_they_stood(engine, api, pages, analyst):
    tell(
        event("overhaul", "0601", "2020-03-01 14:00", "2020-03-01 18:00"),
        event("renumber", "0601", "2020-07-01", code="6101"),
    )
    url = Aircraft.objects.get().get_absolute_url()
    now = api(analyst).get(f"/api/v1{url}card/").json()
    assert (now["hours"], now["counts"], now["overhauls"], now["former_names"]) == (3.5, {"starts": 3}, 1, ["0601"])
    assert (totals(now)["overhaul"]["hours"], totals(now)["overhaul"]["counts"]) == (1.5, {"starts": 1})
    before = api(analyst).get(f"/api/v1{url}card/", {"at": "2020-03-01 13:00"}).json()
    assert (before["counts"], before["overhauls"], list(totals(before))) == ({"starts": 2}, 0, ["new"])
    flights = pages(analyst).get(url).context["flights"]
    assert [[row[0].value, *row[1:]] for row in flights.rows] == [
        ["2020-03-02", "", 1.5, 1, 1],
        ["2020-03-01 10:00", "2020-03-01 12:30", 2, 1, 2],
    ]


def test_an_untimed_flight_shows_a_date_and_an_extension_its_last_day(engine, pages, analyst):
    client = pages(analyst)
    flight = client.get(Event.objects.get(untimed=True).get_absolute_url()).context["fields"]
    assert (flight["Start"].value, flight["Counters"].value, "End" in flight) == ("2020-03-02", "starts: 1", False)
    extension = client.get(Event.objects.get(kind="extension").get_absolute_url()).context["fields"]
    assert (extension["Last day"].value, extension["Authority"].value) == ("2031-12-31", "Protocol 7")
    listed = client.get("/events/").text
    assert "1.5 h · starts: 1" in listed
    assert "2020-03-02 00:00" not in listed


def test_turnaround_takes_overhauls_but_no_work_from_before_the_record(engine, api, analyst):
    tell(event("overhaul", "TV3 1", "2021-01-01", "2021-01-10"))
    found = api(analyst).get("/api/v1/store/turnaround/", {"since": "2010-01-01"}).json()
    assert [(one["services"], one["median_service_days"]) for one in found["types"]] == [(1, 10)]


def serials(client, path, **asked):
    answer = client.get(f"/api/v1/{path}/", asked).json()
    return [row["serial"] for row in answer.get("results", answer.get("devices"))]


def test_an_old_name_finds_its_item_until_another_takes_it(db, api, analyst):
    helicopter()
    tell(event("renumber", "SK-1 007", "2021-01-01", code="700"), event("renumber", "0601", "2021-01-01", code="61"))
    client = api(analyst)
    assert serials(client, "devices", serial="007") == serials(client, "search", q="sk-1 007") == ["700"]
    assert serials(client, "devices", aircraft="0601", device_type="SK-1") == ["700"]
    assert client.get("/api/v1/aircraft/", {"aircraft": "0601"}).json()["results"][0]["aircraft"] == "61"
    tell(event("receive", "SK-1 007", "2022-01-01", unit="Unit 2"))
    assert serials(client, "devices", serial="007") == serials(client, "search", q="sk-1 007") == ["007"]
    assert serials(api(make_user("technician", "Unit 1")), "devices", serial="007") == []


def test_a_device_is_found_by_its_new_part_number(engine, api, analyst):
    assert serials(api(analyst), "search", q="pn-200") == ["1"]


def test_addresses_and_documents_follow_a_merge_for_those_who_may_see_it(db, api, pages, settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path
    tell(
        event("receive", "T E102", "2024-01-01", unit="Unit 1"),
        event("receive", "T E-102", "2024-02-01", unit="Unit 1"),
        event("failure", "T E-102", "2024-03-01"),
        event("receive", "T 9", "2024-01-01", unit="Unit 2"),
    )
    twin, stayed = device("T E-102"), device("T E102")
    owner, outsider = make_user("technician", "Unit 1"), make_user("technician", "Unit 2")
    attach(owner, twin, "card.txt", [b"card"], "Old card")
    attach(owner, Event.objects.get(kind="failure"), "report.txt", [b"report"], "Failure report")
    merge(User.operator(), twin, stayed, "Received twice")

    page = pages(owner).get(twin.get_absolute_url(), {"year": 2024}, follow=True)
    assert page.redirect_chain == [(f"{stayed.get_absolute_url()}?year=2024", 302)]
    assert all(text in page.text for text in ("Old card", "Failure report", "E-102"))
    assert api(owner).get(f"/api/v1/devices/{twin.pk}/card/")["Location"] == f"/api/v1/devices/{stayed.pk}/card/"
    assert len(api(owner).get("/api/v1/documents/", {"device": stayed.pk}).json()["results"]) == 1
    assert pages(outsider).get(twin.get_absolute_url()).status_code == 404
    assert api(outsider).get(f"/api/v1/devices/{twin.pk}/").status_code == 404
    assert api(outsider).get("/api/v1/documents/").json()["results"] == []
