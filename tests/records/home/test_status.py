"""Every page and route gives the one answer of `records.status`."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from records.catalogue.models import Aircraft
from tests.support.cards import card, pdf_text
from tests.support.plans import ago, aircraft_interval, bulletin, interval
from tests.support.squadron import squadron
from tests.support.story import device, event, make_user, tell

EXPECTED = {"A": "grounded", "B": "restricted", "C": "serviceable"}


@pytest.fixture
def fleet(db):
    """A's panel is past its life, B has a deferred defect that bars CSAR, and nothing is wrong with C."""
    squadron([(tail, "Unit 1") for tail in EXPECTED])
    interval("PSŁ-1", "LIFE", kind="life", hours=50)
    aircraft_interval(hours=100, days=36_000)
    tell(
        event("usage", "A", "2021-02-01", "2021-02-28", hours=60),
        event("defect", "B", f"{ago(1)} 10:00", reference="D1", description="Landing light"),
        event("deferral", "B", f"{ago(1)} 11:00", reference="D1", code="C", barred_missions="csar"),
    )
    return {one.tail: one for one in Aircraft.objects.all()}


def test_the_pages_and_routes_agree(fleet, pages, api, analyst):
    client, program = pages(analyst), api(analyst)
    home = client.get("/")
    assert {
        one.answer.aircraft.tail: group.status for group in home.context["groups"] for one in group.shown
    } == EXPECTED
    assert "Can fly: 2 of 3" in home.text
    assert {row[0].value: row[3].value for row in client.get("/aircraft/").context["table"].rows} == EXPECTED
    assert [row[0].value for row in client.get("/aircraft/?status=grounded").context["table"].rows] == ["A"]
    board = program.get("/api/v1/mission-board/").json()["results"]
    assert {line["aircraft"]: line["status"] for line in board} == EXPECTED
    for row in program.get("/api/v1/status/").json()["aircraft"]:
        url = fleet[row["aircraft"]].get_absolute_url()
        own = program.get(f"/api/v1{url}card/").json()
        assert all(own[key] == row[key] for key in ("status", "hours_left", "last_day"))
        assert client.get(url).context["status"].answer.status == row["status"]
        for cause in row["causes"]:
            assert all(
                f'href="{cause["url"]}"' in client.get(page).text for page in ("/", "/aircraft/", url, "/missions/")
            )


def test_the_home_page_says_what_is_left(fleet, pages, analyst):
    grounded, restricted, _serviceable = (group.shown[0] for group in pages(analyst).get("/").context["groups"])
    assert (grounded.left[0].value, grounded.left[0].tone) == ("-10.0\N{NO-BREAK SPACE}h", "bad")
    assert [cell.value for cell in restricted.left] == ["50.0\N{NO-BREAK SPACE}h", "9 days"]


def test_a_grounded_aircraft_flies_no_mission_and_a_deferral_bars_its_own(fleet, api, analyst):
    board = api(analyst).get("/api/v1/mission-board/").json()["results"]
    assert [(line["standing"], [mission["capable"] for mission in line["missions"]]) for line in board] == [
        ("maintenance", [False, False]),
        ("partial", [True, False]),
        ("full", [True, True]),
    ]
    assert [slot["cause"] for slot in board[0]["positions"] if slot["cause"]] == ["past_limit"]


def test_a_device_past_a_limit_is_never_green(fleet, pages, api, analyst):
    client = pages(analyst)
    [row] = client.get("/devices/?state=down").context["table"].rows
    assert (row[-1].value, row[-1].tone) == ("life expired", "bad")
    assert client.get(device("PSŁ-1 A").get_absolute_url()).context["state"].tone == "bad"
    state = card(api(analyst), "PSŁ-1 A")["state"]
    assert (state["fit"], [bar["code"] for bar in state["bars"]]) == (False, ["life_expired"])
    assert "life expired" in pdf_text(client.get(device("PSŁ-1 A").get_absolute_url(), {"format": "pdf"}))


def test_the_record_and_the_daily_sheet_print(fleet, pages, api, analyst):
    bulletin("B/7")
    record = pdf_text(api(analyst).get(f"/api/v1/aircraft/{fleet['B'].pk}/pdf/"))
    for wanted in "restricted", "Since new", "RADIO-UHF B", "Task H100", "Task LIFE", "B/7", "Landing light":
        assert wanted in record
    assert 'href="/api/v1/status/?format=pdf"' in pages(analyst).get("/").text
    sheet = pdf_text(pages(analyst).get("/api/v1/status/?format=pdf"))
    assert "Can fly: 2 of 3" in sheet and "life expired" in sheet


def test_the_home_page_costs_the_same_queries_for_a_larger_fleet(fleet, pages):
    client, counts = pages(make_user("technician", "Unit 1")), []
    for tails in "D", "EFGHIJ":
        squadron([(tail, "Unit 1") for tail in tails])
        tell(*(event("defect", tail, "2024-01-01", reference="1") for tail in tails))
        with CaptureQueriesContext(connection) as queries:
            assert f'data-aircraft="{tails[-1]}"' in client.get("/").text
        counts.append(len(queries))
    assert counts[0] == counts[1]
