import json
from io import StringIO
from math import exp

import pytest
from django.core.management import call_command
from django.utils import timezone
from pytest import approx

from analytics.missions.models import Measurement, Mission, Position
from analytics.missions.refresh import refresh
from analytics.missions.reports import TARGETS
from records.catalogue.models import DeviceType
from tests.support.squadron import asked
from tests.support.story import device, event, make_user, tell

HOURS = 2 * 8760
RATE = 1 / 200


def test_the_fleet_worked_out_by_hand(year):
    total = asked()["total"]
    shares = [(HOURS - 48) / HOURS, 6 / HOURS, 10 / HOURS, 4 / HOURS]
    assert [state["share"] for state in total["states"]] == approx(shares, rel=1e-12)
    assert total["total_readiness"] == approx((HOURS - 28) / HOURS, rel=1e-12)
    assert total["weighted_readiness"] == approx((HOURS - 48 + 6 * 0.8 + 10 * 0.6 + 4 * 0.4) / HOURS, rel=1e-12)
    assert total["standing_hours"] == {
        "full": HOURS - 48,
        "partial": 23,
        "maintenance": 5 + 6,
        "parts": 8 + 6,
        "not_capable": 25,
    }
    assert [position["failure_rate"] for position in total["positions"]] == approx([RATE, RATE, 0, RATE, RATE])
    lasts = [exp(-working * RATE) for working in (4, 3, 3, 2)]
    terms = [k * r for k, r in zip(shares, lasts, strict=True)]
    assert [state["reliability"] for state in total["states"]] == approx(lasts)
    assert [s["operational_readiness"] for s in total["states"]] == approx([sum(terms[:m]) for m in (1, 2, 3, 4)])
    sar, csar = total["missions"]
    assert (sar["lost_hours"], csar["lost_hours"]) == (25, 39)
    assert sar["readiness"] == approx((HOURS - 25) / HOURS * exp(-2 * RATE), rel=1e-12)
    assert csar["readiness"] == approx((HOURS - 39) / HOURS * exp(-3 * 2 * RATE), rel=1e-12)
    assert sar["readiness_in_listed_states"] == approx((HOURS - 28) / HOURS * exp(-2 * RATE), rel=1e-12)


def test_the_ranking_accounts_for_every_lost_hour(year):
    ranking = [(e["kind"], e["device_type"], e["lost_hours_by_mission"]) for e in asked()["ranking"]]
    assert ranking == [
        ("device", "RADIO-VHF", [14, 14]),
        ("device", "RADIO-TAC", [0, 14]),
        ("empty_position", None, [6, 6]),
        ("aircraft_maintenance", None, approx([5, 5])),
    ]


def test_either_radio_will_do_and_both_share_the_blame(system):
    Mission.objects.filter(name="SAR").update(requires=[{"at_least": 1, "of": ["vhf", "uhf"]}])
    tell(
        event("failure", "RADIO-VHF A", "2021-03-01 00:00", "2021-03-01 10:00"),
        event("failure", "RADIO-UHF A", "2021-03-01 06:00", "2021-03-01 20:00"),
    )
    answer = asked()
    assert answer["total"]["missions"][0]["lost_hours"] == 4
    assert [entry["lost_hours_by_mission"] for entry in answer["ranking"]] == [[2, 12], [2, 8]]


def test_a_wait_that_nobody_closed_ends_with_the_release(system):
    tell(
        event("failure", "RADIO-VHF A", "2021-03-01 00:00"),
        event("awaiting_parts", "RADIO-VHF A", "2021-03-01 01:00"),
        event("release", "RADIO-VHF A", "2021-03-01 10:00"),
        event("failure", "RADIO-VHF A", "2021-04-01 00:00", "2021-04-01 02:00"),
    )
    hours = asked()["total"]["standing_hours"]
    assert (hours["maintenance"], hours["parts"]) == (3, 9)


def test_a_device_of_another_type_is_down(system):
    assert asked()["total"]["shares"]["full"] == 1
    Position.objects.filter(name="uhf").update(device_type=DeviceType.named("SK-1"))
    assert asked(refreshed=False)["pending"] == 2
    assert asked()["total"]["shares"]["parts"] == 1


def test_what_cannot_be_had_is_null_with_a_reason(year):
    idle, before = asked(year=2022)["total"], asked(year=2020)["total"]
    assert idle["missions"][0]["capable_share"] == 1 and idle["missions"][0]["readiness"] is None
    assert "vhf" in idle["missions"][0]["reasons"]["readiness"]
    assert idle["states"][3]["operational_readiness"] is None
    assert before["total_readiness"] is None and "No aircraft" in before["reasons"]["total_readiness"]


def test_a_calendar_clock_counts_the_hours_fit(year):
    DeviceType.objects.filter(name="SK-1").update(clock="calendar")
    assert asked()["total"]["positions"][0]["operating_hours"] == HOURS - 10 - 5


def test_as_known_at_leaves_out_later_entries(year):
    then, before = timezone.now().isoformat(), asked()["total"]
    tell(event("remove", "RADIO-UHF A", "2021-12-31"))
    assert asked()["total"]["standing_hours"]["parts"] == 14 + 24
    assert asked(known_at=then)["total"] == before


