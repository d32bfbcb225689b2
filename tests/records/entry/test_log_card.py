"""Copying a used item's log card, and the work and extensions that move its due points."""

from datetime import date

import pytest

from records.catalogue.models import AircraftType, Counter, Device
from records.common.files.tables import bare
from records.journal.models import Event, Head
from records.planning.intervals.models import Interval
from tests.support import plans
from tests.support.story import event, tell

USED = {"device_type": "SK-1", "serial": "55", "start": "10.1.2024", "hours": "1060"}


@pytest.fixture
def tasks(hangar):
    plans.interval(code="H 100", hours=100)
    plans.interval(code="TBO", kind="overhaul", months=60)
    plans.interval(code="LIFE", kind="life", hours=3000)
    plans.bulletin()


def due(review):
    return {row[1]: [bare(cell) for cell in row[2:5]] for row in review.context["due"].rows}


def test_a_used_device_is_received_with_its_past_after_a_look_at_its_due_points(technician, tasks, fill):
    card = {
        "made": "1.6.2010",
        "overhaul:date": "1.3.2018",
        "overhaul:hours": "500",
        "task:H 100:date": "1.11.2023",
        "task:H 100:hours": "950",
        "bulletin:B/1:A:date": "10.1.2024",
        "bulletin:B/1:A:hours": "1060",
    }
    before = Head.read().number
    review = fill(technician, "receive-device", **USED, **card)
    assert due(review) == {
        "Task H 100": [date(2023, 11, 1), None, "hours: -10"],
        "Task TBO": [date(2018, 3, 1), date(2023, 3, 1), None],
        "Task LIFE": [None, None, "hours: 1940"],
    }
    assert Head.read().number == before
    assert not Device.objects.filter(serial="55").exists()
    review.again(step="confirm")
    stored = Event.objects.filter(submission=before + 1).values_list("kind", flat=True)
    assert sorted(stored) == ["bulletin", "manufacture", "overhaul", "receive", "service"]
    assert plans.point("SK-1 55", "H 100").hours_left == -10


def test_a_new_device_is_saved_at_once(technician, tasks, fill):
    assert fill(technician, "receive-device", device_type="SK-1", serial="55").status_code == 302


@pytest.mark.parametrize(
    ("card", "place"),
    [
        ({"overhaul:date": "1.3.2018"}, "overhaul:hours"),
        ({"overhaul:hours": "500"}, "overhaul:date"),
        ({"overhaul:date": "1.3.2018", "overhaul:hours": "5000"}, "overhaul:hours"),
        ({"overhaul:date": "11.1.2024", "overhaul:hours": "500"}, "overhaul:date"),
        ({"overhaul:date": "1.3.2018", "overhaul:hours": "500", "made": "1.1.2019"}, "overhaul:date"),
        ({"made": "1.2.2024"}, "made"),
    ],
)
def test_a_slip_on_the_log_card_is_shown_at_its_cell(technician, fill, card, place):
    assert list(fill(technician, "receive-device", **USED, **card).errors) == [place]


def test_a_program_receives_a_used_aircraft(technician, api):
    Counter.objects.create(name="landings")
    check = Interval.objects.create(aircraft_type=AircraftType.objects.get(), code="L", counts={"landings": 500})
    sent = {"aircraft": "0700", "aircraft_type": "Mi-17", "hours": 900, "counts": {"landings": 2000}}
    sent |= {"task:L:date": "2023-01-05", "task:L:hours": 800, "task:L:counts": {"landings": 1800}}
    plans.bulletin(ranges=()).applicability.create(aircraft_type=check.aircraft_type)
    sent |= {"bulletin:B/1:A:date": "2023-02-01", "bulletin:B/1:A:hours": 850}
    assert api(technician).post("/api/v1/record/receive-aircraft/", sent).json()["stored"] == 3
    plans.refresh()
    assert check.points.get(aircraft__tail="0700").counts_left == {"landings": 300}


def test_earlier_work_is_added_to_a_device_already_received(technician, tasks, fill):
    tell(event("receive", "SK-1 55", "2024-01-10", unit="Unit 1", hours=1060))
    asked = {"item": "SK-1 55"}
    assert list(fill(technician, "earlier-work", asked).errors) == ["__all__"]
    assert list(fill(technician, "earlier-work", item="SK-1 200", made="1.1.2010").errors) == ["item"]
    review = fill(technician, "earlier-work", asked, **{"task:H 100:date": "1.11.2023", "task:H 100:hours": "1000"})
    review.again(step="confirm")
    assert plans.point("SK-1 55", "H 100").hours_left == 40


def test_an_open_overhaul_is_finished_like_other_work(depot, tasks, fill):
    fill(depot, "overhaul", {"item": "SK-1 100"}, start="1.3.2024")
    fill(depot, "finish", {"work": Event.objects.get(kind="overhaul").pk}, end="9.3.2024")
    assert plans.point("SK-1 100", "TBO").due_date == date(2029, 3, 9)


def test_an_administrator_extends_a_limit_that_the_task_has(technician, administrator, tasks, fill, pages, api):
    asked, granted = {"item": "SK-1 007"}, {"code": "LIFE", "reference": "D/7"}
    assert list(fill(administrator, "extension", asked, **granted, flights="5").errors) == ["flights"]
    assert list(fill(administrator, "extension", asked, **granted).errors) == ["hours"]
    review = fill(administrator, "extension", asked, **granted, hours="250")
    assert due(review)["Task LIFE"][2] == "hours: 3250"
    review.again(step="confirm")
    assert plans.point(code="LIFE").hours_left == 3250

    assert "/record/extension/" not in pages(technician).get("/record/").text
    assert pages(technician).get("/record/extension/").status_code == 403
    assert api(technician).post("/api/v1/record/extension/", {**asked, **granted, "hours": 1}).status_code == 403
