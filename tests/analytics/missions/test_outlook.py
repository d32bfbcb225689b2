"""The forecast of a system and the readiness report's trend, on a VHF radio whose failures double every year."""

import math

import pytest
from scipy import stats

from analytics.missions.refresh import refresh
from analytics.missions.reports import OUTLOOK
from tests.support.squadron import asked, squadron
from tests.support.story import event, make_user, readiness, tell

FAILURES = {2021: 6, 2022: 12, 2023: 24}


@pytest.fixture(autouse=True)
def three_years(db):
    """A and B fly 500 hours a year each. Only A's radio fails, for five hours each time."""
    squadron()
    events = []
    for year, count in FAILURES.items():
        events += [event("usage", tail, f"{year}-02-01", f"{year}-02-28", hours=500) for tail in "AB"]
        days = [f"{year}-01-{day:02}" for day in range(2, count + 2)]
        events += [event("failure", "RADIO-VHF A", f"{day} 00:00", f"{day} 05:00") for day in days]
    tell(*events)


def forecast(**fields):
    return asked(OUTLOOK, year=None, **{"to": 2023, "horizon": 2, **fields})


def test_constant_rates_carry_the_recorded_figures_forward():
    answer = forecast(rates="constant")
    year, capable, rate = answer["years"][1], 1 - 210 / (6 * 8760), 42.5 / 3000
    assert (year["year"], answer["aircraft_count"]) == (2025, 2)
    assert year["full"]["value"] == pytest.approx(capable, abs=2e-4)
    assert year["missions"][1]["readiness"]["value"] == pytest.approx(capable * math.exp(-3 * rate), abs=1e-3)
    assert year["failures"]["value"] == pytest.approx(1000 * rate, rel=0.02)
    days = stats.lomax.ppf([0.5, 0.05, 0.95], 42.5, scale=3 * 365)
    assert list(answer["next_failure"]["fleet_days"].values()) == pytest.approx(days, rel=0.02)
    assert answer["next_failure"]["aircraft_days"]["value"] == pytest.approx(2 * days[0], rel=0.02)
    assert any("vhf has a clear trend" in warning for warning in answer["warnings"])


def test_a_clear_trend_raises_failures_and_down_time():
    answer = forecast()
    server, vhf = answer["positions"][:2]
    assert (server["yearly_factor"], vhf["yearly_factor"]) == pytest.approx((1, 2))
    assert server["operating_hours_to_failure"]["value"] is None
    year = answer["years"][0]
    assert year["failures"]["value"] == pytest.approx(48, rel=0.1)
    assert 1 - year["missions"][0]["capable_share"]["value"] == pytest.approx(48 * 5 / (2 * 8760), rel=0.1)


def test_failures_without_hours_are_left_out_and_named():
    tell(event("failure", "RADIO-VHF A", "2024-01-05 00:00", "2024-01-05 05:00"))
    answer = forecast(to=2024, rates="constant")
    assert answer["years"][0]["failures"]["value"] == pytest.approx(42.5 / 3, rel=0.02)
    assert "missing for 2024" in answer["warnings"][0]


def test_a_user_gets_only_their_own_units_and_thin_records_a_reason():
    answer = forecast(user=make_user("analyst", "Unit 2"))
    assert (answer["aircraft_count"], answer["next_failure"]) == (1, None)
    assert "one whole year" in forecast(to=2019)["reasons"]["years"]


def test_readiness_follows_the_rate_from_year_to_year(pages, analyst):
    answer = readiness(device_type="RADIO-VHF", mission_hours=2, to=2023)
    trend = answer["rate_trend"]
    assert trend["verdict"] == "The failure rate rises by about 100% a year."
    lasting = [math.exp(-2 * count / 1000) for count in FAILURES.values()]
    assert [row["task_reliability"]["value"] for row in trend["years"]] == pytest.approx(lasting)
    assert trend["years"][0]["operational_readiness"] == pytest.approx((1 - 30 / (2 * 8760)) * lasting[0])
    assert trend["verdict"] in pages(analyst).get("/readiness/", {"device_type": "RADIO-VHF"}).text
    assert "at least 3 years" in readiness(device_type="SK-1")["reasons"]["rate_trend"]


def test_the_page_and_its_files(pages, analyst):
    refresh()
    client = pages(analyst, "pl")
    assert "Dni do następnego uszkodzenia we flocie" in client.get("/missions/forecast/", {"to": 2023}).text
    assert "figure-tile" not in client.get("/missions/forecast/", {"to": 2019}).text
    for extension in "csv", "xlsx", "pdf":
        assert client.get("/api/v1/mission-forecast/", {"to": 2023, "format": extension}).status_code == 200
