import io
from datetime import UTC, datetime

import openpyxl
import pypdf
import pytest
from django.utils import timezone
from pytest import approx

from records.journal import times
from tests.support import flying
from tests.support.plans import aircraft_interval, interval
from tests.support.story import event, make_user, tell
from tests.support.studying import answer_to, form_of, post, refusal_of, saved

PLAN = {"unit": "Unit 1", "aircraft_type": "Mi-17", "monthly_hours": [40] * 6, "check_months": 2, "max_hours": 30}


@pytest.fixture
def set_day(monkeypatch):
    def to(day):
        moment = datetime.fromisoformat(f"{day} 12:00").replace(tzinfo=UTC)
        monkeypatch.setattr(timezone, "now", lambda: moment)
        monkeypatch.setattr(times, "now", lambda: times.seconds(moment))

    return to


def usage(tail, start, end, hours):
    return event("usage", tail, start, end, hours=hours, flights=hours)


@pytest.fixture(autouse=True)
def squadron(db, monkeypatch, set_day):
    """On 5 March 2024, 0601 has 20 hours left and 0602 has 90. 0603 has been in check since February."""
    flying.without_time_limit(monkeypatch)
    set_day("2024-03-05")
    tails = "0601", "0602", "0603"
    tell(
        *(event("receive", tail, "2024-01-01", aircraft_type="Mi-17", unit="Unit 1") for tail in tails),
        event("receive", "SK-1 007", "2024-01-01", unit="Unit 1"),
        event("receive", "SK-1 008", "2024-01-01", unit="Unit 1"),
        event("receive", "SK-1 009", "2024-01-01", unit="Unit 2"),
        event("install", "SK-1 008", "2024-01-01", into="0602", position="server"),
        event("failure", "SK-1 008", "2024-01-10 08:00", "2024-01-20 09:00"),
        event("remove", "SK-1 008", "2024-01-10 09:00"),
        event("install", "SK-1 007", "2024-01-10 10:00", into="0602", position="server"),
        usage("0601", "2024-01-02", "2024-02-28", 80),
        usage("0602", "2024-03-01", "2024-03-03", 10),
        event("maintenance", "0603", "2024-02-20", code="H100"),
    )
    aircraft_interval(hours=100, is_main=True)


def test_the_plan_starts_from_the_records_and_keeps_the_rules(api, analyst):
    answer = answer_to(api(analyst), "flying-plan", PLAN)
    assert [(one["hours_left"], one["in_check_months"]) for one in answer["aircraft"]] == [(20, 0), (90, 0), (100, 2)]
    assert (answer["month_names"][0], answer["monthly_hours"][:2]) == ("2024-03", [30, 40])
    rules = {"interval_hours": 100, "docks": 1, "first_month_share": 27 / 31}
    flying.assert_keeps_the_rules(PLAN | rules | answer, answer)
    assert answer["short_hours"] == 0
    assert answer["available"] is None


def test_a_calendar_limit_stops_flying_before_the_month_in_which_it_runs_out(api, analyst):
    aircraft_interval("C", hours=500, months=4)
    answer = answer_to(api(analyst), "flying-plan", PLAN | {"inspection": "c", "grounded_months": 0, "docks": 0})
    assert [one["months_left"] for one in answer["aircraft"]] == [2, 2, 2]
    assert answer["months"]["short_hours"] == [0, 0, 40, 40, 40, 40]


def test_tasks_spares_and_the_depot_follow_the_pinned_hours(api, analyst):
    interval(code="S", hours=45)
    aircraft_interval("F", flights=55, kind="maintenance")
    pins = [{"aircraft": "0602", "month": month, "hours": 20} for month in ("2024-03", "04.2024", "2024-05")]
    answer = answer_to(api(analyst), "flying-plan", PLAN | {"monthly_hours": [40] * 3, "pins": pins})
    due = [(row["month"], row["device"], row["task"]) for row in answer["due"] if row["aircraft"] == "0602"]
    assert due == [(1, "SK-1 007", "Task S"), (2, "", "Task F")]
    assert answer["depot"]["planned"] == [0, 1, 0]
    (spares,) = answer["spares"]
    hours = sum(sum(plan["hours"]) for plan in answer["plan"])
    assert (spares["planned_removals"], spares["unplanned_removals"]) == (1, approx(hours / 90))
    assert (spares["turnaround_days"], spares["fit_in_store"], spares["few_records"]) == (approx(10), 1, True)


