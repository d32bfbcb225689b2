import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser


def test_filters_follow_the_tabs_and_a_figure_leads_to_its_failure(visit, small_fleet, analyst):
    page = visit(analyst)
    page.goto("/failures/")
    page.get_by_label("To year").fill("2022")
    page.get_by_role("button", name="Show").click()
    expect(page.locator("figure.chart canvas[width]")).to_have_count(3)

    page.get_by_role("link", name="Trend", exact=True).click()
    expect(page.get_by_label("To year")).to_have_value("2022")
    expect(page.locator("figure.chart canvas[width]")).to_have_count(1)
    page.locator(".figure-tile").first.click()
    expect(page.locator("tbody")).to_contain_text("CPP")
