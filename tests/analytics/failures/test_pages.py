import html
import re

import pytest

from analytics.failures import lives, watching
from analytics.failures.reports import REPORTS
from analytics.failures.views import TABS
from analytics.tallies.refresh import refresh
from records.journal.models import Event
from tests.support.story import event, helicopter, make_user, tell

pytestmark = pytest.mark.django_db
SK = "SK-1 007"
FLIGHT = event("flight", "0601", "2020-02-01 00:00", "2020-02-01 10:00")
BULLETIN = event("bulletin", SK, "2020-01-10 08:00", "2020-01-10 09:00", reference="B/1")
HISTORIES = {
    "no flights": [BULLETIN],
    "no failures": [FLIGHT],
    "a failure and no flights": [event("failure", SK, "2020-02-01 04:00")],
    "an open repair": [FLIGHT, BULLETIN, event("failure", SK, "2020-02-01 04:00"), event("repair", SK, "2020-02-02")],
    "usage totals": [
        event("usage", "0601", "2020-01-01", "2021-12-31", hours=300, flights=200),
        *(event("failure", SK, f"2020-0{month}-01", f"2020-0{month}-02") for month in (2, 3, 7)),
    ],
}


@pytest.mark.parametrize("history", HISTORIES)
def test_every_page_and_file_comes_out_of_a_thin_history(history, pages, api, analyst):
    helicopter()
    tell(*HISTORIES[history])
    watching.refresh()
    client, program = pages(analyst, "pl" if "open" in history else "en"), api(analyst)
    for tab in TABS:
        response = client.get(f"/failures/{tab.path}?device_type=SK-1")
        assert response.status_code == 200
        assert not re.search(r"\b(None|nan|NaN|Infinity)\b", response.text), tab.route
    for report in REPORTS:
        for extension in "json", "csv", "xlsx":
            response = program.get(f"/api/v1/{report.name}/?device_type=SK-1&format={extension}")
            assert response.status_code == 200 and response.getvalue(), (report.name, extension)
        answer = program.get(f"/api/v1/{report.name}/?device_type=SK-1").json()
        assert (report.brief or report.tables)(answer)


def test_an_empty_site_and_an_empty_choice_say_what_to_do(pages, analyst):
    client = pages(analyst)
    assert all("recorded or imported" in client.get(f"/failures/{tab.path}").text for tab in TABS)
    helicopter()
    assert all("Try other years" in client.get(f"/failures/{tab.path}?to=2001").text for tab in TABS)
    assert all("not in the catalogue" in client.get(f"/failures/{tab.path}?device_type=X").text for tab in TABS)


def test_every_link_opens_and_a_page_builds_timelines_once(small_fleet, pages, analyst, monkeypatch):
    tell(event("bulletin", SK, "2022-07-01 08:00", "2022-07-01 09:00", reference="B/1"))
    refresh()
    builds, timelines = [], lives.timelines
    monkeypatch.setattr(lives, "timelines", lambda *given: builds.append(1) or timelines(*given))
    client, found = pages(analyst), set()
    for tab in TABS:
        text = client.get(f"/failures/{tab.path}?device_type=SK-1&from=2022&to=2022").text
        found |= set(re.findall(r'href="(/(?:failures/records|readiness/devices|api/v1)[^"]*)"', text))
    assert len(builds) == len(TABS) and len(found) > 20
    for url in found:
        assert "from=2022" in url and client.get(html.unescape(url)).status_code == 200, url


def test_the_records_behind_a_figure(small_fleet, pages, analyst):
    tell(event("failure", "SK-1 012", "2023-01-05 10:00", "2023-01-05 11:00"))
    coded, blank = (Event.objects.get(kind="failure", code=code).get_absolute_url() for code in ("CPP", ""))
    client = pages(analyst)

    def listed(query):
        text = client.get(f"/failures/records/?device_type=SK-1&{query}").text
        return [url for url in (coded, blank) if f'"{url}"' in text]

    assert listed("sort=-age") == listed("show=lives&sort=failed_at") == [coded, blank]
    assert listed("group=code&value=cpp") == listed("to=2022") == [coded]
    assert listed("group=code") == [blank]
    assert client.get("/failures/records/?device_type=SK-1&show=everything").status_code == 404


def test_a_unit_counts_its_own_time_and_names_only_what_it_holds(technician, pages, api):
    """SK-1 007 failed at Unit 1, and is now with Unit 2."""
    tell(event("bulletin", SK, "2023-10-01 08:00", "2023-10-01 09:00", reference="B/1"))
    other = api(make_user("analyst", "Unit 2")).get("/api/v1/failures/?device_type=SK-1").json()
    assert (other["failures"], other["operating_hours"], other["pareto"]["codes"]) == (0, 3, [])
    assert api(technician).get("/api/v1/failures/?device_type=SK-1").json()["failures"] == 1
    assert api(technician).get("/api/v1/failures/?device_type=SK-1&unit=Unit 2").json()["devices"] == 0
    assert api(technician).get("/api/v1/failures/?device_type=SK-1&serial=007").status_code == 400
    assert api(technician).get("/api/v1/bulletin-effects/?device_type=SK-1").json()["bulletins"] == []
    client = pages(technician)
    text = client.get("/failures/records/?device_type=SK-1").text
    assert "another unit now holds the device: 1" in text and ">007<" not in text
    assert b"007" not in client.get("/failures/records/?device_type=SK-1&show=lives&format=csv").getvalue()
