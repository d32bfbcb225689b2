import pytest
from playwright.sync_api import expect

from tests.support.forecasting import run_waiting, six_years

pytestmark = pytest.mark.browser


def test_the_forecast_appears_when_its_job_is_done_and_leads_to_a_log_card(visit, analyst):
    six_years()
    page = visit(analyst)
    page.goto("/forecast/?device_type=SK-1&to=2020")
    expect(page.locator("progress")).to_be_visible()
    run_waiting()
    expect(page.locator("figure.chart canvas[width]")).to_have_count(7)
    expect(page.locator("#back-test")).to_contain_text("The band held 18 of the 18 recorded values")

    page.get_by_role("link", name="Chance of failing").click()
    expect(page.get_by_label("To year")).to_have_value("2020")
    page.get_by_role("link", name="007", exact=True).click()
    expect(page.locator("h1")).to_contain_text("SK-1 007")
