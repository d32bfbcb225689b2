import pytest
from playwright.sync_api import expect

from analytics.tallies.refresh import refresh

pytestmark = pytest.mark.browser


def test_signing_in_reading_the_report_and_following_a_figure(visit, small_fleet, analyst):
    refresh()
    page = visit(analyst)
    page.get_by_role("navigation").get_by_role("link", name="Readiness", exact=True).click()
    page.get_by_label("To year").fill("2023")
    page.get_by_role("button", name="Show").click()
    expect(page.locator(".figure-tile strong")).to_have_text(["99.09%", "1", "90.48%", "89.66%"])
    expect(page.locator("figure.chart canvas[width]")).to_have_count(6)

    page.get_by_role("button", name="Polski").click()
    expect(page.locator(".figure-tile strong").first).to_have_text("99,09%")
    page.locator(".figure-tile").nth(1).click()
    page.get_by_role("link", name="SK-1 007").click()
    expect(page.locator("tbody")).to_contain_text("Zanik łączności, błąd źródła zasilania")


def test_the_api_docs_work_offline(visit, analyst):
    page = visit(analyst)
    page.goto("/api/docs/")
    routes = page.locator("#api-docs")
    expect(routes).to_contain_text("/api/v1/aircraft/")
    # A list this long is drawn as it is scrolled.
    page.wait_for_function(
        "() => { scrollBy(0, 300); return document.body.textContent.includes('/api/v1/readiness/'); }", polling=100
    )
    expect(routes).to_contain_text("/api/v1/readiness/")
