import pytest

from analytics.missions.models import CapabilityState, Fitment, Mission, Position, System
from analytics.missions.refresh import refresh
from records.catalogue.models import AircraftType
from tests.support.squadron import asked
from tests.support.story import event, make_user, tell


@pytest.fixture
def admin(pages, administrator):
    return pages(administrator)


def address(piece):
    kind = {Position: "positions", CapabilityState: "states", Mission: "missions"}[type(piece)]
    return f"{piece.system.get_absolute_url()}{kind}/{piece.pk}/"


def test_the_shipped_system_is_applied_in_one_step(small_fleet, admin, api, analyst):
    kind = AircraftType.objects.first()
    assert "Apply the ZSŁ system" in admin.get("/missions/systems/").text
    assert "CSAR" in admin.post("/missions/systems/shipped/", {"aircraft_type": kind.pk}, follow=True).text
    (system,) = api(analyst).get("/api/v1/systems/").json()["results"]
    assert system["aircraft_types"] == [kind.name]
    assert [state["down"] for state in system["states"]] == [[], ["server"], ["tactical"], ["server", "tactical"]]
    assert system["positions"][0] == {"name": "server", "device_type": "SK-1", "essential": False}


def test_a_system_is_built_in_forms_and_audited(small_fleet, admin, administrator):
    home = admin.post("/missions/systems/new/", {"name": "Nav", "aircraft_types": AircraftType.objects.first().pk}).url
    for name in "gps", "ins", "radar":
        admin.post(f"{home}positions/new/", {"name": name})
    admin.post(f"{home}states/new/", {"title": "No radar", "down": "radar", "weight": "0,5", "number": 9})
    admin.post(f"{home}states/new/", {"title": "No GPS", "down": "gps", "weight": "0.7", "number": 2})
    night = {"rule0": "at_least", "count0": 2, "of0": ["gps", "ins", "radar"], "rule1": "any", "of1": ["gps", "ins"]}
    admin.post(f"{home}missions/new/", {"name": "Night", "hours": "1,5", **night})
    admin.post(address(Position.objects.get(name="gps")), {"name": "gnss"})

    states = list(CapabilityState.objects.values_list("number", "down", "weight"))
    assert states == [(1, [], 1), (2, ["gnss"], 0.7), (3, ["radar"], 0.5)]
    mission = Mission.objects.get()
    assert mission.requires == [{"at_least": 2, "of": ["gnss", "ins", "radar"]}, {"at_least": 1, "of": ["gnss", "ins"]}]
    new, old = mission.history.all()
    assert (new.history_user, old.requires[1]["of"]) == (administrator, ["gps", "ins"])
    assert "At least 2 of: gnss, ins, radar" in " ".join(admin.get(home).text.split())
    assert admin.get(address(mission)).context["form"].initial["rule1"] == "any"

    assert "still carry" in admin.post(f"{home}edit/", {"delete": 1}, follow=True).text
    admin.post(f"{home}edit/", {"name": "Nav"})
    assert Fitment.history.latest().history_type == "-"
    admin.post(f"{home}edit/", {"delete": 1})
    assert not System.objects.exists()


def test_refusals_name_the_cause_and_change_nothing(system, admin):
    home, mission = system.get_absolute_url(), {"name": "X", "hours": 1, "rule0": "at_least"}
    state, kind = {"title": "X", "weight": 1, "number": 2}, AircraftType.objects.get().pk
    for path, data, text in [
        (f"{home}positions/new/", {"name": " VHF "}, "VHF is used twice"),
        (f"{home}states/new/", state | {"down": "server"}, "“Server down” already has"),
        (f"{home}states/new/", state | {"down": "radar"}, "radar is not one of"),
        (f"{home}states/new/", state | {"down": "vhf", "weight": 2}, "less than or equal to 1"),
        (f"{home}missions/new/", mission, "Tick at least one position"),
        (f"{home}missions/new/", mission | {"of0": "vhf"}, "Say how many"),
        (f"{home}missions/new/", mission | {"count0": 3, "of0": ["vhf", "uhf"]}, "needs 3, but has only 2"),
        (f"{home}missions/new/", mission | {"rule0": "all", "count0": 1, "of0": ["vhf", "uhf"]}, "A number goes only"),
        (address(Position.objects.get(name="vhf")), {"delete": 1}, "still used by: SAR; CSAR"),
        (address(CapabilityState.objects.first()), {"delete": 1}, "cannot be deleted"),
        ("/missions/systems/new/", {"name": "Other", "aircraft_types": kind}, "Mi-17 already carries the system ZSŁ"),
    ]:
        assert text in admin.post(path, data, follow=True).text
    assert [model.objects.count() for model in (System, Position, CapabilityState, Mission)] == [1, 5, 4, 2]


def test_changing_a_system_changes_its_past_results(year, admin):
    refresh()
    admin.post(address(Mission.objects.get(name="SAR")), {"name": "SAR", "hours": 2, "of0": "server"})
    stale = asked(refreshed=False)
    assert (stale["pending"], stale["total"]["total_readiness"]) == (2, None)
    assert asked()["total"]["missions"][0]["lost_hours"] == 15


@pytest.mark.parametrize("role", ["technician", "analyst"])
def test_only_an_administrator_changes_systems(system, pages, role):
    client, home = pages(make_user(role, "Unit 1")), system.get_absolute_url()
    assert "Add a mission" not in client.get(home).text
    for path in (
        "/missions/systems/new/",
        "/missions/systems/shipped/",
        f"{home}edit/",
        address(Mission.objects.first()),
    ):
        assert client.post(path, {"name": "X", "delete": 1}).status_code == 403


def test_with_two_systems_a_program_must_choose_and_a_page_follows_the_aircraft(system, admin, api, analyst):
    tell(event("receive", "C", "2021-01-01", aircraft_type="W-3", unit="Unit 1"))
    other = admin.post("/missions/systems/new/", {"name": "Nav", "aircraft_types": AircraftType.named("W-3").pk}).url
    admin.post(f"{other}positions/new/", {"name": "gps"})
    assert "Choose from: Nav, ZSŁ" in api(analyst).get("/api/v1/missions/").json()["detail"]
    assert asked(aircraft_type="W-3")["total"]["shares"]["parts"] == 1
    for query, name in ("", "Nav"), ("?aircraft=A", "ZSŁ"):
        assert admin.get(f"/missions/capability/{query}").context["answer"]["system"]["name"] == name
    assert [len(section["lines"]) for section in admin.get("/missions/").context["sections"]] == [1, 2]
