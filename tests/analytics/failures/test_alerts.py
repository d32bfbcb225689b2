import pytest
from celery import current_app
from django.conf import settings

from analytics.failures import watching
from analytics.failures.models import Watch
from records.common.derived.rebuilding import rebuild
from records.common.web.panels import drawn
from records.journal import times
from tests.support.story import event, make_user, tell

pytestmark = pytest.mark.django_db
SERIALS = range(8)


@pytest.fixture(autouse=True)
def fleet(db, monkeypatch):
    """Eight radios run 100 hours a quarter for two years. In the last quarter, one is removed five times."""
    events = [event("receive", "0601", "2020-01-01", aircraft_type="Mi-17", unit="Unit 1")]
    events.append(event("receive", "Radio spare", "2020-01-01", unit="Unit 2"))
    for serial in SERIALS:
        events.append(event("receive", f"Radio {serial}", "2020-01-01", unit="Unit 1"))
        events.append(event("install", f"Radio {serial}", "2020-01-01", into="0601"))
    for month in (f"{year}-{month:02}" for year in (2020, 2021) for month in (1, 4, 7, 10)):
        events += [event("flight", "0601", f"{month}-0{day} 00:00", f"{month}-0{day} 20:00") for day in range(1, 6)]
    for serial, day in [(1, "2020-05-01"), *((0, f"2021-11-0{day}") for day in range(1, 6))]:
        events += [
            event("failure", f"Radio {serial}", f"{day} 08:00", f"{day} 10:00"),
            event("remove", f"Radio {serial}", f"{day} 09:00", code="failed"),
            event("install", f"Radio {serial}", f"{day} 11:00", into="0601"),
        ]
    tell(*events)
    monkeypatch.setattr(times, "now", lambda: times.year_start(2022) + 10 * times.HOUR)


def test_a_quarter_above_its_level_and_a_repeat_offender(report):
    (found,) = report("failure-alerts", device_type="Radio")["types"]
    # One removal in seven quarters: two or more in a quarter have a chance of 0.9%, so one is the limit.
    judged = found["judged"]
    assert (judged["quarter"], judged["rate"], judged["level"], judged["exceeded"]) == ("2021-Q4", 6.25, 1.25, True)
    assert [row["exceeded"] for row in found["quarters"]] == [None] * 4 + [False] * 3 + [True]
    assert "four earlier quarters" in found["quarters"][0]["reasons"]["level"]
    (offender,) = found["offenders"]
    assert (offender["serial"], offender["failures"], offender["expected"], offender["flagged"]) == ("0", 5, 0.75, True)
    assert offender["p_value"] == pytest.approx(6 * 7 / 8**6 + 1 / 8**6)


def test_the_task_stores_what_the_live_report_gives_and_only_redoes_what_changed(report):
    for entry in settings.CELERY_BEAT_SCHEDULE.values():
        current_app.tasks[entry["task"]](*entry.get("args", ()))
    assert report("failure-alerts", device_type="")["types"] == report("failure-alerts", device_type="Radio")["types"]
    assert watching.refresh() == 0
    tell(event("flight", "0601", "2021-12-01 00:00", "2021-12-01 10:00"))
    assert watching.refresh() == 1
    assert Watch.objects.get().findings["judged"]["operating_hours"] == 880
    assert rebuild()["alerts"] == 1


def test_a_retired_device_is_no_longer_named(report):
    tell(event("remove", "Radio 0", "2021-12-01"), event("retire", "Radio 0", "2021-12-02"))
    assert report("failure-alerts", device_type="Radio")["types"][0]["offenders"] == []


def test_only_administrators_have_alerts_on_the_home_page(rf, administrator):
    watching.refresh()
    request = rf.get("/")
    request.user = administrator
    home = drawn("home", request)
    assert "Reliability alerts" in home and "Radio 0" in home and "reached 6.25 per 1,000 hours" in home
    request.user = make_user("technician", "Unit 1")
    assert "Reliability alerts" not in drawn("home", request)


def test_another_unit_gets_nothing_of_the_stored_alerts(pages, api):
    watching.refresh()
    outsider = make_user("analyst", "Unit 2")
    assert api(outsider).get("/api/v1/failure-alerts/").status_code == 400
    (found,) = api(outsider).get("/api/v1/failure-alerts/?device_type=Radio").json()["types"]
    assert (found["quarters"], found["offenders"]) == ([], [])
    assert "2021-Q4" not in pages(outsider).get("/failures/alerts/").text
