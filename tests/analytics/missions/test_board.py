from django.db import connection
from django.test import RequestFactory
from django.test.utils import CaptureQueriesContext

from analytics.missions.panels import on_aircraft, on_home
from analytics.missions.refresh import refresh
from records.catalogue.models import Aircraft
from tests.support.squadron import squadron
from tests.support.story import event, make_user, tell


def blockers(client):
    return {
        line["aircraft"]: (
            line["standing"],
            line["state"],
            *(
                [(slot["position"], slot["serial"], slot["cause"]) for slot in m["blocked_by"]]
                for m in line["missions"]
            ),
        )
        for line in client.get("/api/v1/mission-board/").json()["results"]
    }


def test_the_board_names_what_blocks_each_mission_without_waiting_for_a_job(system, api, analyst):
    client = api(analyst)
    tell(event("failure", "RADIO-TAC A", "2024-01-01"), event("remove", "RADIO-VHF B", "2024-01-01"))
    empty = [("vhf", None, "empty")]
    assert blockers(client) == {
        "A": ("partial", 3, [], [("tactical", "A", "failed")]),
        "B": ("parts", None, empty, empty),
    }
    tell(event("release", "RADIO-TAC A", "2024-01-02"))
    assert blockers(client)["A"] == ("full", 1, [], [])
    tell(event("maintenance", "A", "2024-01-03"))
    assert blockers(client)["A"][0] == "maintenance"


def test_the_page_costs_the_same_queries_for_a_larger_fleet_and_reads_no_flight(system, pages, analyst):
    client, counts = pages(analyst), []
    for tails in "C", "DEFGHIJK":
        squadron([(tail, "Unit 1") for tail in tails])
        tell(*(event("failure", f"RADIO-VHF {tail}", "2024-01-01") for tail in tails))
        client.get("/missions/")
        with CaptureQueriesContext(connection) as queries:
            assert f"RADIO-VHF {tails[-1]}" in client.get("/missions/").text
        counts.append(len(queries))
        assert not any("= 'flight'" in query["sql"] or "flightpack" in query["sql"] for query in queries)
    assert counts[0] == counts[1]


def test_the_filter_and_the_panels_are_live_and_scoped(system, pages):
    refresh()
    tell(event("failure", "RADIO-TAC A", "2024-01-01"))
    own, other = make_user("technician", "Unit 1"), make_user("technician", "Unit 2")
    assert "RADIO-TAC A" in pages(own).get("/missions/?limited=on").text
    assert "Nothing is down" in pages(other).get("/missions/?limited=on").text
    request = RequestFactory().get("/")
    request.user = own
    assert "0 of 1 aircraft" in on_home(request) and "no CSAR" in on_home(request)
    assert "Tactical radio down" in on_aircraft(request, Aircraft.objects.get(tail="A"))
    request = RequestFactory().get("/")
    request.user = other
    assert "1 of 1 aircraft" in on_home(request)
    assert on_aircraft(request, Aircraft.objects.get(tail="A")) == ""


def test_a_site_without_systems_is_told_what_to_do(small_fleet, pages, api, administrator):
    for path in "/missions/", "/missions/capability/", "/missions/targets/":
        assert "Set up a system" in pages(administrator).get(path).text
    assert "No system is defined" in api(administrator).get("/api/v1/missions/").json()["detail"]
