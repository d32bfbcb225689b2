import io
import re

import pytest
import segno
from openpyxl import load_workbook

from records.catalogue.models import Aircraft, DeviceType
from records.documents.models import Document
from records.logcards import printing
from tests.support.cards import card, pdf_text
from tests.support.plans import bulletin, interval
from tests.support.story import device, event, helicopter, make_user, tell


def test_hours_rotation_and_failures(small_fleet, api, analyst):
    found = card(api(analyst), "SK-1 007")
    counted = {one["counted_from"]: (one["hours"], one["flights"]) for one in found["counters"]}
    assert counted == {"new": (8.5, 5), "service": (0, 0), "repair": (3, 2), "installation": (None, None)}
    assert found["counters"][3]["reason"] == "It is not installed."
    flown = [(r["aircraft"], r["start"][:10], r["end"][:10], r["hours"]) for r in found["rotations"] if r["aircraft"]]
    assert flown == [("0602", "2022-07-25", "2023-09-18", 3), ("0601", "2022-01-13", "2022-05-16", 5.5)]
    [failure] = found["failures"]
    assert (failure["aircraft"], failure["hours_since_new"], failure["down_hours"]) == ("0601", 4.75, 197.75)
    assert [one["kind"] for one in found["work"]] == ["service", "repair"]
    assert [(one["serial"], one["state"]["activity"]) for one in found["modules"]] == [("0031", "stored")]


def test_a_back_dated_removal_takes_hours_away_and_software_goes_by_date(api, administrator):
    helicopter()
    tell(
        event("flight", "0601", "2020-03-01 10:00", "2020-03-01 13:00"),
        event("software", "CP 1", "2020-05-01", code="2.0"),
    )
    tell(event("software", "CP 1", "2020-02-01", code="1.0"), event("bulletin", "CP 1", "2020-02-01", reference="B-1"))
    found = card(api(administrator), "CP 1")
    assert (found["software_version"], found["bulletins"][0]["reference"]) == ("2.0", "B-1")
    assert [one["hours"] for one in found["counters"]] == [3, None, None, 3]
    tell(event("remove", "SK-1 007", "2020-02-15"))
    assert card(api(administrator), "CP 1")["counters"][0]["hours"] == 0


def test_a_retired_device_stops_counting_down_hours(api, pages, administrator):
    tell(event("receive", "SK-1 9", "2020-01-01", unit="Depot", hours=40), event("failure", "SK-1 9", "2020-01-02"))
    tell(event("retire", "SK-1 9", "2020-01-03"))
    found = card(api(administrator), "SK-1 9")
    assert (found["state"], found["counters"][0]["hours"], found["failures"][0]["down_hours"]) == (None, 40, 24)
    assert "out of the record" in pages(administrator).get(device("SK-1 9").get_absolute_url()).text


def test_the_calendar_has_every_day_cut_in_the_sites_zone(small_fleet, api, analyst, settings):
    settings.TIME_ZONE = "Europe/Warsaw"
    url = f"/api/v1/devices/{device('SK-1 007').pk}/calendar/"
    days = {day["date"][5:]: day for day in api(analyst).get(url, {"year": 2022}).json()["days"]}
    wanted = {"01-05": "stored", "02-14": "maintenance", "03-21": "flight", "05-17": "failed", "05-24": "repair"}
    assert len(days) == 365 and {day: days[day]["activity"] for day in wanted} == wanted
    assert (days["03-27"]["hours"], days["10-30"]["hours"]) == ({"standby": 23}, {"standby": 25})
    assert days["05-17"]["event"] == days["05-16"]["event"] is not None
    assert {day["activity"] for day in api(analyst).get(url, {"year": 2020}).json()["days"]} == {None}
    assert api(analyst).get(url, {"year": 99999}).status_code == 400


def test_a_day_of_the_calendar_leads_to_its_flight(small_fleet, pages, analyst):
    text = pages(analyst).get(device("CP 0031").get_absolute_url(), {"year": 2023}).text
    url = re.search(r'href="([^"]+)" aria-label="2023-01-01', text)[1].replace("&amp;", "&")
    assert [(one.kind, one.start.year) for one in pages(analyst).get(url).context["page"]] == [("flight", 2022)]


