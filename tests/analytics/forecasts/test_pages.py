import html
import re

import pytest

from analytics.forecasts import runs
from records.catalogue.models import Unit
from records.common.jobs.models import Job
from tests.support.forecasting import finished
from tests.support.story import event, make_user, tell

PATHS = ["/forecast/", "/forecast/risk/", "/forecast/spares/", "/forecast/report/"]
QUICK = {"device_type": "SK-1", "to": 2016, "horizon": 1}


def test_an_empty_site_says_what_to_do(pages, analyst):
    for path in PATHS:
        assert "There are no devices to analyse yet" in pages(analyst).get(path).text
    assert not Job.objects.exists()


@pytest.mark.parametrize("path", PATHS)
def test_figures_lead_to_their_records(servers, pages, analyst, path):
    client = pages(analyst, "pl")
    text = finished(client, path, device_type="SK-1", to=2020).text
    found = re.findall(r'href="(/(?:failures|readiness|devices|events)/[^"]+)"', text[text.index("<main") :])
    one_of_each = {re.sub(r"\d+", "", url): html.unescape(url) for url in found}
    assert one_of_each and {client.get(url).status_code for url in one_of_each.values()} == {200}


def test_a_unit_with_nothing_to_go_on_still_gets_its_pages(servers, pages):
    client = pages(make_user("technician", "Unit 2"))
    for path in PATHS:
        page = finished(client, path)
        assert page.context["answer"]["units"] == ["Unit 2"] and ">007<" not in page.text
    assert "Scenarios" not in page.text and client.get("/forecast/scenarios/").status_code == 403


def test_a_run_is_reused_until_the_question_or_the_journal_changes(servers, pages, analyst):
    client = pages(analyst)
    assert "<progress" in client.get("/forecast/", QUICK, follow=True).text
    pinned = finished(client, "/forecast/", **QUICK).context["download"]
    assert "What the forecast assumes" in client.get("/forecast/", QUICK).text
    assert Job.objects.filter(name="forecast").count() == 1
    assert client.get("/forecast/", QUICK | {"seed": 1}).status_code == 302

    tell(event("failure", "SK-1 007", "2016-11-01", "2016-11-02"))
    assert "There are new entries in the journal" in client.get(pinned).text
    assert finished(client, "/forecast/", **QUICK).context["answer"]["basis"]["failures"] == 7


def test_a_run_is_not_shown_to_another_user_or_after_a_change_of_units(servers, pages):
    owner = make_user("analyst", "Unit 1")
    pinned = finished(pages(owner), "/forecast/", **QUICK).context["download"]
    assert pages(make_user("analyst", "Unit 1", name="other")).get(pinned).status_code == 302
    owner.units.set([Unit.named("Unit 2")])
    assert pages(owner).get(pinned).status_code == 302


def test_a_user_cannot_fill_the_queue(servers, pages, analyst):
    client = pages(analyst)
    for seed in range(runs.MOST_UNFINISHED + 1):
        response = client.get("/forecast/", QUICK | {"seed": seed})
    assert "still being computed" in response.text
    assert Job.objects.filter(name="forecast").count() == runs.MOST_UNFINISHED


def test_risk_and_the_report_of_all_types_have_charts(servers, pages, analyst):
    client = pages(analyst)
    tell(event("receive", "GPS 1", "2020-01-01", unit="Unit 1"), event("failure", "SK-1 008", "2021-02-01"))
    page = client.get("/forecast/risk/", {"device_type": "SK-1"})
    assert page.context["bars"].x == ["007"] and "<canvas" in page.text
    page = finished(client, "/forecast/report/", to=2020)
    drawn = {name: len(charts) for name, charts in page.context["charts"]}
    assert drawn == {"CP": 2, "GPS": 1, "SK-1": 3} and page.text.count("<canvas") == 6
