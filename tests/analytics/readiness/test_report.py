import csv
import io
import json

import numpy as np
import pytest
from django.utils import timezone

from analytics.tallies.refresh import refresh
from records.catalogue.models import DeviceType
from records.journal.models import Event
from records.journal.write import void
from tests.support.shared import FLEET, assert_holds
from tests.support.story import event, make_user, readiness, tell

pytestmark = pytest.mark.usefixtures("small_fleet")
URL = "/api/v1/readiness/"
SMALL = {"device_type": "SK-1", "from": 2022, "to": 2023}


def test_the_small_fleet_gives_its_report_through_the_api(api, analyst):
    refresh()
    report = api(analyst).get(URL, SMALL).json()
    assert_holds(report, json.loads((FLEET / "small.readiness.json").read_text()), 1e-9)
    assert report["pending"] == 0
    assert report["cumulative"][0] == report["years"][0]
    assert report["cumulative"][1] == {"year": 2023, **report["total"]}


def test_the_csv_has_the_same_figures(api, analyst):
    report = readiness(**SMALL)
    text = api(analyst).get(URL, SMALL | {"format": "csv"}).getvalue().decode("utf-8-sig")
    rows = list(csv.DictReader(io.StringIO(text)))
    assert [row["period"] for row in rows] == ["year", "year", "cumulative", "cumulative", "total"]
    assert float(rows[-1]["readiness_observed"]) == report["total"]["readiness"]["observed"]
    assert (rows[0]["counts_S2_S1"], rows[0]["mean_hours_S5"]) == ("4", "")


def test_intervals_hold_the_estimate():
    total = readiness(**SMALL)["total"]
    availability, rate = total["intervals"]["availability"], total["intervals"]["failure_rate"]
    assert 0 < availability["low"] < total["readiness"]["observed"] < availability["high"] < 1
    assert (rate["low"], rate["high"]) == pytest.approx((0.0051293, 0.474386), rel=1e-4)


def test_a_year_with_no_flights_has_no_false_zero():
    year = readiness(device_type="SK-1", years=(2024, 2024))["years"][0]
    assert year["readiness"] == {"observed": 1.0, "without_airframe_work": 1.0, "by_time": None, "by_counts": None}
    assert (year["failure_rate"], year["task_reliability"]["by_rate"]) == (None, None)
    assert "No operating hours" in year["reasons"]["failure_rate"]


def test_an_open_repair_leaves_the_model_without_an_answer_and_says_why():
    tell(event("repair", "SK-1 012", "2024-06-01"))
    year = readiness(device_type="SK-1", years=(2024, 2024))["years"][0]
    assert year["readiness"]["observed"] < 0.75 and year["readiness"]["by_time"] is None
    assert year["reasons"]["readiness.by_time"] == "State S3 is entered but never left."


def test_every_missing_figure_has_a_reason():
    def nulls(value, path=""):
        if isinstance(value, dict):
            return [found for key, inner in value.items() for found in nulls(inner, f"{path}.{key}".lstrip("."))]
        return [path] if value is None or (isinstance(value, list) and "null" in json.dumps(value)) else []

    for period in readiness(years=(2021, 2024))["years"]:
        assert set(nulls(period)) == set(period["reasons"])


@pytest.mark.parametrize("by", ["device_type", "unit", "aircraft_type", "serial"])
def test_groups_add_up_to_the_total_and_match_their_filters(by):
    report = readiness(by=by, years=(2022, 2023))
    assert sum(np.array(group["hours"]) for group in report["groups"]) == pytest.approx(report["total"]["hours"])
    first = report["groups"][0]
    assert readiness(years=(2022, 2023), **{by: first[by]})["total"]["counts"] == first["counts"]


def test_as_known_at_an_earlier_moment(administrator):
    before, then = readiness(**SMALL), timezone.now().isoformat()
    void(administrator, Event.objects.filter(kind="failure").values_list("id", flat=True), "no failure")
    tell(event("transfer", "0601", "2022-02-01", unit="Unit 2"))
    assert readiness(**SMALL)["total"]["failures"] == 0
    again = readiness(**SMALL, known_at=then)
    assert (again["years"], again["journal_position"]) == (before["years"], 1)
    assert readiness(**SMALL, unit="Unit 1", known_at=then)["total"]["failures"] == 1
    assert readiness(**SMALL, known_at="2020-01-01")["total"]["devices"] == 0


def test_the_six_state_model_shows_diagnosis():
    tell(event("diagnosis", "SK-1 007", "2022-05-18 06:00", "2022-05-18 08:00"))
    five, six = (readiness(**SMALL, model=name)["total"] for name in ("five-state", "six-state"))
    assert (six["hours"][5], six["hours"][3], five["hours"][3]) == (2, 46.25, 48.25)
    assert (six["counts"][3][5], six["counts"][5][2], six["counts"][3][2]) == (1, 1, 0)
    assert six["readiness"]["observed"] == five["readiness"]["observed"]


def test_ground_equipment_counts_failures_against_up_time():
    DeviceType.objects.filter(name="SK-1").update(clock="calendar")
    assert readiness(**SMALL)["total"]["failure_rate"] == pytest.approx(1 / 34721.75)
    assert "calendar hours" in readiness()["total"]["reasons"]["failure_rate"]


def test_totals_cover_only_the_users_units(api, technician):
    assert readiness(technician, **SMALL)["total"] == readiness(**SMALL, unit="Unit 1")["total"]
    assert readiness(technician, **SMALL, unit="Unit 2")["total"]["devices"] == 0
    assert readiness(make_user("technician"), **SMALL)["total"]["devices"] == 0
    assert readiness(technician, **SMALL, serial="012")["total"] == readiness(**SMALL, serial="012")["total"]
    assert [group["serial"] for group in readiness(technician, **SMALL, by="serial")["groups"]] == ["012", None]
    assert api(technician).get(URL, {"serial": "007"}).json() == api(technician).get(URL, {"serial": "404"}).json()


@pytest.mark.parametrize(
    "bad",
    [
        {"device_type": "SK-9"},
        {"from": "x"},
        {"to": 2021},
        {"from": 2190, "to": ""},
        {"mission_hours": "-1"},
        {"mission_hours": "nan"},
        {"model": "five-state@9"},
        {"known_at": "soon"},
        {"devicetype": "SK-1"},
        {"format": "doc"},
    ],
)
def test_a_bad_question_is_refused_by_name(api, analyst, bad):
    response = api(analyst).get(URL, SMALL | bad)
    assert (response.status_code, response.json()["errors"][0]["field"]) == (400, next(iter(bad)))


@pytest.mark.django_db
def test_outages_that_go_straight_to_repair_narrow_the_availability_interval():
    days = [f"2020-01-{day:02}" for day in range(2, 22)]
    repairs = [event("repair", "GPU 1", f"{day} 08:00", f"{day} 10:00") for day in days]
    tell(event("receive", "GPU 1", "2020-01-01", unit="Unit 1"), *repairs)
    total = readiness(device_type="GPU", years=(2020, 2020))["total"]
    # The 95th percentile of F on 40 and 40 degrees of freedom is 1.6928.
    low = total["intervals"]["availability"]["low"]
    assert (1 / low - 1) * total["up_hours"] / 40 == pytest.approx(1.6928, abs=1e-4)
