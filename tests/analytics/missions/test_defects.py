from pytest import approx

from analytics.missions.models import Position
from records.catalogue.models import DeferralCategory
from tests.support.squadron import asked
from tests.support.story import event, tell


def lost(answer):
    return [mission["lost_hours"] for mission in answer["total"]["missions"]]


def deferred_and_late():
    """Open for 2 hours, deferred for 84 with CSAR barred, and past its deferral for 6."""
    tell(
        event("flight", "A", "2021-02-01 08:00", "2021-02-01 10:00"),
        event("defect", "A", "2021-03-01 10:00", reference="1"),
        event("deferral", "A", "2021-03-01 12:00", reference="1", code="B", barred_missions="CSAR"),
        event("rectification", "A", "2021-03-05 06:00", reference="1"),
    )


def test_defects_cost_every_mission_and_a_deferral_only_those_that_it_bars(system, pages, analyst):
    deferred_and_late()
    answer = asked()
    assert lost(answer) == [8, 92]
    assert [answer["total"]["standing_hours"][key] for key in ("maintenance", "partial")] == [8, 84]
    assert answer["total"]["missions"][1]["readiness"] == approx(1 - 92 / (2 * 8760))
    [entry] = answer["ranking"]
    assert (entry["kind"], entry["lost_hours_by_mission"]) == ("defects", approx([8, 92]))
    assert "overdue" in answer["basis"]
    assert answer["basis"] in pages(analyst).get("/missions/capability/").text
    outages = pages(analyst).get("/missions/capability/outages/", {"figure": "defects"})
    assert outages.context["hours"] == 92
    assert "barred by a deferral" in outages.text


def test_a_change_of_category_is_measured_again(system):
    deferred_and_late()
    asked()
    DeferralCategory.objects.filter(name="B").update(days=5)
    assert lost(asked()) == [2, 92]


def test_a_position_marked_essential_is_needed_by_every_mission(system, pages, api, administrator):
    tell(event("failure", "PSŁ-1 A", "2021-05-01 00:00", "2021-05-01 03:00"), event("failure", "PSŁ-1 B", "2022-01-01"))
    assert lost(asked()) == [0, 0]
    panel = Position.objects.get(name="panel")
    pages(administrator).post(
        f"/missions/systems/{system.pk}/positions/{panel.pk}/", {"name": "panel", "essential": "on"}
    )
    assert lost(asked()) == [3, 3]
    line = api(administrator).get("/api/v1/mission-board/").json()["results"][1]
    assert (line["status"], line["causes"][0]["code"]) == ("grounded", "essential_position")
    assert not any(mission["capable"] for mission in line["missions"])