def test_the_card_prints_in_polish_and_exports(small_fleet, pages, analyst):
    DeviceType.objects.filter(name="SK-1").update(part_number="PN-<b>7")
    Document.objects.create(device=device("SK-1 007"), name="protokół.pdf", size=1, sha256="0" * 64)
    url = device("SK-1 007").get_absolute_url()
    text = pdf_text(pages(analyst, "pl").get(url, {"format": "pdf", "year": 2022}))
    assert all(part in text for part in ("Metryka: SK-1 007", "łączności", "PN-<b>7", "8,5", "Październik", "Rotacja"))
    assert "protokół.pdf" in text
    book = load_workbook(io.BytesIO(pages(analyst).get(url, {"format": "xlsx"}).getvalue()))
    assert sum(cell.value for cell in book["Rotation"]["E"][1:]) == 8.5


def test_page_api_pdf_and_workbook_agree_on_hours_tasks_and_bulletins(small_fleet, pages, analyst):
    bulletin("B/7")
    interval(name="Bench check", hours=100)
    client, url = pages(analyst), device("SK-1 007").get_absolute_url()
    page, found = client.get(url).text, card(client, "SK-1 007")
    printed = " ".join(pdf_text(client.get(url, {"format": "pdf"})).split())
    book = load_workbook(io.BytesIO(client.get(url, {"format": "xlsx"}).getvalue()))

    hours = [one["hours"] for one in found["counters"]]
    assert hours == [cell.value for cell in book["Flight hours"]["C"][1:]] == [8.5, 0, 3, None]
    assert list(map(float, re.findall(r"<strong>([\d.]+) h</strong>", page))) == hours[:3]
    assert list(map(float, re.findall(r"Since \w+ (?:\S+ \d\d:\d\d )?(\d+\.\d+)", printed))) == hours[:3]

    [task], [order] = found["due"], found["compliance"]
    assert (task["task"], task["hours_left"], order["number"], order["state"]) == ("Bench check", 91.5, "B/7", "open")
    assert [book["What is due"][at].value for at in ("B2", "E2")] == ["Bench check", 91.5]
    assert [book["Bulletins"][at].value for at in ("A2", "B2")] == ["to do", "B/7"]
    for text in page, printed:
        assert all(part in text for part in ("Bench check", "91.5", "to do", "B/7"))


def test_the_label_holds_the_cards_address(small_fleet, pages, analyst, monkeypatch):
    drawn, draw = [], printing.renderPDF.draw
    monkeypatch.setattr(
        printing.renderPDF, "draw", lambda picture, *rest: drawn.append(picture) or draw(picture, *rest)
    )
    url = device("SK-1 007").get_absolute_url()
    assert "007" in pdf_text(pages(analyst).get(f"{url}label/"))
    rows = list(segno.make_qr(f"http://testserver{url}", error="m").matrix_iter(border=4))
    dots = {(round(dot.x / dot.width), len(rows) - 1 - round(dot.y / dot.width)) for dot in drawn[0].contents}
    assert dots == {(x, y) for y, row in enumerate(rows) for x, dark in enumerate(row) if dark}


@pytest.mark.parametrize(
    ("role", "unit", "status"), [("technician", 2, 200), ("analyst", 2, 200), ("technician", 1, 404)]
)
def test_only_the_holder_reads_the_card(small_fleet, pages, role, unit, status):
    client, url = pages(make_user(role, f"Unit {unit}")), device("SK-1 007").get_absolute_url()
    paths = [url + end for end in ("", "?format=pdf", "?format=xlsx", "?year=x", "label/")]
    paths += [f"/api/v1{url}{end}/" for end in ("card", "calendar", "pdf", "label")]
    assert {client.get(path).status_code for path in [*paths, f"/events/?device={device('SK-1 007').pk}"]} == {status}


def test_another_units_aircraft_is_named_without_a_link(small_fleet, pages):
    text = pages(make_user("technician", "Unit 2")).get(device("SK-1 007").get_absolute_url()).text
    theirs, ours = (aircraft.get_absolute_url() for aircraft in Aircraft.objects.all())
    assert "0601" in text and theirs not in text and ours in text
