import html
import re

import pytest

from analytics.tallies.refresh import refresh
from tests.support.story import device, event, tell


@pytest.fixture(autouse=True)
def counted(small_fleet):
    refresh()


def links(response, pattern):
    return sorted({html.unescape(url) for url in re.findall(f'href="({pattern}[^"]*)"', response.text)})


@pytest.mark.parametrize(
    "asked",
    [{}, {"device_type": "CP"}, {"from": 2024, "to": 2024}, {"device_type": "", "by": "unit"}, {"model": "six-state"}],
)
@pytest.mark.parametrize("language", ["en", "pl"])
def test_the_page_loads_with_open_work_no_failures_or_no_flights(pages, analyst, asked, language):
    tell(event("repair", "SK-1 012", "2024-06-01"))
    refresh()
    response = pages(analyst, language).get("/readiness/", asked)
    assert response.status_code == 200 and "figure-tile" in response.text
    figures = re.findall(r"<strong>\s*(.*?)\s*</strong>", response.text)
    assert not {"nan", "None", "0.00%", "0,00%"} & set(figures)


def test_bad_filters_are_shown_beside_their_field(pages, analyst):
    assert "The last year is before the first." in pages(analyst).get("/readiness/", {"from": 2023, "to": 2022}).text


def test_every_figure_leads_to_devices_and_then_events(pages, analyst):
    client = pages(analyst)
    figures = links(client.get("/readiness/", {"from": 2022, "to": 2022}), r"/readiness/devices/\?")
    assert len(figures) > 20
    for url in figures:
        assert client.get(links(client.get(url), r"/readiness/devices/\d")[0]).status_code == 200


@pytest.mark.parametrize(
    ("figure", "year", "kinds"),
    [
        ("failures", 2022, ["failure"]),
        ("failures", 2023, []),
        ("hours.0", 2023, ["flight", "flight"]),
        ("readiness.observed", 2022, ["maintenance", "failure", "repair"]),
    ],
)
def test_the_events_behind_a_figure(pages, analyst, figure, year, kinds):
    response = pages(analyst).get(
        f"/readiness/devices/{device('SK-1 007').pk}/", {"figure": figure, "from": year, "to": year}
    )
    assert [one.kind for one in response.context["page"]] == kinds


def test_a_device_now_held_elsewhere_is_counted_but_not_named(pages, technician):
    client = pages(technician)
    listed = client.get("/readiness/devices/", {"device_type": "SK-1", "figure": "failures"}).text
    assert "devices now held elsewhere" in listed and "SK-1 007" not in listed
    assert client.get(f"/readiness/devices/{device('SK-1 007').pk}/").status_code == 404
