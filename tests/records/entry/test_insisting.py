"""Flying a grounded aircraft, or fitting the wrong device, takes a second yes."""

import pytest

from records.drafts.models import Draft
from records.journal.models import Event, Head
from tests.support import plans
from tests.support.story import device, event, tell

FLIGHT = {"date__1": "2.3.2024", "takeoff__1": "1000", "landing__1": "1100"}


@pytest.fixture
def grounded(hangar):
    tell(event("defect", "0601", "2024-03-01", reference="D-1", description="Vibration"))


def codes(page):
    return [caution.code for caution in page.context["question"].cautions]


def insist(page, **changes):
    return page.again(insist=page.context["question"].seal, **changes)


def test_a_flight_of_a_grounded_aircraft_is_saved_only_after_a_second_yes(technician, grounded, fill):
    before = Head.read().number
    page = fill(technician, "flights", {"aircraft": "0601"}, **FLIGHT)
    assert codes(page) == ["flown_grounded"]
    assert "open defect: D-1" in page.text
    assert page.again().status_code == 200
    # The yes was for that flight alone.
    assert insist(page, **{"takeoff-2": "1200", "landing-2": "1300"}).status_code == 200
    assert Head.read().number == before
    assert insist(page).status_code == 302
    assert Event.objects.filter(kind="flight").count() == 1


def test_a_flight_from_before_the_grounding_is_saved_at_once(technician, grounded, fill):
    assert fill(technician, "flights", {"aircraft": "0601"}, **FLIGHT | {"date__1": "28.2.2024"}).status_code == 302


def test_a_program_is_answered_with_the_same_warning(technician, grounded, api):
    row = {"aircraft": "0601", "date": "2024-03-02", "takeoff": "1000", "landing": "1100"}
    answer = api(technician).post("/api/v1/record/flights/", {"rows": [row]})
    assert (answer.status_code, [one["code"] for one in answer.json()["warnings"]]) == (201, ["flown_grounded"])


def test_the_depot_is_asked_too_when_it_settles_a_draft(technician, depot, fill):
    tell(
        event("receive", "0602", "2020-01-01", aircraft_type="Mi-17", unit="Unit 2"),
        event("defect", "0602", "2024-03-01", reference="D-1"),
    )
    fill(technician, "flights", aircraft__1="0602", **FLIGHT).again(step="draft")
    page = fill(depot, Draft.objects.get().get_absolute_url(), step="record")
    assert codes(page) == ["flown_grounded"]
    insist(page)
    assert Draft.objects.get().outcome == "recorded"


def test_a_life_expired_device_is_no_spare_and_the_form_says_why(technician, fill, pages):
    tell(event("receive", "SK-1 9", "2020-01-01", unit="Unit 1", hours=1510))
    plans.interval(code="LIFE", kind="life", hours=1500)
    form = pages(technician).get("/record/swap/", {"device": "SK-1 007"}).context["form"]
    assert list(form.spares) == ["SK-1 100"]
    assert [(str(spare), why[0].split(":")[0]) for spare, why in form.unfit] == [("SK-1 9", "life expired")]
    page = fill(technician, "swap", {"device": "SK-1 007"}, other="SK-1 9", code="scheduled")
    assert (codes(page), device("SK-1 9").aircraft) == (["fitted_unfit"], None)
    insist(page)
    assert device("SK-1 9").aircraft.tail == "0601"


def test_a_device_of_another_type_than_the_position_held_is_asked_about(technician, fill):
    tell(event("receive", "CP 2", "2020-01-01", unit="Unit 1"), event("remove", "SK-1 007", "2024-01-01"))
    assert codes(fill(technician, "install", host="0601", position="server", device="CP 2")) == ["wrong_type"]