def test_users_get_only_the_time_in_their_own_units(year, api):
    tell(event("transfer", "A", "2021-04-01", unit="Unit 2"))
    analyst = make_user("analyst", "Unit 1")
    answer = asked(user=analyst, by="aircraft")
    assert answer["total"]["hours"] == 90 * 24
    assert [group["aircraft"] for group in answer["groups"]] == [None]
    assert [(entry["kind"], entry["serial"]) for entry in answer["ranking"]] == [("held_elsewhere", None)]
    assert asked(user=analyst, unit="Unit 2")["total"]["hours"] == 0
    assert asked(user=make_user("technician"))["total"]["hours"] == 0
    assert api(analyst).get("/api/v1/missions/?aircraft=B").status_code == 400
    assert api(analyst).get("/api/v1/mission-board/").json()["results"] == []
    by_unit = asked(by="unit")["groups"]
    assert [(group["unit"], group["hours"]) for group in by_unit] == [("Unit 1", 2160), ("Unit 2", HOURS - 2160)]


def test_the_commands_measure_first_and_rebuild(year):
    out = StringIO()
    call_command("report", "missions", "--to", "2021", "--format", "json", stdout=out)
    answer = json.loads(out.getvalue())
    assert (answer["pending"], answer["total"]["missions"][1]["lost_hours"]) == (0, 39)
    Measurement.objects.update(combinations=b"")
    call_command("rebuild", stdout=out)
    call_command("report", "mission-targets", "--targets", "0.9 0.9 0.9 0.9", stdout=out)
    call_command("report", "missions", "--by", "unit", stdout=out)
    assert "Mission capability of each aircraft: 2 rebuilt." in out.getvalue() and "RADIO-VHF B" in out.getvalue()
    assert asked(refreshed=False)["total"] == answer["total"]


def test_figures_lead_to_aircraft_devices_and_events(year, pages, analyst):
    refresh()
    client = pages(analyst)
    report = client.get("/missions/capability/?to=2021&by=aircraft")
    _kind, _share, url = report.context["standings"][3]
    page = client.get(url)
    assert page.context["aircraft"] == [{"tail": "B", "hours": 14}]
    assert [outage.reasons[0].event.kind for outage in page.context["outages"]] == ["awaiting_parts", "remove"]
    assert device("RADIO-VHF B").get_absolute_url() in page.text
    figures = {"full": 48, "state.3": 4, "mission.1": 39, "unlisted": 28, "empty.1": 6, "aircraft_maintenance": 5}
    for figure, hours in figures.items():
        assert client.get("/missions/capability/outages/", {"figure": figure}).context["hours"] == hours
    outsider = pages(make_user("technician", "Unit 1"))
    assert outsider.get(url).context["outages"] == []
    for figure in "state.9", "state.-1", "nonsense", f"device.{device('RADIO-VHF B').pk}":
        assert outsider.get("/missions/capability/outages/", {"figure": figure}).status_code == 404
    assert client.get(report.context["download"] + "&format=xlsx").status_code == 200


def test_targets_exactly_and_as_minimums(year):
    answer = asked(TARGETS, targets="99% 0.99 0.9902 0.991")
    first = (HOURS - 48) / HOURS
    exact = [0.99 / first, 0, 0.0002 * HOURS / 10, 0.0008 * HOURS / 4]
    assert [state["required_reliability"] for state in answer["states"]] == approx(exact)
    assert [state["feasible"] for state in answer["states"]] == [True, True, True, False]
    assert (answer["exact_feasible"], answer["reachable"], answer["met_today"]) == (False, True, False)
    assert answer["common_reliability"] == approx(0.99 / first)
    assert [p["name"] for p in answer["positions"] if not p["falls_short"]] == ["uhf"]
    assert exp(-5 * answer["positions"][0]["highest_failure_rate"]) == approx(0.99 / first)

    modest = asked(TARGETS, targets="0,9; 0,9; 0,9; 0,9")
    assert modest["met_today"] and not any(position["falls_short"] for position in modest["positions"])
    beyond = asked(TARGETS, targets="0.9,0.9,0.9,0.9999")
    assert beyond["common_reliability"] is None and "Server and tactical" in beyond["reasons"]["common_reliability"]


def test_a_state_that_never_occurred_is_named_and_the_rest_is_solved(year):
    answer = asked(TARGETS, targets="0.9 0.9 0.9 0.95", aircraft="B")
    assert [state["feasible"] for state in answer["states"]] == [True, True, True, False]
    assert "Server down" in answer["states"][1]["reasons"]["required_reliability"]
    assert answer["common_reliability"] == approx(0.95 * 8760 / 8740)


@pytest.mark.parametrize("targets", ["0.9 0.9", "97 97 97 97", "nan 1 1 1", "-1 0 0 0", ""])
def test_bad_targets_are_refused(system, api, analyst, targets):
    response = api(analyst).get("/api/v1/mission-targets/", {"targets": targets})
    assert (response.status_code, response.json()["errors"][0]["field"]) == (400, "targets")


def test_the_targets_page_takes_percentages(year, pages, analyst):
    refresh()
    client = pages(analyst)
    page = client.get("/missions/targets/", {"target": ["99", "99,0", "99.1 %", "99.1"]})
    assert "Falling short today: " in page.text and page.context["solved"]["targets"] == approx(
        [0.99, 0.99, 0.991, 0.991]
    )
    assert "There is a problem" in client.get("/missions/targets/", {"target": ["99", "", "99", "99"]}).text