def test_a_grounded_aircraft_waits_and_its_outage_gives_a_band(api, analyst):
    tell(event("defect", "0601", "2024-03-01 08:00", reference="N-1", description="Vibration"))
    answer = answer_to(api(analyst), "flying-plan", PLAN)
    assert answer["plan"][0]["hours"][0] == 0
    assert any("back in 2024-04: 0601" in warning for warning in answer["warnings"])
    band = answer["available"]
    assert (band["outages"], band["flight_hours"]) == (1, approx(90))
    assert band["low"][-1] <= band["mean"][-1] < answer["months"]["can_fly"][-1]


def test_a_saved_plan_is_compared_with_what_was_flown_and_can_be_solved_again(api, analyst, set_day):
    client = api(analyst)
    study = post(client, "flying-plan", PLAN | {"pins": [{"aircraft": "0602", "month": "2024-03", "hours": 15}]}).json()
    set_day("2024-04-20")
    tell(usage("0602", "2024-03-10", "2024-03-20", 7), usage("0602", "2024-04-02", "2024-04-10", 12))
    later = client.get(f"/api/v1/studies/{study['id']}/").json()["answer"]
    assert later["plan"] == study["answer"]["plan"]
    assert later["flown"][1][:3] == [7, 12, None]

    again = answer_to(client, "flying-plan", study["inputs"])
    assert (again["month_names"][0], again["monthly_hours"]) == ("2024-04", [28, 40, 40, 40, 40])
    assert not any(0 in plan["check_starts"] for plan in again["plan"])


def test_the_page_leads_with_its_answer_and_downloads(pages, analyst):
    client = pages(analyst)
    typed = form_of(client.get("/studies/new/flying-plan/"))
    typed |= {"name": "Summer", "inputs.unit": "Unit 1", "inputs.aircraft_type": "Mi-17"}
    url = saved(
        client.post("/studies/new/flying-plan/", typed | {"inputs.monthly_hours": "40; 200"})
    ).get_absolute_url()
    assert "hours unflown, first in 2024-04" in client.get(url).text
    printed = pypdf.PdfReader(io.BytesIO(client.get(url, {"format": "pdf"}).content))
    assert "hours unflown" in printed.pages[0].extract_text()
    book = openpyxl.load_workbook(io.BytesIO(client.get(url, {"format": "xlsx"}).getvalue()))
    assert {"Hours to fly", "What falls due", "Spares needed"} <= set(book.sheetnames)
    assert pages(make_user("analyst", "Unit 2")).get(url).status_code == 404


def test_mistakes_are_refused_at_once_in_their_place(api, analyst):
    client, pin = api(analyst), {"aircraft": "0601", "month": "2024-04", "hours": 1}
    mistakes = {
        "aircraft_type": {"unit": "Unit 2"},
        "inspection": {"inspection": "X"},
        "first_month": {"first_month": "2024-04"},
        "monthly_hours": {"monthly_hours": [1] * 37},
        "pins[0].month": {"pins": [pin | {"month": "2024-09"}]},
        "pins[0].aircraft": {"pins": [pin | {"aircraft": "0699"}]},
        "pins[1].hours": {"first_month": "2024-02", "pins": [pin | {"month": "2024-02"}, pin | {"hours": 31}]},
    }
    for place, change in mistakes.items():
        assert refusal_of(client, "flying-plan", PLAN | change)[0] == place
    assert refusal_of(api(make_user("analyst", "Unit 2")), "flying-plan", PLAN)[0] == "aircraft_type"
